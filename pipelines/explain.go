package pipelines

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/tally"
	"github.com/rulefold/rulefold/schemas"
)

// MaxExplainRank is the longest rule that [Explain] takes. A strategy can nest
// as deeply as its rule is long, and encoding/json stops at 10,000 levels.
const MaxExplainRank = 5000

// ExplainOptions are the options of [Explain].
type ExplainOptions struct {
	// Text is a permutation, such as "2,4,1,3", or one line of a rule table.
	Text string
	// Format is that of the text. By default it is found from the content.
	Format string
	Search SearchOptions
}

// Explain factors one permutation, and finds its best strategies. It is not a
// corpus job, and runs no pipeline.
func Explain(ctx context.Context, o ExplainOptions) (*schemas.Explanation, error) {
	objectives, err := o.Search.objectives()
	if err != nil {
		return nil, err
	}
	if err := checkChoice("--format", o.Format, rulefmt.Names()...); err != nil {
		return nil, err
	}
	text := strings.TrimSpace(strings.TrimPrefix(o.Text, input.BOM))
	p, format, err := parseOne(text, o.Format)
	if err != nil {
		return nil, err
	}
	if len(p) > MaxExplainRank {
		return nil, fmt.Errorf("rank %d is past the limit of %d for explain; analyze takes longer rules", len(p), MaxExplainRank)
	}

	tree := perm.Factor(p)
	e := &schemas.Explanation{
		Permutation:     append([]int32{}, p...),
		Binarizable:     tree.BranchingFactor() <= 2,
		Monotone:        p.Monotone(),
		BranchingFactor: tree.BranchingFactor(),
		Tree:            tree.String(),
		Objectives:      []string{},
		Complexity:      map[string]schemas.ExplainedStrategy{},
	}
	if format != input.PermutationFormat {
		e.Rule, e.Format = report.Escape(text), format
	}
	if len(p) < 2 {
		return e, nil
	}
	searcher := strategy.Searcher{MaxWork: o.Search.MaxWork}
	costs, err := searcher.Complexity(ctx, p, objectives, nil)
	if err != nil {
		return nil, err
	}
	for i, objective := range objectives {
		best, err := searcher.Optimal(ctx, p, objective) // The searcher remembers the work.
		if err != nil {
			return nil, err
		}
		e.Objectives = append(e.Objectives, objective.String())
		e.Complexity[objective.String()] = schemas.ExplainedStrategy{Complexity: tally.Complexity(costs[i]), Strategy: best.Strategy}
	}
	return e, nil
}

// parseOne returns the permutation of one line, and the line's format.
func parseOne(text, formatName string) (perm.Perm, string, error) {
	switch {
	case text == "":
		return nil, "", optionErrorf("nothing to explain: give a permutation, such as 2,4,1,3, or one rule")
	case strings.Contains(text, "\n"):
		return nil, "", errors.New("explain takes one rule; analyze takes many")
	}
	if formatName == "" && strings.Trim(text, "0123456789 \t,;()[]") == "" {
		// One line of numbers is meant as a permutation, even if it is not one.
		formatName = input.PermutationFormat
	}
	format, err := rulefmt.Choose(formatName, [][]byte{[]byte(text)})
	if err != nil {
		return nil, "", err
	}
	rule, err := format.NewParser(false).Parse([]byte(text))
	switch {
	case err != nil:
		return nil, "", err
	case rule == nil:
		return nil, "", fmt.Errorf("in %s format, that line is no rule", format.Name)
	}
	return rule.Perm, format.Name, nil
}
