package pipelines_test

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// A saving is one way in which an editor or an operating system changes a file when saving it.
type saving struct {
	name   string
	change func(string) string
	// encoding is the --encoding that is needed to read the changed file.
	encoding string
}

func replacing(pattern, with string) func(string) string {
	return func(s string) string { return regexp.MustCompile(pattern).ReplaceAllString(s, with) }
}

func encodingAs(e encoding.Encoding) func(string) string {
	return func(s string) string {
		s, _ = e.NewEncoder().String(s)
		return s
	}
}

const (
	blankBetween = "blank lines between"
	blankAtEnd   = "blank lines at the end"
	spaceBefore  = "spaces before"
	spaceAfter   = "spaces and tabs after"
	innerSpace   = "runs of spaces and tabs"
)

var savings = []saving{
	{name: "byte-order mark", change: replacing(`\A`, "\uFEFF")},
	{name: "UTF-16", change: encodingAs(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))},
	{name: "UTF-16LE without a mark", change: encodingAs(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
	{name: "UTF-16BE without a mark", change: encodingAs(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
	{name: "Windows-1252", change: encodingAs(charmap.Windows1252), encoding: "windows-1252"},
	{name: "CRLF", change: replacing(`\n`, "\r\n")},
	{name: "CR", change: replacing(`\n`, "\r")},
	{name: "no final newline", change: replacing(`\n\z`, "")},
	{name: blankAtEnd, change: replacing(`\z`, "\n \t\n\n")},
	{name: blankBetween, change: replacing(`\A|\n`, "$0\n")},
	{name: spaceBefore, change: replacing(`(?m)^.`, "  $0")},
	{name: spaceAfter, change: replacing(`\n`, " \t \n")},
	{name: innerSpace, change: replacing(` `, " \t ")},
	{name: "NFD", change: norm.NFD.String},
}

// A savedJob runs on the files of a sample. Each file is named after the flag that takes it.
type savedJob func(context.Context, pipelines.InputOptions, pipelines.GrammarOptions, pipelines.OutputOptions, pipelines.RunOptions) (*schemas.Summary, error)

func converting(to string) savedJob {
	return func(ctx context.Context, in pipelines.InputOptions, _ pipelines.GrammarOptions, out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
		out.Format = to
		return pipelines.Convert(ctx, pipelines.ConvertOptions{Input: in, Output: out, Run: run})
	}
}

func extracting(to string) savedJob {
	return func(ctx context.Context, in pipelines.InputOptions, _ pipelines.GrammarOptions, out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
		out.Format = to
		result, err := pipelines.Extract(ctx, pipelines.ExtractOptions{Input: in, Output: out, Run: run})
		if err != nil {
			return nil, err
		}
		return &result.Summary, nil
	}
}

func aligning(gold bool) savedJob {
	return func(ctx context.Context, in pipelines.InputOptions, g pipelines.GrammarOptions, out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
		o := pipelines.AlignOptions{Input: in, Grammar: g, Output: out, Run: run}
		if gold {
			o.Gold, o.Input.Paths, o.Input.Alignments.Bitext = in.Paths[0], []string{in.Alignments.Bitext}, ""
		}
		result, err := pipelines.Align(ctx, o)
		if err != nil {
			return nil, err
		}
		return &result.Summary, nil
	}
}

func parsing(ctx context.Context, in pipelines.InputOptions, g pipelines.GrammarOptions, out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
	result, err := pipelines.Parse(ctx, pipelines.ParseOptions{Input: in, Grammar: g, Output: out, Run: run})
	if err != nil {
		return nil, err
	}
	return &result.Summary, nil
}

type savedFiles = map[string]string

const (
	savedLinks  = "0-1 1-0\n0-0\n"
	savedBitext = "thé glacé ||| iced tea\ncafé ||| café\n"
	savedPairs  = "thé glacé ||| iced tea ||| 0-1 1-0\ncafé ||| café ||| 0-0\n"
	savedSource = "thé glacé\ncafé\n"
	savedTarget = "iced tea\ncafé\n"
	savedITG    = "[S] ||| [S,1] [S,2] ||| [S,2] [S,1] ||| 0.25\n[S] ||| thé ||| tea ||| 0.25\n[S] ||| glacé ||| iced ||| 0.25\n[S] ||| café ||| café ||| 0.25\n"
)

// inStep lists the savings to skip for a file whose lines are paired with those of another file or
// of the output. In such a file, a blank line counts as a record.
var inStep = []string{blankBetween}

var savedSamples = []struct {
	name  string
	job   savedJob
	files savedFiles
	// shows is text that must appear in the result for the unchanged files, as proof that they were
	// used.
	shows string
	// except lists the savings that would change the files' meaning, or that their format forbids.
	except []string
}{
	{"hiero", converting("moses"), savedFiles{"input": "[X] ||| [X,1] thé [X,2] ||| [X,2] tea [X,1] ||| 1 2\n[X] ||| café ||| coffee ||| 0 1\n"}, "thé", nil},
	{"joshua", converting("moses"), savedFiles{"input": "[GOAL] ||| [X,1] thé ||| tea [X,1] ||| 1\n"}, "thé", nil},
	{"cdec", converting("moses"), savedFiles{"input": "[X] ||| [X] thé ||| tea [1] ||| F=1\n"}, "thé", nil},
	{"cicada", converting("hiero"), savedFiles{"input": "[x]([x,1] thé) ||| [NP]([N](tea) [A,1]) ||| -1.2\n"}, "thé", nil},
	{"moses", converting("hiero"), savedFiles{"input": "[X][A] thé [X] ||| tea [X][A] [NP] ||| 0.5 ||| 0-1 1-0\n"}, "thé", nil},
	{"travatar", converting("hiero"), savedFiles{"input": "NP ( N ( \"thé\" ) x0:A ) ||| x0 \"tea\" ||| lex=-1\n"}, "thé", nil},
	{"isi", converting("hiero"), savedFiles{"input": "NP(N(\"tea\") x0:A) -> x0 \"thé\" ### id=1 lex=e^-1\n"}, "thé", nil},
	{"galley", converting("hiero"), savedFiles{"input": "NP(N(\"tea\") x0:A) -> x0 \"thé\" ||| 0.5 0.25\n"}, "thé", nil},
	{"tiburon", converting("hiero"), savedFiles{"input": "s\ns.NP(N(thé) x0:A) -> s.x0 tea # 0.5\n"}, "thé", nil},
	{"niutrans", converting("hiero"), savedFiles{"input": "#A thé #B ||| #2 tea #1 ||| S ||| -1 ||| 1-1\n"}, "thé", nil},
	{"permutation", converting(""), savedFiles{"input": "2 4 1 3\n1\n"}, "2 4 1 3", nil},
	{"sheet of permutations", converting(""), savedFiles{"input": "règle;permutation\nthé;\"2 4 1 3\"\ncafé;1\n"}, "2 4 1 3", nil},

	{"pharaoh", converting("naacl"), savedFiles{"input": savedLinks}, "2 1 1", []string{blankBetween, blankAtEnd}},
	{"naacl", converting("pharaoh"), savedFiles{"input": "1 1 2 S\n1 2 1 P\n2 1 1 S\n"}, "1p0", nil},
	{"giza", converting("tsv"), savedFiles{"input": "# Sentence pair (1) source length 1 target length 1 alignment score : 1\ntea\nNULL ({ }) thé ({ 1 })\n"}, "thé", nil},
	{"tsv", converting("symal"), savedFiles{"input": "thé glacé\ticed tea\t0-1 1-0\n"}, "thé", []string{innerSpace}},
	{"symal", converting("tsv"), savedFiles{"input": "thé glacé {##} iced tea {##} 0-1 1-0\n"}, "thé", nil},
	{"bitext-links", converting("tsv"), savedFiles{"input": savedPairs}, "thé", nil},
	{"jsonl", converting("tsv"), savedFiles{"input": `{"src": ["thé"], "tgt": ["tea"], "links": [[0, 0]]}` + "\n"}, "thé", nil},
	{"sheet of pairs", converting("symal"), savedFiles{"input": "source,target,links\nthé glacé,\"iced tea\",0-1 1-0\n"}, "thé", nil},
	{"multitrees", converting("tsv"), savedFiles{"input": "(S/S (N:1/N:2 thé:1/tea:1) (A:2/A:1 glacé:1/iced:1))\n"}, "thé", []string{innerSpace}},
	{"sentences and trees", extracting(""), savedFiles{"input": savedLinks, "source": savedSource, "target": savedTarget, "trees": "(NP (A iced) (N tea))\n(N café)\n"}, "café", inStep},
	{"trees over lines", extracting(""), savedFiles{"input": savedLinks, "bitext": savedBitext, "trees": "(NP\n  (A iced)\n  (N tea))\n(NP\n  (N café))\n"}, "café", inStep},
	{"numbered sentences", converting("tsv"), savedFiles{"input": "7 1 1 S\n9 1 1 S\n", "source": "<s snum=7> thé </s>\n<s snum=9> café </s>\n", "target": "<s snum=7> tea </s>\n<s snum=9> café </s>\n"}, "thé", nil},

	{"lcfrs", converting("lcfrs"), savedFiles{"input": "S -> A B : <x1.1 \"thé\" x2.1 x1.2> 2\n"}, "thé", nil},
	{"discodop", converting("lcfrs"), savedFiles{"input": "S\tÉ_2\tB\t010\t2\n"}, "É", nil},
	{"rcg", converting("lcfrs"), savedFiles{"input": "C:2 S1([0][1]) --> É1([0]) B1([1])\n"}, "É", nil},
	{"lexicon", converting("lcfrs"), savedFiles{"input": "thé\tN 2\tV 1\n"}, "thé", nil},
	{"export", extracting("lcfrs"), savedFiles{"input": "#BOS 1\nthé\tN\t--\tHD\t500\n#500\tNP\t--\t--\t0\n#EOS 1\n"}, "thé", nil},
	{"conllu", extracting("lcfrs"), savedFiles{"input": "# one\n1\tthé\t_\tN\t_\t_\t0\troot\t_\t_\n2\tglacé\t_\tA\t_\t_\t1\tmod\t_\t_\n\n"}, "thé", []string{blankBetween}},
	{"discbracket", extracting("lcfrs"), savedFiles{"input": "(S (NP (N 0=thé) (A 2=glacé)) (V 1=est))\n"}, "thé", []string{innerSpace}},
	{"tiger", extracting("lcfrs"), savedFiles{"input": "<corpus><body><s id=\"1\">\n<graph root=\"p\"><terminals><t id=\"t\" word=\"thé\" pos=\"N\"/></terminals>\n<nonterminals><nt id=\"p\" cat=\"NP\"><edge idref=\"t\"/></nt></nonterminals></graph></s></body></corpus>\n"}, "thé", nil},
	{"alpino", extracting("lcfrs"), savedFiles{"input": "<?xml version=\"1.0\"?>\n<alpino_ds><node cat=\"np\">\n<node begin=\"0\" end=\"1\" pos=\"n\" word=\"thé\"/></node></alpino_ds>\n"}, "thé", nil},

	{"bitext", aligning(false), savedFiles{"input": savedBitext, "grammar": savedITG}, savedLinks, inStep},
	{"sheet of sentences", aligning(false), savedFiles{"input": "fr,en\nthé glacé,iced tea\ncafé,café\n", "grammar": savedITG}, savedLinks, nil},
	{"a file for each side", aligning(false), savedFiles{"source": savedSource, "target": savedTarget, "grammar": savedITG}, savedLinks, inStep},
	{"gold links", aligning(true), savedFiles{"input": savedLinks, "bitext": "thé glacé,iced tea\ncafé,café\n", "grammar": savedITG}, savedLinks, inStep},
	{"rules for parse", parsing, savedFiles{"input": savedPairs, "grammar": savedITG}, "thé:1/tea:1", inStep},
	{"Kuhn's notation", parsing, savedFiles{"input": savedPairs, "grammar": "S/S -> thé:1/tea:2 glacé:2/iced:1 # 0.5\nS/S -> café:1/café:1 # 0.5\n"}, "thé:1/tea:2", inStep},
	{"flat model", parsing, savedFiles{"input": savedPairs, "tags": "A É\nÉ\n", "grammar": "rulefold flat model 1\ntags source X N\ntags target X É\ntag source thé N\nend\n"}, "(N thé)", inStep},
}

// TestFilesAsSaved applies each saving to each file of each sample, and requires the same result as
// for the unchanged files.
func TestFilesAsSaved(t *testing.T) {
	for _, sample := range savedSamples {
		t.Run(sample.name, func(t *testing.T) {
			t.Parallel()
			want := runSaved(t, sample.job, sample.files, "")
			if !strings.Contains(want, sample.shows) || !strings.HasSuffix(want, " 0 rejected") {
				t.Fatalf("the clean files give %s", want)
			}
			for _, s := range savings {
				for _, name := range slices.Sorted(maps.Keys(sample.files)) {
					if name == "grammar" && s.encoding != "" || name != "grammar" && slices.Contains(sample.except, s.name) {
						continue
					}
					files := maps.Clone(sample.files)
					for other := range files {
						// --encoding applies to all the input files, so change them all.
						if other == name || s.encoding != "" && other != "grammar" {
							files[other] = s.change(files[other])
						}
					}
					if got := runSaved(t, sample.job, files, s.encoding); got != want {
						t.Errorf("%s, in the %s:\n got %q\nwant %q", s.name, name, got, want)
					}
				}
			}
		})
	}
}

// runSaved returns a job's output and counts. It normalizes the differences, such as line endings,
// that an output keeps from its input.
func runSaved(t *testing.T, job savedJob, files savedFiles, encoding string) string {
	t.Helper()
	dir, paths := t.TempDir(), map[string]string{}
	for name, content := range files {
		paths[name] = filepath.Join(dir, name)
		write(t, paths[name], content)
	}
	in := pipelines.InputOptions{Encoding: encoding, Alignments: pipelines.AlignmentOptions{
		Source: paths["source"], Target: paths["target"], Bitext: paths["bitext"], Trees: paths["trees"], TargetTags: paths["tags"],
	}}
	if paths["input"] != "" {
		in.Paths = []string{paths["input"]}
	}
	var out bytes.Buffer
	summary, err := job(t.Context(), in, pipelines.GrammarOptions{Path: paths["grammar"]}, pipelines.OutputOptions{Path: "-"}, pipelines.RunOptions{Stdout: &out})
	if err != nil {
		return err.Error()
	}
	text := norm.NFC.String(strings.TrimPrefix(out.String(), "\uFEFF"))
	if summary.Output.Format == "permutation" { // Its lines are copied.
		text = replacing(`\s*[\r\n]\s*`, "\n")(replacing(`[ \t]+`, " ")(strings.TrimSpace(text)))
	}
	return fmt.Sprintf("%s\n%d records, %d rejected", text, summary.Records, summary.Rejected)
}
