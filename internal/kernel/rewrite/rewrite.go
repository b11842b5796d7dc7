// Package rewrite turns each line of a rule table into a top rule and virtual
// rules, named so that equal ones are equal wherever they are made. A [Rewriter]
// writes synchronous rules, and a [Reducer] the productions of an LCFRS.
package rewrite

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// The ways to binarize, and what to do with a rule that cannot be binarized.
const (
	Synchronous = "synchronous"

	Factor = "factor"
	Keep   = "keep"
	Drop   = "drop"
	Fail   = "fail"
	Gaps   = "lcfrs"
)

// Options say how to rewrite rules.
type Options struct {
	// Format is the text format to write, and Scale that of its scores.
	Format, Scale string
	// Conform has labels that the format's tool cannot read spelled anew, even in its own rules.
	Conform bool
	// Method is Synchronous, or the side of a baseline. Goal is for an LCFRS.
	Method         string
	Goal           strategy.Goal
	NonBinarizable string
	// All splits the words off rules of rank 2 as well.
	All bool
	// Prefix begins every virtual label, and Readable spells out the rest.
	Prefix   string
	Readable bool
}

// A Result is what becomes of one rule. It is valid until the next.
type Result struct {
	// Line is the top rule. It is nil if the rule is Dropped, or stays as it is.
	Line    []byte
	Dropped bool
	// Virtual leaves out some of the virtual rules that earlier results had.
	Virtual []Virtual
}

// A Rewriter rewrites one rule after another.
type Rewriter struct {
	Options
	Tally tally.Rewrites

	account     *record.Account
	format      *rulefmt.Format
	onlyStrings bool // the format has no tree rules
	decoder     record.Decoder
	factorizer  perm.Factorizer
	splitter    scfg.Factorizer
	namer       *namer
	flat, unit  scfg.Rule
	line        []byte
}

// New returns a rewriter, which tells the account what the format has no place for.
func New(o Options, a *record.Account) (*Rewriter, error) {
	w := &Rewriter{Options: o, account: a}
	var err error
	if w.format, err = rulefmt.Lookup(o.Format); err != nil {
		return nil, err
	}
	w.onlyStrings, _ = w.format.Holds(rulefmt.SourceTree)
	w.namer = newNamer(o, w.format)
	return w, nil
}

// Rewrite rewrites a rule, and counts it. Its errors are for [record.Account.Settle].
func (w *Rewriter) Rewrite(r *record.Rule) (Result, error) {
	if err := w.account.Admit(r); err != nil {
		return Result{}, err
	}
	rank := len(r.Perm)
	t := tally.Rewrites{Rules: 1, Before: whole(rank)}
	least := min(rank, 2)
	if rank > 3 && !w.factorizer.Binarizable(r.Perm) {
		t.NonBinarizable, least = 1, w.factorizer.Factor(r.Perm).BranchingFactor()
	}

	var result Result
	var err error
	switch split := rank > 2 || w.All; {
	case t.NonBinarizable == 0 || w.NonBinarizable == Factor:
		t.After = whole(least)
		result, err = w.write(r, split, &t)
	case w.NonBinarizable == Keep:
		t.After = t.Before
		result, err = w.write(r, false, &t)
	case w.NonBinarizable == Drop:
		t.Dropped, result.Dropped = 1, true
	default:
		err = record.Errorf("the rule cannot be binarized: its permutation needs a rule of rank %d", least)
	}
	if err == nil {
		w.Tally.Merge(t)
	}
	return result, err
}

// whole describes a rule that is parsed in one step: each of its nonterminals,
// and its left-hand side, has a span on both sides (Huang et al., equation 20).
func whole(rank int) schemas.Extremes {
	return schemas.Extremes{Rank: rank, Complexity: 2 * (rank + 1)}
}

// side returns that of a baseline.
func (o Options) side() strategy.Side {
	if o.Method == record.TargetSide {
		return strategy.Target
	}
	return strategy.Source
}

func (w *Rewriter) write(r *record.Rule, split bool, t *tally.Rewrites) (Result, error) {
	unchanged := r.Format == w.Format && r.Scale == w.Scale && (!w.Conform || w.format.ReadsLabels(&r.Rule))
	if unchanged && !split && w.onlyStrings && !w.format.SplitsRankTwo() && !bytes.Contains(r.Text, []byte(w.Prefix)) {
		return Result{}, nil // as most rules are, so they are not even decoded
	}
	e, err := w.decoder.Decode(r)
	if err != nil {
		return Result{}, err
	}
	if label, ok := reservedLabel(&e.Rule, w.Prefix); ok {
		return Result{}, errReserved(label, w.Prefix)
	}
	if w.Conform {
		w.format.Respell(e)
	}
	w.namer.begin(e)
	top, trees := &e.Rule, e.Source.IsTree() || e.Target.IsTree()
	if trees {
		w.flat = scfg.Rule{LHS: e.LHS, Source: e.Source.AppendLeaves(w.flat.Source[:0]), Target: e.Target.AppendLeaves(w.flat.Target[:0])}
		top = &w.flat
	}
	if split || len(r.Perm) == 2 && w.format.MustSplit(top) {
		top = w.splitter.Factor(top, w.namer.name)
	}
	// The step from the root is a unary rule, which not every decoder applies.
	var flattened rulefmt.Losses
	if trees && !w.format.SkipsUnary() {
		top = w.twoSteps(top, &e.Rule)
	} else if trees {
		flattened = rulefmt.LostTree
	}

	var losses rulefmt.Losses
	switch {
	case w.namer.uses > 0:
		w.line, losses, err = w.format.AppendTop(w.line[:0], top, e, w.Scale)
		losses, t.Split, t.VirtualUses = losses|flattened, 1, w.namer.uses
	case unchanged:
		return Result{}, nil
	default:
		w.line, losses, err = w.format.AppendEntry(w.line[:0], e, w.Scale)
	}
	if err := cmp.Or(err, w.namer.err); err != nil {
		return Result{}, record.Refuse(err)
	}
	for loss := range losses.All() {
		w.account.Lose(loss)
	}
	return Result{Line: w.line, Virtual: w.namer.commit()}, nil
}

// twoSteps puts a nonterminal that stands for the rule's trees between its root
// and its leaves (Huang et al., section 4.2), and returns the step from the root.
func (w *Rewriter) twoSteps(leaves, trees *scfg.Rule) *scfg.Rule {
	s := scfg.Symbol{Kind: scfg.Nonterminal, Index: 1, Text: w.namer.nameFor(leaves, trees)}
	w.unit = scfg.Rule{LHS: trees.LHS, Source: append(w.unit.Source[:0], s), Target: append(w.unit.Target[:0], s)}
	return &w.unit
}

// reservedLabel returns a label of the rule that begins with the prefix.
func reservedLabel(r *scfg.Rule, prefix string) (string, bool) {
	for _, s := range r.Source {
		if s.Kind == scfg.Nonterminal && strings.HasPrefix(s.Text, prefix) {
			return s.Text, true
		}
	}
	return r.LHS, strings.HasPrefix(r.LHS, prefix)
}

func errReserved(label, prefix string) error {
	return record.Errorf("the label %.60q begins with %q, which is reserved for virtual nonterminals; choose another --prefix", label, prefix)
}
