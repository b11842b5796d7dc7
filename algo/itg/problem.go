package itg

import "math"

// A cell is a source span from i to j, and a target span from k to l.
type cell struct{ i, j, k, l int }

// sourceSpan numbers the source spans. The empty ones are all alike, and have 0.
func sourceSpan(i, j int) int {
	if i == j {
		return 0
	}
	return sourceSpans(j-1) + i
}

func sourceSpans(words int) int { return words*(words+1)/2 + 1 }

// A problem is a grammar and a pair, as both searches see them.
//
// Its weights are relative to prices. Each word has one, and so has being a leaf: a
// tree has every word once, and one rule fewer than leaves, so all the trees of a cell
// change by one factor. Prices near what it costs to explain a word keep the weights
// of good trees near 1, and make those of different cells comparable.
type problem struct {
	*Grammar
	*Pair
	n, m     int
	original bool

	crossed [2][]bool // for each side, the spans that cross a bracket
	first   []int32   // for each two positions, the first leaf there, or -1
	next    []int32   // and for each leaf, the one after it

	prices                   [2][]float64
	ruleWeights, leafWeights []float64 // the logarithms of the relative weights
	offset                   float64   // what to add to that of a whole tree, to undo the prices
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

// balance prices the words so that the leaves of each have relative weights that sum to
// about 1 (Sinkhorn's scaling). A word's index is its position plus one; None costs 1.
func balance(prices *[2][]float64, p *Pair, perLeaf float64) {
	const rounds = 6
	prices[0], prices[1] = filled(prices[0], p.Source.Len+1, 1), filled(prices[1], p.Target.Len+1, 1)
	clear(prices[1][1:])
	for _, l := range p.Leaves { // Each end of a link begins by paying half.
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

// usable returns a price that can be divided by. Any will do.
func usable(price float64) float64 {
	if price > 0 && price <= math.MaxFloat64 {
		return price
	}
	return 1
}

// crossings returns, in the memory of dst, whether each span crosses a bracket.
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

// splits reports whether a node of a cell may have two children, if its source span
// may be used at all. This is all the difference between the two search spaces: Wu's
// condition on the split excludes nothing more.
func (p *problem) splits(c cell) bool {
	return !p.crossed[1][c.k*(p.m+1)+c.l] && (!p.original || c.i < c.j && c.k < c.l && c.j-c.i+c.l-c.k > 2)
}

// firstLeaf returns the first of the leaves that cover just a cell, or -1.
func (p *problem) firstLeaf(c cell) int32 {
	if c.j-c.i > 1 || c.l-c.k > 1 {
		return -1
	}
	return p.first[(c.j-c.i)*c.j*(p.m+1)+(c.l-c.k)*c.l]
}
