package transforms

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/guided"
	"github.com/rulefold/rulefold/internal/kernel/hmm"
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
	registerConcluder[*aligning]()
	registerConcluder[*parsing]()
}

// Align replaces each pair's links with those that m finds. For a [SITGModel] they are the links of
// the pair's best tree, and a pair that has no tree gets no links. For an [HMMModel] they are the
// symmetrized links of the two directions. Align returns the pairs, and counts that are filled in
// when the job has succeeded.
//
// If compare is set, Align runs both the enlarged and the original search of a SITG, by the weights
// of its rules, and counts the pairs for which the enlarged search finds a better tree.
//
// The argument out is the output for which the pairs are meant, or nil. Align does not write to it,
// so pass the result to [WritePairs]. Inside weights are computed only if out is Parquet or JSON
// Lines, the formats that store them.
func Align(s beam.Scope, m *Model, pairs Pairs, compare bool, out *Output) (Pairs, *schemas.Aligning, error) {
	if m.Kind() == FlatModel {
		return Pairs{}, nil, usage.Errorf("only a SITG can align; open the model with the Kind SITGModel")
	}
	if m.Kind() == HMMModel && compare {
		return Pairs{}, nil, usage.Errorf("--compare requires --model sitg")
	}
	f := pairs.flow
	f.Columns = output.Columns{Aligned: true, BaseKnown: true}
	step := &alignStep{Model: m.config, Compare: compare, FirstGold: f.source.firstGold}
	if step.Model.SITG = m.options.SITG.forAligning(); m.options.Gold == "" {
		step.FirstGold = math.MaxInt32
	}
	step.Model.SITG.OwnWeights = step.Model.SITG.OwnWeights || compare
	search := cmp.Or(m.options.SITG.Search, "enlarged")
	if m.Kind() == HMMModel {
		search, step.Symmetrize = "", cmp.Or(m.options.Symmetrize, hmm.GrowDiagFinalAnd)
	}
	if out != nil {
		step.Format = out.pairFormat(f)
	}
	aligned := apply(s, &f, "Align", step)
	c := &aligning{Parses: aligned.Ref(), Search: search, Symmetrize: step.Symmetrize, Trained: m.trained != nil, Gold: m.options.Gold != "", Compare: compare}
	return Pairs{f}, conclude(f, c), nil
}

type aligning struct {
	Parses                 run.Ref[tally.Parses]
	Search, Symmetrize     string
	Trained, Gold, Compare bool
}

func (c *aligning) conclude(_ context.Context, e *ended) (*schemas.Aligning, error) {
	parses := run.Sum(e.results, c.Parses)
	a := &schemas.Aligning{Summary: e.summary, Search: c.Search, Symmetrize: c.Symmetrize, ByPosteriors: parses.ByPosteriors, Coverage: parses.Coverage, Links: parses.Links}
	if c.Trained {
		a.Iterations = e.checkpoint.Iterations
	}
	if c.Gold {
		a.Gold = parses.GoldScore()
	}
	if c.Compare {
		a.Comparison = parses.Compared(a.Records)
	}
	return a, nil
}

type alignStep struct {
	Model      modelConfig
	Compare    bool
	FirstGold  int
	Format     string
	Symmetrize string
}

func (step *alignStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.PairBatch]) (tally.Parses, error) {
	model, err := step.Model.load(ctx, &t.Work)
	if err != nil {
		return tally.Parses{}, err
	}
	a := sitg.Aligner{Model: model.(*sitg.Model), Compare: step.Compare, Symmetrize: step.Symmetrize}
	if a.Symmetrize != "" && !a.Model.HasHMMs() {
		return tally.Parses{}, fmt.Errorf("%s has no HMMs, which --model hmm needs; train adds them to a new SITG unless it runs inside-outside or is given --iterations", step.Model.Grammar.File)
	}
	if a.Inside = step.Format == input.Parquet || step.Format == alignfmt.JSONLines; !a.Inside {
		a.Format, _ = alignfmt.Lookup(step.Format)
	}
	err = t.Map(func(b *record.PairBatch) (*record.PairBatch, error) {
		a.Gold = b.Argument >= step.FirstGold
		aligned, results, err := record.Revise(&t.Account, b, func(p *record.Pair, r *schemas.Aligned) error { return a.Align(ctx, p, r) })
		if err == nil {
			aligned.Base, aligned.Aligned = 0, results
		}
		return aligned, err
	})
	return a.Tally, err
}

// Parse parses both sentences of each aligned pair at once (Kuhn 2005), using m, which must be a
// [FlatModel]. It attaches to each pair the best multitree, which is one tree over both sentences,
// and the two monolingual trees. For a pair that has no parse, it records the reason.
//
// Parse returns the pairs, for [WritePairs], and counts that are filled in when the job has
// succeeded.
func Parse(s beam.Scope, m *Model, pairs Pairs) (Pairs, *schemas.Parsing, error) {
	if m.Kind() != FlatModel {
		return Pairs{}, nil, usage.Errorf("a SITG cannot produce multitrees; use Align, or open the model with the Kind FlatModel")
	}
	f := pairs.flow
	f.Columns = output.Columns{Parsed: true, BaseKnown: true}
	parsed := apply(s, &f, "Parse", &parseStep{m.config})
	return Pairs{f}, conclude(f, &parsing{parsed.Ref()}), nil
}

type parsing struct{ Parses run.Ref[tally.Parses] }

func (c *parsing) conclude(_ context.Context, e *ended) (*schemas.Parsing, error) {
	parses := run.Sum(e.results, c.Parses)
	return &schemas.Parsing{Summary: e.summary, Coverage: parses.Coverage, ChartItems: parses.ChartItems}, nil
}

type parseStep struct{ Model modelConfig }

func (step *parseStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.PairBatch]) (tally.Parses, error) {
	model, err := step.Model.load(ctx, &t.Work)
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
