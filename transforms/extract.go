package transforms

import (
	"cmp"
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*extractStep]()
	run.Register[*turnStep]()
	run.Register[*mergeStep]()
	registerConcluder[*extracting]()
}

// ExtractOptions say which rules to extract. All are optional.
type ExtractOptions struct {
	// Rules is "minimal", the default, "composed", which needs trees, or "hiero", which
	// does not use them.
	Rules string
	// MaxComposed is the most minimal rules in a composed one.
	MaxComposed int `flag:"max-composed"`
	// These are the [alignment.HieroLimits]. MaxRank is negative for no nonterminals.
	MaxPhrase  int `flag:"max-phrase"`
	MaxRank    int `flag:"max-rank"`
	MaxSymbols int `flag:"max-symbols"`
	// Merge writes each distinct rule once, with its count and its relative
	// frequencies.
	Merge bool
}

// The defaults of [ExtractOptions].
const (
	DefaultMaxComposed = 4
	DefaultMaxPhrase   = 10
	DefaultMaxRank     = 2
	DefaultMaxSymbols  = 5
)

// method checks the options that choose the rules, and fills in their defaults.
func (o ExtractOptions) method() (extraction.Method, error) {
	m := extraction.Method{
		Rules:       cmp.Or(o.Rules, schemas.MinimalRules),
		MaxComposed: cmp.Or(o.MaxComposed, DefaultMaxComposed),
		Hiero: alignment.HieroLimits{
			MaxPhrase:  cmp.Or(o.MaxPhrase, DefaultMaxPhrase),
			MaxRank:    max(cmp.Or(o.MaxRank, DefaultMaxRank), 0),
			MaxSymbols: cmp.Or(o.MaxSymbols, DefaultMaxSymbols),
		},
	}
	err := usage.Choice("--rules", o.Rules, schemas.MinimalRules, schemas.ComposedRules, schemas.HieroRules)
	if m.Rules != schemas.ComposedRules {
		err = cmp.Or(err, usage.Refuse(ExtractOptions{MaxComposed: o.MaxComposed}, "goes with --rules composed"))
	}
	if m.Rules != schemas.HieroRules {
		err = cmp.Or(err, usage.Refuse(ExtractOptions{MaxPhrase: o.MaxPhrase, MaxRank: o.MaxRank, MaxSymbols: o.MaxSymbols}, "goes with --rules hiero"))
	}
	if min(o.MaxComposed, o.MaxPhrase, o.MaxSymbols) < 0 {
		err = cmp.Or(err, usage.Errorf("--max-composed, --max-phrase and --max-symbols cannot be negative"))
	}
	return m, err
}

// methods describes extraction by the side that has the trees. Its format is the
// default, and that of the text in Parquet.
var methods = map[string]struct{ name, format string }{
	"":                {"phrase", "joshua"},
	record.TargetSide: {"ghkm-target", "isi"},
	record.SourceSide: {"ghkm-source", "travatar"},
}

// Check returns an error if no rules could be extracted with the options.
func (o ExtractOptions) Check() error {
	_, err := o.method()
	return err
}

// Extract returns the rules of word-aligned sentence pairs, by default the minimal ones.
// If the pairs have trees these are GHKM rules (Galley et al. 2004). Otherwise there is
// one for each node of the tree of phrase pairs (Zhang, Gildea and Chiang 2008).
//
// The rules are made in the format of out, the output that they are meant for, and on the direct runner it is an error if a sample
// shows that they would fill its disk. If it is nil, they have the usual format for their shape.
func Extract(ctx context.Context, s beam.Scope, pairs Pairs, o ExtractOptions, out *Output) (Rules, *schemas.Extraction, error) {
	f := pairs.flow
	step := &extractStep{Merge: o.Merge}
	var err error
	if step.Method, err = o.method(); err != nil {
		return Rules{}, nil, err
	}
	if f.source.first().Weight != "" {
		return Rules{}, nil, usage.Errorf("extraction counts each pair once, so their Reading can have no Weight")
	}
	if err := step.settle(f, out); err != nil {
		return Rules{}, nil, err
	}
	columns := output.Columns{Made: step.Table, Merged: o.Merge}
	if out != nil && !f.Filtered && f.job.plansEarly() {
		if err := out.checkSpace(ctx, f.source, step, columns); err != nil {
			return Rules{}, nil, err
		}
	}
	s = s.Scope("Extract")
	extracted := apply(s, &f, "Extract", step)
	last := extracted.Stage
	if o.Merge {
		w, bySide := f.job.work, run.Grouping{To: record.Partitions, Cuts: shuffle.Cuts{Headed: true, Hot: true}, Phase: progress.Merging}
		last = run.Begin(s, w, "CountByTarget", &turnStep{}, bySide.Group(s, w, last)).Stage
		bySide.Phase = progress.Writing
		last = run.Begin(s, w, "MergeBySource", &mergeStep{step.Table}, bySide.Group(s, w, last)).Stage
	}
	e := conclude(f, &extracting{Rules: step.Method.Rules, Method: methods[step.Method.TreeSide].name, Extracted: extracted.Ref(), Last: last.Name})
	f.stream, f.Columns, f.Derived = last.Out, columns, true
	return Rules{f}, e, nil
}

// extracting concludes an extraction, whose Last step emits the rules.
type extracting struct {
	Rules, Method string
	Extracted     run.Ref[occurrences]
	Last          string
}

func (c *extracting) conclude(_ context.Context, e *ended) (*schemas.Extraction, error) {
	return &schemas.Extraction{
		Summary: e.summary, Rules: c.Rules, Method: c.Method,
		Occurrences: run.Sum(e.results, c.Extracted).Rules, RulesOut: e.results.Passed(c.Last) + e.results.SetAside(c.Last),
	}, nil
}

// settle finds the side that has the trees, and the format of the rules.
func (x *extractStep) settle(f flow, out *Output) (err error) {
	var asked string
	if out != nil {
		asked = out.asked
	}
	if input.KindOf(asked) == record.LCFRS {
		return usage.Errorf("alignments give synchronous rules, and %s is a format of LCFRS; convert can write those so afterwards", asked)
	}
	if x.Method.TreeSide, err = f.checkExtractable(x.Method); err != nil {
		return err
	}
	x.Table.Format = methods[x.Method.TreeSide].format
	text, _ := rulefmt.Lookup(cmp.Or(asked, x.Table.Format))
	if text == nil {
		return nil
	}
	flattens, err := text.Holds(x.Method.Shape())
	if err != nil {
		return usage.Errorf("%v", err)
	}
	if flattens && text.Name != record.PermutationFormat {
		f.job.warnf("%s has no place for the inner nodes of the rules' trees, which are left out", text.Name)
	}
	if x.Merge && !text.HoldsCounts() {
		f.job.warnf("%s has no place for the rules' counts, which are left out", text.Name)
	}
	x.Table = record.Table{Format: text.Name, Blocks: x.Method.TreeSide != "" && text.BlockEnd() != ""}
	return nil
}

// checkExtractable returns the side that the method takes its trees from, if it uses any.
func (f flow) checkExtractable(m extraction.Method) (treeSide string, err error) {
	if err := f.source.requireWords(); err != nil {
		return "", err
	}
	if m.Rules != schemas.HieroRules {
		if treeSide, err = f.source.treeSide(m.Rules == schemas.ComposedRules); err != nil {
			return "", err
		}
	} else if h := m.Hiero; h.MaxRank > DefaultMaxRank && h.MaxRank > (min(h.MaxSymbols, h.MaxPhrase)+1)/2 {
		// A word stands between any two nonterminals.
		f.job.warnf("no rule will have rank %d unless --max-symbols and --max-phrase are both at least %d", h.MaxRank, 2*uint(h.MaxRank)-1)
	}
	if f.Columns.Aligned {
		return treeSide, nil
	}
	return treeSide, f.source.requireBase()
}

// treeSide returns the side that all the files have their trees on, or "" if none has
// any, which will not do for composed rules. An empty file goes with any others.
func (s *Source) treeSide(composed bool) (string, error) {
	files := s.pairFiles()
	first := files[0]
	for _, f := range files {
		switch {
		case f.Size == 0:
		case composed && f.TreeSide == "":
			return "", usage.Errorf("composed rules need a parse tree for each pair, and %s has none; name a file of them with --trees, or use --rules hiero", f.Name)
		case first.Size == 0:
			first = f
		case f.TreeSide != first.TreeSide:
			return "", fmt.Errorf("%s and %s do not have trees on the same side", first.Name, f.Name)
		}
	}
	side := first.TreeSide
	if _, ok := methods[side]; !ok {
		return "", fmt.Errorf("%s: its tree_side is %q, not source or target", first.Name, side)
	}
	if composed {
		side = cmp.Or(side, record.TargetSide) // All the files may be empty.
	}
	return side, nil
}

// occurrences counts the rules that were extracted.
type occurrences struct{ Rules int64 }

func (o *occurrences) Merge(other occurrences) { o.Rules += other.Rules }

// extractStep emits a split's rules, or passes them on to be merged.
type extractStep struct {
	Method extraction.Method
	Table  record.Table
	Merge  bool
}

func (x *extractStep) newExtractor() *extraction.Extractor {
	format, _ := rulefmt.Lookup(x.Table.Format)
	return &extraction.Extractor{Format: format, Method: x.Method}
}

func (x *extractStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.RuleBatch]) (n occurrences, _ error) {
	e, out := x.newExtractor(), x.Table.Build(t.Part, t.Emit)
	counter := e.NewCounter(t.Entries(record.AddCounts))
	if err := record.Each(ctx, &t.Account, t.Batches, func(p *record.Pair) error {
		rules, err := e.Accept(p)
		if n.Rules += rules; err != nil {
			return err
		} else if x.Merge {
			return counter.Add(ctx, e.Rules)
		}
		return e.Write(out)
	}); err != nil {
		return n, err
	}
	counter.Close()
	return n, out.Close()
}

type turnStep struct{}

func (*turnStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (run.None, error) {
	return run.None{}, extraction.Turn(ctx, t.First.Groups(ctx), t.First.Groups(ctx), t.Entries(nil))
}

type mergeStep struct{ Table record.Table }

func (step *mergeStep) Run(ctx context.Context, t *run.Task[run.Range, *record.RuleBatch]) (run.None, error) {
	format, _ := rulefmt.Lookup(step.Table.Format)
	out := step.Table.Build(t.Part, t.Emit)
	return run.None{}, cmp.Or(extraction.Merge(t.First.Groups(ctx), t.First.Groups(ctx), format, out), out.Close())
}
