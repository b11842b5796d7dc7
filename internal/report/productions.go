package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

// shownProduction is the most characters of a production that a table shows.
const shownProduction = 100

func productionAnalysis(w io.Writer, a *schemas.LCFRSAnalysis) {
	Summary(w, &a.Summary)
	if a.Sentences > 0 {
		fmt.Fprintf(w, "Each occurrence in %s counts; a rejected record is a sentence.\n", Counted(a.Sentences, "sentence"))
	}
	if a.Weight != "" {
		fmt.Fprintln(w, "Each production counts as often as its count says.")
	}
	if a.Records == 0 {
		fmt.Fprintln(w, "\nThere are no productions.")
		return
	}
	histograms("Productions by rank", "rank", a.Records, column{"productions", a.Rank}).write(w)
	histograms("Productions by fan-out (Gómez-Rodríguez et al. 2009)", "fan-out", a.Records,
		column{"as they are", a.FanOut}, column{"binarized at best", a.BinarizedFanOut}, column{"unproven", a.UnprovenFanOut}, column{"left to right", a.LeftToRight.FanOut}).write(w)
	histograms("Productions by parsing complexity, once binarized", "complexity", a.Records,
		column{"optimal", a.Complexity.Optimal}, column{"unproven", a.Complexity.Unproven}, column{"left to right", a.LeftToRight.Complexity}).write(w)
	if len(a.Complexity.Unproven)+len(a.UnprovenFanOut) > 0 {
		fmt.Fprintln(w, "Unproven is the best found before the search gave up; --max-work lets it go on.")
	}
	if len(a.Hardest) == 0 {
		return
	}
	g := grid{title: "Hardest shapes", header: []table.Row{{"complexity", "fan-out", "count", "first at", "production"}}, align: "rrrl"}
	for _, h := range a.Hardest {
		g.add(h.Complexity, h.BinarizedFanOut, Count(h.Count), Escape(h.First.String()), abridge(h.Production, shownProduction))
	}
	g.write(w)
}

type column struct {
	name string
	schemas.Histogram
}

// histograms sets some side by side, but for any that is empty.
func histograms(title, measure string, total int64, columns ...column) *grid {
	columns = slices.DeleteFunc(columns, func(c column) bool { return len(c.Histogram) == 0 })
	g := &grid{title: title, header: []table.Row{{measure}}, align: "r"}
	var all schemas.Histogram
	for _, c := range columns {
		g.header[0] = append(g.header[0], c.name, "")
		all.Merge(c.Histogram)
	}
	for _, value := range all.Values() {
		row := []any{value}
		for _, c := range columns {
			if n := c.Histogram[value]; n > 0 {
				row = append(row, Count(n), percentOf(n, total))
			} else {
				row = append(row, "", "")
			}
		}
		g.add(row...)
	}
	return g
}

func production(w io.Writer, e *schemas.ExplainedProduction) {
	fmt.Fprintf(w, "%s\n\nRank %d, fan-out %d.\n", e.Production, e.Rank, e.FanOut)
	if e.Rank > 0 {
		width := int32(0)
		for _, set := range e.PositionSets {
			width = max(width, slices.Max(set.Endpoints))
		}
		g := grid{title: "Position sets (Gómez-Rodríguez et al. 2009, section 3.1)", header: []table.Row{{"child", "positions", "endpoints", "spans"}}, align: "lllr"}
		for _, set := range e.PositionSets {
			g.add(set.Label, positions(set, width), endpoints(set), len(set.Endpoints)/2)
		}
		g.write(w)
	}
	if e.Rank <= 2 {
		fmt.Fprintf(w, "\nThere is nothing to reduce. Its complexity is %d.\n", e.LeastFanOut.Complexity)
		return
	}
	narrow, cheap := e.LeastFanOut, e.LeastComplexity
	if narrow.FanOut == cheap.FanOut && narrow.Complexity == cheap.Complexity {
		narrow.Unproven = narrow.Unproven || cheap.Unproven
		reductions(w, "Least fan-out, and least complexity", narrow)
	} else {
		reductions(w, "Least fan-out", narrow)
		reductions(w, "Least complexity", cheap)
	}
	reductions(w, "Left to right", e.LeftToRight)
}

// positions draws a position set, with a mark for each position of the variable string.
func positions(set schemas.PositionSet, width int32) string {
	marks := slices.Repeat([]rune{'·'}, int(width))
	for span := range slices.Chunk(set.Endpoints, 2) {
		for i := span[0]; i < span[1]; i++ {
			marks[i] = '■'
		}
	}
	return string(marks)
}

func endpoints(set schemas.PositionSet) string {
	return "{" + strings.ReplaceAll(strings.Trim(fmt.Sprint(set.Endpoints), "[]"), " ", ",") + "}"
}

func reductions(w io.Writer, title string, r schemas.Reductions) {
	if title = fmt.Sprintf("%s: fan-out %d, complexity %d", title, r.FanOut, r.Complexity); r.Unproven {
		title += " (unproven)"
	}
	g := grid{title: title, header: []table.Row{{"production", "endpoints", "fan-out", "complexity"}}, align: "llr"}
	for _, step := range r.Steps {
		g.add(step.Production, endpoints(step.PositionSet), step.FanOut, step.Complexity)
	}
	g.write(w)
}
