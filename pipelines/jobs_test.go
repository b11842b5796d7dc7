package pipelines_test

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// A testJob reads files under the folder in, and writes files under the folder out. Both paths end
// in a slash.
type testJob struct {
	name string
	run  func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error)
}

// everyJob lists each pipeline in each of its variants. Every runner and every kind of storage is
// tested with this list.
var everyJob = []testJob{
	{"analyze", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in+"rules", in+"latin1.txt"), Run: run})
	}},
	{"analyze by group", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "rules"), GroupBy: []string{"lhs"}, Run: run})
	}},
	{"report", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "rules"), Reports: []string{out + "figure.svg"}, Run: run})
	}},
	{"analyze nothing", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "rules/empty.txt"), Run: run})
	}},
	{"annotate", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "rules/*"), Annotate: out + "verdicts/", Run: run})
	}},
	{"annotate a table", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "table"), GroupBy: []string{"lang", "year"}, Annotate: out + "verdicts.parquet", Run: run})
	}},
	{"convert", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Convert(ctx, pipelines.ConvertOptions{Input: from(in + "rules"), Output: to(out + "rules.gz"), Run: run})
	}},
	{"convert fails", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Convert(ctx, pipelines.ConvertOptions{Input: from(in + "latin1.txt"), Output: to(out + "rules.parquet"), Run: run})
	}},
	{"analyze alignments", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: corpusIn(in), Annotate: out + "verdicts.parquet", Run: run})
	}},
	{"convert alignments", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Convert(ctx, pipelines.ConvertOptions{Input: corpusIn(in), Output: to(out + "pairs.jsonl"), Run: run})
	}},
	{"extract", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: corpusIn(in), Output: to(out + "rules.txt"), Run: run})
	}},
	{"extract and merge", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: corpusIn(in), Merge: true, Output: to(out + "rules.parquet"), Run: run})
	}},
	{"extract composed", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: corpusIn(in), Rules: "composed", MaxComposed: 2, Output: to(out + "rules/"), Run: run})
	}},
	{"extract Hiero and merge", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: corpusIn(in), Rules: "hiero", MaxPhrase: 4, MaxRank: 1, MaxSymbols: 3, Merge: true, Output: to(out + "rules.txt"), Run: run})
	}},
	{"extract for a decoder", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{
			Input: corpusIn(in), Merge: true, WordLinks: true, LexicalWeights: true, Output: pipelines.OutputOptions{Path: out + "rules.txt", Format: "joshua"}, Run: run,
			Finish: pipelines.FinishOptions{Filter: corpusIn(in).Alignments.Source, MaxRank: 3, Top: 2, DropUnaryCycles: true, Features: []string{"1", "4", "Rules=one"}, Glue: out + "glue"},
		})
	}},
	{"binarize", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Binarize(ctx, pipelines.BinarizeOptions{
			Input: from(in + "rules"), NonBinarizable: "drop", Output: pipelines.OutputOptions{Path: out + "rules/", Format: "moses"}, Run: run,
		})
	}},
	{"verify", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Verify(ctx, pipelines.VerifyOptions{Original: from(in + "original"), Rewritten: from(in + "rewritten"), Run: run})
	}},
	{"analyze treebank", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(in + "treebank"), Run: run})
	}},
	{"extract LCFRS", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: from(in + "treebank"), Output: to(out + "grammar.parquet"), Run: run})
	}},
	{"markovize", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Extract(ctx, pipelines.ExtractOptions{
			Input: from(in + "treebank"), Trees: pipelines.TreeOptions{Punctuation: "attach", Root: "ROOT"},
			Markov: pipelines.MarkovOptions{Order: "head-driven", Horizontal: 1}, Output: to(out + "grammar.rcg"), Run: run,
		})
	}},
	{"verify treebank", func(ctx context.Context, in, _ string, run pipelines.RunOptions) (any, error) {
		return pipelines.Verify(ctx, pipelines.VerifyOptions{Original: from(in + "treebank"), Rewritten: from(in + "grammar.rules"), Run: run})
	}},
	{"binarize LCFRS", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Binarize(ctx, pipelines.BinarizeOptions{Input: from(in + "grammar.rules"), Output: to(out + "grammar.rcg"), Run: run})
	}},
	{"train", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Train(ctx, pipelines.TrainOptions{
			Input: from(in + "bitext"), Schedule: pipelines.ScheduleOptions{LexicalIterations: 1, Iterations: 1}, Output: to(out + "sitg.txt"), Run: run,
		})
	}},
	{"align", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Align(ctx, pipelines.AlignOptions{
			Input: from(in + "bitext"), Grammar: pipelines.GrammarOptions{Path: in + "sitg.txt"}, Gold: in + "gold", Compare: true, Output: to(out + "links.parquet"), Run: run,
		})
	}},
	{"align with HMMs", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Align(ctx, pipelines.AlignOptions{
			Input: from(in + "bitext"), Schedule: pipelines.ScheduleOptions{LexicalIterations: 1, HMMIterations: 1}, Output: to(out + "links.jsonl"), Run: run,
		})
	}},
	{"train flat", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Train(ctx, pipelines.TrainOptions{
			Model: "flat", Input: alignedIn(in, true), Guide: pipelines.GuideOptions{Master: "target"}, Schedule: pipelines.ScheduleOptions{Iterations: 1}, Output: to(out + "flat.model"), Run: run,
		})
	}},
	{"parse", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Parse(ctx, pipelines.ParseOptions{Input: alignedIn(in, false), Grammar: pipelines.GrammarOptions{Path: in + "sitg.txt"}, Output: to(out + "parses.parquet"), Run: run})
	}},
	{"decode", func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		in += "decoding/"
		return pipelines.Decode(ctx, pipelines.DecodeOptions{
			Input: from(in + "sentences"), Grammar: from(in + "grammar"), Output: to(out + "translations.parquet"), Run: run,
			Decoder: pipelines.DecoderOptions{Weights: in + "weights", LM: in + "model", References: []string{in + "references"}, Beam: 5, NBest: 3},
		})
	}},
	{"generate", func(ctx context.Context, _, out string, run pipelines.RunOptions) (any, error) {
		return pipelines.Generate(ctx, pipelines.GenerateOptions{Records: 300_000, Seed: 1<<64 - 1, Bare: true, Output: to(out + "rules.parquet"), Run: run})
	}},
	{"a user's pipeline", usersPipeline},
}

func init() {
	beam.RegisterFunction(hasChildren)
	beam.RegisterFunction(keepOddLines)
}

func hasChildren(r transforms.Rule) bool { return len(r.Permutation()) > 0 }

func keepOddLines(b transforms.Batch[transforms.Rule]) transforms.Batch[transforms.Rule] {
	return b.Keep(func(r transforms.Rule) bool { return r.Place().Line%2 == 1 })
}

// usersPipeline contains a Filter and a plain ParDo, and lets the runner move the batches. Its
// result omits anything that depends on how the runner bundled them.
func usersPipeline(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
	var a *schemas.RuleAnalysis
	if err := transforms.Run(ctx, run, func(ctx context.Context, j *transforms.Job) error {
		source, err := j.Open(ctx, from(in+"rules"), transforms.Reading{})
		if err != nil {
			return err
		}
		file, err := j.Create(ctx, to(out+"rules.txt"))
		if err != nil {
			return err
		}
		s := j.Scope()
		rules, errRead := transforms.ReadRuleBatches(s, source)
		rules = transforms.Filter(s, hasChildren, rules)
		rules = rules.With(s, beam.Reshuffle(s, beam.ParDo(s, keepOddLines, rules.Batches(s))))
		searched, errSearch := transforms.Search(s, rules, transforms.SearchOptions{})
		a = transforms.TallyRules(s, searched)
		return cmp.Or(errRead, errSearch, transforms.WriteRules(s, rules, file, nil))
	}); err != nil {
		return nil, err
	}
	a.ShuffledBytes = 0
	return a, nil
}

func to(path string) pipelines.OutputOptions { return pipelines.OutputOptions{Path: path} }

func jobsNamed(names ...string) []testJob {
	return slices.DeleteFunc(slices.Clone(everyJob), func(j testJob) bool { return !slices.Contains(names, j.name) })
}

func corpusIn(dir string) pipelines.InputOptions {
	o := from(dir + "pairs.align")
	o.Alignments = pipelines.AlignmentOptions{Source: dir + "pairs.source", Trees: dir + "pairs.trees"}
	return o
}

// writeInputs writes all the files that everyJob reads, and returns their folder. At a scale of 10,
// the files are cut into several work items, and the groupings spill to disk.
func writeInputs(t *testing.T, scale int) string {
	t.Helper()
	in := filepath.ToSlash(t.TempDir()) + "/"
	generate(t, in+"rules/long.txt", pipelines.GenerateOptions{Records: int64(1400 * scale * scale), Rank: 8})
	generate(t, in+"rules/usual.parquet", pipelines.GenerateOptions{Records: int64(3000 * scale)})
	generate(t, in+"rules/hard.txt", pipelines.GenerateOptions{Records: 3, Rank: 22, Simple: true})
	write(t, in+"rules/bad.txt", "[X] ||| a ||| b\n[X] ||| [X,1] ||| b\n")
	write(t, in+"rules/empty.txt", "")
	write(t, in+"latin1.txt", "[X] ||| a ||| b\n[X] ||| [X,1] [X,2] [X,3] [X,4] th\xe9 ||| [X,2] [X,4] [X,1] [X,3]\n")
	writePartitioned(t, in+"table", 50*scale)
	writeTreebank(t, in+"treebank", 200*scale)
	must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from(in + "treebank"), Output: to(in + "grammar.rules")}))(t)
	writeDecoding(t, in+"decoding/", scale)
	writeBitext(t, in, 100*scale)
	must(pipelines.Train(t.Context(), pipelines.TrainOptions{Input: from(in + "bitext"), Schedule: pipelines.ScheduleOptions{Iterations: -1}, Output: to(in + "sitg.txt")}))(t)

	pairs, grammars := writeCorpus(t, t.TempDir(), 1200*scale), writeSplitGrammars(t, 8000*scale)
	for name, path := range map[string]string{
		"pairs.align": pairs.Paths[0], "pairs.source": pairs.Alignments.Source, "pairs.trees": pairs.Alignments.Trees,
		"original": grammars.Original.Paths[0], "rewritten": grammars.Rewritten.Paths[0],
	} {
		write(t, in+name, read(t, path))
	}
	return in
}

// writeDecoding writes the files of the decode job. The grammar is in two files, and the sentences
// are copies of the sample corpus, an empty line and a line that is too long.
func writeDecoding(t *testing.T, dir string, copies int) {
	t.Helper()
	const samples = "../examples/"
	must(0, os.Mkdir(dir, 0o777))(t)
	write(t, dir+"sentences", strings.Repeat(read(t, samples+"corpus.de"), copies)+"\n"+strings.Repeat("a ", 251)+"\n")
	write(t, dir+"references", strings.Repeat(read(t, samples+"corpus.en"), copies)+"\na\n")
	write(t, dir+"model", read(t, samples+"corpus.arpa"))
	write(t, dir+"weights", read(t, samples+"decoder.weights"))
	corpus := from(samples + "corpus.align")
	corpus.Alignments = pipelines.AlignmentOptions{Source: samples + "corpus.de", Trees: samples + "corpus.trees"}
	for _, rules := range []string{"minimal", "composed"} {
		must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: corpus, Rules: rules, Merge: true, Output: to(dir + "grammar/" + rules)}))(t)
	}
}

func TestDecodingIsTheSameOnAnyNumberOfCores(t *testing.T) {
	in, job := filepath.ToSlash(t.TempDir())+"/", jobsNamed("decode")[0]
	writeDecoding(t, in+"decoding/", 10)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := job.describeLocal(t, in, pipelines.RunOptions{})
	runtime.GOMAXPROCS(7)
	if got := job.describeLocal(t, in, pipelines.RunOptions{}); got != want {
		t.Errorf("seven cores give\n%s\nand one gives\n%s", got, want)
	}
}

// upload copies a local folder to in/ in the bucket.
func upload(t *testing.T, from string) {
	t.Helper()
	for _, e := range must(store.List(t.Context(), from))(t) {
		name := filepath.ToSlash(must(filepath.Rel(from, e.Path))(t))
		if err := store.Replace(t.Context(), bucket+"in/"+name, func(w io.Writer) error { return store.Copy(t.Context(), w, e.Path) }); err != nil {
			t.Fatal(err)
		}
	}
}

// filesIn returns the content of every file below a local folder, hidden or not.
func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	return must(files, fs.WalkDir(os.DirFS(dir), ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			files[path] = read(t, filepath.Join(dir, path))
		}
		return err
	}))(t)
}

// inputVersion matches the part of a manifest that depends on where the inputs are stored.
var inputVersion = regexp.MustCompile(`"version": ".*"`)

// describe runs a job, and returns its result and the files that it left, as text that does not
// depend on the names of the two folders.
func (j testJob) describe(t *testing.T, in, out string, run pipelines.RunOptions, files func() map[string]string) string {
	t.Helper()
	result, err := j.run(t.Context(), in, out, run)
	if (err != nil) != strings.HasSuffix(j.name, "fails") {
		t.Fatalf("error: %v", err)
	}
	anywhere := strings.NewReplacer(in, "IN/", out, "OUT/")
	var lines []string
	left := files()
	for name, content := range left {
		if namesInputs(content) {
			content = rowsOf(t, content)
		} else if dir, base := path.Split(name); base == schemas.ManifestName && namesInputs(left[dir+"part-00000.parquet"]) {
			content = shardBytes.ReplaceAllString(content, "")
		}
		lines = append(lines, fmt.Sprintf("%s %x", name, sha256.Sum256([]byte(inputVersion.ReplaceAllString(anywhere.Replace(content), "")))))
	}
	slices.Sort(lines)
	return anywhere.Replace(fmt.Sprintln(asJSON(t, result), err)) + strings.Join(lines, "\n")
}

// namesInputs reports whether content is Parquet whose rows name their input files. The bytes of
// such a file depend on the input's folder.
func namesInputs(content string) bool {
	return strings.HasPrefix(content, "PAR1") && strings.Contains(content, schemas.FileColumn)
}

var shardBytes = regexp.MustCompile(`"bytes": \d+,\s*"crc32c": "\w+"`)

// rowsOf returns the schema and the rows of a Parquet file, as text.
func rowsOf(t *testing.T, content string) string {
	t.Helper()
	file, err := parquet.OpenFile(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	text, reader, rows := []byte(file.Schema().String()), parquet.NewReader(file), make([]parquet.Row, 64)
	for err == nil {
		var n int
		n, err = reader.ReadRows(rows)
		text = fmt.Appendln(text, rows[:n])
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return string(text)
}

// describeLocal is like describe, with a new local folder for both the outputs and the temporary
// files.
func (j testJob) describeLocal(t *testing.T, in string, run pipelines.RunOptions) string {
	t.Helper()
	out := filepath.ToSlash(t.TempDir()) + "/"
	run.TempLocation = out
	return j.describe(t, in, out, run, func() map[string]string { return filesIn(t, out) })
}

// agreeWithDirect runs each job on the direct runner with local files, runs it again with other,
// and compares the two descriptions.
func agreeWithDirect(t *testing.T, jobs []testJob, in string, other func(*testing.T, testJob) string) {
	t.Helper()
	for _, j := range jobs {
		t.Run(j.name, func(t *testing.T) {
			if want, got := j.describeLocal(t, in, pipelines.RunOptions{}), other(t, j); got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}
