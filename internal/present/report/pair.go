package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// maxDrawnWords is the greatest sentence length for which the matrix of links is printed.
const maxDrawnWords = 120

// pair prints a sentence pair and its links, and points out what prevents binarization.
func pair(w io.Writer, e *schemas.Explanation) {
	p := e.Pair
	for _, side := range sides(p) {
		fmt.Fprintln(w, abridge(side, 1000))
	}
	fmt.Fprintln(w)
	facts := document.Table{Columns: columns("<", "<")}
	facts.Add("links", len(strings.Fields(p.Links)))
	facts.Add("matched", len(e.Permutation))
	facts.Add("choice of matching", yesNo(p.MatchingChoice))
	facts.Add("phrase rank", p.PhraseRank)
	addPermutation(&facts, e)
	if wasSearched(p) {
		facts.Add("least of any matching", leastFactor(p))
	}
	facts.Print(w)
	linkMatrix(w, p)

	for _, node := range p.NonBinaryNodes {
		g := document.Table{
			Title:   fmt.Sprintf("These blocks cannot be binarized. In the target they come in the order %s,\nso no two of them are adjacent in both sentences.", abridge(perm.Perm(node.Pattern).String(), 100)),
			Columns: columns("block", "<source", "<target"),
		}
		for i, b := range node.Blocks {
			g.Add(i+1, phrase(p.Source, b.Source), phrase(p.Target, b.Target))
		}
		g.Print(w)
	}
	switch {
	case p.LeastMatching != "":
		is := "is binarizable"
		if p.LeastBranchingFactor > 2 {
			is = fmt.Sprint("has branching factor ", p.LeastBranchingFactor)
		}
		fmt.Fprintf(w, "\nThe result depends on the choice of matching. The matching below has as many links\nand as many sure links, and %s:\n %s\n", is, abridge(wording.Escape(p.LeastMatching), 1000))
	case len(p.NonBinaryNodes) > 0:
	case p.PhraseRank > 2:
		fmt.Fprintf(w, "\nThe matching is binarizable, but when all links are counted, one phrase pair needs %d children.\n", p.PhraseRank)
	default:
		fmt.Fprintln(w, "\nNothing blocks binarization.")
	}
}

// wasSearched reports whether the pair's other matchings were searched for a smaller branching
// factor. A saved result may lack the outcome of that search.
func wasSearched(p *schemas.ExplainedPair) bool {
	return p.MatchingChoice && p.BranchingFactor > 2 && p.LeastBranchingFactor > 0
}

func leastFactor(p *schemas.ExplainedPair) string {
	if p.LeastUnproven {
		return fmt.Sprint(p.LeastBranchingFactor, " or less, unproven")
	}
	return fmt.Sprint(p.LeastBranchingFactor)
}

// sides returns a line for each sentence whose words are known. If neither is known, it returns the
// links instead.
func sides(p *schemas.ExplainedPair) (lines []string) {
	for _, words := range [][]string{p.Source, p.Target} {
		if len(words) > 0 {
			lines = append(lines, wording.Escape(strings.Join(words, " ")))
		}
	}
	if lines == nil {
		return []string{wording.Escape(p.Links)}
	}
	return lines
}

func parseLinks(links string) ([]alignment.Link, error) {
	format, err := alignfmt.Lookup("pharaoh")
	if err != nil {
		return nil, err
	}
	return format.NewParser(alignfmt.Keys{}).ParseLinks([]byte(links))
}

// phrase formats a range of word indices, followed by the words if they are known.
func phrase(words []string, r schemas.WordRange) string {
	s := fmt.Sprint(r.First)
	if r.Last > r.First {
		s += fmt.Sprint("-", r.Last)
	}
	if words == nil {
		return s
	}
	return s + " " + abridge(wording.Escape(strings.Join(words[r.First:r.Last+1], " ")), 50)
}

// linkMatrix prints the links as a matrix with a row for each source word and a column for each
// target word. The words are printed at the ends of the rows, where their widths cannot misalign
// the columns.
func linkMatrix(w io.Writer, p *schemas.ExplainedPair) {
	cells := map[[2]int32]string{}
	rows, columns := int32(len(p.Source)), int32(len(p.Target))
	for _, set := range []struct{ links, sure, possible string }{{p.Links, "□", "○"}, {p.Matching, "■", "●"}} {
		links, _ := parseLinks(set.links) // rulefold wrote these links, so they parse.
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
		fmt.Fprintf(w, "\nLinks are drawn only for sentences of up to %d words.\n", maxDrawnWords)
		return
	}
	if len(cells) == 0 {
		return
	}

	fmt.Fprint(w, "\nLinks (source words down, target words across; ■ in the matching, □ not in it; ● ○ possible links)\n    ")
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
			fmt.Fprint(w, "  ", wording.Escape(p.Source[source]))
		}
		if linked != nil {
			fmt.Fprint(w, "  = ", abridge(wording.Escape(strings.Join(linked, " ")), 40))
		}
	}
	fmt.Fprintln(w)
}
