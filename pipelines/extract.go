package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

// ExtractOptions are the options of [Extract].
type ExtractOptions struct {
	Input InputOptions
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
	Merge  bool
	Output OutputOptions
	Run    RunOptions `flag:"-"`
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
	err := checkChoice("--rules", o.Rules, schemas.MinimalRules, schemas.ComposedRules, schemas.HieroRules)
	if m.Rules != schemas.ComposedRules {
		err = cmp.Or(err, refuseFlags(ExtractOptions{MaxComposed: o.MaxComposed}, "goes with --rules composed"))
	}
	if m.Rules != schemas.HieroRules {
		err = cmp.Or(err, refuseFlags(ExtractOptions{MaxPhrase: o.MaxPhrase, MaxRank: o.MaxRank, MaxSymbols: o.MaxSymbols}, "goes with --rules hiero"))
	}
	if min(o.MaxComposed, o.MaxPhrase, o.MaxSymbols) < 0 {
		err = cmp.Or(err, optionErrorf("--max-composed, --max-phrase and --max-symbols cannot be negative"))
	}
	return m, err
}

// methods describes extraction by the side that has the trees. Its format is the
// default, and that of the text in Parquet.
var methods = map[string]struct{ name, format string }{
	"":               {"phrase", "joshua"},
	input.TargetSide: {"ghkm-target", "isi"},
	input.SourceSide: {"ghkm-source", "travatar"},
}

// Extract writes the rules of word-aligned sentence pairs, by default the minimal ones.
// If the pairs have trees these are GHKM rules (Galley et al. 2004). Otherwise there is
// one for each node of the tree of phrase pairs (Zhang, Gildea and Chiang 2008).
//
// Of a treebank it writes the LCFRS, each production once with its count.
func Extract(ctx context.Context, o ExtractOptions) (*schemas.Extraction, error) {
	format, compression, err := o.Output.resolve()
	if err != nil {
		return nil, err
	}
	method, err := o.method()
	if err != nil {
		return nil, err
	}
	if input.KindOf(format) == input.Alignments {
		return nil, optionErrorf("extract writes rules, and %s is a format of alignments", format)
	}
	return runJob(ctx, newProvenance("extract", o), o.Run, func(ctx context.Context, j *job) (*schemas.Extraction, error) {
		if err := j.plan(ctx, o.Input, input.Options{Prefer: input.Alignments}, o.Output.Path); err != nil {
			return nil, err
		}
		if j.kind() != input.Alignments {
			return j.extractProductions(ctx, method, format, compression)
		}
		if input.KindOf(format) == input.LCFRS {
			return nil, optionErrorf("alignments give synchronous rules, and %s is a format of LCFRS; convert can write those so afterwards", format)
		}
		if method.TreeSide, err = j.checkExtractable(method); err != nil {
			return nil, err
		}
		usual := methods[method.TreeSide]
		j.out.Kind, j.out.Counted, j.out.Compression = input.Rules, o.Merge, compression
		j.out.Format, j.out.RuleFormat = cmp.Or(format, usual.format), usual.format
		if text, err := rulefmt.Lookup(j.out.Format); err == nil {
			flattens, err := text.Holds(method.Shape())
			if err != nil {
				return nil, optionErrorf("%v", err)
			}
			if j.out.RuleFormat = text.Name; flattens && text.Name != input.PermutationFormat {
				j.Warn(fmt.Sprintf("%s has no place for the inner nodes of the rules' trees, which are left out", text.Name))
			}
			if o.Merge && !text.HoldsCounts() {
				j.Warn(fmt.Sprintf("%s has no place for the rules' counts, which are left out", text.Name))
			}
			j.out.Blocks = method.TreeSide != "" && text.BlockEnd() != ""
		}

		t := steps.Extraction{Method: method, Workspace: j.workspace(), Output: j.out.Spec}
		if err := j.checkSpace(ctx, t); err != nil {
			return nil, err
		}
		outcome, err := j.run(ctx, steps.ExtractRules(j.scope, j.items, t))
		if err != nil {
			return nil, err
		}
		summary, err := j.commitTable(ctx, outcome, t.Shards(len(j.items)))
		if err != nil {
			return nil, err
		}
		return &schemas.Extraction{Summary: summary, Rules: method.Rules, Method: usual.name, Occurrences: outcome.Occurrences, RulesOut: summary.Output.Records}, nil
	})
}

func (j *job) extractProductions(ctx context.Context, m extraction.Method, format, compression string) (*schemas.Extraction, error) {
	for f := range j.files {
		if !f.IsTreebank() {
			return nil, fmt.Errorf("%s holds %s, but word alignments or a treebank are wanted here", f.Name, f.Holds())
		}
	}
	if m.Rules != schemas.MinimalRules {
		return nil, optionErrorf("--rules %s is for word alignments, and %s holds a treebank", m.Rules, j.items[0].File.Name)
	}
	g, err := j.prepareGrammar(ctx, format, compression)
	if err != nil {
		return nil, err
	}
	outcome, err := j.run(ctx, steps.ExtractProductions(j.scope, j.items, g.Reduction))
	if err != nil {
		return nil, err
	}
	summary, err := j.commitGrammar(ctx, g, outcome, shuffle.Partitions)
	if err != nil {
		return nil, err
	}
	return &schemas.Extraction{Summary: summary, Method: input.LCFRS, Occurrences: outcome.Occurrences, RulesOut: summary.Output.Records + summary.Output.LexiconRecords}, nil
}

// checkExtractable returns the side that the method takes its trees from, if it uses any.
func (j *job) checkExtractable(m extraction.Method) (treeSide string, err error) {
	if err := j.requireWords(); err != nil {
		return "", err
	}
	if m.Rules != schemas.HieroRules {
		if treeSide, err = j.treeSide(m.Rules == schemas.ComposedRules); err != nil {
			return "", err
		}
	} else if h := m.Hiero; h.MaxRank > DefaultMaxRank && h.MaxRank > (min(h.MaxSymbols, h.MaxPhrase)+1)/2 {
		// A word stands between any two nonterminals.
		j.Warn(fmt.Sprintf("no rule will have rank %d unless --max-symbols and --max-phrase are both at least %d", h.MaxRank, 2*uint(h.MaxRank)-1))
	}
	return treeSide, j.requireBase()
}

// treeSide returns the side that all the files have their trees on, or "" if none has
// any, which will not do for composed rules. An empty file goes with any others.
func (j *job) treeSide(composed bool) (string, error) {
	first := &j.items[0].File
	for f := range j.files {
		switch {
		case f.Size == 0:
		case composed && f.Pairs.TreeSide == "":
			return "", optionErrorf("composed rules need a parse tree for each pair, and %s has none; name a file of them with --trees, or use --rules hiero", f.Name)
		case first.Size == 0:
			first = f
		case f.Pairs.TreeSide != first.Pairs.TreeSide:
			return "", fmt.Errorf("%s and %s do not have trees on the same side", first.Name, f.Name)
		}
	}
	side := first.Pairs.TreeSide
	if _, ok := methods[side]; !ok {
		return "", fmt.Errorf("%s: its tree_side is %q, not source or target", first.Name, side)
	}
	if composed {
		side = cmp.Or(side, input.TargetSide) // All the files may be empty.
	}
	return side, nil
}
