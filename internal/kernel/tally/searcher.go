package tally

import (
	"context"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
)

// A Searcher finds the complexity of permutations under a list of objectives. It
// is safe for concurrent use.
type Searcher struct {
	objectives []strategy.Objective
	searcher   strategy.Searcher
}

// NewSearcher returns a searcher whose searches have the given work limit.
func NewSearcher(objectives []string, maxWork int64) (*Searcher, error) {
	s := &Searcher{searcher: strategy.Searcher{MaxWork: maxWork}}
	for _, name := range objectives {
		o, err := strategy.ParseObjective(name)
		if err != nil {
			return nil, err
		}
		s.objectives = append(s.objectives, o)
	}
	return s, nil
}

// Compare appends to dst the costs of p under each objective.
func (s *Searcher) Compare(ctx context.Context, p perm.Perm, dst []strategy.Comparison) ([]strategy.Comparison, error) {
	if len(s.objectives) == 0 {
		return dst, nil
	}
	return s.searcher.Compare(ctx, p, s.objectives, dst)
}

// Complexity returns the complexity of p under each objective.
func (s *Searcher) Complexity(ctx context.Context, p perm.Perm) ([]schemas.Complexity, error) {
	costs, err := s.Compare(ctx, p, make([]strategy.Comparison, 0, len(s.objectives)))
	return Complexities(costs), err
}

// Complexities applies [Complexity] to each of the costs.
func Complexities(costs []strategy.Comparison) []schemas.Complexity {
	all := make([]schemas.Complexity, len(costs))
	for i, c := range costs {
		all[i] = Complexity(c.Complexity)
	}
	return all
}

// Complexity converts the result of a search to the form in which it is reported. The cost is
// stored in Optimal if it is proven optimal, and in Unproven otherwise.
func Complexity(c strategy.Complexity) schemas.Complexity {
	if c.Proven {
		return schemas.Complexity{Optimal: c.Cost, CKYMin: c.CKYMin}
	}
	return schemas.Complexity{Unproven: c.Cost, CKYMin: c.CKYMin}
}
