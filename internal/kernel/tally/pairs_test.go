package tally_test

import (
	"errors"
	"math"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

type noAccounts struct{}

func (noAccounts) Locate(int, int64) schemas.Location { return schemas.Location{} }

func (noAccounts) Rejected(int) int64 { return 0 }

// The sum of the pairs' weights can fit in an int64 while the weighted number of links overflows.
func TestLinksNeverWrap(t *testing.T) {
	links := []alignment.Link{{Source: 0, Target: 0}, {Source: 1, Target: 1}, {Source: 2, Target: 2}, {Source: 3, Target: 3}}
	for _, c := range []struct {
		splits int
		weight int64
		want   error
	}{{1, math.MaxInt64 / 4, nil}, {1, 1 << 62, record.ErrOverflow}, {2, 1 << 59, nil}, {4, 1 << 60, record.ErrOverflow}} {
		var sum tally.Grouped[tally.Pairs]
		for split := range c.splits {
			meter := tally.Meter{Split: split}
			b := record.BuildPairs(0, 0, func(b *record.PairBatch) error { return meter.Add(t.Context(), b) })
			if err := errors.Join(b.Add(&record.Pair{Pair: alignfmt.Pair{Links: links}, Weight: c.weight}), b.Close()); err != nil {
				t.Fatal(err)
			}
			sum.Merge(meter.Tally())
		}
		a, err := sum.Whole.Analysis([]string{"pairs"}, noAccounts{})
		if !errors.Is(err, c.want) || err == nil && a.Links != 4*c.weight*int64(c.splits) {
			t.Errorf("%d splits of weight %d give %+v, %v", c.splits, c.weight, a, err)
		}
	}
}
