package input

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// TestCountingKeepsGroupsApart uses more distinct combinations of permutation and group than the
// counter's hash tables can hold at once, and lists that are too long for either.
func TestCountingKeepsGroupsApart(t *testing.T) {
	type row struct {
		Permutation []int `parquet:"permutation,list"`
		Group       int   `parquet:"group"`
	}
	type tally struct{ count, first int64 }
	r, rows, want := rand.New(rand.NewPCG(1, 2)), make([]row, 3*shortSlots), map[string]tally{}
	add := func(tallies map[string]tally, key string, count, line int64) {
		if earlier, ok := tallies[key]; ok {
			count, line = count+earlier.count, min(line, earlier.first)
		}
		tallies[key] = tally{count, line}
	}
	for i := range rows {
		rank := r.IntN(12)
		if r.IntN(10) == 0 {
			rank += longRank - 6
		}
		rows[i] = row{r.Perm(rank), r.IntN(record.MaxGroups)}
		for j := range rows[i].Permutation {
			rows[i].Permutation[j]++
		}
		if i > 0 && r.IntN(3) == 0 { // Repeat a recent row, or only its permutation.
			earlier := rows[i-1-r.IntN(min(i, 100))]
			if rows[i].Permutation = earlier.Permutation; r.IntN(2) == 0 {
				rows[i].Group = earlier.Group
			}
		}
		add(want, fmt.Sprint(rows[i].Permutation, []int{rows[i].Group}), 1, int64(i))
	}
	splits := mustPlan(t, parquetOf(t, rows), request{Wants: Wants{GroupBy: []string{"group"}}})
	got := map[string]tally{}
	err := Read(t.Context(), new(Reader), splits[0], Need{Detail: Counts}, new(record.Account), func(b *record.RuleBatch) error {
		for rule := range b.All() {
			add(got, fmt.Sprint([]int32(rule.Perm), rule.Group.Values()), rule.Count, rule.Line)
		}
		return nil
	})
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %d tallies that are not the %d wanted: %v", len(got), len(want), err)
	}
}
