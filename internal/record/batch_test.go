package record_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// same reports a test failure at the first difference between got and want.
func same(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("record %d is\n%q, want\n%q", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
}

// gather returns an emitter that appends to a list.
func gather[B any](batches *[]B) func(B) error {
	return func(b B) error {
		*batches = append(*batches, b)
		return nil
	}
}

func describeAll[R any, B record.Rows[R]](batches []B, describe func(*R) string) (all []string) {
	for _, b := range batches {
		for r := range b.All() {
			all = append(all, describe(r))
		}
	}
	return all
}

// randomText returns fewer than limit random bytes, which are seldom valid UTF-8.
func randomText(rng *rand.Rand, limit int) string {
	text := make([]byte, rng.IntN(limit))
	for i := range text {
		text[i] = byte(rng.Uint32())
	}
	return string(text)
}

// some returns a short list, which is often empty.
func some[T any](rng *rand.Rand, element func() T) (list []T) {
	for range rng.IntN(2) * rng.IntN(8) {
		list = append(list, element())
	}
	return list
}

func randomPair(rng *rand.Rand, line int) *record.Pair {
	word := func() string { return randomText(rng, 8) }
	p := &record.Pair{Text: []byte(randomText(rng, 900)), TreeText: []byte(randomText(rng, 3)), Line: int64(line)}
	p.ID, p.Source, p.Target = rng.Int64N(100)-1, some(rng, word), some(rng, word)
	p.Links = some(rng, func() alignment.Link {
		return alignment.Link{Source: rng.Int32(), Target: rng.Int32(), Possible: rng.IntN(2) == 0}
	})
	for side := range p.Trees {
		p.Tags[side] = some(rng, word)
		p.Trees[side] = some(rng, func() scfg.Symbol { return scfg.Symbol{Kind: scfg.Word, Index: rng.Int32(), Text: word()} })
	}
	if rng.IntN(50) == 0 {
		p.TreeSide = record.TargetSide
		p.Multitree, _ = multitree.Parse("(S/S a:1/x:2 b:2/y:1)")
	}
	return p
}

func describePair(p *record.Pair) string {
	return fmt.Sprintf("%s|%s|%v", p.Text, p.TreeText, []any{p.ID, p.Source, p.Target, p.Links, p.Multitree, p.Trees, p.TreeSide, p.Tags, p.Line, p.Gap, p.Verdict})
}

func randomProduction(rng *rand.Rand, line int) *record.Production {
	word := func() string { return randomText(rng, 8) }
	p := &record.Production{Text: []byte(randomText(rng, 400)), Line: int64(line), Weight: rng.Int64()}
	p.LHS, p.RHS, p.Count, p.Scores, p.Headed = word(), some(rng, word), word(), word(), rng.IntN(2) == 0
	p.Symbols = some(rng, func() lcfrs.Symbol { return lcfrs.Symbol{Child: rng.Int32(), Component: rng.Int32(), Word: word()} })
	return p
}

func describeProduction(p *record.Production) string {
	return fmt.Sprintf("%#v %s %d %d", p.Entry, p.Text, p.Line, p.Weight)
}

func randomTree(rng *rand.Rand, line int) *record.Tree {
	tree := &record.Tree{Dependencies: true, Line: int64(line)}
	tree.Words = some(rng, func() lcfrs.Word { return lcfrs.Word{Text: randomText(rng, 8), Tag: "T", Parent: rng.Int32()} })
	tree.Phrases = some(rng, func() lcfrs.Phrase { return lcfrs.Phrase{Label: randomText(rng, 8), Parent: rng.Int32()} })
	return tree
}

func describeTree(tree *record.Tree) string { return fmt.Sprintf("%#v", *tree) }

// builder is the interface of every batch builder except RuleBuilder.
type builder[R any] interface {
	Add(*R) error
	Close() error
}

// fill gives a builder enough random records for several batches, and returns their descriptions.
func fill[R any](t *testing.T, b builder[R], random func(*rand.Rand, int) *R, describe func(*R) string) (added []string) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for line := range 8000 {
		r := random(rng, line)
		added = append(added, describe(r))
		check(t, b.Add(r))
	}
	check(t, b.Close())
	return added
}

// checkKeep checks that calling Keep twice gives the same records as filtering a slice twice. The
// original batch must not change.
func checkKeep[R any, P interface {
	*R
	record.Record
}, B interface {
	record.Rows[R]
	Keep(func(*R) bool) B
}](t *testing.T, b B, describe func(*R) string) {
	t.Helper()
	notEvery := func(n int64) func(*R) bool { return func(r *R) bool { return record.LineOf(P(r))%n != 0 } }
	var want []string
	for r := range b.All() {
		if notEvery(2)(r) && notEvery(3)(r) {
			want = append(want, describe(r))
		}
	}
	*b.Head() = record.Header{Part: []int{3, 1}, Number: 4}
	before, kept := describeAll([]B{b}, describe), b.Keep(notEvery(2)).Keep(notEvery(3))
	same(t, describeAll([]B{kept}, describe), want)
	same(t, describeAll([]B{b}, describe), before)
	if h := kept.Head(); kept.Len() != len(want) || h.Number != 4 || !slices.Equal(h.Part, []int{3, 1}) {
		t.Errorf("the batch has the header %v and %d records, want %d", h, kept.Len(), len(want))
	}
}

func TestPairsComeOutAsTheyWentIn(t *testing.T) {
	var batches []*record.PairBatch
	want := fill(t, record.BuildPairs(2, 1, gather(&batches)), randomPair, describePair)
	same(t, describeAll(batches, describePair), want)
	last := batches[len(batches)-1]
	if len(batches) < 3 || last.Argument != 2 || last.Base != 1 {
		t.Errorf("the last of %d batches has the argument %d and the base %d", len(batches), last.Argument, last.Base)
	}
	for row := range last.Len() {
		last.Verdicts = append(last.Verdicts, schemas.PairVerdict{LinkCount: int32(row)})
	}
	checkKeep(t, last, func(p *record.Pair) string { return fmt.Sprint(p.Line, p.Links, *p.Verdict) })
}

func TestProductionsComeOutAsTheyWentIn(t *testing.T) {
	var batches []*record.ProductionBatch
	want := fill(t, record.BuildProductions(gather(&batches)), randomProduction, describeProduction)
	if same(t, describeAll(batches, describeProduction), want); len(batches) < 3 {
		t.Errorf("there are only %d batches", len(batches))
	}
	checkKeep(t, batches[0], describeProduction)
}

func TestTreesComeOutAsTheyWentIn(t *testing.T) {
	var batches []*record.TreeBatch
	want := fill(t, record.BuildTrees(gather(&batches)), randomTree, describeTree)
	if same(t, describeAll(batches, describeTree), want); len(batches) < 3 {
		t.Errorf("there are only %d batches", len(batches))
	}
}

func TestRefusedPairLeavesAGap(t *testing.T) {
	var batches []*record.PairBatch
	b := record.BuildPairs(0, 0, gather(&batches))
	for line, gap := range []record.Gap{0, record.BlankLine, 0, 0} {
		check(t, b.Add(&record.Pair{Line: int64(line), Gap: gap}))
	}
	check(t, b.Close())
	var a record.Account
	revised, results, err := record.Revise(&a, batches[0], func(p *record.Pair, result *int64) error {
		if p.Line == 2 {
			return record.Refuse(errors.New("no"))
		}
		*result = 10 + p.Line
		return nil
	})
	check(t, err)
	var gaps []record.Gap
	for _, p := range revised.Rows() {
		gaps = append(gaps, p.Gap)
	}
	if !slices.Equal(gaps, []record.Gap{0, record.BlankLine, record.RejectedPair, 0}) || !slices.Equal(results, []int64{10, 0, 0, 13}) || a.Rejected != 1 {
		t.Errorf("the gaps are %v and the results %v, with %d rejects", gaps, results, a.Rejected)
	}
	same(t, describeAll([]*record.PairBatch{revised}, func(p *record.Pair) string { return fmt.Sprint(p.Line) }), []string{"0", "3"})
}
