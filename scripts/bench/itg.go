package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/itg"
)

// chartWords is the length of the pairs whose exact parsing is timed.
const chartWords = 20

// A plainChart is the baseline parser: a direct transcription of the Viterbi recurrence for the
// enlarged search space of Gascó, Sánchez and Benedí (2010).
type plainChart [chartWords + 1][chartWords + 1][chartWords + 1][chartWords + 1]float64

func (c *plainChart) viterbi(g *itg.Grammar, p *itg.Pair) float64 {
	const n = chartWords
	*c = plainChart{}
	for _, leaf := range p.Leaves {
		for x := range n + 1 {
			switch i, k := leaf.Source, leaf.Target; {
			case i == itg.None:
				c[x][x][k][k+1] = leaf.Weight
			case k == itg.None:
				c[i][i+1][x][x] = leaf.Weight
			default:
				c[i][i+1][k][k+1] = leaf.Weight
			}
		}
	}
	straight, inverted := g.Rules[0].Weight, g.Rules[1].Weight
	for width := range n + 1 {
		for height := range n + 1 {
			for i, j := 0, width; j <= n; i, j = i+1, j+1 {
				for k, l := 0, height; l <= n; k, l = k+1, l+1 {
					best := c[i][j][k][l]
					for I := i; I <= j; I++ {
						for K := k; K <= l; K++ { // Empty cells have weight 0, so splits that use them never win.
							if w := straight * c[i][I][k][K] * c[I][j][K][l]; w > best {
								best = w
							}
							if w := inverted * c[i][I][K][l] * c[I][j][k][K]; w > best {
								best = w
							}
						}
					}
					c[i][j][k][l] = best
				}
			}
		}
	}
	return math.Log(c[0][n][0][n])
}

// chart times exact parsing on one core, on a synthetic pair in which any two words may be linked.
func (s *suite) chart(ctx context.Context) error {
	rng := rand.New(rand.NewPCG(1, 1))
	g := &itg.Grammar{Nonterminals: 1, Starts: []int{0}, Rules: []itg.Rule{{Weight: 0.4}, {Inverted: true, Weight: 0.1}}}
	pair := &itg.Pair{Source: itg.Sentence{Len: chartWords}, Target: itg.Sentence{Len: chartWords}}
	for x := 1; x < (chartWords+1)*(chartWords+1); x++ {
		pair.Leaves = append(pair.Leaves, itg.Leaf{Source: x/(chartWords+1) - 1, Target: x%(chartWords+1) - 1, Weight: math.Exp(-9 * rng.Float64())})
	}
	plain, parser := new(plainChart), new(itg.Parser)
	want := plain.viterbi(g, pair)
	const repeats = 20
	seconds, err := race(wholly(func() error {
		for range repeats {
			plain.viterbi(g, pair)
		}
		return nil
	}), wholly(func() error {
		for range repeats {
			if got, err := parser.Viterbi(ctx, g, pair); err != nil || got.Pruned || math.Abs(got.Viterbi-want) > 1e-9 {
				return cmp.Or(err, fmt.Errorf("the parser returned %+v, but the plain recurrence returned %v", got, want))
			}
		}
		return nil
	}))
	if err != nil {
		return err
	}
	s.table("Exact Viterbi parsing of a synthetic 20-word pair", []table.Row{
		{"parser", "ms"},
		{"the recurrence over a four-dimensional array", fmt.Sprintf("%.2f", 1000*seconds[0]/repeats)},
		{"rulefold", fmt.Sprintf("%.2f", 1000*seconds[1]/repeats)},
	})
	s.atLeast("plain recurrence / exact ITG parsing", seconds[0]/seconds[1], 5)
	return nil
}
