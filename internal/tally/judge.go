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

// Complexity appends to dst the complexity of p under each objective.
func (j *Judge) Complexity(ctx context.Context, p perm.Perm, dst []schemas.Complexity) ([]schemas.Complexity, error) {
	var buf [4]strategy.Complexity
	found, err := j.searcher.Complexity(ctx, p, j.objectives, buf[:0])
	for _, c := range found {
		dst = append(dst, Complexity(c))
	}
	return dst, err
}

// Complexity returns the result of a search as it is reported, with a cost that
// is not proven kept apart from an optimal one.
func Complexity(c strategy.Complexity) schemas.Complexity {
	if c.Proven {
		return schemas.Complexity{Optimal: c.Cost, CKYMin: c.CKYMin}
	}
	return schemas.Complexity{Unproven: c.Cost, CKYMin: c.CKYMin}
}
