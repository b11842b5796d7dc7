package report

import (
	"slices"

	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// An Approximation is a method of finding a binarization strategy. Section 7.5 of Huang et al.
// (2009) compares such methods with the optimum.
type Approximation struct {
	Name string
	// Judge returns the number of rules for which the method reaches the proven optimum, and the
	// greatest complexity of any strategy that it finds. The table's AsGood must not be nil.
	Judge func(schemas.ComplexityTable) (optimal int64, worst int)
}

// Approximations lists the methods to compare: the exact search, which may give up, and the three
// variants of CKY.
var Approximations = []Approximation{
	{"exact search", func(c schemas.ComplexityTable) (int64, int) {
		return c.Optimal.Total(), greatestValue(c.Optimal, c.Unproven)
	}},
	{"cky-min", func(c schemas.ComplexityTable) (int64, int) { return c.AsGood.CKYMin, greatestValue(c.CKYMin) }},
	{"cky-source", func(c schemas.ComplexityTable) (int64, int) { return c.AsGood.CKYSource, greatestValue(c.CKYSource) }},
	{"cky-target", func(c schemas.ComplexityTable) (int64, int) { return c.AsGood.CKYTarget, greatestValue(c.CKYTarget) }},
}

// addApproximations adds the table that compares the methods with the optimum. A result that was
// saved without AsGood gets blank cells. If no result has AsGood, no table is added.
func addApproximations(d *document.Document, results []result) {
	t := &document.Table{Title: "CKY against the optimum, on non-binarizable rules (Huang et al. 2009, section 7.5)", Columns: columns("<objective, method")}
	var objectives []string
	for _, r := range results {
		t.Columns = append(t.Columns, columnsUnder(r.groups(), "as good as\nthe optimum", "share", "worst k")...)
		for _, objective := range r.Rules.Objectives {
			if r.Rules.Complexity[objective].AsGood != nil && !slices.Contains(objectives, objective) {
				objectives = append(objectives, objective)
			}
		}
	}
	for _, objective := range objectives {
		for _, method := range Approximations {
			row := []any{objective + ", " + method.Name}
			for _, r := range results {
				if c := r.Rules.Complexity[objective]; c.AsGood != nil && slices.Contains(r.Rules.Objectives, objective) {
					optimal, worst := method.Judge(c)
					row = append(row, count(optimal), shareOf(optimal, nonBinarizable(r)), countOrBlank(int64(worst)))
				} else {
					row = append(row, "", "", "")
				}
			}
			t.Add(row...)
		}
	}
	if len(objectives) == 0 {
		return
	}
	addCompared(d, results, t)
	d.Add(document.Note{Text: "cky-source allows no gaps on the source side, cky-target none on the target side; cky-min takes the better."})
	for _, r := range wholes(results) {
		if r.Rules.Complexity[r.Rules.Objectives[0]].AsGood == nil {
			d.Add(r.note("This result was saved without the counts for this table; run analyze again to get them."))
		}
	}
}
