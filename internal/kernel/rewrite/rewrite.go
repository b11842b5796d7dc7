// Package rewrite binarizes the rules of a grammar, one rule at a time.
//
// Each rule becomes a top rule, which keeps the original left-hand side, and any number of virtual
// rules, whose left-hand sides are new virtual nonterminals. A virtual nonterminal is named after
// the content of its rule. Equal virtual rules thus get the same name on every worker, and a
// grouping can remove the duplicates.
//
// For synchronous rules, a [Rewriter] does the splitting and [Share] writes each distinct virtual
// rule once. For an LCFRS, a [Reducer] does the splitting, a [Grouper] sends productions to the
// grouping, and [Drain] writes them.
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

// Synchronous is a value of Options.Method. The other constants are values of
// Options.NonBinarizable, which says what to do with a rule that cannot be binarized.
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
	// Format is the text format to write, and Scale is the score scale to write.
	Format, Scale string
	// Conform respells the labels that the format's decoder cannot read, even if the input is
	// already in that format.
	Conform bool
	// Method is Synchronous, or "source" or "target" for the baseline that binarizes left to right
	// on that side. Goal applies only to an LCFRS.
	Method         string
	Goal           strategy.Goal
	NonBinarizable string
	// All also splits rules of rank 2, giving their words virtual rules of their own.
	All bool
	// Flatten replaces trees with their leaves before anything else.
	Flatten bool
	// Prefix begins every virtual label. The rest of the label is a hash of the virtual rule or, if
	// Readable is set, a spelling of the rule.
	Prefix   string
	Readable bool
}

// A Result is the outcome of rewriting one rule. It is valid until the next call of Rewrite.
type Result struct {
	// Line is the top rule. It is nil if the rule is dropped or left unchanged.
	Line    []byte
	Dropped bool
	// Virtual lists the rule's virtual rules. It may omit any that an earlier Result listed.
	Virtual []Virtual
}

// A Rewriter binarizes synchronous rules, one at a time, and counts the outcomes in Tally.
type Rewriter struct {
	Options
	Tally tally.Rewrites

	account     *record.Account
	format      *rulefmt.Format
	onlyStrings bool // the format cannot express tree rules
	decoder     record.Decoder
	factorizer  perm.Factorizer
	splitter    scfg.Factorizer
	namer       *namer
	flat, unit  scfg.Rule
	line, links []byte
}

// New returns a Rewriter. Information that the output format cannot express is counted as a loss in
// the account a.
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

// Rewrite rewrites r and adds it to the tally. The caller must pass any error to
// [record.Account.Settle].
func (w *Rewriter) Rewrite(r *record.Rule) (Result, error) {
	if err := w.account.Admit(r); err != nil {
		return Result{}, err
	}
	rank := len(r.Perm)
	t := tally.Rewrites{Rules: 1, Before: whole(rank)}
	least := w.factorizer.BranchingFactor(r.Perm)
	if least > 2 {
		t.NonBinarizable = 1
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
		err = record.Errorf("the rule cannot be binarized: its permutation needs a rule of rank %d; see --non-binarizable for alternatives to failing", least)
	}
	if err == nil {
		w.Tally.Merge(t)
	}
	return result, err
}

// whole returns the rank and complexity of a synchronous rule that is parsed in a single step. Each
// nonterminal of the rule, and its left-hand side, has one span on each side (Huang et al. 2009,
// equation 20).
func whole(rank int) schemas.Extremes {
	return schemas.Extremes{Rank: rank, Complexity: 2 * (rank + 1)}
}

// side returns the side on which a baseline method binarizes.
func (o Options) side() strategy.Side {
	if o.Method == record.TargetSide {
		return strategy.Target
	}
	return strategy.Source
}

func (w *Rewriter) write(r *record.Rule, split bool, t *tally.Rewrites) (Result, error) {
	unchanged := r.Format == w.Format && r.Scale == w.Scale && (!w.Conform || w.format.ReadsLabels(&r.Rule))
	if unchanged && !split && w.onlyStrings && !w.format.SplitsRankTwo() && !bytes.Contains(r.Text, []byte(w.Prefix)) {
		return Result{}, nil // Most rules end here, without being decoded.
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
	if trees && w.Flatten {
		e.Flatten()
		trees, unchanged = false, false
	} else if trees {
		w.flat = scfg.Rule{LHS: e.LHS, Source: e.Source.AppendLeaves(w.flat.Source[:0]), Target: e.Target.AppendLeaves(w.flat.Target[:0])}
		top = &w.flat
	}
	if split || len(r.Perm) == 2 && w.format.MustSplit(top) {
		top = w.splitter.Factor(top, w.namer.name)
	}
	// Splitting a tree rule in two steps creates a unary rule, which some decoders never apply. For
	// those decoders, drop the tree's inner nodes instead and report the loss.
	var flattened rulefmt.Losses
	if trees && !w.format.SkipsUnary() {
		top = w.twoSteps(top, e)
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

// twoSteps inserts a virtual nonterminal, which represents the rule's trees, between the rule's
// root and its leaves (Huang et al. 2009, section 4.2). It returns the unary rule that rewrites the
// root as that nonterminal.
//
// If the leaves have not been split, the virtual rule has all the words, and takes their links. The
// links then become part of its name, so that it is shared only by rules with the same links.
func (w *Rewriter) twoSteps(leaves *scfg.Rule, trees *rulefmt.Entry) *scfg.Rule {
	takesLinks := leaves == &w.flat && w.format.HoldsLinks()
	if w.links = w.links[:0]; takesLinks {
		w.links = trees.AppendLinks(w.links)
	}
	s := scfg.Symbol{Kind: scfg.Nonterminal, Index: 1, Text: w.namer.nameFor(leaves, &trees.Rule, w.links)}
	if takesLinks {
		trees.ForgetLinks()
	}
	w.unit = scfg.Rule{LHS: trees.LHS, Source: append(w.unit.Source[:0], s), Target: append(w.unit.Target[:0], s)}
	return &w.unit
}

// reservedLabel returns a label of r that begins with prefix, and reports whether there is one.
func reservedLabel(r *scfg.Rule, prefix string) (string, bool) {
	for _, s := range r.Source {
		if s.Kind == scfg.Nonterminal && strings.HasPrefix(s.Text, prefix) {
			return s.Text, true
		}
	}
	return r.LHS, strings.HasPrefix(r.LHS, prefix)
}

func errReserved(label, prefix string) error {
	return record.Errorf("the label %.60q begins with %q, which is reserved for virtual nonterminals; the grammar may be binarized already, and if it is not, choose another --prefix", label, prefix)
}
