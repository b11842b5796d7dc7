package main

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
)

const (
	// searchSamples is the number of rules of each rank. Their search times vary by two orders of
	// magnitude, depending on their optimal costs.
	searchSamples = 25

	// searchTargetRank is the rank at which the speed targets are checked.
	searchTargetRank = 20

	// searchMaxRank is the highest rank. The default work limit must be enough to prove the optimum
	// for the share searchProven of its rules.
	searchMaxRank, searchProven = 40, 0.9

	// A baseline that needs longer than searchPatience for the rules of one rank is not run on
	// higher ranks, each of which would take several times as long.
	searchPatience = 8 * time.Second
)

// A searchRun is one algorithm's outcome on the rules of one rank.
type searchRun struct {
	total time.Duration
	costs []int // 0 if the cost was not proven optimal
}

// search times rulefold's exact search against two baselines, Algorithm 4 (strategy.BestFirst) and
// cotengrust, and checks that all three find the same costs. It uses random simple permutations and
// the objective "parse".
func (s *suite) search(ctx context.Context) error {
	// Use one core, so that each algorithm's time includes its own garbage collection.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))

	baselines := []struct {
		name    string
		run     func(context.Context, []perm.Perm) (searchRun, error)
		maxRank int
		target  float64
	}{
		{"Algorithm 4", timeBestFirst, strategy.MaxBestFirstRank, 30},
		{"cotengrust", s.timeCotengrust, strategy.MaxSearchRank, 1},
	}
	rows := []table.Row{{"rank", "proven", "rulefold, ms"}}
	for _, b := range baselines {
		rows[0] = append(rows[0], b.name+", ms", "ratio")
	}
	for rank := 8; rank <= searchMaxRank; rank += 2 {
		generator, rules := synthetic.New(1, uint64(rank)), make([]perm.Perm, searchSamples)
		for i := range rules {
			rules[i] = slices.Clone(generator.Simple(rank))
		}
		ours, err := timeSearcher(ctx, rules)
		if err != nil {
			return err
		}
		row := table.Row{rank, fmt.Sprintf("%d of %d", ours.proven(), len(rules)), ours.mean()}
		if rank == searchMaxRank {
			s.atLeast(fmt.Sprintf("exact search at rank %d, share proven", rank), float64(ours.proven())/searchSamples, searchProven)
		}
		for i := range baselines {
			b := &baselines[i]
			if rank > b.maxRank {
				row = append(row, "", "")
				continue
			}
			theirs, err := b.run(ctx, rules)
			if err != nil {
				return err
			}
			for k, cost := range ours.costs {
				if cost != 0 && cost != theirs.costs[k] {
					return fmt.Errorf("%v costs %d according to rulefold, but %d according to %s", rules[k], cost, theirs.costs[k], b.name)
				}
			}
			ratio := float64(theirs.total) / float64(ours.total)
			row = append(row, theirs.mean(), fmt.Sprintf("%.1f", ratio))
			if rank == searchTargetRank {
				s.atLeast(fmt.Sprintf("exact search at rank %d, times faster than %s", rank, b.name), ratio, b.target)
			}
			if rank >= searchTargetRank && theirs.total > searchPatience {
				b.maxRank = rank
			}
		}
		rows = append(rows, row)
	}
	s.table("Exact search: mean time for a random simple permutation, on one core", rows)
	return nil
}

func (r searchRun) mean() string {
	return fmt.Sprintf("%.3f", 1000*r.total.Seconds()/float64(len(r.costs)))
}

func (r searchRun) proven() (n int) {
	for _, cost := range r.costs {
		if cost != 0 {
			n++
		}
	}
	return n
}

// timeSearcher uses a new Searcher for each rule, so that no results are cached.
func timeSearcher(ctx context.Context, rules []perm.Perm) (searchRun, error) {
	return timeRules(rules, func(p perm.Perm) (strategy.Result, error) {
		return new(strategy.Searcher).Optimal(ctx, p, strategy.Objective{})
	})
}

func timeBestFirst(_ context.Context, rules []perm.Perm) (searchRun, error) {
	return timeRules(rules, func(p perm.Perm) (strategy.Result, error) {
		return strategy.BestFirst(p, strategy.Objective{})
	})
}

func timeRules(rules []perm.Perm, search func(perm.Perm) (strategy.Result, error)) (searchRun, error) {
	runtime.GC() // Collect the previous algorithm's garbage.
	run, start := searchRun{costs: make([]int, len(rules))}, time.Now()
	for i, p := range rules {
		result, err := search(p)
		if err != nil {
			return searchRun{}, err
		}
		if result.Proven {
			run.costs[i] = result.Cost
		}
	}
	run.total = time.Since(start)
	return run, nil
}

// timeCotengrust counts only the time inside cotengrust's search call.
func (s *suite) timeCotengrust(ctx context.Context, rules []perm.Perm) (searchRun, error) {
	var lines bytes.Buffer
	for _, p := range rules {
		fmt.Fprintln(&lines, strings.Trim(fmt.Sprint([]int32(p)), "[]"))
	}
	out, err := s.script(ctx, "cotengrust_search.py", lines.Bytes())
	if err != nil {
		return searchRun{}, err
	}
	run, answers := searchRun{costs: make([]int, len(rules))}, bytes.NewReader(out)
	for i := range rules {
		var seconds float64
		if _, err := fmt.Fscanln(answers, &seconds, &run.costs[i]); err != nil {
			return searchRun{}, fmt.Errorf("cotengrust's answer for %v: %w", rules[i], err)
		}
		run.total += time.Duration(seconds * float64(time.Second))
	}
	return run, nil
}
