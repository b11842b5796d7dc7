package report

import (
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// shownProduction is the number of characters to which a production in a table is cut.
const shownProduction = 100

// A measure selects one histogram of an LCFRS analysis, and names its column.
type measure struct {
	name string
	of   func(*schemas.LCFRSAnalysis) schemas.Histogram
}

var (
	rankMeasures   = []measure{{"productions", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.Rank }}}
	fanOutMeasures = []measure{
		{"as they are", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.FanOut }},
		{"binarized at best", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.BinarizedFanOut }},
		{"unproven", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.UnprovenFanOut }},
		{"left to right", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.LeftToRight.FanOut }},
	}
	complexityMeasures = []measure{
		{"optimal", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.Complexity.Optimal }},
		{"unproven", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.Complexity.Unproven }},
		{"left to right", func(a *schemas.LCFRSAnalysis) schemas.Histogram { return a.LeftToRight.Complexity }},
	}
)

func addProductions(d *document.Document, results []result) {
	for _, r := range detailed(results) {
		if r.LCFRS.Sentences > 0 && !r.isGroup() {
			d.Add(r.note("The tables count every occurrence of a production in %s; 'rejected' counts sentences.", wording.Counted(r.LCFRS.Sentences, "sentence")))
		}
		if n := r.LCFRS.Uncounted; n > 0 {
			d.Add(r.note("Only words with dependents are counted. 'extract' counts all %s, and adds lexical productions.", wording.Count(r.Records+n)))
		}
		if n := r.LCFRS.Lexical; n > 0 {
			d.Add(r.note("The tables include the lexicon (%s of rank 0); the rest of the grammar has %s.", wording.Counted(n, "production"), wording.Count(r.Records-n)))
		}
		if r.LCFRS.Weight != "" && !r.isGroup() {
			d.Add(r.note("Each production is weighted by its count."))
		}
	}
	if addIfEmpty(d, results, "productions") {
		return
	}
	addSentences(d, results)
	addCompared(d, results, measured("Productions by rank", "rank", results, rankMeasures),
		measured("Productions by fan-out (Gómez-Rodríguez et al. 2009)", "fan-out", results, fanOutMeasures),
		measured("Productions by parsing complexity, once binarized", "complexity", results, complexityMeasures))
	for _, r := range wholes(results) {
		if len(r.LCFRS.Complexity.Unproven)+len(r.LCFRS.UnprovenFanOut) > 0 {
			d.Add(r.note("Unproven: the search gave up, and a better binarization may exist. Raise --max-work to search longer."))
		}
	}
	for _, r := range detailed(results) {
		if len(r.LCFRS.Hardest) > 0 {
			d.Add(hardestShapes(r))
		}
	}
}

func productionHighlights(r result) document.Highlights {
	a := r.LCFRS
	phrasal, label := a.Records-a.Lexical, "productions"
	if a.Lexical > 0 {
		label += " outside the lexicon"
	}
	return document.Highlights{
		{Value: wording.Count(phrasal), Label: label},
		{Value: percentOf(a.Records-upTo(a.FanOut, 1), phrasal), Label: "of fan-out 2 or more"},
		{Value: greatest(a.BinarizedFanOut, a.UnprovenFanOut), Label: "greatest fan-out, binarized"},
		{Value: greatest(a.Complexity.Optimal, a.Complexity.Unproven), Label: "greatest complexity, binarized"},
	}
}

// measured returns a table that shows the measures of each result side by side. It skips empty
// histograms.
func measured(title, quantity string, results []result, measures []measure) *document.Table {
	t := newTally(quantity)
	for _, r := range results {
		for _, m := range measures {
			if h := m.of(r.LCFRS); len(h) > 0 {
				t.addCounts(r.groups(), m.name, h, countOrBlank)
				t.add(r.groups(), "("+m.name+", share)", func(value int) cell { return shareOrBlank(h[value], r.Records) })
			}
		}
	}
	return t.table(title)
}

func hardestShapes(r result) (*document.Table, *document.Gallery) {
	t := &document.Table{Title: r.says("Hardest shapes"), Numbered: true, Columns: columns("complexity", "fan-out", "count", "<first at", "<production")}
	g := &document.Gallery{Title: r.says("Hardest shapes, binarized"), Key: productionKey, Illustrative: true}
	for _, h := range r.LCFRS.Hardest {
		first, text := wording.Escape(h.First.String()), wording.Escape(h.Production)
		t.Add(h.Complexity, h.BinarizedFanOut, count(h.Count), first, abridge(text, shownProduction))
		e := document.Example{Name: first + ":", Facts: fmt.Sprint("complexity ", h.Complexity), Lines: []string{abridge(text, 300)}}
		if h.Strategy != nil {
			e.Drawing = drawProduction(children(text), h.Yield, *h.Strategy)
		}
		g.Examples = append(g.Examples, e)
	}
	return t, g
}

// children returns the right-hand labels of a production written as "A -> B C : <...>". It returns
// nil if the text was truncated before the end of the labels.
func children(production string) []string {
	_, rest, _ := strings.Cut(production, " -> ")
	if labels, _, whole := strings.Cut(rest, " : <"); whole {
		return strings.Fields(labels)
	}
	return nil
}
