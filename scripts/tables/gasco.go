package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
)

// figure1 has the weights of the grammar in Figure 1 of Gascó et al. (2010).
type figure1 struct{ syntactic, null, link float64 }

func stochastic(p, q float64) figure1 { return figure1{p, q, max(1-2*p-2*q, 0)} }

// inside returns the weight of aⁿ/bᵐ in the original search and in the enlarged one.
func (f figure1) inside(ctx context.Context, n, m int) (weights [2]float64, _ error) {
	g := &itg.Grammar{Nonterminals: 1, Starts: []int{0}, Rules: []itg.Rule{{Weight: f.syntactic}, {Inverted: true, Weight: f.syntactic}}}
	pair := &itg.Pair{Source: itg.Sentence{Len: n}, Target: itg.Sentence{Len: m}}
	for i := itg.None; i < n; i++ {
		for k := itg.None; k < m; k++ {
			if min(i, k) != itg.None {
				pair.Leaves = append(pair.Leaves, itg.Leaf{Source: i, Target: k, Weight: f.link})
			} else if i != k {
				pair.Leaves = append(pair.Leaves, itg.Leaf{Source: i, Target: k, Weight: f.null})
			}
		}
	}
	for i, original := range []bool{true, false} {
		parse, err := (&itg.Parser{Original: original, MaxExact: n + m}).Parse(ctx, g, pair)
		if err != nil {
			return weights, err
		}
		weights[i] = math.Exp(parse.Inside)
	}
	return weights, nil
}

// accumulated returns, for each length up to the given one, the inside weights summed
// over all pairs of at most so many words.
func (f figure1) accumulated(ctx context.Context, length int) ([][2]float64, error) {
	sums := make([][2]float64, length+1)
	for l := 1; l <= length; l++ {
		sums[l] = sums[l-1]
		for n := range l + 1 {
			weights, err := f.inside(ctx, n, l-n)
			if err != nil {
				return nil, err
			}
			sums[l][0], sums[l][1] = sums[l][0]+weights[0], sums[l][1]+weights[1]
		}
	}
	return sums, nil
}

// lostMass is the probability of the trees that the original search lacks.
func lostMass(p, q float64) float64 {
	return (4*p - 1 + math.Sqrt(16*p*p-8*p+1+64*p*p*q*q)) / (4 * p)
}

func exploredTrees(ctx context.Context, _ folder) (*comparison, error) {
	c := &comparison{title: "Gascó et al. 2010, Table 1: trees explored", rows: []table.Row{{"n", "original", "enlarged", "ratio", "as published"}}}
	for i, published := range [][2]int64{{1, 5}, {34, 290}, {1928, 34088}, {131880, 5152040}, {10071264, 890510432}, {827969856, 167399588160}} {
		weights, err := figure1{1, 1, 1}.inside(ctx, i+1, i+1)
		if err != nil {
			return nil, err
		}
		trees := [2]int64{int64(math.Round(weights[0])), int64(math.Round(weights[1]))}
		c.rows = append(c.rows, table.Row{i + 1, wording.Count(trees[0]), wording.Count(trees[1]), fmt.Sprintf("%.3f", weights[0]/weights[1]), trees == published})
	}
	c.note("Method", "Each count is the parser's inside weight of aⁿ/bⁿ when every rule weighs 1.")
	return c, nil
}

func lostProbability(ctx context.Context, _ folder) (*comparison, error) {
	const length = 20
	values := []float64{0.05, 0.1, 0.15, 0.2, 0.25}
	c := &comparison{title: "Gascó et al. 2010, Figure 6: probability that the original search loses", rows: []table.Row{{"p"}}}
	for _, p := range values {
		c.rows[0] = append(c.rows[0], fmt.Sprint("q = ", p))
		row := table.Row{fmt.Sprint(p)}
		for _, q := range values {
			sums, err := stochastic(p, q).accumulated(ctx, length)
			if err != nil {
				return nil, err
			}
			row = append(row, fmt.Sprintf("%.4f (%.4f)", lostMass(p, q), sums[length][1]-sums[length][0]))
		}
		c.rows = append(c.rows, row)
	}
	c.note("Formula", "The paper's is negative as printed. It should be (4p - 1 + √(16p² - 8p + 1 + 64p²q²)) / 4p.")
	c.note("In brackets", fmt.Sprintf("What the parser loses on all pairs of up to %d words. Longer pairs hold the rest, and matter more as p nears 0.25.", length))
	return c, nil
}

func accumulatedProbability(ctx context.Context, _ folder) (*comparison, error) {
	c := &comparison{title: "Gascó et al. 2010, Figure 7: accumulated inside probability", rows: []table.Row{{"words in the pair, at most", "original", "enlarged"}}}
	sums, err := stochastic(0.2, 0.2).accumulated(ctx, 40)
	if err != nil {
		return nil, err
	}
	for _, l := range []int{1, 2, 3, 4, 6, 10, 15, 20, 30, 40} {
		c.rows = append(c.rows, table.Row{l, fmt.Sprintf("%.4f", sums[l][0]), fmt.Sprintf("%.4f", sums[l][1])})
	}
	c.rows = append(c.rows, table.Row{"limit", fmt.Sprintf("%.4f", 1-lostMass(0.2, 0.2)), "1.0000"})
	c.note("Grammar", "That of the paper's Figure 1, with p = q = 0.2.")
	return c, nil
}

// comparedWords is the longest sentence whose two searches are compared, both exactly.
const comparedWords = 30

// betterTrees is the experiment of section 3.
func betterTrees(ctx context.Context, dir folder) (*comparison, error) {
	c := &comparison{
		title: "Gascó et al. 2010, section 3: pairs for which the enlarged search finds a better tree",
		rows: []table.Row{
			{"languages", "from", "brackets", "pairs", "better", "of those, no tree in the original"},
			{"German-English", "published", "none", "100,000", "6%", ""}, {"", "published", "both sides", "100,000", "14%", ""},
		},
	}
	c.note("German-English", "Not reproduced: neither its lexicon, from IBM Model 3, nor its trees are at hand.")
	c.note("Method", fmt.Sprintf("The grammar is that of `train --iterations 0` on the corpus, and for English-French on 50,000 more pairs. "+
		"Pairs of up to %d words a side are searched exactly, and the others left out. Only the English of English-French has trees.", comparedWords))
	c.note("Without brackets", "With one nonterminal, unlinked words can join a neighbour at the same cost, so the trees that the original search lacks "+
		"have twins of equal weight in it. rulefold counts a difference in the logarithm of over 10⁻⁹, and none for such a tie.")
	for _, l := range []struct{ name, bitext, more, trees string }{
		{"English-French", "wpt03-en-fr/enfr.src-tgt", "hansards-train/en-fr.50k.gz", "hansards-trees/test.etrees"},
		{"Romanian-English", "wpt03-ro-en/roen.src-tgt", "", ""},
		{"Japanese-English", "kftt-ja-en/jaen.src-tgt", "", ""},
	} {
		paths, ok := dir.files(c, l.name, l.bitext, l.more, l.trees)
		if !ok {
			continue
		}
		if err := withTemp(ctx, func(temp string) error { return compareSearches(ctx, c, l.name, paths, temp) }); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// compareSearches is given the paths of a bitext and, optionally, of more text to train on
// and of the source's trees.
func compareSearches(ctx context.Context, c *comparison, name string, paths []string, temp string) error {
	grammar, short := filepath.Join(temp, "grammar"), filepath.Join(temp, "short")
	if _, err := pipelines.Train(ctx, pipelines.TrainOptions{
		Input: pipelines.InputOptions{Paths: paths[:min(len(paths), 2)]}, Schedule: pipelines.ScheduleOptions{Iterations: -1}, Output: pipelines.OutputOptions{Path: grammar},
	}); err != nil {
		return err
	}
	text, err := os.ReadFile(paths[0])
	if err != nil {
		return err
	}
	var kept []byte
	for line := range strings.Lines(string(text)) {
		if source, target, _ := alignfmt.ParseBitext(nil, nil, []byte(strings.TrimSpace(line))); max(len(source), len(target)) <= comparedWords {
			kept = append(kept, line...)
		}
	}
	if err := os.WriteFile(short, kept, 0o666); err != nil {
		return err
	}
	for i, trees := range append([]string{""}, paths[min(len(paths), 2):]...) {
		a, err := pipelines.Align(ctx, pipelines.AlignOptions{
			Input:   pipelines.InputOptions{Paths: []string{short}, Alignments: pipelines.AlignmentOptions{SourceTrees: trees}},
			Grammar: pipelines.GrammarOptions{Path: grammar}, SITG: pipelines.SITGOptions{MaxExact: comparedWords}, Compare: true,
			Output: pipelines.OutputOptions{Path: os.DevNull},
		})
		if err != nil {
			return err
		}
		c.rows = append(c.rows, table.Row{
			[]string{name, ""}[i], "rulefold", []string{"none", "English"}[i], a.Records,
			fmt.Sprintf("%d (%.1f%%)", a.Comparison.Better, 100*a.Comparison.Share), a.Comparison.OnlyEnlarged,
		})
	}
	return nil
}
