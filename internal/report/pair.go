package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/alignfmt"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/schemas"
)

// maxDrawnWords is the longest sentence whose links are drawn.
const maxDrawnWords = 120

// pair draws a sentence pair, and points out what blocks binarization.
func pair(w io.Writer, e *schemas.Explanation) {
	p := e.Pair
	for _, side := range sides(p) {
		fmt.Fprintln(w, abridge(side, 1000))
	}
	fmt.Fprintln(w)
	facts := grid{align: "l"}
	facts.add("links", len(strings.Fields(p.Links)))
	facts.add("matched", len(e.Permutation))
	facts.add("choice of matching", yesNo(p.MatchingChoice))
	facts.add("phrase rank", p.PhraseRank)
	addPermutation(&facts, e)
	facts.write(w)
	linkMatrix(w, p)

	for _, node := range p.NonBinaryNodes {
		g := grid{
			title:  fmt.Sprintf("These blocks cannot be binarized: the target has them in the order %s,\nso no two are neighbours in both sentences", abridge(perm.Perm(node.Pattern).String(), 100)),
			header: []table.Row{{"block", "source", "target"}},
			align:  "rl",
		}
		for i, b := range node.Blocks {
			g.add(i+1, phrase(p.Source, b.Source), phrase(p.Target, b.Target))
		}
		g.write(w)
	}
	switch {
	case len(p.NonBinaryNodes) > 0:
	case p.PhraseRank > 2:
		fmt.Fprintf(w, "\nThe matching is binarizable, but with all the links one phrase pair needs %d children.\n", p.PhraseRank)
	default:
		fmt.Fprintln(w, "\nNothing blocks binarization.")
	}
}

// phrase returns a range's indices, and its words if they are known.
func phrase(words []string, r schemas.WordRange) string {
	s := fmt.Sprint(r.First)
	if r.Last > r.First {
		s += fmt.Sprint("-", r.Last)
	}
	if words == nil {
		return s
	}
	return s + " " + abridge(Escape(strings.Join(words[r.First:r.Last+1], " ")), 50)
}

// linkMatrix has a row for each source word, and a column for each target word.
// Words stand only at the ends of rows, where their width disturbs nothing.
func linkMatrix(w io.Writer, p *schemas.ExplainedPair) {
	cells := map[[2]int32]string{}
	rows, columns := int32(len(p.Source)), int32(len(p.Target))
	format, _ := alignfmt.Lookup(input.Pharaoh)
	parser := format.NewParser(alignfmt.Keys{})
	for _, set := range []struct{ links, sure, possible string }{{p.Links, "□", "○"}, {p.Matching, "■", "●"}} {
		links, _ := parser.ParseLinks([]byte(set.links)) // We wrote them.
		for _, l := range links {
			if cell := [2]int32{l.Source, l.Target}; l.Possible {
				cells[cell] = set.possible
			} else {
				cells[cell] = set.sure
			}
			rows, columns = max(rows, l.Source+1), max(columns, l.Target+1)
		}
	}
	if max(rows, columns) > maxDrawnWords {
		fmt.Fprintf(w, "\nLinks are drawn for sentences of up to %d words.\n", maxDrawnWords)
		return
	}
	if len(cells) == 0 {
		return
	}

	fmt.Fprint(w, "\nLinks (source words down, target words across; ■ matched, □ not; round if only possible)\n    ")
	for target := range columns {
		fmt.Fprintf(w, "%2d", target%10)
	}
	for source := range rows {
		fmt.Fprintf(w, "\n%4d", source)
		var linked []string
		for target := range columns {
			cell, ok := cells[[2]int32{source, target}]
			if fmt.Fprint(w, " ", cmp.Or(cell, "·")); ok && p.Target != nil {
				linked = append(linked, p.Target[target])
			}
		}
		if p.Source != nil {
			fmt.Fprint(w, "  ", Escape(p.Source[source]))
		}
		if linked != nil {
			fmt.Fprint(w, "  = ", abridge(Escape(strings.Join(linked, " ")), 40))
		}
	}
	fmt.Fprintln(w)
}
