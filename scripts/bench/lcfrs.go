package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	planning "github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/pipelines"
)

// randomProduction returns a production of the given rank, with its variables in random order. The
// left-hand side has fan-out 2. The children's fan-outs alternate between least and 2.
func randomProduction(rng *rand.Rand, rank, least int) *lcfrs.Production {
	children := []int32{0}
	for child := range rank {
		children = append(children, slices.Repeat([]int32{int32(child + 1)}, max(least, 1+child%2))...)
	}
	rng.Shuffle(len(children), func(i, j int) { children[i], children[j] = children[j], children[i] })
	p, used := &lcfrs.Production{RHS: make([]string, rank)}, make([]int32, rank+1)
	for _, child := range children {
		used[child] += min(child, 1)
		p.Symbols = append(p.Symbols, lcfrs.Symbol{Child: child, Component: used[child]})
	}
	return p
}

// reduction times the algorithm of Gómez-Rodríguez et al. (2009, Figures 2 and 3) against
// rulefold's search for the least fan-out. The search is timed twice: accepting any optimal
// strategy, which is the problem that the paper solves, and breaking ties, as binarize does.
func (s *suite) reduction(ctx context.Context) error {
	rows := []table.Row{{"children's fan-out", "rank", "productions", "Figures 2 and 3, ms", "search, ms", "ratio", "breaking ties, ms", "ratio"}}
	for least, name := range []string{"1 and 2", "2"} {
		worst := [2][2]float64{{1e9, 1e9}, {1e9, 1e9}} // the lowest ratio for each goal, below rank 12 and from rank 12
		for rank := 4; rank <= 20; rank += 2 {
			n, theirs, ours, err := timeReductions(ctx, rank, least+1)
			if err != nil {
				return err
			}
			each := func(d time.Duration) string { return fmt.Sprintf("%.4f", 1000*d.Seconds()/float64(n)) }
			row := table.Row{name, rank, n, each(theirs)}
			for goal, d := range ours {
				ratio := theirs.Seconds() / d.Seconds()
				worst[goal][rank/12] = min(worst[goal][rank/12], ratio)
				row = append(row, each(d), fmt.Sprintf("%.1f", ratio))
			}
			rows = append(rows, row)
		}
		for goal, search := range []struct {
			name   string
			target float64 // from rank 12
		}{{"search", 10}, {"search breaking ties", 20}} {
			s.atLeast("Figure 2 / "+search.name+", fan-out "+name+", below rank 12", worst[goal][0], 1)
			s.atLeast("Figure 2 / "+search.name+", fan-out "+name+", from rank 12", worst[goal][1], search.target)
		}
	}
	s.table("Mean time to binarize a random production", rows)
	return nil
}

// timeReductions binarizes n random productions: about as many as the paper's algorithm solves in
// one second, but between 5 and 2,000. theirs is that algorithm's total time. ours contains the
// total times of rulefold's search without and with tie-breaking.
func timeReductions(ctx context.Context, rank, least int) (n int, theirs time.Duration, ours [2]time.Duration, _ error) {
	rng := rand.New(rand.NewPCG(1, uint64(rank)))
	for ; n < 5 || n < 2000 && theirs < time.Second; n++ {
		p, fanOut := randomProduction(rng, rank, least), 0
		theirs += timed(func() { _, fanOut = lcfrs.Minimal(p) })
		for i, goal := range []strategy.Goal{{AnyTie: true}, {}} {
			var best strategy.Binarization
			var err error
			searcher := new(strategy.Searcher) // new each time, so that no results are cached
			ours[i] += timed(func() { best, err = searcher.Binarize(ctx, p.AppendYield(nil), goal) })
			if err != nil || !best.Proven || best.Cost.FanOut != fanOut {
				return 0, 0, ours, cmp.Or(err, fmt.Errorf("%v: the search found %+v, but the paper's algorithm found fan-out %d", p, best, fanOut))
			}
		}
	}
	return n, theirs, ours, nil
}

// treebanks times solving every production of each public treebank, against only reading the
// treebank. It also counts the productions for which treetools' greedy method misses the least
// fan-out.
func (s *suite) treebanks(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	paths, err := doublestar.FilepathGlob(filepath.Join(s.corpora, "{ud,discontinuous}/[a-z]*"))
	if err != nil {
		return err
	}
	rows := []table.Row{{"treebank", "productions", "unproven", "reading, ms", "solving, ms", "ratio", "of rank 3 or more", "greedy misses"}}
	var worst, unproven float64
	for _, path := range paths {
		var yields []strategy.Yield
		var failure error
		reading := medianTime(5, func() { failure = cmp.Or(failure, readTreebank(ctx, path, func(*lcfrs.Production) {})) })
		failure = cmp.Or(failure, readTreebank(ctx, path, func(p *lcfrs.Production) { yields = append(yields, p.AppendYield(nil)) }))
		var open int
		solving := medianTime(5, func() {
			searcher := new(strategy.Searcher)
			open = 0
			for _, y := range yields {
				for _, m := range []strategy.Measure{strategy.FanOutMeasure, strategy.ComplexityMeasure} {
					best, err := searcher.Binarize(ctx, y, strategy.Goal{Minimize: m})
					if failure = cmp.Or(failure, err); !best.Proven {
						open++
					}
				}
			}
		})
		long, misses, err := s.greedyMisses(ctx, path)
		if err := cmp.Or(failure, err); err != nil {
			return err
		}
		ratio := solving.Seconds() / reading.Seconds()
		worst, unproven = max(worst, ratio), unproven+float64(open)
		rows = append(rows, table.Row{
			filepath.Base(path), wording.Count(int64(len(yields))), open, fmt.Sprintf("%.2f", 1000*reading.Seconds()), fmt.Sprintf("%.2f", 1000*solving.Seconds()),
			fmt.Sprintf("%.2f", ratio), wording.Count(long), wording.Count(misses),
		})
	}
	s.table("Solving every production of a treebank, for both measures, on one core", rows)
	s.atMost("treebanks: solving / reading, at worst", worst, 2)
	s.atMost("treebanks: unproven", unproven, 0)
	return nil
}

func readTreebank(ctx context.Context, path string, visit func(*lcfrs.Production)) error {
	items, err := planning.Plan(ctx, []string{path}, planning.Hints{}, planning.Wants{}, planning.Surroundings{Warn: func(string) {}})
	for i := 0; err == nil && i < len(items); i++ {
		err = planning.Read(ctx, new(planning.Reader), items[i], planning.Need{}, new(record.Account), func(b *record.TreeBatch) error {
			var extractor lcfrs.Extractor
			for t := range b.All() {
				productions, err := t.Productions(&extractor)
				if err != nil {
					continue // A job would reject this tree.
				}
				for _, p := range productions {
					visit(p)
				}
			}
			return nil
		})
	}
	return err
}

// greedyMisses counts the occurrences of productions of rank 3 or more in a treebank (long), and
// how many of them treetools binarizes with more than the least fan-out (misses).
func (s *suite) greedyMisses(ctx context.Context, treebank string) (long, misses int64, err error) {
	dir, err := store.TempDir(ctx, s.dir, "greedy-")
	if err != nil {
		return 0, 0, err
	}
	defer store.RemoveTemp(ctx, dir)
	grammar := filepath.Join(dir, "g.rcg")
	if _, err := pipelines.Extract(ctx, pipelines.ExtractOptions{Input: pipelines.InputOptions{Paths: []string{treebank}}, Output: pipelines.OutputOptions{Path: grammar}}); err != nil {
		return 0, 0, err
	}
	text, err := os.ReadFile(grammar)
	printed, errScript := s.script(ctx, "treetools_greedy.py", nil, grammar)
	if err := cmp.Or(err, errScript); err != nil {
		return 0, 0, err
	}
	lines, parser, searcher := bytes.Split(text, []byte("\n")), lcfrsfmt.Lookup("rcg").NewParser(), new(strategy.Searcher)
	for answer := range bytes.Lines(printed) {
		var greedy struct {
			Line, Count int64
			FanOut      int `json:"fan_out"`
		}
		if err := json.Unmarshal(answer, &greedy); err != nil {
			return 0, 0, err
		}
		entries, err := parser.Parse(lines[greedy.Line-1])
		if err != nil {
			return 0, 0, err
		}
		best, err := searcher.Binarize(ctx, entries[0].AppendYield(nil), strategy.Goal{})
		if err != nil || greedy.FanOut < best.Cost.FanOut {
			return 0, 0, cmp.Or(err, fmt.Errorf("%s: treetools finds fan-out %d, below rulefold's minimum of %d", lines[greedy.Line-1], greedy.FanOut, best.Cost.FanOut))
		}
		if long += greedy.Count; greedy.FanOut > best.Cost.FanOut {
			misses += greedy.Count
		}
	}
	return long, misses, nil
}
