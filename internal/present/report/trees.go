package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// shownLabels is the number of labels without a head rule that a summary names.
const shownLabels = 8

// addTreeChanges adds a note for each kind of change that a job made to its trees.
func addTreeChanges(d *document.Document, r result) {
	c := r.Trees
	if c == nil {
		return
	}
	if c.Removed > 0 {
		d.Add(r.note("Removed %s.", wording.Counted(c.Removed, "punctuation mark")))
	} else if c.Punctuation > 0 {
		d.Add(r.note("Moved %s of %s.", wording.Count(c.Moved), wording.Counted(c.Punctuation, "punctuation mark")))
	}
	var sources, labels []string
	for i, n := range []int64{c.HeadsByDependency, c.HeadsByEdge, c.HeadsByRule} {
		if n > 0 {
			sources = append(sources, wording.Count(n)+" by "+[]string{"dependency", "edge label", "head rule"}[i])
		}
	}
	if sources != nil {
		d.Add(r.note("Found heads: %s.", strings.Join(sources, ", ")))
	}
	var defaults int64
	for i, label := range slices.SortedFunc(maps.Keys(c.HeadsByDefault), func(a, b string) int {
		return cmp.Or(cmp.Compare(c.HeadsByDefault[b], c.HeadsByDefault[a]), cmp.Compare(a, b))
	}) {
		if defaults += c.HeadsByDefault[label]; i < shownLabels {
			labels = append(labels, wording.Escape(label)+" "+wording.Count(c.HeadsByDefault[label]))
		} else if i == shownLabels {
			labels = append(labels, "and others")
		}
	}
	if defaults > 0 {
		d.Add(r.note("Took the leftmost child as the head of %s without a head rule: %s.", wording.Counted(defaults, "phrase"), strings.Join(labels, ", ")))
	}
	if c.Unproven > 0 {
		d.Add(r.note("The order is unproven for %s. Raise --max-work to search longer.", wording.Counted(c.Unproven, "phrase")))
	}
}

// addSentences adds the table of sentences by gap degree, if any result is of a treebank. It has a row for
// each input, as in [alignmentRows].
func addSentences(d *document.Document, results []result) {
	var rows []schemas.TreebankTable
	var all schemas.Histogram
	for _, r := range results {
		a := r.LCFRS
		total := schemas.TreebankTable{Input: r.name, Sentences: a.Sentences, SentenceTable: a.SentenceTable}
		if all.Merge(a.GapDegree); len(a.GapDegree) == 0 {
			continue
		}
		if !r.brief && (len(a.ByInput) > 1 || r.name == "") {
			for _, row := range a.ByInput {
				row.Input = r.says("%s", wording.Escape(row.Input))
				rows = append(rows, row)
			}
			if total.Input = r.says("total"); len(a.ByInput) == 1 {
				continue
			}
		}
		rows = append(rows, total)
	}
	if len(rows) == 0 {
		return
	}
	g := new(grid[schemas.TreebankTable])
	g.add(nil, "<input", func(r schemas.TreebankTable) cell { return cell{Text: r.Input} })
	g.add(nil, "sentences", func(r schemas.TreebankTable) cell { return count(r.Sentences) })
	for _, degree := range all.Values() {
		g.add(nil, fmt.Sprint(degree), func(r schemas.TreebankTable) cell { return countOrBlank(r.GapDegree[degree]) })
	}
	g.add(nil, "well-nested", func(r schemas.TreebankTable) cell { return countAndShare(r.Sentences-r.IllNested, r.Sentences) })
	d.Add(g.table("Sentences by gap degree", rows))
}
