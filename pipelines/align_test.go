package pipelines_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// writeBitext writes a synthetic bitext, its gold links, and tags for its source side. The target
// swaps each adjective with its noun, and has a particle that the source lacks.
func writeBitext(t *testing.T, dir string, pairs int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	var bitext, gold, tags strings.Builder
	for range pairs {
		var source, target []string
		for _, noun := range rng.Perm(12)[:1+rng.IntN(3)] {
			i, k := len(source), len(target)
			source, target = append(source, fmt.Sprint("noun", noun)), append(target, fmt.Sprint("nom", noun))
			if rng.IntN(2) == 0 {
				source, target = slices.Insert(source, i, fmt.Sprint("[adjective", noun%4+i, "]")), append(target, fmt.Sprint("adjectif", noun%4+i))
				fmt.Fprintf(&gold, "%d-%d ", i, k+1)
			}
			fmt.Fprintf(&gold, "%d-%d ", len(source)-1, k)
		}
		if rng.IntN(3) == 0 {
			target = append(target, "ne")
		}
		fmt.Fprintln(&bitext, strings.Join(source, " "), "|||", strings.Join(target, " "))
		gold.WriteByte('\n')
		for _, word := range source {
			fmt.Fprint(&tags, strings.ToUpper(strings.TrimPrefix(word, "[")[:1]), " ")
		}
		tags.WriteByte('\n')
	}
	write(t, dir+"bitext", bitext.String())
	write(t, dir+"tags", tags.String())
	write(t, dir+"gold", gold.String())
}

func checkRising(t *testing.T, iterations []schemas.Iteration, want int) {
	t.Helper()
	var likelihoods []float64
	for _, i := range iterations {
		if i.LogLikelihood != nil && i.Pruned == 0 {
			likelihoods = append(likelihoods, *i.LogLikelihood)
		}
	}
	if len(likelihoods) != want || !slices.IsSorted(likelihoods) || likelihoods[0] == likelihoods[want-1] {
		t.Errorf("the likelihoods are %v", likelihoods)
	}
}

func TestTrainThenAlign(t *testing.T) {
	dir := t.TempDir() + "/"
	writeBitext(t, dir, 300)
	for _, search := range []string{"enlarged", "original"} {
		sitg, schedule := pipelines.SITGOptions{Search: search}, pipelines.ScheduleOptions{LexicalIterations: 2, Iterations: 6}
		grammar, links := dir+search+".gz", dir+search+".jsonl"
		training := must(pipelines.Train(t.Context(), pipelines.TrainOptions{Input: from(dir + "bitext"), SITG: sitg, Schedule: schedule, Output: to(grammar)}))(t)
		checkRising(t, training.Iterations, 6)

		a := must(pipelines.Align(t.Context(), pipelines.AlignOptions{
			Input: from(dir + "bitext"), Grammar: pipelines.GrammarOptions{Path: grammar}, SITG: sitg, Gold: dir + "gold", Output: to(links),
			Run: pipelines.RunOptions{Warn: func(message string) { t.Error(message) }},
		}))(t)
		if a.Parsed != 300 || a.UnknownWords > 0 || a.Gold.ErrorRate > 0.02 {
			t.Errorf("got %s", asJSON(t, a))
		}
		must(pipelines.Align(t.Context(), pipelines.AlignOptions{Input: from(dir + "bitext"), SITG: sitg, Schedule: schedule, Output: to(dir + search + ".2.jsonl")}))(t)
		if read(t, links) != read(t, dir+search+".2.jsonl") {
			t.Error("align alone differs from train and then align")
		}

		// The likelihood that training logs is the sum of the inside weights.
		sum := 0.0
		for line := range strings.Lines(read(t, links)) {
			var pair schemas.Aligned
			must(0, json.Unmarshal([]byte(line), &pair))(t)
			sum += *pair.Inside
		}
		more := must(pipelines.Train(t.Context(), pipelines.TrainOptions{
			Input: from(dir + "bitext"), Grammar: pipelines.GrammarOptions{Path: grammar}, SITG: sitg, Output: to(dir + search + ".parquet"),
		}))(t)
		checkRising(t, append(training.Iterations, more.Iterations...), 6+pipelines.DefaultIterations)
		if logged := *more.Iterations[0].LogLikelihood; math.Abs(logged-sum) > 1e-6 {
			t.Errorf("the likelihood is %v, and the inside weights sum to %v", logged, sum)
		}
	}
}

func TestSavedHMMsAlignAsTrainingDoes(t *testing.T) {
	dir := t.TempDir() + "/"
	writeBitext(t, dir, 300)
	for _, grammar := range []string{"grammar.txt", "grammar.parquet"} {
		must(pipelines.Train(t.Context(), pipelines.TrainOptions{Input: from(dir + "bitext"), Output: to(dir + grammar)}))(t)
	}
	for _, model := range []string{"sitg", "hmm"} {
		for _, grammar := range []string{"", dir + "grammar.txt", dir + "grammar.parquet"} {
			out := cmp.Or(grammar, dir) + model + ".jsonl"
			o := pipelines.AlignOptions{
				Input: from(dir + "bitext"), Model: model, Grammar: pipelines.GrammarOptions{Path: grammar}, Output: to(out),
				Run: pipelines.RunOptions{Warn: func(message string) { t.Error(message) }},
			}
			if grammar != "" { // Gold links change the splits of training, and so its rounding.
				o.Gold = dir + "gold"
			}
			a := must(pipelines.Align(t.Context(), o))(t)
			if a.Parsed != 300 || !a.ByPosteriors || grammar != "" && a.Gold.ErrorRate > 0.02 || read(t, out) != read(t, dir+model+".jsonl") {
				t.Errorf("%s with the grammar %q: the links differ, or the result is poor: %s", model, grammar, asJSON(t, a))
			}
		}
	}

	// The posteriors choose one of the grammar's trees, so the exact search finds one that weighs no less.
	must(pipelines.Align(t.Context(), pipelines.AlignOptions{
		Input: from(dir + "bitext"), Grammar: pipelines.GrammarOptions{Path: dir + "grammar.txt"}, SITG: pipelines.SITGOptions{MaxExact: 30}, Output: to(dir + "exact.jsonl"),
	}))(t)
	exact, equal := slices.Collect(strings.Lines(read(t, dir+"exact.jsonl"))), 0
	for i, line := range slices.Collect(strings.Lines(read(t, dir+"sitg.jsonl"))) {
		var chosen, best schemas.Aligned
		must(0, cmp.Or(json.Unmarshal([]byte(line), &chosen), json.Unmarshal([]byte(exact[i]), &best)))(t)
		if !chosen.Pruned || best.Pruned || *chosen.Viterbi > *best.Viterbi+1e-9 || *chosen.Inside > *best.Inside+1e-9 {
			t.Fatalf("the posteriors give %sand the exact search %s", line, exact[i])
		} else if *chosen.Viterbi > *best.Viterbi-1e-9 {
			equal++
		}
	}
	if equal < 100 {
		t.Errorf("only %d of the trees are the best", equal)
	}
}

func TestTrainingResumes(t *testing.T) {
	t.Run("inside-outside", func(t *testing.T) { checkResuming(t, pipelines.ScheduleOptions{LexicalIterations: 2, Iterations: 2}) })
	t.Run("HMMs", func(t *testing.T) {
		checkResuming(t, pipelines.ScheduleOptions{LexicalIterations: 2, HMMIterations: 2})
	})
}

// checkResuming stops training after each of the four iterations of a schedule.
func checkResuming(t *testing.T, schedule pipelines.ScheduleOptions) {
	t.Helper()
	dir := t.TempDir() + "/"
	writeBitext(t, dir, 200)
	write(t, dir+"bitext", read(t, dir+"bitext")+"a bad line\n")
	train := func(ctx context.Context, out string, finished func(schemas.Iteration)) (*schemas.Training, error) {
		schedule.Finished = finished
		return pipelines.Train(ctx, pipelines.TrainOptions{
			Input: from(dir + "bitext"), Schedule: schedule,
			Output: to(dir + out), Run: pipelines.RunOptions{Resume: true, TempLocation: t.TempDir()},
		})
	}
	want := must(train(t.Context(), "whole", nil))(t)
	for stop := 1; stop <= 4; stop++ {
		out, runs := fmt.Sprint("resumed", stop), 0
		ctx, cancel := context.WithCancel(t.Context())
		_, err := train(ctx, out, func(schemas.Iteration) {
			if runs++; runs == stop {
				cancel()
			}
		})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("stopped after %d: %v", stop, err)
		}
		got := must(train(t.Context(), out, func(schemas.Iteration) { runs++ }))(t)
		if runs != max(4, stop+1) || asJSON(t, got.Iterations) != asJSON(t, want.Iterations) || read(t, dir+out) != read(t, dir+"whole") || read(t, dir+out+".rejects") != read(t, dir+"whole.rejects") {
			t.Errorf("stopped after %d: %d iterations were run, and gave %s", stop, runs, asJSON(t, got))
		}
	}
}

func TestRealAlignmentsAreBinarizable(t *testing.T) {
	out := t.TempDir() + "/links.parquet"
	a := must(pipelines.Align(t.Context(), pipelines.AlignOptions{
		Input: from(corpora.Path(t, "wpt03-ro-en/roen.src-tgt")), Gold: corpora.Path(t, "wpt03-ro-en/roen.gold"), Output: to(out),
	}))(t)
	table := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(out)}))(t).Alignments
	if a.Parsed != 248 || a.Gold.ErrorRate > 0.4 || table.Links != a.Links || table.MatchedLinks != a.Links || table.Records != 248 || slices.Max(table.BranchingFactor.Values()) != 2 {
		t.Errorf("align: %s\nanalyze: %s", asJSON(t, a), asJSON(t, table))
	}
}

func TestTextThatParquetCannotHoldStopsTrainingAtOnce(t *testing.T) {
	dir := t.TempDir() + "/"
	write(t, dir+"bitext", "tea ||| th\xe9\n")
	_, err := pipelines.Align(t.Context(), pipelines.AlignOptions{
		Input: from(dir + "bitext"), Output: to(dir + "links.parquet"),
		Schedule: pipelines.ScheduleOptions{Finished: func(i schemas.Iteration) { t.Errorf("%+v was run", i) }},
	})
	if err == nil || !strings.Contains(err.Error(), "bitext:1: the line is not UTF-8") {
		t.Errorf("got %v", err)
	}
}
