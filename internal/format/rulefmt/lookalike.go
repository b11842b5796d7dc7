package rulefmt

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// lookalike names another kind of file that the lines could be from, if there is one. So
// many of them are rules of f.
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

// lookalikes are files whose every line has the form of a rule. All the lines must fit,
// with at least so many different scores that it can be no accident.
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

// isTranslation looks for a sentence's number, and a field after the scores.
func isTranslation(p *Parser) bool {
	_, numbered := parseInt(p.rule.Source)
	return numbered && len(p.rule.LHS) == 0 && bytes.Count(p.line, []byte("|||")) >= 3
}

const reorderingTable = "a table of reordering probabilities, which no command reads"

// isReordering looks for a phrase pair that ends in so many distributions, each over from
// least to most orientations.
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
