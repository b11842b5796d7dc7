package transforms

import (
	"cmp"
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*extractStep]()
	registerConcluder[*extracting]()
}

// ExtractOptions are the options of [Extract]. All the fields are optional.
type ExtractOptions struct {
	// Rules is the kind of rule to extract:
	//
	//   - "minimal" (the default) gives the smallest rules that derive each pair.
	//   - "composed" adds larger rules made of several minimal rules. It requires parse trees.
	//   - "hiero" gives phrase pairs in which smaller phrase pairs may be replaced by
	//     nonterminals (Chiang 2007). It does not use parse trees.
	Rules string
	// MaxComposed is the greatest number of minimal rules in one composed rule.
	MaxComposed int `flag:"max-composed"`
	// MaxPhrase and MaxSymbols limit Hiero rules. MaxPhrase is the greatest number of words on
	// either side of the phrase pair, and MaxSymbols is the greatest number of words and
	// nonterminals on the source side of a rule.
	//
	// MaxRank is the greatest number of nonterminals in a rule; use a negative value to allow none,
	// since 0 selects the default. Hiero rules of a higher rank are never made. For other rules there
	// is no limit by default, and MaxRank is the same as [TrimOptions.MaxRank].
	MaxPhrase  int `flag:"max-phrase"`
	MaxRank    int `flag:"max-rank"`
	MaxSymbols int `flag:"max-symbols"`
	// Merge produces each distinct rule once, with its count and relative frequencies. Without it,
	// every occurrence of a rule is a separate record.
	Merge bool
	// WordLinks writes the links between each rule's words. A merged rule gets its most frequent
	// links.
	WordLinks bool `flag:"word-links"`
	// LexicalWeights gives each merged rule the two lexical weights of Koehn, Och and Marcu (2003).
	// Each worker process then keeps the count of every pair of linked words in memory.
	LexicalWeights bool `flag:"lexical-weights"`
	// Trim drops rules as [Trim] would afterwards. It is faster, because the rules that fail its
	// MaxRank or its Filter are only counted. A pair is not rejected because the format cannot
	// express such a rule.
	Trim TrimOptions
}

// These are the defaults for the limits in [ExtractOptions], used when a field is 0.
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
		err = cmp.Or(err, usage.Refuse(ExtractOptions{MaxComposed: o.MaxComposed}, "requires --rules composed"))
	}
	if m.Rules != schemas.HieroRules {
		err = cmp.Or(err, usage.Refuse(ExtractOptions{MaxPhrase: o.MaxPhrase, MaxSymbols: o.MaxSymbols}, "requires --rules hiero"))
	}
	if !o.Merge {
		err = cmp.Or(err, usage.Refuse(ExtractOptions{LexicalWeights: o.LexicalWeights, Trim: TrimOptions{MinCount: o.Trim.MinCount, Top: o.Trim.Top}}, "requires --merge"))
	}
	if min(o.MaxComposed, o.MaxPhrase, o.MaxSymbols) < 0 {
		err = cmp.Or(err, usage.Errorf("--max-composed, --max-phrase and --max-symbols cannot be negative"))
	}
	return m, cmp.Or(err, o.Trim.Check())
}

// methods maps the side that has parse trees ("" for neither) to the name of the extraction method
// and its default format. Parquet output stores the rules' text in that format too.
var methods = map[string]struct{ name, format string }{
	"":                {"phrase", "joshua"},
	record.TargetSide: {"ghkm-target", "isi"},
	record.SourceSide: {"ghkm-source", "travatar"},
}

// Check returns an error if the options are invalid regardless of the input.
func (o ExtractOptions) Check() error {
	_, err := o.method()
	return err
}

// Extract extracts synchronous rules from word-aligned sentence pairs. It returns the rules, and
// counts that are filled in when the job has succeeded.
//
// By default it extracts minimal rules. If the pairs have parse trees, these are GHKM rules (Galley
// et al. 2004). Otherwise there is one rule for each node in a pair's tree of phrase pairs (Zhang,
// Gildea and Chiang 2008).
//
// The argument out is the output for which the rules are meant. Extract does not write to it, so
// pass the result to [WriteRules]. It uses out to choose the format of the rules. If out is nil or
// names no format, the format is isi for target trees, travatar for source trees, and joshua
// otherwise.
//
// On the direct runner, Extract estimates the size of the output from a sample, unless the pairs
// have been filtered. It warns if the disk is likely to fill up, and returns an error if that is
// certain.
func Extract(ctx context.Context, s beam.Scope, pairs Pairs, o ExtractOptions, out *Output) (Rules, *schemas.Extraction, error) {
	f := pairs.flow
	early, late := TrimOptions{MaxRank: o.Trim.MaxRank, Filter: o.Trim.Filter}, o.Trim
	if late.MaxRank, late.Filter = 0, nil; o.Rules != schemas.HieroRules {
		early.MaxRank = cmp.Or(o.MaxRank, early.MaxRank)
	}
	step := &extractStep{Merge: o.Merge, Extras: extraction.Extras{WordLinks: o.WordLinks, LexicalWeights: o.LexicalWeights}, Test: early.test()}
	var err error
	if step.Method, err = o.method(); err != nil {
		return Rules{}, nil, err
	}
	if f.source.first().Weight != "" {
		return Rules{}, nil, usage.Errorf("extraction counts each pair once, so Reading.Weight cannot be set")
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
		last = step.merge(s, f.job.work, last)
	}
	f.stream, f.Columns, f.Derived, f.Extractors = last.Out, columns, true, []run.Ref[occurrences]{extracted.Ref()}
	rules, err := Trim(s, Rules{f}, late)
	if err != nil {
		return Rules{}, nil, err
	}
	return rules, conclude(rules.flow, &extracting{Rules: step.Method.Rules, Method: methods[step.Method.TreeSide].name, Extracted: extracted.Ref(), Last: last.Name}), nil
}

// extracting is the concluder of an extraction. Last names the step that emits the rules.
type extracting struct {
	Rules, Method string
	Extracted     run.Ref[occurrences]
	Last          string
}

func (c *extracting) conclude(_ context.Context, e *ended) (*schemas.Extraction, error) {
	trimmed := e.summary.Trimmed
	return &schemas.Extraction{
		Summary: e.summary, Rules: c.Rules, Method: c.Method, Markovized: e.Markovized, Occurrences: run.Sum(e.results, c.Extracted).Rules,
		RulesOut: e.results.Passed(c.Last) + e.results.SetAside(c.Last) - trimmed[schemas.TrimmedByCount] - trimmed[schemas.TrimmedByTop] - trimmed[schemas.TrimmedByCycle],
	}, nil
}

// settle determines which side has the parse trees, and chooses the format of the rules.
func (x *extractStep) settle(f flow, out *Output) (err error) {
	var asked string
	if out != nil {
		asked = out.asked
	}
	if input.KindOf(asked) == record.LCFRS {
		return usage.Errorf("word alignments give synchronous rules, but %s is an LCFRS format; extract the rules first, then use convert", asked)
	}
	if x.Method.TreeSide, err = f.checkExtractable(x.Method); err != nil {
		return err
	}
	x.Table.Format = methods[x.Method.TreeSide].format
	text, _ := rulefmt.Lookup(cmp.Or(asked, x.Table.Format))
	if text == nil { // Parquet stores the text of the default format.
		text, _ = rulefmt.Lookup(x.Table.Format)
	}
	flattens, err := text.Holds(x.Method.Shape())
	if err != nil {
		return usage.Errorf("%v", err)
	}
	if flattens && text.Name != record.PermutationFormat {
		f.job.warnf("%s cannot store the inner nodes of the rules' trees, so they are left out", text.Name)
	}
	if x.Merge && !text.HoldsCounts() {
		f.job.warnf("%s cannot store the rules' counts, so they are left out", text.Name)
	}
	if x.Extras.WordLinks && !text.HoldsLinks() {
		return usage.Errorf("%s cannot store word links; choose another format with --to, such as moses, joshua or cdec", text.Name)
	}
	if x.Extras.LexicalWeights && !text.HoldsLexicalWeights() {
		return usage.Errorf("%s cannot store lexical weights; choose another format with --to, such as moses, joshua or cdec", text.Name)
	}
	x.Table = record.Table{Format: text.Name, Blocks: x.Method.TreeSide != "" && text.BlockEnd() != ""}
	return nil
}

// checkExtractable checks that the pairs have what method m needs. It returns the side whose parse
// trees m uses, or "" if it uses none.
func (f flow) checkExtractable(m extraction.Method) (treeSide string, err error) {
	if err := f.source.requireWords(); err != nil {
		return "", err
	}
	if m.Rules != schemas.HieroRules {
		if treeSide, err = f.source.treeSide(m.Rules == schemas.ComposedRules); err != nil {
			return "", err
		}
	} else if h := m.Hiero; h.MaxRank > DefaultMaxRank && h.MaxRank > (min(h.MaxSymbols, h.MaxPhrase)+1)/2 {
		// A word separates any two nonterminals, so rank n needs 2n-1 source symbols.
		f.job.warnf("no rule will have rank %d unless --max-symbols and --max-phrase are both at least %d", h.MaxRank, 2*uint(h.MaxRank)-1)
	}
	if f.Columns.Aligned {
		return treeSide, nil
	}
	return treeSide, f.source.requireBase()
}

// treeSide returns the side on which the files have parse trees, or "" if they have none. All the
// files must agree, apart from empty files. If composed is set, trees are required.
func (s *Source) treeSide(composed bool) (string, error) {
	files := s.pairFiles()
	first := files[0]
	for _, f := range files {
		switch {
		case f.Size == 0:
		case composed && f.TreeSide == "":
			return "", usage.Errorf("composed rules need a parse tree for each pair, and %s has none; name a file of trees with --trees, or use --rules hiero", f.Name)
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
		side = cmp.Or(side, record.TargetSide) // The side is unset if every file is empty.
	}
	return side, nil
}

// occurrences counts the rules that were extracted. Skipped counts those of them that were dropped at
// once, by reason.
type occurrences struct {
	Rules   int64
	Skipped map[string]int64
}

func (o *occurrences) Merge(other occurrences) {
	o.Rules, o.Skipped = o.Rules+other.Rules, addCounts(o.Skipped, other.Skipped)
}

// extractStep extracts the rules of one split. It emits them or, if Merge is set, sends them to be
// grouped.
type extractStep struct {
	Method extraction.Method
	Table  record.Table
	Merge  bool
	Extras extraction.Extras
	Test   ruleTest
}

// newExtractor returns an extractor that counts the rules that it skips in skipped.
func (x *extractStep) newExtractor(ctx context.Context, skipped map[string]int64) (*extraction.Extractor, error) {
	format, _ := rulefmt.Lookup(x.Table.Format)
	test, err := x.Test.load(ctx)
	return &extraction.Extractor{Format: format, Method: x.Method, Extras: x.Extras, Skip: func(source scfg.Side) bool {
		reason := test.OfSource(source)
		if reason != "" {
			skipped[reason]++
		}
		return reason != ""
	}}, err
}

func (x *extractStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.RuleBatch]) (n occurrences, _ error) {
	skipped := map[string]int64{}
	e, err := x.newExtractor(ctx, skipped)
	if err != nil {
		return n, err
	}
	out, counter := x.Table.Build(t.Part, t.Emit), e.NewCounter(t.Entries(extraction.Combine))
	if err := record.Each(ctx, &t.Account, t.Batches, func(p *record.Pair) error {
		clear(skipped)
		rules, err := e.Accept(p)
		if err != nil {
			return err
		}
		if n.Merge(occurrences{rules, skipped}); x.Merge {
			return counter.Add(ctx, p)
		}
		return e.Write(out)
	}); err != nil {
		return n, err
	}
	counter.Close()
	return n, out.Close()
}
