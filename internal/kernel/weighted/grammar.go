// Package weighted contains the code that the models of packages sitg and guided share.
//
// A [Grammar] reads rules with their weights, and a [Numbering] assigns numbers to words and
// labels. [Model] and [Learner] are the interfaces for training by expectation maximization (EM).
// In the E step, a Learner computes expected counts for each split. The counts are grouped by key,
// and in the M step the model reads their totals with [EachCount] and re-estimates its weights.
package weighted

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
)

// Empty is the symbol that a rule file uses for an empty side.
const Empty = "<eps>"

// A Source provides the contents of a grammar's files. EachRule is for files in a rule format, and
// EachLine is for files whose lines the caller parses itself, such as Kuhn's notation.
type Source interface {
	EachRule(context.Context, func(*record.Rule) error) error
	EachLine(context.Context, func(string) error) error
}

// A Grammar is a source of rules together with the options for reading them. The zero value means
// that no grammar was given.
type Grammar struct {
	Source `json:"-"`
	// File is the name of the grammar's first file, and Format is the format of that file.
	File, Format string
	// Scaled is set if the user has specified the score scale.
	Scaled bool
	// Score selects which of a rule's scores is its weight.
	Score string
	// Starts lists the start symbols. The default is the left-hand side of the first rule.
	Starts []string
	// Normalize scales the weights of the rules of each left-hand side to sum to 1, as training
	// requires.
	Normalize bool
}

// A Reading contains what is known about a grammar once all its rules have been read.
type Reading struct {
	Starts   []string
	Warnings []string
}

// Read calls add with each rule of the grammar and its weight. Trees are flattened to their leaves,
// and [Empty] is removed from the sides. The rule is valid only until add returns.
//
// Parsing with a rule missing would give wrong results, so Read fails if any rule is malformed or
// if add returns an error for any rule.
func (g Grammar) Read(ctx context.Context, add func(r *scfg.Rule, weight float64) error) (Reading, error) {
	var (
		decoder record.Decoder
		rule    scfg.Rule
		totals  Totals
	)
	err := g.EachRule(ctx, func(r *record.Rule) error {
		e, err := decoder.Decode(r)
		if err != nil {
			return err
		}
		e.Normalize()
		rule = scfg.Rule{LHS: e.LHS, Source: AppendString(rule.Source[:0], e.Source), Target: AppendString(rule.Target[:0], e.Target)}
		weight, err := e.Weight(g.Score, g.Scaled)
		if err == nil {
			err = add(&rule, weight)
		}
		if err != nil {
			return record.Refuse(err)
		}
		totals.Add(e.LHS, weight)
		return nil
	})
	if err != nil {
		return Reading{}, err
	}
	return totals.Conclude(g)
}

// AppendString appends the words and nonterminals of a side to dst, without any [Empty].
func AppendString(dst, side scfg.Side) scfg.Side {
	return slices.DeleteFunc(side.AppendLeaves(dst), func(s scfg.Symbol) bool { return s.Kind == scfg.Word && s.Text == Empty })
}

// Totals accumulates the sum of the rule weights for each left-hand side.
type Totals struct {
	labels Numbering
	sums   []float64
	zeros  int64
}

// Add counts a rule with the given left-hand side and weight.
func (t *Totals) Add(lhs string, weight float64) {
	n := t.labels.Add(lhs)
	if int(n) == len(t.sums) {
		t.sums = append(t.sums, 0)
	}
	if t.sums[n] += weight; weight == 0 {
		t.zeros++
	}
}

// sumTolerance is how far a sum of weights may differ from 1 without a warning. It allows for
// rounding in the file.
const sumTolerance = 1e-3

// Conclude checks the grammar g once all its rules have been added, and returns its start symbols
// and any warnings. It returns an error if there are no rules, or if a start symbol has no rule.
func (t *Totals) Conclude(g Grammar) (r Reading, err error) {
	file, starts := g.File, g.Starts
	if len(t.sums) == 0 {
		return r, fmt.Errorf("%s has no rules", file)
	}
	for _, label := range starts {
		if _, found := t.labels.Find(label); !found && len(label) > 2 && label[0] == '[' {
			label = label[1 : len(label)-1]
		}
		if _, found := t.labels.Find(label); !found {
			return r, fmt.Errorf("%s has no rule for --start %s", file, label)
		}
		if !slices.Contains(r.Starts, label) {
			r.Starts = append(r.Starts, label)
		}
	}
	if len(starts) == 0 {
		r.Starts = t.labels.Names[:1]
	}
	if t.zeros > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: no parse can use a rule of weight 0 (rules with that weight: %s)", file, wording.Count(t.zeros)))
	}
	if i := slices.IndexFunc(t.sums, func(sum float64) bool { return math.Abs(sum-1) > sumTolerance }); i >= 0 && !g.Normalize {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: the weights of %s sum to %.4g instead of 1, so the weights of parses are not probabilities", file, t.labels.Names[i], t.sums[i]))
	}
	return r, nil
}
