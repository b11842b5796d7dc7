package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"

	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

func production(w io.Writer, e *schemas.ExplainedProduction) {
	fmt.Fprintf(w, "%s\n\nRank %d, fan-out %d.\n", e.Production, e.Rank, e.FanOut)
	if e.Rank > 0 {
		_, yield := layOut(e.PositionSets)
		g := document.Table{Title: "Position sets (Gómez-Rodríguez et al. 2009, section 3.1)", Columns: columns("<child", "<positions", "<endpoints", "spans")}
		for i, set := range e.PositionSets {
			g.Add(set.Label, positions(yield, i+1), braced(set.Endpoints), len(set.Endpoints)/2)
		}
		g.Print(w)
	}
	if e.Rank <= 2 {
		fmt.Fprintf(w, "\nThe rank is already 2 or less, so there is nothing to reduce. The parsing complexity is %d.\n", e.LeastFanOut.Complexity)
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

// positions draws a child's position set as a row of marks: ■ for each position of the variable
// string that belongs to the child, and · for the others.
func positions(yield strategy.Yield, child int) string {
	marks := slices.Repeat([]rune{'·'}, len(yield))
	for position, owner := range yield {
		if int(owner) == child {
			marks[position] = '■'
		}
	}
	return string(marks)
}

func reductionTitle(goal string, r schemas.Reductions) string {
	title := fmt.Sprintf("%s: fan-out %d, complexity %d", goal, r.FanOut, r.Complexity)
	if r.Unproven {
		title += " (unproven)"
	}
	return title
}

func reductions(w io.Writer, goal string, r schemas.Reductions) {
	g := document.Table{Title: reductionTitle(goal, r), Columns: columns("<production", "<endpoints", "fan-out", "complexity")}
	for _, step := range r.Steps {
		g.Add(step.Production, braced(step.Endpoints), step.FanOut, step.Complexity)
	}
	g.Print(w)
}
