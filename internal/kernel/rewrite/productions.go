package rewrite

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// maxSplitSymbols limits the number of variables that binarizing one production may create. That
// number can be as large as the production's rank times its fan-out after binarization.
const maxSplitSymbols = 1 << 24

// A Reducer converts productions or synchronous rules into an LCFRS, binarizing them if Method is
// set. The caller must pass the errors of its methods to [record.Account.Settle].
type Reducer struct {
	Options
	Grouper  *Grouper
	Searcher *strategy.Searcher
	// Write receives the top productions and the unchanged productions, in input order. Drop
	// receives the productions that are left out. If Write is nil, synchronous rules are only
	// counted.
	Write, Drop *Sink
	// Emptied is the result of [Emptied]. It is needed only if productions are dropped.
	Emptied [][]byte

	Tally tally.Rewrites
	// Account counts, as losses, the information that the output format cannot express.
	Account *record.Account

	factorizer perm.Factorizer
	splitter   lcfrs.Splitter
	yield      strategy.Yield
	decoder    record.Decoder
	ofRule     lcfrsfmt.Entry
	trees      *scfg.Rule // the current rule's sides if it is a tree rule to split, or nil
	namer      *namer
	scores     []rulefmt.Score
	buf        []byte
}

// Production binarizes e and writes the result. If Method is "", it writes e unchanged.
func (r *Reducer) Production(ctx context.Context, e *lcfrsfmt.Entry) error {
	if e.Headed {
		r.Account.Lose("the mark of its head")
	}
	if r.Grouper.format.LosesTotal(e) {
		r.Account.Lose("the denominator of its weight, whose numerator is taken for a count")
	}
	if r.Method == "" {
		return r.write(ctx, e, nil, tally.Rewrites{})
	}
	r.Grouper.Weigh(e)
	r.yield = e.AppendYield(r.yield[:0])
	best, err := r.Searcher.Binarize(ctx, r.yield, r.Goal)
	if err != nil {
		return err
	}
	t := tally.Rewrites{Rules: 1, Before: extremes(e.Rank(), r.yield.Cost()), After: extremes(min(e.Rank(), 2), best.Cost)}
	if !best.Proven {
		t.Unproven = 1
	}
	if e.IsLexical() {
		t.Lexical = 1
	}
	switch limit := r.Goal.MaxFanOut; {
	case limit > 0 && best.Cost.FanOut > limit:
		t.NonBinarizable, t.After = 1, t.Before
	case limit > 0 && r.NonBinarizable == Drop && r.stranded(e):
		t.Stranded = 1
	default:
		return r.write(ctx, e, &best.Strategy, t)
	}

	switch r.NonBinarizable {
	case Fail:
		return record.Errorf("no binarization was found with a fan-out of at most %d", r.Goal.MaxFanOut)
	case Drop:
		t.Dropped, t.After = 1, schemas.Extremes{}
		if err := r.Drop.Add(e); err != nil {
			return err
		}
		r.Tally.Merge(t)
		return nil
	}
	return r.write(ctx, e, nil, t)
}

func extremes(rank int, c strategy.Cost) schemas.Extremes {
	return schemas.Extremes{Rank: rank, FanOut: c.FanOut, Complexity: c.Complexity}
}

// Rule is like [Reducer.Production] for a synchronous rule, which it treats as a production of
// fan-out 2.
func (r *Reducer) Rule(ctx context.Context, rule *record.Rule) error {
	e, err := r.decoder.Decode(rule)
	if err := cmp.Or(r.Account.Admit(rule), err); err != nil {
		return err
	}
	e.Normalize()
	r.ofRule.SetRule(&e.Rule)
	// A tree rule gets an extra step from its root (see unit). A Moses rule does not: it is already
	// a synchronous rule, and its tree is only an annotation.
	if r.trees = nil; r.Method != "" && (e.Source.IsTree() || e.Target.IsTree()) && rule.Format != "moses" {
		r.trees = &scfg.Rule{Source: e.Source, Target: e.Target}
	}
	plan, t, err := r.planRule(ctx, rule.Perm)
	if err != nil {
		return err
	}
	if r.Write == nil {
		return r.count(ctx, plan, t)
	}
	if r.ofRule.Scores, err = r.scoresOf(e); err != nil || e.LHS == "" {
		return record.Refuse(cmp.Or(err, errBare))
	}
	if err := r.write(ctx, &r.ofRule, plan, t); err != nil {
		return err
	}
	for loss := range e.Extras().All() {
		r.Account.Lose(loss)
	}
	return nil
}

var errBare = errors.New("a bare permutation has no labels, so it cannot be written as an LCFRS production")

// planRule returns the strategy that Method chooses for r.ofRule, whose permutation is p, and a
// tally of the costs. The strategy is nil if Method is "".
func (r *Reducer) planRule(ctx context.Context, p perm.Perm) (_ *strategy.Strategy, t tally.Rewrites, err error) {
	var best strategy.Result
	switch r.Method {
	case "":
		return nil, t, nil
	case Synchronous:
		if best, err = r.Searcher.Optimal(ctx, p, strategy.Objective{}); err != nil {
			return nil, t, err
		}
		if !best.Proven {
			t.Unproven = 1
		}
	default:
		best = strategy.LeftToRight(p, strategy.Objective{}, r.side())
	}
	r.yield = r.ofRule.AppendYield(r.yield[:0])
	t.Rules, t.Before, t.After = 1, extremes(len(p), r.yield.Cost()), extremes(min(len(p), 2), best.Strategy.Cost(r.yield))
	if r.trees != nil && len(p) == 0 {
		t.After = extremes(1, unit.AppendYield(nil).Cost())
	}
	if !r.factorizer.Binarizable(p) {
		t.NonBinarizable = 1
	}
	return &best.Strategy, t, nil
}

// count replaces write when rules are only counted. It still sends the rule's virtual productions
// to the grouping, so that the distinct ones can be counted. If the rule has no labels or is too
// long to write, its virtual productions are counted as Unwritten instead.
func (r *Reducer) count(ctx context.Context, plan *strategy.Strategy, t tally.Rewrites) error {
	r.Grouper.Begin()
	err := errBare
	if r.ofRule.LHS != "" {
		_, err = r.split(&r.ofRule, plan, &t)
	}
	if err != nil {
		r.Grouper.Begin()
		r.tallySplit(&r.ofRule, &t)
		t.Unwritten = t.VirtualUses
	}
	// No LCFRS is written, so report the extremes as for synchronous rules.
	if t.Before, t.After.FanOut = whole(t.Before.Rank), 0; t.Before.Rank < 2 {
		t.After = t.Before
	}
	r.Tally.Merge(t)
	return r.Grouper.Commit(ctx)
}

func (r *Reducer) scoresOf(e *rulefmt.Entry) (string, error) {
	r.scores, r.buf = e.AppendScores(r.scores[:0]), r.buf[:0]
	for _, s := range r.scores {
		if s.Text != "" {
			return "", fmt.Errorf("an LCFRS cannot represent the score %s=%.40q, which is not a finite number", s.Name, s.Text)
		}
		r.buf = strconv.AppendFloat(append(append(append(r.buf, ' '), s.Name...), '='), s.Log, 'g', -1, 64)
	}
	return string(r.buf[min(len(r.buf), 1):]), nil
}

// write splits e according to plan, or leaves it whole if plan is nil, and writes the resulting
// productions. If any of them cannot be written, none is.
func (r *Reducer) write(ctx context.Context, e *lcfrsfmt.Entry, plan *strategy.Strategy, t tally.Rewrites) error {
	if r.Method != "" {
		if label, ok := r.reserved(e); ok {
			return errReserved(label, r.Prefix)
		}
	}
	r.Grouper.Begin()
	if r.Grouper.InLexicon(e) {
		if err := r.Grouper.Add(Lexical, e, 0); err != nil {
			return record.Refuse(err)
		}
	} else {
		top, err := r.split(e, plan, &t)
		if err != nil {
			return record.Refuse(err)
		}
		if err := r.Write.Add(&top); err != nil {
			return err
		}
	}
	r.Tally.Merge(t)
	return r.Grouper.Commit(ctx)
}

// unit is the production, without its labels, that rewrites the root of a tree rule as the virtual
// nonterminal that represents the rule's trees (Huang et al. 2009, section 4.2).
var unit = lcfrs.Production{Symbols: []lcfrs.Symbol{{Child: 1, Component: 1}, lcfrs.Separator, {Child: 1, Component: 2}}}

// split splits e according to plan, adds the virtual productions to the Grouper, and returns the
// top production.
func (r *Reducer) split(e *lcfrsfmt.Entry, plan *strategy.Strategy, t *tally.Rewrites) (top lcfrsfmt.Entry, err error) {
	if top = *e; plan == nil || e.Rank() <= 2 && r.trees == nil {
		return top, nil
	}
	if e.Rank()*t.After.FanOut > maxSplitSymbols {
		return top, fmt.Errorf("the production is too large to binarize: the result could exceed the limit of %d variables", maxSplitSymbols)
	}
	// A virtual production is used whenever its parent is used, so it gets the parent's count.
	count, whole := e.WholeCount()
	if !whole {
		count = 0
	}
	group := func(p *lcfrs.Production, trees *scfg.Rule) string {
		virtual := lcfrsfmt.Entry{Production: *p}
		if err == nil {
			virtual.LHS, err = r.name(&virtual, trees)
		}
		if err == nil {
			err = r.Grouper.Add(Shared, &virtual, count)
		}
		return virtual.LHS
	}
	top.Production = *r.splitter.Split(&e.Production, *plan, func(p *lcfrs.Production) string { return group(p, nil) })
	if r.trees != nil {
		top.Production = lcfrs.Production{LHS: e.LHS, RHS: []string{group(&top.Production, r.trees)}, Symbols: unit.Symbols}
	}
	r.tallySplit(e, t)
	return top, err
}

func (r *Reducer) tallySplit(e *lcfrsfmt.Entry, t *tally.Rewrites) {
	if t.VirtualUses = int64(max(e.Rank()-2, 0)); r.trees != nil {
		t.VirtualUses++
	}
	t.Split = min(t.VirtualUses, 1)
}

func (r *Reducer) reserved(e *lcfrsfmt.Entry) (string, bool) {
	taken := func(label string) bool { return strings.HasPrefix(strings.TrimPrefix(label, "@"), r.Prefix) }
	if i := slices.IndexFunc(e.RHS, taken); i >= 0 {
		return e.RHS[i], true
	}
	return e.LHS, taken(e.LHS)
}

// name returns the label for the virtual production e. The label has the form that the output
// format's tools recognize as virtual, so that they remove it from the trees that they print. If
// trees is not nil, the label also depends on trees.
func (r *Reducer) name(e *lcfrsfmt.Entry, trees *scfg.Rule) (_ string, err error) {
	form := r.Grouper.format.Virtual
	r.buf = append(append(append(r.buf[:0], form[0]...), r.Prefix...), form[1]...)
	start := len(r.buf)
	if r.Readable {
		if trees == nil {
			r.buf = r.spell(r.buf, e, string(r.buf), form[2])
		} else {
			if r.namer == nil {
				r.namer = &namer{Options: r.Options}
			}
			r.buf = r.namer.spell(r.buf, trees)
		}
		if len(r.buf) > maxReadableBytes {
			return "", errLongName
		}
	} else {
		e.LHS = "V"
		if r.buf, err = lcfrsfmt.Notation.Append(r.buf, e); err != nil {
			return "", err
		}
		if trees != nil {
			r.buf = extraction.AppendKey(append(r.buf, '\n'), trees, false)
		}
		sum := sha256.Sum256(r.buf[start:])
		r.buf = hex.AppendEncode(r.buf[:start], sum[:nameBytes])
	}
	return string(append(r.buf, form[2]...)), nil
}

// spell appends a readable name for e to dst, such as {B+C:1.1+'word'+2.1;1.2}. The name lists the
// children and then the components. A virtual child is recognized by the prefix begins, and is
// written without that prefix and without the suffix ends.
func (r *Reducer) spell(dst []byte, e *lcfrsfmt.Entry, begins, ends string) []byte {
	for i, label := range e.RHS {
		if inner, virtual := strings.CutPrefix(label, begins); virtual {
			dst = append(append(dst, "{+"[i]), strings.TrimSuffix(inner, ends)...)
		} else {
			dst = appendQuoted(append(dst, "{+"[i]), label, `{}+:"`)
		}
	}
	joint := byte(':')
	for _, s := range e.Symbols {
		switch {
		case s == lcfrs.Separator:
			joint = ';'
			continue
		case s.IsVariable():
			dst = fmt.Appendf(append(dst, joint), "%d.%d", s.Child, s.Component)
		default:
			dst = appendWord(append(dst, joint), s.Word)
		}
		joint = '+'
	}
	return append(dst, '}')
}
