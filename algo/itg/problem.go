package itg

import "math"

// A cell is a pair of spans: source words i up to j, and target words k up to l.
type cell struct{ i, j, k, l int }

// sourceSpan returns a dense index for the source span from i to j. All empty spans are equivalent,
// and share the index 0.
func sourceSpan(i, j int) int {
	if i == j {
		return 0
	}
	return sourceSpans(j-1) + i
}

func sourceSpans(words int) int { return words*(words+1)/2 + 1 }

// A problem is a grammar and a sentence pair, prepared for either search.
//
// The weights of long trees underflow, and the weights of trees over different words cannot be
// compared. To solve both problems, a problem rescales the weights by prices. Each word has a
// price, and the weight of a leaf is divided by the prices of its words. There is also a constant
// price for each leaf, which is paid back for each rule.
//
// A tree over a cell contains each of the cell's words once, and has one rule fewer than it has
// leaves. So all the trees over one cell are scaled by the same factor, and their ranking does not
// change. The price of a word is chosen to be close to the weight with which the word is typically
// produced. The rescaled, or relative, weight of a good tree is then near 1 for every cell.
type problem struct {
	*Grammar
	*Pair
	n, m     int
	original bool

	crossed [2][]bool // for each side, whether each span crosses a bracket
	first   []int32   // for each pair of word positions, the first leaf there, or -1
	next    []int32   // for each leaf, the next leaf at the same positions, or -1

	prices                   [2][]float64
	ruleWeights, leafWeights []float64 // the logarithms of the relative weights
	offset                   float64   // added to the log weight of a whole tree to undo the prices
}

func (p *problem) init(g *Grammar, pair *Pair, original bool) {
	p.Grammar, p.Pair, p.n, p.m, p.original = g, pair, pair.Source.Len, pair.Target.Len, original
	for side, s := range []Sentence{pair.Source, pair.Target} {
		p.crossed[side] = s.crossings(p.crossed[side])
	}
	p.first, p.next = filled(p.first, (p.n+1)*(p.m+1), -1), filled(p.next, len(p.Leaves), -1)
	for x := len(p.Leaves) - 1; x >= 0; x-- {
		first := &p.first[(p.Leaves[x].Source+1)*(p.m+1)+p.Leaves[x].Target+1]
		p.next[x], *first = *first, int32(x)
	}

	perLeaf := 0.0
	for _, r := range g.Rules {
		perLeaf = max(perLeaf, r.Weight)
	}
	perLeaf = usable(perLeaf)
	balance(&p.prices, pair, perLeaf)
	p.offset = -math.Log(perLeaf)
	p.ruleWeights, p.leafWeights = p.ruleWeights[:0], p.leafWeights[:0]
	for _, r := range g.Rules {
		p.ruleWeights = append(p.ruleWeights, math.Log(r.Weight)+p.offset)
	}
	leafPrice := p.offset
	for _, prices := range p.prices {
		for x, price := range prices {
			prices[x] = math.Log(price)
			p.offset += prices[x]
		}
	}
	for _, l := range p.Leaves {
		p.leafWeights = append(p.leafWeights, math.Log(l.Weight)-leafPrice-p.prices[0][l.Source+1]-p.prices[1][l.Target+1])
	}
}

// balance sets the prices so that the relative weights of each word's leaves sum to about 1
// (Sinkhorn scaling). The price of the word at position i is stored at index i+1. Index 0
// represents None, whose price is 1.
func balance(prices *[2][]float64, p *Pair, perLeaf float64) {
	const rounds = 6
	prices[0], prices[1] = filled(prices[0], p.Source.Len+1, 1), filled(prices[1], p.Target.Len+1, 1)
	clear(prices[1][1:])
	for _, l := range p.Leaves { // To start, each word of a link pays half of its log weight.
		if w := l.Weight * perLeaf; l.Source == None {
			prices[1][l.Target+1] += w
		} else if l.Target != None {
			prices[1][l.Target+1] = max(prices[1][l.Target+1], math.Sqrt(w))
		}
	}
	for turn := range 2 * rounds {
		side := turn % 2
		ours, theirs := prices[side], prices[1-side]
		for x, price := range theirs {
			theirs[x] = usable(price)
		}
		clear(ours)
		for _, l := range p.Leaves {
			at := [2]int{l.Source + 1, l.Target + 1}
			ours[at[side]] += l.Weight * perLeaf / theirs[at[1-side]]
		}
		for x, price := range ours {
			ours[x] = usable(price)
		}
		ours[0] = 1
	}
}

// usable returns price if it is positive and finite, and 1 otherwise. The results are correct for
// any positive prices, so the substitute does no harm.
func usable(price float64) float64 {
	if price > 0 && price <= math.MaxFloat64 {
		return price
	}
	return 1
}

// crossings returns a table that says, for each span of s, whether it crosses a bracket. It reuses
// the memory of dst.
func (s Sentence) crossings(dst []bool) []bool {
	dst = filled(dst, (s.Len+1)*(s.Len+1), false)
	for _, b := range s.Brackets {
		for inside := b.Start + 1; inside < b.End; inside++ {
			for before := range b.Start {
				dst[before*(s.Len+1)+inside] = true
			}
			for after := b.End + 1; after <= s.Len; after++ {
				dst[inside*(s.Len+1)+after] = true
			}
		}
	}
	return dst
}

func (p *problem) sourceCrosses(i, j int) bool { return p.crossed[0][i*(p.n+1)+j] }

// splits reports whether a node over cell c may have two children. The caller must check the source
// span against the source brackets.
//
// This test is the only difference between the original and the enlarged search space. Wu also
// places a condition on the split point, but it excludes no further trees.
func (p *problem) splits(c cell) bool {
	return !p.crossed[1][c.k*(p.m+1)+c.l] && (!p.original || c.i < c.j && c.k < c.l && c.j-c.i+c.l-c.k > 2)
}

// firstLeaf returns the first of the leaves that cover exactly the cell c, or -1 if there is none.
func (p *problem) firstLeaf(c cell) int32 {
	if c.j-c.i > 1 || c.l-c.k > 1 {
		return -1
	}
	return p.first[(c.j-c.i)*c.j*(p.m+1)+(c.l-c.k)*c.l]
}
