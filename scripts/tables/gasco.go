package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

// figure1 contains the rule weights of the toy grammar in Figure 1 of Gascó et al. (2010):
// syntactic for the straight and the inverted rule, null for the two rules that leave a word
// unlinked, and link for the rule that pairs a with b.
type figure1 struct{ syntactic, null, link float64 }

// stochastic returns the weights for the paper's parameters p and q. The five rules sum to 1.
func stochastic(p, q float64) figure1 { return figure1{p, q, max(1-2*p-2*q, 0)} }

// inside returns the inside weight of the pair aⁿ/bᵐ, first under the original search and then
// under the enlarged search.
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

// accumulated returns a slice whose element l is the total inside weight of all pairs with at
// most l words, for l up to length. Each element has one total for each search, as in inside.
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

// lostMass returns the total probability of the trees that the original search misses. It
// corrects the paper's formula, which is negative as printed.
func lostMass(p, q float64) float64 {
	return (4*p - 1 + math.Sqrt(16*p*p-8*p+1+64*p*p*q*q)) / (4 * p)
}

// exploredTrees reproduces the paper's Table 1, which counts the trees that each search covers.
func exploredTrees(ctx context.Context, _ folder) (*comparison, error) {
	c := &comparison{
		title: "Trees explored by the two ITG searches (Gascó et al. 2010, Table 1)",
		about: "The original ITG parsing algorithm (Wu 1997) misses some trees that contain unlinked words, and the enlarged " +
			"search of Gascó et al. covers every tree. This table counts the trees that each search covers for a pair of " +
			"sentences with n words each. The ratio is the original count divided by the enlarged count.",
		rows: []table.Row{{"n", "original", "enlarged", "ratio", "matches the paper"}},
	}
	for i, published := range [][2]int64{{1, 5}, {34, 290}, {1928, 34088}, {131880, 5152040}, {10071264, 890510432}, {827969856, 167399588160}} {
		weights, err := figure1{1, 1, 1}.inside(ctx, i+1, i+1)
		if err != nil {
			return nil, err
		}
		trees := [2]int64{int64(math.Round(weights[0])), int64(math.Round(weights[1]))}
		c.rows = append(c.rows, table.Row{i + 1, wording.Count(trees[0]), wording.Count(trees[1]), fmt.Sprintf("%.3f", weights[0]/weights[1]), map[bool]string{true: "yes", false: "no"}[trees == published]})
	}
	c.note("Method", "rulefold parses n copies of the word `a` against n copies of the word `b`, with every rule's weight set to 1. "+
		"The inside weight, which sums the weights of all trees, then equals the number of trees.")
	return c, nil
}

// lostProbability reproduces the paper's Figure 6, the probability that the original search misses.
func lostProbability(ctx context.Context, _ folder) (*comparison, error) {
	const length = 20
	values := []float64{0.05, 0.1, 0.15, 0.2, 0.25}
	c := &comparison{
		title: "Probability that the original ITG search misses (Gascó et al. 2010, Figure 6)",
		about: "This table shows the total probability of the trees that the original search cannot find, under the toy " +
			"grammar in the paper's Figure 1. In that grammar the straight rule and the inverted rule each have probability " +
			"p, the two rules for an unlinked word each have probability q, and the rule that links two words has the rest.",
		rows: []table.Row{{"p"}},
	}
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
	c.note("First number", "This is the exact value, (4p - 1 + √(16p² - 8p + 1 + 64p²q²)) / 4p. The formula as printed in the paper gives "+
		"a negative value, so rulefold uses this corrected form.")
	c.note("In parentheses", fmt.Sprintf("This is the loss measured by parsing every pair of up to %d words with both searches. Longer pairs account for "+
		"the rest of the loss, and they matter more as p approaches 0.25.", length))
	return c, nil
}

// accumulatedProbability reproduces the paper's Figure 7, the total probability of all pairs up to
// each length.
func accumulatedProbability(ctx context.Context, _ folder) (*comparison, error) {
	c := &comparison{
		title: "Accumulated inside probability (Gascó et al. 2010, Figure 7)",
		about: "This table adds up the probability that each search assigns to all sentence pairs up to a given length. A " +
			"search that covers every tree approaches 1 as the length grows. The enlarged search does, and the original " +
			"search levels off well below 1.",
		rows: []table.Row{{"maximum words in the pair", "original", "enlarged"}},
	}
	sums, err := stochastic(0.2, 0.2).accumulated(ctx, 40)
	if err != nil {
		return nil, err
	}
	for _, l := range []int{1, 2, 3, 4, 6, 10, 15, 20, 30, 40} {
		c.rows = append(c.rows, table.Row{l, fmt.Sprintf("%.4f", sums[l][0]), fmt.Sprintf("%.4f", sums[l][1])})
	}
	c.rows = append(c.rows, table.Row{"limit", fmt.Sprintf("%.4f", 1-lostMass(0.2, 0.2)), "1.0000"})
	c.note("Grammar", "The grammar is the toy grammar of the previous table, with p = q = 0.2.")
	return c, nil
}

// comparedWords is the maximum sentence length in betterTrees. Longer pairs are left out so that
// both searches can be exact.
const comparedWords = 30

var searchColumns = table.Row{"languages", "figures", "brackets", "pairs", "better tree", "no tree in the original search"}

// betterTrees repeats the experiment in the paper's section 3, which counts the real pairs for
// which the enlarged search finds a more probable tree than the original search.
func betterTrees(ctx context.Context, dir folder) (*comparison, error) {
	c := &comparison{
		title: "Pairs for which the enlarged search finds a better tree (Gascó et al. 2010, section 3)",
		about: "This table counts the real sentence pairs whose best tree is more probable under the enlarged search than " +
			"under the original search. The column \"brackets\" names the side whose syntactic trees constrained the search. " +
			"The last column counts the improved pairs for which the original search finds no tree at all.",
		rows: []table.Row{
			searchColumns,
			{"German-English", "published", "none", "100,000", "6%", ""}, {"", "published", "both sides", "100,000", "14%", ""},
		},
	}
	c.note("German-English", "Not reproduced, because the paper's lexicon (from IBM Model 3) and its trees are not available.")
	c.note("Method", fmt.Sprintf("The grammar is trained on each corpus with `train --iterations 0`. For English-French, the training text "+
		"includes 50,000 more pairs. Pairs with up to %d words on each side are searched exactly, and longer pairs are "+
		"left out. Trees are available only for the English side of English-French.", comparedWords))
	c.note("Why no pair improves without brackets", "The grammar has one nonterminal, so unlinked words can attach to a neighbouring node one at a time at no extra "+
		"cost. A tree that the original search misses therefore ties with a tree that it finds. rulefold counts a tree "+
		"as better only if its log probability is higher by more than 10⁻⁹.")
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

// compareSearches trains a grammar, aligns one corpus with both searches, and adds the results to
// c. paths[0] is the bitext. If present, paths[1] is extra training text and paths[2] contains the
// source side's trees, which add a second row.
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
		in := pipelines.InputOptions{Paths: []string{short}, Alignments: pipelines.AlignmentOptions{SourceTrees: trees}}
		if err := c.addSearches(ctx, []string{name, ""}[i], in, grammar); err != nil {
			return err
		}
	}
	return nil
}

// addSearches aligns the input with both searches, and adds the result to c as a row. If the input
// has trees, they are English.
func (c *comparison) addSearches(ctx context.Context, name string, in pipelines.InputOptions, grammar string) error {
	a, err := pipelines.Align(ctx, pipelines.AlignOptions{
		Input: in, Grammar: pipelines.GrammarOptions{Path: grammar}, SITG: pipelines.SITGOptions{MaxExact: comparedWords}, Compare: true,
		Output: pipelines.OutputOptions{Path: os.DevNull},
	})
	if err != nil {
		return err
	}
	brackets := "English"
	if in.Alignments.Trees+in.Alignments.SourceTrees == "" {
		brackets = "none"
	}
	c.rows = append(c.rows, table.Row{
		name, "rulefold", brackets, wording.Count(a.Records),
		fmt.Sprintf("%s (%.1f%%)", wording.Count(a.Comparison.Better), 100*a.Comparison.Share), wording.Count(a.Comparison.OnlyEnlarged),
	})
	return nil
}

// comparedPairs is the size of the paper's experiment.
const comparedPairs = 100_000

// compareAtFullSize repeats betterTrees at the paper's size, on the Hansards that "make corpora" has
// parsed in the given folder.
func compareAtFullSize(ctx context.Context, w io.Writer, folder string) error {
	c := &comparison{
		title: "The enlarged search on 100,000 pairs (Gascó et al. 2010, section 3)",
		about: fmt.Sprintf("These are the first %s pairs of `hansards-300k` that have an English tree and at most %d words on "+
			"each side, so both searches are exact. The grammar is trained on the same pairs with `train` and its defaults. The "+
			"trees are model-labelled.", wording.Count(comparedPairs), comparedWords),
		rows: []table.Row{searchColumns},
	}
	var all, kept [3][]string
	names := [3]string{"source", "target", "trees"}
	for x, name := range names {
		text, err := os.ReadFile(filepath.Join(folder, parsed.Hansards, name))
		if errors.Is(err, fs.ErrNotExist) {
			c.note("Not reproduced", parsed.ErrMissing.Error()+".")
			c.write(w)
			return nil
		} else if err != nil {
			return err
		}
		all[x] = slices.Collect(strings.Lines(string(text)))
	}
	for i := 0; i < len(all[2]) && len(kept[2]) < comparedPairs; i++ {
		if max(strings.Count(all[0][i], " "), strings.Count(all[1][i], " ")) < comparedWords && all[2][i] != "(())\n" && len(all[0][i]) > 1 {
			for x := range kept {
				kept[x] = append(kept[x], all[x][i])
			}
		}
	}
	return withTemp(ctx, func(temp string) error {
		for x, name := range names {
			names[x] = filepath.Join(temp, name)
			if err := os.WriteFile(names[x], []byte(strings.Join(kept[x], "")), 0o666); err != nil {
				return err
			}
		}
		in, grammar := pipelines.InputOptions{Alignments: pipelines.AlignmentOptions{Source: names[0], Target: names[1]}}, filepath.Join(temp, "grammar")
		if _, err := pipelines.Train(ctx, pipelines.TrainOptions{Input: in, Output: pipelines.OutputOptions{Path: grammar}}); err != nil {
			return err
		}
		for i, trees := range []string{"", names[2]} {
			in.Alignments.Trees = trees
			if err := c.addSearches(ctx, []string{"French-English", ""}[i], in, grammar); err != nil {
				return err
			}
		}
		c.write(w)
		return nil
	})
}
