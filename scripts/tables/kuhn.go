package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/scripts/internal/samples"
)

// An experiment is one of those in Kuhn (2005), section 5.
type experiment struct {
	comparison
	classes map[samples.Class]samples.Pairs
	err     error
}

func runExperiment(ctx context.Context, dir folder, title string, header table.Row, fill func(*experiment)) (*comparison, error) {
	e := &experiment{comparison: comparison{title: "Kuhn 2005, " + title, rows: []table.Row{header}}}
	if _, found := dir.files(&e.comparison, "French-English", samples.Europarl); !found {
		return &e.comparison, nil
	}
	if err := withTemp(ctx, func(temp string) (err error) {
		e.classes, err = samples.Matched(ctx, string(dir), temp)
		return err
	}); err != nil {
		return nil, err
	}
	fill(e)
	return &e.comparison, e.err
}

// cells returns the mean time and the mean size of the chart.
func (e *experiment) cells(ctx context.Context, pairs samples.Pairs, o earley.Options) (string, string) {
	c, err := pairs.Parse(ctx, o, 100*time.Millisecond)
	e.err = cmp.Or(e.err, err)
	return fmt.Sprintf("%.3f ms", c.Milliseconds), wording.Count(int64(c.Items + 0.5))
}

// compare adds a row for each length: the guided parser beside another, on pairs without L1-NILs.
func (e *experiment) compare(ctx context.Context, lengths []int, other func(samples.Pairs) (samples.Pairs, earley.Options), published map[int]string) {
	for _, length := range lengths {
		pairs := e.classes[samples.Class{Length: length}]
		guidedTime, guidedItems := e.cells(ctx, pairs, earley.Options{})
		others, o := other(pairs)
		otherTime, otherItems := e.cells(ctx, others, o)
		e.rows = append(e.rows, table.Row{length, len(pairs), guidedTime, otherTime, guidedItems, otherItems, published[length]})
	}
}

func headerBeside(other string) table.Row {
	return table.Row{"length", "pairs", "guided", other, "guided, items", other + ", items", "published"}
}

func guidedAndMonolingual(ctx context.Context, dir folder) (*comparison, error) {
	return runExperiment(ctx, dir, "Figure 5: guided and monolingual parsing", headerBeside("monolingual"), func(e *experiment) {
		e.compare(ctx, []int{4, 5, 6, 7, 8, 9, 10}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p.Monolingual(), earley.Options{} }, map[int]string{8: "77 and 80 items"})
		e.note("Pairs", "French-English Europarl, with each pair's maximum matching for its links and French as the master. These have no L1-NILs. The paper's German-English pairs and its bank are not at hand.")
		e.note("Method", "The flat model without tags, with the Viterbi and inside weights. Times are means on one core of the machine in [Performance](performance.md). "+
			"Items include predictions and the model's states, so only their ratios compare with the paper's.")
		e.note("Monolingual", "As in the paper, two copies of the source, linked in order.")
	})
}

func costOfNILs(ctx context.Context, dir folder) (*comparison, error) {
	return runExperiment(ctx, dir, "Figure 6 and table 6: L1-NILs, at length 8", table.Row{"L1-NILs", "pairs", "time", "items", "published items"}, func(e *experiment) {
		for nils, published := range []int{77, 121, 175, 256, 330, 435, 849} {
			if pairs := e.classes[samples.Class{Length: 8, NILs: nils}]; len(pairs) > 0 {
				took, items := e.cells(ctx, pairs, earley.Options{})
				e.rows = append(e.rows, table.Row{nils, len(pairs), took, items, published})
			}
		}
		e.note("Published", "From 4 L1-NILs on, the paper had one or two pairs.")
	})
}

func costOfGaps(ctx context.Context, dir folder) (*comparison, error) {
	return runExperiment(ctx, dir, "table 7: with and without continuity", headerBeside("without continuity"), func(e *experiment) {
		e.compare(ctx, []int{4, 5, 6, 8, 10}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p, earley.Options{Discontinuous: true} },
			map[int]string{4: "0.005 and 0.035 s", 5: "0.012 and 0.178 s", 6: "0.026 and 1.025 s"})
		e.note("Not reproduced", "The paper's parser slows down 7 to 39 times. Without L1-NILs a source span has one bit vector, gaps or not, so a packed chart "+
			"gains only the spans that continuity rules out, and it stays cubic.")
	})
}

func costOfNoGuide(ctx context.Context, dir folder) (*comparison, error) {
	return runExperiment(ctx, dir, "section 5: guided and unguided parsing", headerBeside("unguided"), func(e *experiment) {
		e.compare(ctx, []int{3, 4, 5, 6}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p, earley.Options{Unguided: true} }, map[int]string{5: "0.012 and 22.3 s"})
		e.note("Unguided", "As in the paper, any two words are linked, and any word may be NIL.")
	})
}
