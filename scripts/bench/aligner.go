package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/itg"
	planning "github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/samples"
)

// hansards returns the paths of the Hansards training text, test text and gold test links.
func (s *suite) hansards() (train, test, gold string, err error) {
	if s.corpora == "" {
		err = errNoCorpora
	}
	return filepath.Join(s.corpora, "hansards-train/en-fr.50k.gz"), filepath.Join(s.corpora, "wpt03-en-fr/enfr.src-tgt"), filepath.Join(s.corpora, "wpt03-en-fr/enfr.gold"), err
}

// aligner measures alignment accuracy. It trains on the Hansards training and test text together,
// and scores the test pairs against their gold links. eflomal is the baseline.
func (s *suite) aligner(ctx context.Context) error {
	train, test, gold, err := s.hansards()
	if err != nil {
		return err
	}
	rows := []table.Row{{"aligner", "precision", "recall", "error rate", "training, s", "aligning all pairs, s", "peak MB"}}
	add := func(name string, g *schemas.GoldScore, rest ...any) {
		rows = append(rows, append(table.Row{name, fmt.Sprintf("%.3f", g.Precision), fmt.Sprintf("%.3f", g.Recall), fmt.Sprintf("%.3f", g.ErrorRate)}, rest...))
	}
	var a schemas.Aligning
	for _, c := range []struct {
		name, file string
		flags      []string
	}{{"the lexical model (--iterations 0)", "lexical.sitg", []string{"--iterations", "0"}}, {"rulefold", "trained.sitg", nil}} {
		grammar := filepath.Join(s.dir, c.file)
		training, err := s.measure(ctx, new(schemas.Training), append([]string{"train", train, test, "-o", grammar, "--overwrite"}, c.flags...)...)
		if err != nil {
			return err
		}
		aligning, err := s.measure(ctx, &a, "align", train, test, "--grammar", grammar, "--gold", gold, "-o", os.DevNull)
		if err != nil {
			return err
		}
		add(c.name, a.Gold, int(training.seconds), int(aligning.seconds), int(max(training.megabytes, aligning.megabytes)))
	}
	s.atMost("alignment error rate", a.Gold.ErrorRate, 0.15)

	scores, took, err := s.eflomal(ctx, train, test, gold)
	if err != nil {
		return err
	}
	for i, name := range []string{"forward", "reverse", "intersected"} {
		add("eflomal, "+name, scores[i].GoldScore(), []any{int(took.Seconds()), "", ""}[i], []string{"in training", "", ""}[i], "")
	}
	s.table("Aligning the Hansards", rows)
	return nil
}

// eflomal aligns the same text with eflomal. It returns the scores of the forward links, the
// reverse links and their intersection, and the time that eflomal took.
func (s *suite) eflomal(ctx context.Context, train, test, gold string) (scores [3]tally.Parses, took time.Duration, _ error) {
	want, errGold := samples.Read(ctx, gold, planning.PairOptions{Bitext: test, Base: record.UnknownBase}, true, s.dir)
	more, errTrain := samples.Read(ctx, train, planning.PairOptions{}, false, s.dir)
	var text bytes.Buffer
	for _, p := range slices.Concat(want, more) {
		fmt.Fprintln(&text, strings.Join(p.Source, " "), "|||", strings.Join(p.Target, " "))
	}
	files := []string{filepath.Join(s.dir, "hansards.txt"), filepath.Join(s.dir, "eflomal.forward"), filepath.Join(s.dir, "eflomal.reverse")}
	err := cmp.Or(errGold, errTrain, os.WriteFile(files[0], text.Bytes(), 0o666))
	if err == nil {
		took = timed(func() { _, err = s.script(ctx, "eflomal_align.py", nil, files...) })
	}
	forward, errForward := samples.Read(ctx, files[1], planning.PairOptions{}, true, s.dir)
	reverse, errReverse := samples.Read(ctx, files[2], planning.PairOptions{}, true, s.dir)
	if err := cmp.Or(err, errForward, errReverse); err != nil {
		return scores, 0, err
	}
	for i, p := range want {
		both := slices.DeleteFunc(slices.Clone(forward[i].Links), func(l alignment.Link) bool { return !slices.Contains(reverse[i].Links, l) })
		for x, found := range [][]alignment.Link{forward[i].Links, reverse[i].Links, both} {
			scores[x].Score(found, p.Links)
		}
	}
	return scores, took, nil
}

// beam measures the speed and accuracy of the pruned ITG search, using a lexical model trained on
// the Hansards.
func (s *suite) beam(ctx context.Context) error {
	train, test, _, err := s.hansards()
	if err != nil {
		return err
	}
	grammar := filepath.Join(s.dir, "lexical.sitg")
	if _, err := os.Stat(grammar); err != nil {
		if _, _, err := s.rulefold(ctx, "train", train, test, "-o", grammar, "--iterations", "0"); err != nil {
			return err
		}
	}
	pairs, errPairs := samples.Read(ctx, test, planning.PairOptions{}, false, s.dir)
	items, err := planning.Plan(ctx, []string{grammar}, planning.Hints{}, planning.Wants{}, planning.Surroundings{Warn: func(string) {}})
	if err := cmp.Or(err, errPairs); err != nil {
		return err
	}
	model, _, err := sitg.Load(ctx, weighted.Grammar{Source: planning.Grammar(items), File: grammar}, nil, sitg.Options{})
	if err != nil {
		return err
	}
	a := sitg.Aligner{Model: model}
	// parse returns each pair's Viterbi weight, and the mean time for a pair in milliseconds.
	parse := func(o sitg.Options, pairs []record.Pair) (weights []float64, ms float64) {
		model.Options = o
		d := medianTime(3, func() {
			weights = weights[:0]
			for _, p := range pairs {
				var result schemas.Aligned
				err = cmp.Or(err, a.Align(ctx, &p, &result))
				weights = append(weights, *cmp.Or(result.Viterbi, new(math.Inf(-1))))
			}
		})
		return weights, 1000 * d.Seconds() / float64(len(pairs))
	}

	long := slices.DeleteFunc(slices.Clone(pairs), func(p record.Pair) bool { return max(len(p.Source), len(p.Target)) <= chartWords })
	exact, ms := parse(sitg.Options{MaxExact: itg.MaxWords}, long)
	rows := []table.Row{{"beam", "finds the best tree", "ms a pair"}, {"exact", "100.0%", fmt.Sprintf("%.1f", ms)}}
	for _, beam := range []int{4, itg.DefaultBeam, 32} {
		weights, ms := parse(sitg.Options{Beam: beam}, long)
		hits := 0.0
		for i, w := range weights {
			if w > exact[i]-1e-9 {
				hits++
			}
		}
		rows = append(rows, table.Row{beam, fmt.Sprintf("%.1f%%", 100*hits/float64(len(long))), fmt.Sprintf("%.1f", ms)})
	}
	s.table(fmt.Sprintf("The pruned search, on the %d test pairs of 21 to 30 words", len(long)), rows)

	rows = []table.Row{{"words", "ms a pair"}}
	var times []float64
	lengths := []int{25, 50, 100, 200}
	for _, words := range lengths {
		_, ms := parse(sitg.Options{Beam: itg.DefaultBeam}, joined(pairs, words, 800/words))
		rows, times = append(rows, table.Row{words, fmt.Sprintf("%.1f", ms)}), append(times, ms)
	}
	s.table("The pruned search, on test pairs joined to a length", rows)
	s.atMost("pruned ITG parsing: power of the length, from 25 to 200 words", math.Log(times[3]/times[0])/math.Log(200/25), 3)
	return err
}

// joined returns n pairs with exactly the given number of words on each side. It builds each one by
// concatenating consecutive pairs and truncating the result.
func joined(pairs []record.Pair, words, n int) []record.Pair {
	long := make([]record.Pair, n)
	for i := range long {
		p := &long[i]
		for ; min(len(p.Source), len(p.Target)) < words; pairs = pairs[1:] {
			p.Source, p.Target = append(p.Source, pairs[0].Source...), append(p.Target, pairs[0].Target...)
		}
		p.Source, p.Target = p.Source[:words], p.Target[:words]
	}
	return long
}
