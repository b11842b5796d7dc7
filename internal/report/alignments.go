package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

func alignmentAnalysis(w io.Writer, a *schemas.AlignmentAnalysis) {
	Summary(w, &a.Summary)
	if a.Records == 0 {
		fmt.Fprintln(w, "\nThere are no sentence pairs.")
		return
	}
	rows := a.ByInput
	if len(rows) > 1 {
		rows = slices.Concat(rows, []schemas.AlignmentRow{{Input: "total", Records: a.Records, AlignmentTable: a.AlignmentTable}})
	}
	links := grid{title: "Links", header: []table.Row{{"input", "pairs", "links", "matched", "pairs with a choice of matching"}}, align: "lr"}
	for _, r := range rows {
		links.add(Escape(r.Input), Count(r.Records), Count(r.Links), Count(r.MatchedLinks), countAndShare(r.MatchingChoice, r.Records))
	}
	links.write(w)

	factors := byInput("Pairs by the branching factor of a maximum matching (Zhang and Gildea 2007, Table 2)",
		rows, func(r schemas.AlignmentRow) schemas.Histogram { return r.BranchingFactor })
	factors.header[0] = append(factors.header[0], "4 or more, over more than 10 words")
	for i, r := range rows {
		factors.rows[i] = append(factors.rows[i], countAndShare(r.LongNonBinary, r.Records))
	}
	factors.write(w)
	byInput("Pairs by phrase rank, which needs no matching (Zhang, Gildea and Chiang 2008)",
		rows, func(r schemas.AlignmentRow) schemas.Histogram { return r.PhraseRank }).write(w)

	if len(a.Hardest) > 0 {
		fmt.Fprintln(w, "\nHardest pairs ('rulefold explain FILE --line N' draws one)")
	}
	for _, h := range a.Hardest {
		fmt.Fprintf(w, " %s: branching factor %d, phrase rank %d\n", Escape(h.Location.String()), h.BranchingFactor, h.PhraseRank)
		for _, side := range sides(&h.ExplainedPair) {
			fmt.Fprintf(w, "   %s\n", abridge(side, 300))
		}
	}
}

func countAndShare(n, of int64) string {
	if n == 0 {
		return "0"
	}
	return fmt.Sprintf("%s (%s)", Count(n), percentOf(n, of))
}

// byInput has a row for each input, and a column for each value in the last row.
func byInput(title string, rows []schemas.AlignmentRow, of func(schemas.AlignmentRow) schemas.Histogram) *grid {
	g := &grid{title: title, header: []table.Row{{"input"}}, align: "lr"}
	values := of(rows[len(rows)-1]).Values()
	for _, v := range values {
		g.header[0] = append(g.header[0], v)
	}
	for _, r := range rows {
		row := table.Row{Escape(r.Input)}
		for _, v := range values {
			row = append(row, countOrBlank(of(r)[v]))
		}
		g.add(row...)
	}
	return g
}

// sides returns the sentences that are known, or else the links.
func sides(p *schemas.ExplainedPair) (lines []string) {
	for _, words := range [][]string{p.Source, p.Target} {
		if len(words) > 0 {
			lines = append(lines, Escape(strings.Join(words, " ")))
		}
	}
	if lines == nil {
		return []string{p.Links}
	}
	return lines
}

// Extraction writes what extraction read and wrote.
func Extraction(w io.Writer, e *schemas.Extraction) {
	if e.Kind == schemas.LCFRSSchema {
		ofTrees := e.Summary
		ofTrees.Kind = treesKind
		Summary(w, &ofTrees)
		fmt.Fprintf(w, "Counted %s, with the lexical ones, in %s.\n", Counted(e.Occurrences, "occurrence"), Counted(e.Records, "sentence"))
		return
	}
	Summary(w, &e.Summary)
	how := map[string]string{
		"phrase":      "one for each node of the phrase trees",
		"ghkm-target": "by GHKM, with trees on the target side",
		"ghkm-source": "by GHKM, with trees on the source side",
	}[e.Method]
	fmt.Fprintf(w, "Extracted %s from %s, %s.\n", Counted(e.Occurrences, "minimal rule"), Counted(e.Records, "pair"), how)
}
