package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/figure"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

// beams are the pop limits of Figure 13. Table 2 uses the last.
var beams = []int{2, 5, 10, 20, 50, 100, 200}

// A study contains the trials of one language.
type study struct {
	language
	// composed maps each binarization to a trial for each of the beams.
	composed                map[string][]*trial
	dropped, hiero, phrases *trial
}

// compareDecoding prints Figure 13 and Table 2 of Huang et al. (2009) as tables, and draws the figure
// in the file at the path drawing. folder is the one that "make corpora" wrote.
func compareDecoding(ctx context.Context, w io.Writer, rulefold, corpora, folder, drawing string) error {
	var all []*study
	for _, l := range languages {
		task := parsed.Task{Parsed: filepath.Join(folder, l.corpus), Public: filepath.Join(corpora, l.corpus), Language: l.extension, Rulefold: rulefold}
		x, err := l.run(ctx, task)
		if errors.Is(err, parsed.ErrMissing) {
			fmt.Fprintf(w, "### Decoding (Huang et al. 2009, Figure 13 and Table 2)\n\nNot reproduced: %v.\n", err)
			return nil
		} else if err != nil {
			return err
		}
		all = append(all, x)
	}
	qualityByEffort(all).write(w)
	qualityBySystem(all).write(w)
	costOfDropping(all).write(w)
	// Without a background, the dark labels would vanish on a page with a dark theme.
	svg := strings.Replace(drawQuality(all).SVG(), "<svg", `<svg style="background:#fff"`, 1)
	return os.WriteFile(drawing, []byte(svg), 0o666)
}

func (l language) run(ctx context.Context, task parsed.Task) (*study, error) {
	err := task.Prepare(ctx)
	test := func(grammar string, how search) (t *trial) {
		s := system{task, l, grammar}
		if err == nil {
			err = s.build(ctx)
		}
		if err == nil {
			t, err = s.test(ctx, how)
		}
		return t
	}
	x, widest := &study{language: l, composed: map[string][]*trial{}}, search{binarization: synchronous, beam: slices.Max(beams)}
	for _, beam := range beams {
		for _, binarization := range []string{synchronous, sourceSide} {
			x.composed[binarization] = append(x.composed[binarization], test(composedGrammar, search{binarization: binarization, beam: beam}))
		}
	}
	x.hiero, x.phrases = test(hieroGrammar, widest), test(phraseGrammar, widest)
	widest.drop = true
	x.dropped = test(composedGrammar, widest)
	return x, err
}

// widest returns the trial of the composed rules with the widest beam.
func (x *study) widest(binarization string) *trial {
	return x.composed[binarization][len(beams)-1]
}

func (x *study) searchErrors(t *trial) estimate {
	return t.searchErrors(slices.Concat(x.composed[synchronous], x.composed[sourceSide]))
}

func (t *trial) edgesPerSentence() float64 { return float64(t.Edges) / float64(len(t.Sentences)) }

func (e estimate) String() string { return fmt.Sprintf("%.2f (%.2f to %.2f)", e.value, e.low, e.high) }

func (e estimate) signed() string {
	return fmt.Sprintf("%+.2f (%+.2f to %+.2f)", e.value, e.low, e.high)
}

// qualityByEffort lists the points of the paper's Figure 13.
func qualityByEffort(all []*study) *comparison {
	c := &comparison{
		title: "Translation quality against search effort (Huang et al. 2009, Figure 13)",
		about: "Each row translates the test sentences twice with the composed rules, once under each binarization, with the same " +
			"weights and the same beam. A cell with two figures gives the synchronous binarization first. Edges are the items that the " +
			"search proposes for an average sentence. A search error is a sentence for which some other run of the same language found " +
			"a translation with a higher score.",
		rows: []table.Row{{"source language", "beam", "edges", "search errors", "BLEU", "BLEU gain of synchronous (95% interval)"}},
	}
	for _, x := range all {
		for i, beam := range beams {
			ours, baseline := x.composed[synchronous][i], x.composed[sourceSide][i]
			both := func(show func(*trial) string) string { return show(ours) + " / " + show(baseline) }
			c.rows = append(c.rows, table.Row{
				x.name, beam,
				both(func(t *trial) string { return wording.Count(int64(t.edgesPerSentence())) }),
				both(func(t *trial) string { return fmt.Sprintf("%.1f%%", x.searchErrors(t).value) }),
				both(func(t *trial) string { return fmt.Sprintf("%.2f", t.bleu().value) }),
				ours.gainOver(baseline).signed(),
			})
		}
	}
	return c
}

// qualityBySystem reproduces the paper's Table 2.
func qualityBySystem(all []*study) *comparison {
	c := &comparison{
		title: "Translation quality of each system (Huang et al. 2009, Table 2)",
		about: fmt.Sprintf("These are the BLEU scores with a beam of %d, and their 95%% intervals. The gain is that of the composed rules under "+
			"synchronous binarization over the system of the row.", slices.Max(beams)),
		rows: []table.Row{{"system", "Chinese, published"}, {"composed rules, source-side binarization", "36.25"},
			{"composed rules, synchronous binarization", "38.44"}, {"Hiero rules", ""}, {"phrases with glue", "37.00"}},
	}
	for _, x := range all {
		c.rows[0] = append(c.rows[0], x.name, "gain")
		best := x.widest(synchronous)
		for i, t := range []*trial{x.widest(sourceSide), best, x.hiero, x.phrases} {
			gain := ""
			if t != best {
				gain = best.gainOver(t).signed()
			}
			c.rows[i+1] = append(c.rows[i+1], t.bleu(), gain)
		}
		c.note(x.name, fmt.Sprintf("The %s test sentences can use %s composed rules, %s Hiero rules and %s phrases.",
			wording.Count(int64(len(best.Sentences))), wording.Count(best.Rules), wording.Count(x.hiero.Rules), wording.Count(x.phrases.Rules)))
	}
	c.note("Phrases with glue", "These are rules of rank 0, joined from left to right, so only the words inside a phrase can change their order. "+
		"They stand in for the paper's alignment-template system, which could also reorder whole phrases.")
	c.note("Published", "The paper's scores come from another language pair and test set, so only the differences within a column can be compared.")
	return c
}

// costOfDropping tests the paper's remark that non-binarizable rules can be discarded.
func costOfDropping(all []*study) *comparison {
	c := &comparison{
		title: "Decoding without the non-binarizable rules (Huang et al. 2009, section 5.3)",
		about: fmt.Sprintf("The paper observed no difference in BLEU when it left these rules out. This table compares `--non-binarizable drop` with "+
			"the default, under synchronous binarization and with a beam of %d.", slices.Max(beams)),
		rows: []table.Row{{"source language", "translations that change", "change in edges", "change in BLEU (95% interval)"}},
	}
	for _, x := range all {
		kept := x.widest(synchronous)
		c.rows = append(c.rows, table.Row{
			x.name, wording.Count(x.dropped.differences(kept)) + " of " + wording.Count(int64(len(kept.Sentences))),
			fmt.Sprintf("%+.1f%%", 100*(x.dropped.edgesPerSentence()/kept.edgesPerSentence()-1)), x.dropped.gainOver(kept).signed(),
		})
	}
	return c
}

// drawQuality draws Figure 13 for each language, and below it the search errors.
func drawQuality(all []*study) (sheet figure.Sheet) {
	names := map[string]string{sourceSide: "source-side"}
	for _, y := range []struct {
		title string
		of    func(*study, *trial) estimate
	}{{"BLEU", func(_ *study, t *trial) estimate { return t.bleu() }}, {"search errors, % of sentences", (*study).searchErrors}} {
		for _, x := range all {
			chart := &figure.Chart{X: "edges for each sentence, " + x.name + " to English", Y: y.title}
			for _, binarization := range []string{synchronous, sourceSide} {
				trace := figure.Trace{Name: cmp.Or(names[binarization], binarization) + " binarization, with 95% intervals"}
				for _, t := range x.composed[binarization] {
					e := y.of(x, t)
					trace.Points = append(trace.Points, figure.Measurement{X: t.edgesPerSentence(), Y: e.value, Low: e.low, High: e.high})
				}
				chart.Traces = append(chart.Traces, trace)
			}
			sheet = append(sheet, chart)
		}
	}
	return sheet
}
