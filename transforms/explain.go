package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// MaxExplainRank is the greatest rank that [Job.Explain] accepts. A strategy can nest as deeply as
// its rule is long, and encoding/json allows only 10,000 levels.
const MaxExplainRank = 5000

// Explain factors a single permutation, rule, sentence pair or production, and finds its best
// binarization strategies. It returns the explanation at once, without running a pipeline.
//
// If line is positive, Explain reads the record that begins at that line of the input, which must
// be a single file. Otherwise it parses text as the record, using the format and other options of
// in.
func (j *Job) Explain(ctx context.Context, in Input, line int64, text string, o SearchOptions) (e *schemas.Explanation, _ error) {
	objectives, err := o.objectives()
	if err == nil && line > 0 {
		e, err = j.findRecord(ctx, in, line, o)
	} else if err == nil {
		e, err = j.parseRecord(ctx, strings.Trim(strings.TrimPrefix(text, input.BOM), " \t\r\n"), in, o)
	}
	if err == nil && e.Production == nil {
		progress.Enter(ctx, progress.Searching)
		err = explainPermutation(ctx, e, objectives, o.MaxWork)
	}
	return e, err
}

// explainPermutation fills in the fields of e that are computed from its permutation.
func explainPermutation(ctx context.Context, e *schemas.Explanation, objectives []strategy.Objective, maxWork int64) error {
	p := perm.Perm(e.Permutation)
	if len(p) > MaxExplainRank {
		return fmt.Errorf("rank %d exceeds the limit of %d for explain; use analyze for longer rules", len(p), MaxExplainRank)
	}

	tree := perm.Factor(p)
	e.Binarizable, e.Monotone = tree.BranchingFactor() <= 2, p.Monotone()
	e.BranchingFactor, e.Tree = tree.BranchingFactor(), tree.String()
	e.Objectives, e.Complexity = []string{}, map[string]schemas.ExplainedStrategy{}
	if len(p) < 2 {
		return nil
	}
	searcher := strategy.Searcher{MaxWork: maxWork}
	costs, err := searcher.Complexity(ctx, p, objectives, nil)
	if err != nil {
		return err
	}
	for i, objective := range objectives {
		best, err := searcher.Optimal(ctx, p, objective) // This is cheap, because the searcher caches its results.
		if err != nil {
			return err
		}
		e.Objectives = append(e.Objectives, objective.String())
		e.Complexity[objective.String()] = schemas.ExplainedStrategy{Complexity: tally.Complexity(costs[i]), Strategy: best.Strategy}
	}
	return nil
}

// ofRule returns an explanation with only the rule and its permutation filled in.
func ofRule(p perm.Perm, text, format string) *schemas.Explanation {
	e := &schemas.Explanation{Permutation: append([]int32{}, p...)}
	if format != record.PermutationFormat {
		e.Rule, e.Format = wording.Escape(text), format
	}
	return e
}

// ofPair returns an explanation with only the pair and the permutation of its matching filled in.
func ofPair(p *record.Pair, base int, format string, maxWork int64) (*schemas.Explanation, error) {
	if base == record.UnknownBase && len(p.Source)+len(p.Target) > 0 {
		return nil, errUnknownBase("the pair")
	}
	pair, permutation := tally.ExplainPair(p, base, maxWork)
	return &schemas.Explanation{Format: format, Pair: &pair, Permutation: append([]int32{}, permutation...)}, nil
}

// fileAndLine matches a location as analyze prints it, which users pass to explain.
var fileAndLine = regexp.MustCompile(`^(.+)[: ](\d+):?$`)

func (j *Job) parseRecord(ctx context.Context, text string, o Input, search SearchOptions) (*schemas.Explanation, error) {
	var wants input.Wants
	said, err := o.resolve(&wants)
	switch {
	case err != nil:
		return nil, err
	case text == "":
		return nil, usage.Errorf("nothing to explain: give a permutation, such as 2,4,1,3, one rule, or one sentence pair")
	case len(said.Pairs.Files()) > 0:
		return nil, usage.Errorf("to explain a pair from parallel files, name the file of alignments and use --line")
	case strings.Contains(text, "\n"):
		return nil, errors.New("explain takes one record, but the text has several lines; use --line to pick a record from a file")
	case o.Format == "" && wants.Kind == "" && strings.Trim(text, "0123456789 \t,;()[]") == "":
		// Treat a line of numbers as a permutation even if it is invalid, so that the error says
		// what is wrong with it.
		o.Format = record.PermutationFormat
	case o.Format == "":
		if o.Format, err = input.DetectFormat([][]byte{[]byte(text)}, cmp.Or(wants.Kind, wants.IfEmpty)); err != nil {
			if _, missing := os.Stat(text); missing == nil {
				return nil, usage.Errorf("%s is a file; use --line to pick the record to explain", text)
			}
			if m := fileAndLine.FindStringSubmatch(text); m != nil {
				if _, missing := os.Stat(m[1]); missing == nil {
					return nil, usage.Errorf("to explain line %[2]s of %[1]s, run: rulefold explain %[1]s --line %[2]s", m[1], m[2])
				}
			}
			return nil, err
		}
	}

	if format := lcfrsfmt.Lookup(o.Format); format != nil {
		p, err := parseProduction(format, text)
		if err != nil {
			return nil, err
		}
		return explainProduction(ctx, p, o.Format, search)
	}
	if format, err := alignfmt.Lookup(o.Format); err == nil {
		p, base, err := input.ParsePair(text, format, said.Pairs, j.options.Warn)
		if err != nil {
			return nil, err
		}
		return ofPair(p, base, o.Format, search.MaxWork)
	}
	format, err := rulefmt.Lookup(o.Format)
	if err != nil {
		return nil, usage.Errorf("%v", err)
	}
	parser := format.NewParser(false)
	parser.FromZero = said.PermutationBase == "0"
	rule, err := parser.Parse([]byte(text))
	if rule == nil {
		return nil, cmp.Or(err, fmt.Errorf("in %s format, that line is not a rule", o.Format))
	}
	return ofRule(rule.Perm, text, o.Format), nil
}

// findRecord reads the input up to the record at the given line, and starts its explanation.
func (j *Job) findRecord(ctx context.Context, in Input, line int64, o SearchOptions) (e *schemas.Explanation, _ error) {
	source, err := j.Open(ctx, in, Reading{OnlyTally: true})
	if err != nil {
		return nil, err
	}
	if !source.hasOneFile() {
		return nil, usage.Errorf("--line requires exactly one input file")
	}
	f := source.first()
	switch err = source.require(f.Kind); {
	case f.IsTreebank():
		err = fmt.Errorf("%s is a treebank, and explain takes one production; pass a production in quotes, such as one that analyze lists", f.Name)
	case err != nil:
	case f.Kind == record.Rules:
		err = input.Find[*record.RuleBatch](ctx, source.splits, line, func(r *record.Rule) error {
			e = ofRule(r.Perm, string(r.Text), r.Format)
			return nil
		})
	case f.Kind == record.Alignments:
		err = input.Find[*record.PairBatch](ctx, source.splits, line, func(p *record.Pair) (err error) {
			e, err = ofPair(p, source.pairFiles()[0].Base, f.Format, o.MaxWork)
			return err
		})
	default:
		err = input.Find[*record.ProductionBatch](ctx, source.splits, line, func(p *record.Production) (err error) {
			e, err = explainProduction(ctx, &p.Production, f.Format, o)
			return err
		})
	}
	return e, err
}
