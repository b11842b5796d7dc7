package rulefmt

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// lookalike describes another kind of file that the lines could equally be from, or returns "".
// rules is the number of lines that count as rules of format f.
func lookalike(f *Format, lines [][]byte, rules int) string {
	for _, l := range lookalikes {
		scores := map[string]bool{}
		fits := func(p *Parser) bool {
			scores[string(p.rule.Scores)] = true
			return l.fits(p)
		}
		if f == l.format && count(f, lines, fits) == rules && len(scores) >= l.least {
			return l.name
		}
	}
	return ""
}

// lookalikes lists the kinds of file in which every line is also a valid rule. A file matches only
// if all its rules satisfy fits, and it has at least least distinct score fields, so that the match
// is not a coincidence.
var lookalikes = []struct {
	format *Format
	name   string
	least  int
	fits   func(p *Parser) bool
}{
	{cicada, nBestList, 1, isTranslation},
	{moses, reorderingTable, 1, isReordering(2, 3, 4)},
	{moses, reorderingTable, 10, isReordering(1, 2, 4)},
	{moses, reorderingTable, 10, isReordering(2, 2, 2)},
}

// isTranslation reports whether the line looks like an entry of an n-best list: it starts with a
// sentence number, and has another field after the scores.
func isTranslation(p *Parser) bool {
	_, numbered := parseInt(p.rule.Source)
	return numbered && len(p.rule.LHS) == 0 && bytes.Count(p.line, []byte("|||")) >= 3
}

const reorderingTable = "a table of reordering probabilities, which rulefold does not read"

// isReordering returns a test for a line of a Moses reordering table. Such a line is a phrase pair
// whose scores form the given number of probability distributions, each over between least and most
// orientations.
func isReordering(distributions, least, most int) func(*Parser) bool {
	return func(p *Parser) bool {
		scores := bytes.Fields(p.rule.Scores)
		n := len(scores) / distributions
		if len(p.rule.LHS) > 0 || bytes.Count(p.line, []byte("|||")) != 2 || n < least || n > most || n*distributions != len(scores) {
			return false
		}
		for distribution := range slices.Chunk(scores, n) {
			sum := 0.0
			for _, score := range distribution {
				v, _ := strconv.ParseFloat(string(score), 64)
				sum += v
			}
			if math.Abs(sum-1) > 1e-4 {
				return false
			}
		}
		return true
	}
}
