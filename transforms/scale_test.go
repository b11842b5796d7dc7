package transforms_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/metrics"

	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// Each pair gives one rule, and all the rules share a source side. The words are long, so that a
// small number of rules fills several ranges.
func TestHotSideIsCutAndStillHasItsTotal(t *testing.T) {
	const rules = 1 << 12
	var text strings.Builder
	for i := range rules {
		fmt.Fprintf(&text, "a ||| %04d%s ||| 0-0\n", i, strings.Repeat("x", 6000))
	}
	in, ranges := from(write(t, text.String())), map[int]bool{}
	watched := runnerOf(t, cluster{watch: func(element any) {
		if r, ok := element.(*run.Result); ok && strings.HasSuffix(r.Step, "MergeBySource") && r.Entries > 0 {
			ranges[r.Part[0]] = true
		}
	}}.execute)
	for _, runner := range []string{"direct", watched} {
		out := t.TempDir() + "/rules"
		must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: in, Merge: true, Output: transforms.OutputOptions{Path: out, Format: "moses"}, Run: transforms.RunOptions{Runner: runner}}))(t)
		// Moses lists the counts of the target side, the source side and the rule, in that order.
		if got := strings.Count(read(t, out), fmt.Sprintf("||| 1 %d 1", rules)); got != rules {
			t.Errorf("on %s, %d rules have the side's total", runner, got)
		}
	}
	if len(ranges) < 2 {
		t.Errorf("the side is in %d ranges", len(ranges))
	}
}

// gzipped writes text to a gzip file without compressing it, and returns the path.
func gzipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, gzip.NoCompression))(t)
	must(w.Write([]byte(text)))(t)
	check(t, w.Close())
	return write(t, b.String())
}

func TestCompressedFilesAreReadInPieces(t *testing.T) {
	const lines = 1100
	text := strings.Repeat("[X] ||| "+strings.Repeat("a", 4000)+" ||| b\n", lines)
	good, bad := gzipped(t, text+badRule), gzipped(t, text+"[X] ||| th\xe9 ||| tea\n")
	for _, runner := range []string{"direct", "repeating"} {
		o := pipelines.ConvertOptions{Input: from(good, good), Output: transforms.OutputOptions{Path: t.TempDir() + "/out/", Format: "hiero"}, Run: transforms.RunOptions{Runner: runner}}
		s := must(pipelines.Convert(t.Context(), o))(t)
		if s.Records != 2*lines || s.Output.Shards != 4 || len(s.FirstRejects) != 2 || s.FirstRejects[1].Line != lines+1 {
			t.Errorf("on %s: %s", runner, asJSON(t, s))
		}
		o.Input, o.Output = from(good, bad), to(t.TempDir()+"/out.parquet")
		_, err := pipelines.Convert(t.Context(), o)
		wantError(t, err, fmt.Sprintf("%s:%d: ", bad, lines+1))
	}
}

func TestPipelineChecksTheFilesThatWereNotSampled(t *testing.T) {
	dir := t.TempDir()
	for i := range 20 {
		check(t, os.WriteFile(fmt.Sprint(dir, "/", i), []byte(someRules(uint64(i), 5)), 0o666))
	}
	convert := func(runner string, sampled int) (string, error) {
		out := t.TempDir() + "/out"
		_, err := pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(dir), Output: to(out), Run: transforms.RunOptions{Runner: runner, SampledFiles: sampled}})
		text, _ := os.ReadFile(out)
		return string(text), err
	}
	inspected := map[int]bool{}
	watched := runnerOf(t, cluster{repeat: true, watch: func(element any) {
		if r, ok := element.(*run.Result); ok && strings.HasSuffix(r.Step, "Inspect") {
			inspected[r.Part[0]] = true
		}
	}}.execute)
	if same(t, must(convert(watched, 2))(t), must(convert("direct", 2))(t)); len(inspected) != 2 {
		t.Errorf("%d work items have inspected the files", len(inspected))
	}

	check(t, os.WriteFile(dir+"/2", []byte("\x1f\x8b"), 0o666))
	_, err := convert("repeating", 2)
	wantError(t, err, dir+"/2: ")

	check(t, os.WriteFile(dir+"/2", []byte("a [X][X] [X] ||| [X][X] b [X] ||| 0.5 ||| 1-0\n"), 0o666))
	_, err = convert("repeating", 2)
	wantError(t, err, dir+"/2")
	wantError(t, err, "--sampled_files")
	same(t, must(convert("repeating", 20))(t), must(convert("direct", 2))(t))
}

func TestUnsampledLabelsMatterOnlyToAFormatWithBlocks(t *testing.T) {
	dir := t.TempDir()
	for i, label := range []string{"X", "S", "X"} {
		check(t, os.WriteFile(fmt.Sprint(dir, "/", i), []byte("["+label+"] ||| a ||| b ||| 1\n"), 0o666))
	}
	convert := func(format string) error {
		_, err := pipelines.Convert(t.Context(), pipelines.ConvertOptions{
			Input: from(dir), Output: transforms.OutputOptions{Path: t.TempDir() + "/out", Format: format}, Run: transforms.RunOptions{Runner: "repeating", SampledFiles: 2},
		})
		return err
	}
	check(t, convert("joshua"))
	wantError(t, convert("niutrans"), "has labels other than X")
}

func TestOptionErrorOfAWorkerKeepsItsType(t *testing.T) {
	const tree = "1\ta\t_\tA\t_\t_\t0\troot\t_\t_\n\n"
	_, err := pipelines.Extract(t.Context(), pipelines.ExtractOptions{
		Input: from(write(t, tree)), Output: transforms.OutputOptions{Path: "-", Format: "discodop"}, Run: transforms.RunOptions{Runner: "repeating", Stdout: new(bytes.Buffer)},
	})
	if _, ok := errors.AsType[*transforms.OptionError](err); !ok {
		t.Errorf("got %#v", err)
	}
}

func TestGraphDoesNotGrowWithTheInput(t *testing.T) {
	graphBytes := func(files int) int {
		dir := t.TempDir()
		for i := range files {
			check(t, os.WriteFile(fmt.Sprint(dir, "/", i), []byte(someRules(0, 1)), 0o666))
		}
		_, err := pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(dir), Output: to(dir + ".out/"), Run: transforms.RunOptions{DryRun: true}})
		p, ok := errors.AsType[*transforms.Pending](err)
		if !ok || p.Files != files || len(p.Sampled) > 32 {
			t.Fatalf("got %#v", err)
		}
		return p.GraphBytes
	}
	if few, many := graphBytes(1), graphBytes(300); few == 0 || many > few+few/100 {
		t.Errorf("the graph has %d bytes for one file, and %d for many", few, many)
	}
}

func TestCountersAgreeWithTheResult(t *testing.T) {
	counters := map[string]int64{}
	runner := runnerOf(t, cluster{counters: func(store *metrics.Store) {
		check(t, metrics.Extractor{SumInt64: func(l metrics.Labels, n int64) { counters[l.Namespace()+" "+l.Name()] += n }}.ExtractFrom(store))
	}}.execute)
	in := from(write(t, someRules(0, 300)+badRule), write(t, someRules(1, 300)))
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: in, Run: transforms.RunOptions{Runner: runner}}))(t).Rules
	same(t, asJSON(t, counters), asJSON(t, map[string]int64{"rulefold records": a.Records, "rulefold rejects": 1, "rulefold searches": a.DistinctNonBinarizable}))
}

func TestWaitingSubmitterHearsOfProgressAndIterations(t *testing.T) {
	progressed, iterated := make(chan struct{}), make(chan struct{})
	var phases []string
	var iterations []schemas.Iteration
	// The runner does not end the job until the submitter has seen its progress, so the pipeline
	// must not delete its temporary files.
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		err := cluster{}.execute(ctx, p)
		<-progressed
		<-iterated
		return err
	})
	training := must(pipelines.Train(t.Context(), pipelines.TrainOptions{
		Input: from(write(t, somePairs(0, 15, false))), Output: to("-"),
		Schedule: transforms.ScheduleOptions{LexicalIterations: 1, Iterations: 1, Finished: func(i schemas.Iteration) {
			if iterations = append(iterations, i); len(iterations) == 2 {
				close(iterated)
			}
		}},
		Run: transforms.RunOptions{Runner: runner, Stdout: new(bytes.Buffer), Progress: func(phase string, done, total int64) {
			if done != total {
				return
			}
			if phases = append(phases, phase); len(phases) == 4 {
				close(progressed)
			}
		}},
	}))(t)
	if same(t, asJSON(t, iterations), asJSON(t, training.Iterations)); !strings.Contains(strings.Join(phases, ","), "iteration 2 of 2: reading") {
		t.Errorf("the phases that ended were %q", phases)
	}
}
