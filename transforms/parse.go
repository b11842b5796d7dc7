package transforms

import (
	"cmp"
	"context"
	"math"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/guided"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*alignStep]()
	run.Register[*parseStep]()
}

// Align gives each pair the links of its best tree under a SITG. A pair without a tree has none. Compare
// runs both searches, to count the pairs for which the enlarged one is better.
//
// Out is the output that the pairs are meant for, or nil. Inside weights are found only if that holds them.
func Align(s beam.Scope, m *Model, pairs Pairs, compare bool, out *Output) (Pairs, *schemas.Aligning, error) {
	if m.Kind() != SITGModel {
		return Pairs{}, nil, usage.Errorf("only a SITG can align")
	}
	f := pairs.flow
	f.columns = output.Columns{Aligned: true, BaseKnown: true}
	step := &alignStep{modelUser: modelUser{Model: m.config}, Compare: compare, FirstGold: f.source.firstGold}
	if step.Model.SITG = m.options.SITG.forAligning(); m.options.Gold == "" {
		step.FirstGold = math.MaxInt32
	}
	if out != nil {
		step.Format = out.pairFormat(f)
	}
	aligned := apply(s, &f, "Align", step)
	a := &schemas.Aligning{Search: cmp.Or(m.options.SITG.Search, "enlarged"), Iterations: m.iterations}
	f.conclude(&a.Summary, func(context.Context, *input.Accounts) error {
		parses := run.Sum(aligned)
		if a.Coverage, a.Links = parses.Coverage, parses.Links; m.options.Gold != "" {
			a.Gold = parses.GoldScore()
		}
		if compare {
			a.Comparison = parses.Compared(a.Records)
		}
		return nil
	})
	return Pairs{f}, a, nil
}

type alignStep struct {
	modelUser
	Compare   bool
	FirstGold int
	Format    string
}

func (step *alignStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.PairBatch]) (tally.Parses, error) {
	model, err := step.model(ctx, &t.Work)
	if err != nil {
		return tally.Parses{}, err
	}
	a := sitg.Aligner{Model: model.(*sitg.Model), Compare: step.Compare, Gold: t.Split >= step.FirstGold}
	if a.Inside = step.Format == input.Parquet || step.Format == output.JSONLines; !a.Inside {
		a.Format, _ = alignfmt.Lookup(step.Format)
	}
	err = t.Map(func(b *record.PairBatch) (*record.PairBatch, error) {
		aligned, results, err := record.Revise(&t.Account, b, func(p *record.Pair, r *schemas.Aligned) error { return a.Align(ctx, p, r) })
		if err == nil {
			aligned.Base, aligned.Aligned = 0, results
		}
		return aligned, err
	})
	return a.Tally, err
}

// Parse gives each aligned pair its best multitree, and its two monolingual trees (Kuhn 2005).
// A pair that has none gets the reason.
func Parse(s beam.Scope, m *Model, pairs Pairs) (Pairs, *schemas.Parsing, error) {
	if m.Kind() != FlatModel {
		return Pairs{}, nil, usage.Errorf("a SITG gives no multitrees; Align uses one")
	}
	f, p := pairs.flow, new(schemas.Parsing)
	f.columns = output.Columns{Parsed: true, BaseKnown: true}
	parsed := apply(s, &f, "Parse", &parseStep{modelUser{Model: m.config}})
	f.conclude(&p.Summary, func(context.Context, *input.Accounts) error {
		parses := run.Sum(parsed)
		p.Coverage, p.ChartItems = parses.Coverage, parses.ChartItems
		return nil
	})
	return Pairs{f}, p, nil
}

type parseStep struct{ modelUser }

func (step *parseStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.PairBatch]) (tally.Parses, error) {
	model, err := step.model(ctx, &t.Work)
	if err != nil {
		return tally.Parses{}, err
	}
	parser := guided.NewParser(model.(guided.Model))
	err = t.Map(func(b *record.PairBatch) (*record.PairBatch, error) {
		parsed, results, err := record.Revise(&t.Account, b, func(p *record.Pair, r *schemas.Parsed) error { return parser.Parse(ctx, p, r) })
		if err == nil {
			parsed.Parsed = results
		}
		return parsed, err
	})
	return parser.Tally, err
}
