package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/schemas"
)

// flink runs the same jobs on the direct runner and on Flink, both with every core. Outputs are
// written as folders of shards, as they would be on a cluster.
func (s *suite) flink(ctx context.Context) error {
	var inputs [3]input
	for i, oneIn := range []int{30_000, 30, 5} {
		var err error
		if inputs[i], err = s.grammar(ctx, oneIn); err != nil {
			return err
		}
	}
	tiny, medium, large := inputs[0], inputs[1], inputs[2]
	out := filepath.Join(s.dir, "shards") + "/"
	defer store.RemoveTemp(ctx, out)
	temp, stop, err := s.startFlink(ctx)
	if err != nil {
		return err
	}
	defer stop()

	flink := []string{"--runner", "flink", "--endpoint", localflink.Endpoint, "--environment_type", "LOOPBACK", "--parallelism", strconv.Itoa(runtime.GOMAXPROCS(0))}
	rows := []table.Row{{"job", "rules", "direct, s", "Flink, s", "Flink / direct", "MB shuffled for a million"}}
	for _, c := range []struct {
		input
		args []string
	}{
		{tiny, []string{"analyze", tiny.path}},
		{large, []string{"analyze", large.path}},
		{medium, []string{"binarize", medium.path, "--to", "joshua", "--overwrite", "-o", out}},
		{medium, []string{"verify", medium.path, out}},
	} {
		var summary schemas.Summary
		var times [2][]float64
		for range fewRounds {
			for i, flags := range [][]string{nil, flink} {
				m, err := s.measure(ctx, &summary, slices.Concat(c.args, flags, []string{"--temp_location", temp})...)
				if err := cmp.Or(err, c.check(c.args[0], summary.Inputs[0].Records)); err != nil {
					return err
				}
				times[i] = append(times[i], m.seconds)
			}
		}
		direct, onFlink := median(times[0]), median(times[1])
		rows = append(rows, table.Row{
			c.args[0], wording.Count(c.records), fmt.Sprintf("%.2f", direct), fmt.Sprintf("%.2f", onFlink),
			fmt.Sprintf("%.2f", onFlink/direct), fmt.Sprintf("%.2f", float64(summary.ShuffledBytes)/float64(c.records)),
		})
	}
	s.table("Composed rules, on Flink", rows)
	return nil
}

// startFlink starts a job server with a new temporary folder. stop ends the server and removes the
// folder.
func (s *suite) startFlink(ctx context.Context) (temp string, stop func(), err error) {
	if temp, err = store.TempDir(ctx, s.dir, "flink-"); err != nil {
		return "", nil, err
	}
	end, err := localflink.Start(ctx, s.scripts, temp)
	if err != nil {
		store.RemoveTemp(ctx, temp)
		return "", nil, err
	}
	return temp, func() {
		end()
		store.RemoveTemp(ctx, temp)
	}, nil
}
