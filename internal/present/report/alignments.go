package report

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

func addAlignments(d *document.Document, results []result) {
	for _, r := range wholes(results) {
		if r.Alignments.Weight != "" {
			d.Add(r.note("Each pair is weighted by its value of %q.", r.Alignments.Weight))
		}
	}
	if addIfEmpty(d, results, "sentence pairs") {
		return
	}
	rows := alignmentRows(results)
	links := &document.Table{Title: "Links", Columns: columns("<input", "pairs", "links", "matched", "pairs with a choice of matching")}
	for _, r := range rows {
		links.Add(r.Input, count(r.Records), count(r.Links), count(r.MatchedLinks), countAndShare(r.MatchingChoice, r.Records))
	}
	factors := byInput(rows, func(r schemas.InputTable) schemas.Histogram { return r.BranchingFactor })
	factors.add(nil, "4 or more, over more than 10 words", func(r schemas.InputTable) cell { return countAndShare(r.LongNonBinary, r.Records) })
	d.Add(links, factors.table("Pairs by the branching factor of a maximum matching (Zhang and Gildea 2007, Table 2)", rows))
	addLeastFactors(d, rows)
	for _, r := range detailed(results) {
		for _, row := range r.Alignments.ByInput {
			if row.Links == row.MatchedLinks && row.BranchingFactor[2] > 0 && upTo(row.BranchingFactor, 2) == row.Records {
				d.Add(document.Note{Apart: true, Text: r.says("In %s every pair is one-to-one and binarizable. If the links come from align or another ITG aligner, "+
					"this is true by construction and says nothing about the languages. 'rulefold align --model hmm' has no such constraint.", wording.Escape(row.Input))})
			}
		}
	}
	ranks := byInput(rows, func(r schemas.InputTable) schemas.Histogram { return r.PhraseRank })
	d.Add(ranks.table("Pairs by phrase rank, which needs no matching (Zhang, Gildea and Chiang 2008)", rows))
	for _, r := range detailed(results) {
		if len(r.Alignments.Hardest) > 0 {
			d.Add(hardestPairs(r))
		}
	}
}

// addLeastFactors adds the table of least branching factors over all matchings. It leaves out rows
// that were saved without those counts. It adds no table if the chosen matching of every pair is
// already binarizable.
func addLeastFactors(d *document.Document, rows []schemas.InputTable) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r schemas.InputTable) bool {
		return len(r.LeastBranchingFactor)+len(r.UnprovenBranchingFactor) == 0
	})
	if !slices.ContainsFunc(rows, func(r schemas.InputTable) bool { return upTo(r.BranchingFactor, 2) < r.Records }) {
		return
	}
	g := byInput(rows, func(r schemas.InputTable) schemas.Histogram { return r.LeastBranchingFactor })
	g.add(nil, "unproven", func(r schemas.InputTable) cell { return count(r.UnprovenBranchingFactor.Total()) })
	g.add(nil, "binarizable", func(r schemas.InputTable) cell { return countAndShare(upTo(r.LeastBranchingFactor, 2), r.Records) })
	d.Add(g.table("Pairs by the least branching factor of any maximum matching with the most sure links", rows))
}

func alignmentHighlights(r result) document.Highlights {
	a := r.Alignments
	return document.Highlights{
		{Value: wording.Count(a.Records), Label: "sentence pairs"},
		{Value: percentOf(upTo(a.BranchingFactor, 2), a.Records), Label: "binarizable"},
		{Value: percentOf(upTo(a.PhraseRank, 2), a.Records), Label: "of phrase rank 2 or less"},
		{Value: greatest(a.BranchingFactor), Label: "greatest branching factor"},
	}
}

// alignmentRows returns a row for each input of each result, and a total row for a result with
// several inputs. A brief result gets only its total row. The Input of each row is escaped and
// ready to display.
func alignmentRows(results []result) (rows []schemas.InputTable) {
	for _, r := range results {
		a := r.Alignments
		total := schemas.InputTable{Input: r.name, Records: a.Records, AlignmentTable: a.AlignmentTable}
		if r.brief {
			rows = append(rows, total)
			continue
		}
		for _, row := range a.ByInput {
			if row.Input = r.says("%s", wording.Escape(row.Input)); len(a.ByInput) == 1 && r.name != "" {
				row.Input = r.name
			}
			rows = append(rows, row)
		}
		if len(a.ByInput) != 1 {
			total.Input = r.says("total")
			rows = append(rows, total)
		}
	}
	return rows
}

// byInput returns a grid with a row for each input and a column for each value that occurs in the
// histograms that of selects.
func byInput(rows []schemas.InputTable, of func(schemas.InputTable) schemas.Histogram) *grid[schemas.InputTable] {
	g := new(grid[schemas.InputTable])
	g.add(nil, "<input", func(r schemas.InputTable) cell { return cell{Text: r.Input} })
	var all schemas.Histogram
	for _, r := range rows {
		all.Merge(of(r))
	}
	for _, value := range all.Values() {
		g.add(nil, fmt.Sprint(value), func(r schemas.InputTable) cell { return countOrBlank(of(r)[value]) })
	}
	return g
}

func hardestPairs(r result) *document.Gallery {
	g := &document.Gallery{Title: r.says("Hardest pairs"), Hint: "to draw one, run 'rulefold explain FILE --line N'", Key: pairKey}
	for _, h := range r.Alignments.Hardest {
		e := document.Example{
			Name:    wording.Escape(h.Location.String()) + ":",
			Facts:   fmt.Sprintf("branching factor %d, phrase rank %d", h.BranchingFactor, h.PhraseRank),
			Drawing: drawPair(&h.ExplainedPair),
		}
		if wasSearched(&h.ExplainedPair) {
			e.Facts += "; least of any matching " + leastFactor(&h.ExplainedPair)
		}
		for _, side := range sides(&h.ExplainedPair) {
			e.Lines = append(e.Lines, abridge(side, 300))
		}
		g.Examples = append(g.Examples, e)
	}
	return g
}
