package tally

import (
	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/schemas"
)

// Parses is a tally of the sentence pairs that were given to a parser.
type Parses struct {
	Coverage      schemas.Coverage
	LogLikelihood float64
	Links         int64
	ChartItems    int64
	ByPosteriors  bool               // whether HMMs chose the links
	Gold          schemas.GoldScore  // counts only; GoldScore computes the ratios
	Comparison    schemas.Comparison // counts only; Compared computes the ratio
}

// A Verdict is the outcome of parsing one pair.
type Verdict struct {
	Parsed, Pruned, TooLarge, UnknownWords bool
	Words, ChartItems                      int
	// LogWeight is added to the log likelihood if the pair was parsed.
	LogWeight float64
}

// Add counts a pair.
func (t *Parses) Add(v Verdict) {
	t.Coverage.Parsed += one(v.Parsed)
	t.Coverage.Words += one(v.Parsed) * int64(v.Words)
	t.Coverage.Pruned += one(v.Pruned)
	t.Coverage.UnknownWords += one(v.UnknownWords)
	t.Coverage.TooLarge += one(v.TooLarge)
	if t.ChartItems += int64(v.ChartItems); v.Parsed {
		t.LogLikelihood += v.LogWeight
	}
}

func one(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// Score compares the links found for a pair with its gold links, and updates the counts in t.Gold.
// The links in found must be distinct.
func (t *Parses) Score(found, gold []alignment.Link) {
	sure := map[[2]int32]bool{}
	for _, l := range gold {
		at := [2]int32{l.Source, l.Target}
		t.Gold.Sure += one(!l.Possible && !sure[at])
		sure[at] = sure[at] || !l.Possible
	}
	for _, l := range found {
		isSure, isGold := sure[[2]int32{l.Source, l.Target}]
		t.Gold.FoundSure += one(isSure)
		t.Gold.FoundPossible += one(isGold)
	}
	t.Gold.Pairs++
	t.Gold.Found += int64(len(found))
}

// Merge adds other to t.
func (t *Parses) Merge(other Parses) {
	t.Coverage.Parsed += other.Coverage.Parsed
	t.Coverage.Words += other.Coverage.Words
	t.Coverage.Pruned += other.Coverage.Pruned
	t.Coverage.UnknownWords += other.Coverage.UnknownWords
	t.LogLikelihood += other.LogLikelihood
	t.ByPosteriors = t.ByPosteriors || other.ByPosteriors
	t.Coverage.TooLarge += other.Coverage.TooLarge
	t.ChartItems += other.ChartItems
	t.Links += other.Links
	t.Gold.Pairs += other.Gold.Pairs
	t.Gold.Found += other.Gold.Found
	t.Gold.Sure += other.Gold.Sure
	t.Gold.FoundSure += other.Gold.FoundSure
	t.Gold.FoundPossible += other.Gold.FoundPossible
	t.Comparison.Better += other.Comparison.Better
	t.Comparison.OnlyEnlarged += other.Comparison.OnlyEnlarged
}

// GoldScore returns the counts in t.Gold with the precision, recall and alignment error rate filled
// in.
func (t *Parses) GoldScore() *schemas.GoldScore {
	g := t.Gold
	g.Precision, g.Recall = share(g.FoundPossible, g.Found), share(g.FoundSure, g.Sure)
	g.ErrorRate = share(g.Found+g.Sure-g.FoundSure-g.FoundPossible, g.Found+g.Sure)
	return &g
}

// Compared returns the counts in t.Comparison with Share filled in, given the total number of
// pairs.
func (t *Parses) Compared(pairs int64) *schemas.Comparison {
	c := t.Comparison
	c.Share = share(c.Better, pairs)
	return &c
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }
