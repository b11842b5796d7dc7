package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// maxExplainSymbols is the greatest number of symbols in a production that [Job.Explain] accepts.
// The size of the explanation grows with the square of that number.
const maxExplainSymbols = 1000

// parseProduction parses one line of a grammar, or a bare yield function in disco-dop's notation.
func parseProduction(format *lcfrsfmt.Format, text string) (*lcfrs.Production, error) {
	if e, err := lcfrsfmt.FromYield(text); err == nil {
		return &e.Production, nil
	} else if format.Name == "discodop" && len(strings.Fields(text)) == 1 {
		return nil, err
	}
	entries, err := format.NewParser().Parse([]byte(text))
	if len(entries) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("in %s format, that line is not a production", format.Name))
	}
	return &entries[0].Production, nil
}

func explainProduction(ctx context.Context, p *lcfrs.Production, format string, o SearchOptions) (*schemas.Explanation, error) {
	if len(p.Symbols) > maxExplainSymbols {
		return nil, fmt.Errorf("%d symbols exceed the limit of %d for explain; use analyze for longer productions", len(p.Symbols), maxExplainSymbols)
	}
	e := &schemas.ExplainedProduction{Production: wording.Escape(p.String()), Format: format, Rank: p.Rank(), FanOut: p.FanOut(), PositionSets: []schemas.PositionSet{}}
	for i, set := range p.Endpoints() {
		e.PositionSets = append(e.PositionSets, schemas.PositionSet{Label: wording.Escape(p.RHS[i]), Endpoints: set})
	}
	searcher := strategy.Searcher{MaxWork: o.MaxWork}
	for measure, r := range map[strategy.Measure]*schemas.Reductions{strategy.FanOutMeasure: &e.LeastFanOut, strategy.ComplexityMeasure: &e.LeastComplexity} {
		best, err := searcher.Binarize(ctx, p.AppendYield(nil), strategy.Goal{Minimize: measure})
		if err != nil {
			return nil, err
		}
		*r = reductions(p, best.Strategy)
		r.Unproven = !best.Proven
	}
	e.LeftToRight = reductions(p, strategy.InOrder(p.Rank()))
	return &schemas.Explanation{Production: e}, nil
}

func reductions(p *lcfrs.Production, plan strategy.Strategy) schemas.Reductions {
	cost := plan.Cost(p.AppendYield(nil))
	r := schemas.Reductions{FanOut: cost.FanOut, Complexity: cost.Complexity, Strategy: plan}
	sets := p.Endpoints()
	for left, right := range plan.Pairs() {
		merged, _ := sets[left-1].AppendMerge(nil, sets[right-1])
		sets = append(sets, merged)
	}
	add := func(step *lcfrs.Production) {
		set, c := lcfrs.Endpoints{}, step.AppendYield(nil).Cost()
		if len(sets) > 0 {
			set = sets[min(p.Rank()+len(r.Steps), len(sets)-1)]
		}
		r.Steps = append(r.Steps, schemas.Reduction{
			PositionSet: schemas.PositionSet{Label: wording.Escape(step.LHS), Endpoints: set},
			Production:  wording.Escape(step.String()), FanOut: c.FanOut, Complexity: c.Complexity,
		})
	}
	var splitter lcfrs.Splitter
	add(splitter.Split(p, plan, func(virtual *lcfrs.Production) string {
		for virtual.LHS = fmt.Sprint("X", len(r.Steps)+1); virtual.LHS == p.LHS || slices.Contains(p.RHS, virtual.LHS); {
			virtual.LHS += "'"
		}
		add(virtual)
		return virtual.LHS
	}))
	return r
}
