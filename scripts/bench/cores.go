package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/store"
)

// cores runs three jobs on one core and on every core. Cores can share parts of the hardware, so it
// also shows the speed-up of a computation that has no serial part and uses no memory.
func (s *suite) cores(ctx context.Context) error {
	rules, err := s.composed(ctx, 1)
	if err != nil {
		return err
	}
	grammar, err := s.grammar(ctx, 20)
	if err != nil {
		return err
	}
	pairs := filepath.Dir(grammar.path) + string(filepath.Separator)
	text, parquet := filepath.Join(s.dir, "out.txt"), filepath.Join(s.dir, "out.parquet")
	defer store.RemoveTemp(ctx, text)
	defer store.RemoveTemp(ctx, parquet)

	cores, single := runtime.GOMAXPROCS(0), *s
	single.env = []string{"GOMAXPROCS=1"}
	rows := []table.Row{{"job", "one core, s", "every core, s", "speed-up"}}
	compare := func(name string, one, all contender) (speedUp float64, _ error) {
		seconds, err := raceFor(fewRounds, one, all)
		if err != nil {
			return 0, err
		}
		speedUp = seconds[0] / seconds[1]
		rows = append(rows, table.Row{name, fmt.Sprintf("%.2f", seconds[0]), fmt.Sprintf("%.2f", seconds[1]), fmt.Sprintf("%.2f", speedUp)})
		return speedUp, nil
	}
	for _, args := range [][]string{
		{"analyze", rules.path},
		{"binarize", grammar.path, "--overwrite", "-o", text},
		{"extract", pairs + "links", "--source", pairs + "source", "--trees", pairs + "trees", "--rules", "composed", "--allow-rejects", "--overwrite", "-o", parquet},
	} {
		with := func(s *suite) contender {
			return wholly(func() error {
				_, err := s.job(ctx, new(any), append(args, "--temp_location", s.dir)...)
				return err
			})
		}
		speedUp, err := compare(args[0], with(&single), with(s))
		if err != nil {
			return err
		}
		s.atLeast(args[0]+": speed-up on every core", speedUp, 0.9*float64(cores))
	}
	if _, err := compare("only hashing", hashing(1), hashing(cores)); err != nil {
		return err
	}
	s.table("Composed rules, on one core and on every core", rows)
	return nil
}

// hashing returns a contender that divides a fixed number of hashes among the given number of cores.
func hashing(cores int) contender {
	return wholly(func() error {
		var wg sync.WaitGroup
		for range cores {
			wg.Go(func() {
				var sum [sha256.Size]byte
				for range 10_000_000 / cores {
					sum = sha256.Sum256(sum[:])
				}
			})
		}
		wg.Wait()
		return nil
	})
}
