package tally

import (
	"context"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
)

// A Judge finds the complexity of permutations under a list of objectives. It
// is safe for concurrent use.
type Judge struct {
	objectives []strategy.Objective
	searcher   strategy.Searcher
}

// NewJudge returns a judge whose searches have the given work limit.
func NewJudge(objectives []string, maxWork int64) (*Judge, error) {
	j := &Judge{searcher: strategy.Searcher{MaxWork: maxWork}}
	for _, name := range objectives {
		o, err := strategy.ParseObjective(name)
		if err != nil {
			return nil, err
		}
		j.objectives = append(j.objectives, o)
	}
	return j, nil
}

// Compare appends to dst the costs of p under each objective.
func (j *Judge) Compare(ctx context.Context, p perm.Perm, dst []strategy.Comparison) ([]strategy.Comparison, error) {
	return j.searcher.Compare(ctx, p, j.objectives, dst)
}

// Complexity returns the complexity of p under each objective.
func (j *Judge) Complexity(ctx context.Context, p perm.Perm) ([]schemas.Complexity, error) {
	costs, err := j.Compare(ctx, p, make([]strategy.Comparison, 0, len(j.objectives)))
	return Complexities(costs), err
}

// Complexities returns the [Complexity] of each of some costs.
func Complexities(costs []strategy.Comparison) []schemas.Complexity {
	all := make([]schemas.Complexity, len(costs))
	for i, c := range costs {
		all[i] = Complexity(c.Complexity)
	}
	return all
}

// Complexity returns the result of a search as it is reported, with a cost that
// is not proven kept apart from an optimal one.
func Complexity(c strategy.Complexity) schemas.Complexity {
	if c.Proven {
		return schemas.Complexity{Optimal: c.Cost, CKYMin: c.CKYMin}
	}
	return schemas.Complexity{Unproven: c.Cost, CKYMin: c.CKYMin}
}
