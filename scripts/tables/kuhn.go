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

// An experiment builds the table for one of the experiments in section 5 of Kuhn (2005).
type experiment struct {
	comparison
	classes map[samples.Class]samples.Pairs
	err     error // the first error from the parser
}

// runExperiment reads the Europarl pairs and calls fill to add the rows and notes. If dir does not
// contain the corpus, it returns an empty table with a note that says so.
func runExperiment(ctx context.Context, dir folder, title, about string, header table.Row, fill func(*experiment)) (*comparison, error) {
	e := &experiment{comparison: comparison{title: title, about: about, rows: []table.Row{header}}}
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

// cells parses pairs and returns two table cells: the mean time and the mean number of chart items.
func (e *experiment) cells(ctx context.Context, pairs samples.Pairs, o earley.Options) (string, string) {
	c, err := pairs.Parse(ctx, o, 100*time.Millisecond)
	e.err = cmp.Or(e.err, err)
	return fmt.Sprintf("%.3f ms", c.Milliseconds), wording.Count(int64(c.Items + 0.5))
}

// compare adds one row for each sentence length, using pairs without L1-NILs. The row compares the
// guided parser with a baseline, whose pairs and options are returned by other. published maps a
// length to the paper's figures.
func (e *experiment) compare(ctx context.Context, lengths []int, other func(samples.Pairs) (samples.Pairs, earley.Options), published map[int]string) {
	for _, length := range lengths {
		pairs := e.classes[samples.Class{Length: length}]
		guidedTime, guidedItems := e.cells(ctx, pairs, earley.Options{})
		others, o := other(pairs)
		otherTime, otherItems := e.cells(ctx, others, o)
		e.rows = append(e.rows, table.Row{length, len(pairs), guidedTime, otherTime, guidedItems, otherItems, published[length]})
	}
}

// headerBeside returns the header for the rows that compare adds. other is the name of the baseline.
func headerBeside(other string) table.Row {
	return table.Row{"length", "pairs", "guided, time", other + ", time", "guided, items", other + ", items", "published"}
}

// guidedAndMonolingual repeats the paper's Figure 5, which compares guided parsing with
// parsing one sentence alone.
func guidedAndMonolingual(ctx context.Context, dir folder) (*comparison, error) {
	const title = "Guided and monolingual parsing (Kuhn 2005, Figure 5)"
	const about = "Kuhn's parser uses the word alignment as a guide when it parses two sentences at once. This table compares its " +
		"cost with the cost of parsing one sentence alone. For each source sentence length, it shows the mean time and " +
		"the mean number of chart items for a pair. In this table and the next three, where the column \"published\" has " +
		"two figures, the first is for guided parsing."
	return runExperiment(ctx, dir, title, about, headerBeside("monolingual"), func(e *experiment) {
		e.compare(ctx, []int{4, 5, 6, 7, 8, 9, 10}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p.Monolingual(), earley.Options{} }, map[int]string{8: "77 and 80 items"})
		e.note("Pairs", "The pairs come from French-English Europarl, because the paper's German-English pairs and its treebank are not "+
			"available. Each pair's links are reduced to a maximum matching, and French is the master language. This table "+
			"uses only pairs in which every English word has a link.")
		e.note("Method", "rulefold parses with the flat model, without tags, and computes both the Viterbi and the inside weight. Times "+
			"are for one core of the machine described in [Performance](performance.md). rulefold's chart items include "+
			"Earley predictions and the model's states, so compare ratios with the paper and not absolute counts.")
		e.note("Monolingual", "As in the paper, monolingual parsing is simulated by parsing two copies of the source sentence, with each word "+
			"linked to its copy.")
	})
}

// costOfNILs repeats the paper's Figure 6 and table 6, which show how unlinked words in the
// non-master sentence (L1-NILs) enlarge the chart.
func costOfNILs(ctx context.Context, dir folder) (*comparison, error) {
	const title = "The cost of unlinked words (Kuhn 2005, Figure 6 and table 6)"
	const about = "An L1-NIL is Kuhn's term for a word that has no partner in the master language: here, an English word without " +
		"a link. The links do not tell the parser where such a word belongs, so each one enlarges the chart. This table " +
		"shows the mean cost for pairs with 8 French words."
	return runExperiment(ctx, dir, title, about, table.Row{"L1-NILs", "pairs", "time", "items", "published items"}, func(e *experiment) {
		for nils, published := range []int{77, 121, 175, 256, 330, 435, 849} {
			if pairs := e.classes[samples.Class{Length: 8, NILs: nils}]; len(pairs) > 0 {
				took, items := e.cells(ctx, pairs, earley.Options{})
				e.rows = append(e.rows, table.Row{nils, len(pairs), took, items, published})
			}
		}
		e.note("Published items", "The paper's figures for 4 or more L1-NILs are each based on only one or two pairs.")
	})
}

// costOfGaps repeats the paper's table 7, which turns the continuity condition off.
func costOfGaps(ctx context.Context, dir folder) (*comparison, error) {
	const title = "Parsing with and without continuity (Kuhn 2005, table 7)"
	const about = "The continuity condition requires every constituent to cover an unbroken span in both sentences. This table " +
		"shows what parsing costs when the condition is turned off, on pairs without L1-NILs."
	return runExperiment(ctx, dir, title, about, headerBeside("without continuity"), func(e *experiment) {
		e.compare(ctx, []int{4, 5, 6, 8, 10}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p, earley.Options{Discontinuous: true} },
			map[int]string{4: "0.005 and 0.035 s", 5: "0.012 and 0.178 s", 6: "0.026 and 1.025 s"})
		e.note("The published slowdown is not reproduced", "The paper's parser is 7 to 39 times slower without continuity, and rulefold slows down far less. Without "+
			"L1-NILs, a span of the source sentence determines which target words it covers, whether or not they have gaps. "+
			"A packed chart therefore gains only the spans that continuity would rule out, and parsing stays cubic.")
	})
}

// costOfNoGuide repeats the paper's experiment in which the parser ignores the links.
func costOfNoGuide(ctx context.Context, dir folder) (*comparison, error) {
	const title = "Guided and unguided parsing (Kuhn 2005, section 5)"
	const about = "This table shows how much work the word alignment saves, by parsing the same pairs with and without their " +
		"links."
	return runExperiment(ctx, dir, title, about, headerBeside("unguided"), func(e *experiment) {
		e.compare(ctx, []int{3, 4, 5, 6}, func(p samples.Pairs) (samples.Pairs, earley.Options) { return p, earley.Options{Unguided: true} }, map[int]string{5: "0.012 and 22.3 s"})
		e.note("Unguided", "As in the paper, unguided parsing allows any source word to pair with any target word, and allows any word to "+
			"have no partner.")
	})
}
