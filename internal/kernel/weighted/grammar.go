// Package weighted holds what the parsers' models share: reading a grammar with its
// weights, numbering its words, and the expected counts that re-estimate it.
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

// Empty is how a rule file spells a side without words.
const Empty = "<eps>"

// A Source has the rules of a grammar, or the lines of one in a notation.
type Source interface {
	EachRule(context.Context, func(*record.Rule) error) error
	EachLine(context.Context, func(string) error) error
}

// A Grammar is a source of rules, and how to read it. The zero value stands for no grammar.
type Grammar struct {
	Source `json:"-"`
	// File is the name of its first file, and Format is that file's.
	File, Format string
	// Scaled is set if the user has named the scale of its scores.
	Scaled bool
	// Score picks among a rule's scores.
	Score string
	// Starts are labels. By default the first rule's left-hand side is the only one.
	Starts []string
	// Normalize has each label's weights scaled to sum to 1, as training needs.
	Normalize bool
}

// A Reading is what was learned of a grammar as a whole.
type Reading struct {
	Starts   []string
	Warnings []string
}

// Read calls add with each rule, whose sides are strings without [Empty], and which is
// valid until add returns. To parse without some rule would give wrong results, so it is
// an error if any is bad, or is refused by an error of add.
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
		rule = scfg.Rule{LHS: e.LHS, Source: appendString(rule.Source[:0], e.Source), Target: appendString(rule.Target[:0], e.Target)}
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

func appendString(dst, side scfg.Side) scfg.Side {
	return slices.DeleteFunc(side.AppendLeaves(dst), func(s scfg.Symbol) bool { return s.Kind == scfg.Word && s.Text == Empty })
}

// Totals are the sums of the weights for each left-hand side.
type Totals struct {
	labels Numbering
	sums   []float64
	zeros  int64
}

// Add adds a rule.
func (t *Totals) Add(lhs string, weight float64) {
	n := t.labels.Add(lhs)
	if int(n) == len(t.sums) {
		t.sums = append(t.sums, 0)
	}
	if t.sums[n] += weight; weight == 0 {
		t.zeros++
	}
}

// sumTolerance allows for weights that were written with a few digits.
const sumTolerance = 1e-3

// Conclude returns what the rules of a grammar have shown.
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
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: no parse can use a rule of weight 0, and it has %s", file, wording.Count(t.zeros)))
	}
	if i := slices.IndexFunc(t.sums, func(sum float64) bool { return math.Abs(sum-1) > sumTolerance }); i >= 0 && !g.Normalize {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: the weights of %s sum to %.4g and not to 1, so a parse's weight is no probability", file, t.labels.Names[i], t.sums[i]))
	}
	return r, nil
}
