package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	planning "github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/hmm"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/samples"
)

// An alignmentTest names two bitexts, on both of which an aligner trains, and the gold links of the
// second, which count from 1.
type alignmentTest struct{ name, train, test, gold string }

func (s *suite) hansards() alignmentTest {
	in := s.corpora + string(filepath.Separator)
	return alignmentTest{"the Hansards", in + "hansards-train/en-fr.50k.gz", in + "wpt03-en-fr/enfr.src-tgt", in + "wpt03-en-fr/enfr.gold"}
}

// kftt writes the Japanese-English test. It scores only the second half of the gold links, because
// the aligner's constants were chosen on the first half.
func (s *suite) kftt(ctx context.Context) (alignmentTest, error) {
	in, out := s.corpora+string(filepath.Separator), filepath.Join(s.dir, "kftt.")
	t := alignmentTest{"the KFTT", out + "train", out + "test", out + "gold"}
	var sides [2][]string
	for side, name := range []string{"train.ja.gz", "train.en.gz"} {
		file, err := planning.OpenSentences(ctx, in+"kftt-30k/"+name, "", planning.Surroundings{Warn: func(string) {}})
		if err == nil {
			err = file.EachSentence(ctx, func(words []string) { sides[side] = append(sides[side], strings.Join(words, " ")) })
		}
		if err != nil {
			return t, err
		}
	}
	var train []byte
	for i, source := range sides[0] {
		train = fmt.Appendln(train, source, "|||", sides[1][i])
	}
	halves := func(name string) (first, second []byte, _ error) {
		text, err := os.ReadFile(in + "kftt-ja-en/" + name)
		lines := slices.Collect(bytes.Lines(text))
		return slices.Concat(lines[:len(lines)/2]...), slices.Concat(lines[len(lines)/2:]...), err
	}
	tuning, test, errText := halves("jaen.src-tgt")
	_, gold, errGold := halves("jaen.gold")
	return t, cmp.Or(errText, errGold, os.WriteFile(t.train, append(train, tuning...), 0o666), os.WriteFile(t.test, test, 0o666), os.WriteFile(t.gold, gold, 0o666))
}

// align trains on a test's text, aligns all of it, and scores the pairs that have gold links.
func (s *suite) align(ctx context.Context, t alignmentTest, flags ...string) (a schemas.Aligning, _ cost, err error) {
	c, err := s.measure(ctx, &a, append([]string{"align", t.train, t.test, "--gold", t.gold, "--base", "1", "-o", os.DevNull}, flags...)...)
	return a, c, err
}

func scoreCells(name string, g *schemas.GoldScore, more ...any) table.Row {
	return append(table.Row{name, fmt.Sprintf("%.3f", g.Precision), fmt.Sprintf("%.3f", g.Recall), fmt.Sprintf("%.3f", g.ErrorRate)}, more...)
}

// aligner measures the accuracy, time and memory of align. eflomal is the baseline.
func (s *suite) aligner(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	kftt, err := s.kftt(ctx)
	if err != nil {
		return err
	}
	for _, t := range []alignmentTest{s.hansards(), kftt} {
		rows := []table.Row{{"aligner", "precision", "recall", "error rate", "seconds", "peak MB"}}
		var results []schemas.Aligning
		var costs []cost
		for _, flags := range []string{"", "--model hmm", "--model hmm --symmetrize intersect", "--model hmm --symmetrize union"} {
			a, c, err := s.align(ctx, t, strings.Fields(flags)...)
			if err != nil {
				return err
			}
			results, costs, rows = append(results, a), append(costs, c), append(rows, scoreCells("rulefold align "+flags, a.Gold, c.cells()...))
		}
		theirs, seconds, err := s.eflomal(ctx, t)
		if err != nil {
			return err
		}
		s.table("Aligning "+t.name, append(rows, theirs...))
		if t == s.hansards() {
			s.atMost("align "+t.name+": error rate", results[0].Gold.ErrorRate, 0.066)
		}
		s.atMost("align "+t.name+": time / eflomal", costs[0].seconds/seconds, 1)
		s.atMost("align "+t.name+": peak MB", costs[0].megabytes, 1000)
		hmms := []float64{costs[1].seconds, costs[2].seconds, costs[3].seconds}
		slices.Sort(hmms)
		s.atMost("align "+t.name+": median time with --model hmm / default", hmms[1]/costs[0].seconds, 1)
	}
	return nil
}

// eflomal aligns a test's text with eflomal, which uses a core for each direction. It returns the
// scores of each direction and of their combinations, and the time that eflomal took.
func (s *suite) eflomal(ctx context.Context, t alignmentTest) (rows []table.Row, seconds float64, _ error) {
	want, errGold := samples.Read(ctx, t.gold, planning.PairOptions{Bitext: t.test, Base: 1}, true, s.dir)
	more, errTrain := samples.Read(ctx, t.train, planning.PairOptions{}, false, s.dir)
	var text []byte
	for _, p := range slices.Concat(want, more) {
		text = fmt.Appendln(text, strings.Join(p.Source, " "), "|||", strings.Join(p.Target, " "))
	}
	files := []string{filepath.Join(s.dir, "eflomal.txt"), filepath.Join(s.dir, "eflomal.forward"), filepath.Join(s.dir, "eflomal.reverse")}
	err := cmp.Or(errGold, errTrain, os.WriteFile(files[0], text, 0o666))
	if err == nil {
		seconds = timed(func() { _, err = s.script(ctx, "eflomal_align.py", nil, files...) }).Seconds()
	}
	forward, errForward := samples.Read(ctx, files[1], planning.PairOptions{}, true, s.dir)
	reverse, errReverse := samples.Read(ctx, files[2], planning.PairOptions{}, true, s.dir)
	if err := cmp.Or(err, errForward, errReverse); err != nil {
		return nil, 0, err
	}
	for _, method := range []string{"forward", "reverse", hmm.Intersect, hmm.GrowDiagFinalAnd} {
		var score tally.Parses
		for i, p := range want {
			found := forward[i].Links
			if method == "reverse" {
				found = reverse[i].Links
			} else if method != "forward" {
				found = hmm.Symmetrize(nil, partners(p, forward[i], reverse[i]), method)
			}
			score.Score(found, p.Links)
		}
		rows = append(rows, scoreCells("eflomal, "+method, score.GoldScore(), fmt.Sprintf("%.1f", seconds), ""))
	}
	return rows, seconds, nil
}

// partners returns the links that eflomal found for the pair p, in the form of [hmm.Symmetrize].
func partners(p, forward, reverse record.Pair) [2][]int {
	of := [2][]int{slices.Repeat([]int{-1}, len(p.Source)), slices.Repeat([]int{-1}, len(p.Target))}
	for _, l := range reverse.Links {
		of[0][l.Source] = int(l.Target)
	}
	for _, l := range forward.Links {
		of[1][l.Target] = int(l.Source)
	}
	return of
}
