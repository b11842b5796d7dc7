package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// MaxExplainRank is the longest rule that [Explain] takes. A strategy can nest
// as deeply as its rule is long, and encoding/json stops at 10,000 levels.
const MaxExplainRank = 5000

// ExplainOptions are the options of [Explain].
type ExplainOptions struct {
	// Text is a permutation, such as "2,4,1,3", one line of a rule table or of an
	// LCFRS, or one sentence pair, such as "a b ||| x y ||| 0-1 1-0".
	Text string
	// Line, if positive, takes the place of Text. It is the line or row of the
	// input's one file at which the record begins.
	Line int64
	// Input says how to read either.
	Input  InputOptions
	Search SearchOptions
	// Output, if set, is an SVG file to draw the record's matrix and tree in.
	Output string
	Run    RunOptions
}

// Explain factors one permutation, and finds its best strategies. That of a
// sentence pair is its matching's. It is not a corpus job, and runs no pipeline.
func Explain(ctx context.Context, o ExplainOptions) (*schemas.Explanation, error) {
	objectives, err := o.Search.objectives()
	if err != nil {
		return nil, err
	}
	if err := checkReports(optional(o.Output), []string{".svg"}); err != nil {
		return nil, err
	}
	return runJob(ctx, schemas.Provenance{}, o.Run, func(ctx context.Context, j *job) (e *schemas.Explanation, err error) {
		if o.Line > 0 {
			if err := j.plan(ctx, o.Input, input.Options{}, ""); err != nil {
				return nil, err
			}
		}
		files, err := j.openReports(ctx, optional(o.Output))
		if err != nil {
			return nil, err
		}
		if o.Line > 0 {
			e, err = j.findRecord(ctx, o)
		} else {
			e, err = parseRecord(ctx, strings.Trim(strings.TrimPrefix(o.Text, input.BOM), " \t\r\n"), o)
		}
		if err == nil && e.Production == nil {
			err = explainPermutation(ctx, e, objectives, o.Search.MaxWork)
		}
		if err != nil {
			return nil, err
		}
		if err := j.stage(ctx, files, func(w io.Writer, _ string) error { return report.WriteDrawing(w, e) }); err != nil {
			return nil, err
		}
		return e, j.publishSideFiles(ctx)
	})
}

// explainPermutation fills in all that follows from e's permutation.
func explainPermutation(ctx context.Context, e *schemas.Explanation, objectives []strategy.Objective, maxWork int64) error {
	p := perm.Perm(e.Permutation)
	if len(p) > MaxExplainRank {
		return fmt.Errorf("rank %d is past the limit of %d for explain; analyze takes longer rules", len(p), MaxExplainRank)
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
		best, err := searcher.Optimal(ctx, p, objective) // The searcher remembers the work.
		if err != nil {
			return err
		}
		e.Objectives = append(e.Objectives, objective.String())
		e.Complexity[objective.String()] = schemas.ExplainedStrategy{Complexity: tally.Complexity(costs[i]), Strategy: best.Strategy}
	}
	return nil
}

// ofRule begins the explanation of a rule.
func ofRule(p perm.Perm, text, format string) *schemas.Explanation {
	e := &schemas.Explanation{Permutation: append([]int32{}, p...)}
	if format != input.PermutationFormat {
		e.Rule, e.Format = wording.Escape(text), format
	}
	return e
}

// ofPair begins the explanation of a sentence pair.
func ofPair(p *input.Pair, base int, format string, maxWork int64) (*schemas.Explanation, error) {
	if base == input.UnknownBase && len(p.Source)+len(p.Target) > 0 {
		return nil, errUnknownBase("the pair")
	}
	pair, permutation := tally.ExplainPair(p, base, maxWork)
	return &schemas.Explanation{Format: format, Pair: &pair, Permutation: append([]int32{}, permutation...)}, nil
}

func parseRecord(ctx context.Context, text string, all ExplainOptions) (*schemas.Explanation, error) {
	o := all.Input
	options, err := o.resolve(input.Options{})
	switch {
	case err != nil:
		return nil, err
	case text == "":
		return nil, optionErrorf("nothing to explain: give a permutation, such as 2,4,1,3, one rule, or one sentence pair")
	case len(options.Pairs.Files()) > 0:
		return nil, optionErrorf("parallel files go with a file of alignments and --line")
	case strings.Contains(text, "\n"):
		return nil, errors.New("explain takes one record; --line picks one from a file")
	case o.Format == "" && options.Kind == "" && strings.Trim(text, "0123456789 \t,;()[]") == "":
		// One line of numbers is meant as a permutation, even if it is not one.
		o.Format = input.PermutationFormat
	case o.Format == "":
		if o.Format, err = input.DetectFormat([][]byte{[]byte(text)}, options.Kind); err != nil {
			if _, missing := os.Stat(text); missing == nil {
				return nil, optionErrorf("%s is a file; --line picks the record to explain", text)
			}
			return nil, err
		}
	}

	if format := lcfrsfmt.Lookup(o.Format); format != nil {
		p, err := parseProduction(format, text)
		if err != nil {
			return nil, err
		}
		return explainProduction(ctx, p, o.Format, all.Search)
	}
	if format, err := alignfmt.Lookup(o.Format); err == nil {
		p, base, err := input.ParsePair(text, format, options.Pairs, all.Run.warner())
		if err != nil {
			return nil, err
		}
		return ofPair(p, base, o.Format, all.Search.MaxWork)
	}
	format, err := rulefmt.Lookup(o.Format)
	if err != nil {
		return nil, optionErrorf("%v", err)
	}
	rule, err := format.NewParser(false).Parse([]byte(text))
	if rule == nil {
		return nil, cmp.Or(err, fmt.Errorf("in %s format, that line is no rule", o.Format))
	}
	return ofRule(rule.Perm, text, o.Format), nil
}

// findRecord reads the input as far as the record at a line.
func (j *job) findRecord(ctx context.Context, o ExplainOptions) (e *schemas.Explanation, err error) {
	f := &j.items[0].File
	if !j.hasOneFile() {
		return nil, optionErrorf("--line goes with one file")
	}
	if err := j.requireGrammar(); err != nil {
		return nil, err
	}
	var reader input.Reader
	line, found := o.Line-1, errors.New("found")
	for _, item := range j.items {
		receipt, readErr := reader.Read(ctx, item, input.Visitor{
			Detail: input.Whole,
			Rejected: func(r input.Reject) {
				if r.Line == line {
					err = fmt.Errorf("%s:%d: %s", f.Name, o.Line, r.Cause)
				}
			},
			Between: func(_, _ []byte) error { return nil },
			Rule: func(r *input.Rule) error {
				if r.Line != line {
					return nil
				}
				e = ofRule(r.Perm, string(r.Text), string(r.Format))
				return found
			},
			Production: func(p *input.Production) error {
				if p.Line != line {
					return nil
				}
				e, err = explainProduction(ctx, &p.Production, f.Format, o.Search)
				return found
			},
			Pair: func(p *input.Pair) error {
				if p.Line != line {
					return nil
				}
				e, err = ofPair(p, f.Pairs.Base, f.Format, o.Search.MaxWork)
				return found
			},
		})
		if readErr != nil {
			if errors.Is(readErr, found) {
				return e, err
			}
			return nil, readErr
		}
		if err != nil {
			return nil, err
		}
		line -= receipt.Lines
	}
	return nil, fmt.Errorf("%s: no record begins on line %d", f.Name, o.Line)
}
