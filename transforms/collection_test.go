package transforms_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

type ruleBatch = transforms.Batch[transforms.Rule]

func init() {
	for _, fn := range []any{
		hasSecondChild, isLongPair, isWide, keepSecondChild, keepLongPairs, keepWide,
		passBatch, dropFirstBatch, dropBatch, emptyBatch, underOneKey, ungroup, panicAtRule, panicAtBatch,
	} {
		beam.RegisterFunction(fn)
	}
}

// Each predicate on a record is followed by an equivalent predicate on the record's line of text.

func hasSecondChild(r transforms.Rule) bool { return len(r.Permutation()) >= 2 }
func lineHasSecondChild(line string) bool   { return strings.Contains(line, ",2]") }

func isLongPair(p transforms.Pair) bool { return len(p.Source) > 3 }
func lineIsLongPair(line string) bool   { return strings.Contains(line, "-3") }

func isWide(p transforms.Production) bool { return len(p.RHS) > 3 }
func lineIsWide(line string) bool         { return strings.Contains(line, "x4.1") }

func keepSecondChild(b ruleBatch) ruleBatch { return b.Keep(hasSecondChild) }

func keepLongPairs(b transforms.Batch[transforms.Pair]) transforms.Batch[transforms.Pair] {
	return b.Keep(isLongPair)
}

func keepWide(b transforms.Batch[transforms.Production]) transforms.Batch[transforms.Production] {
	return b.Keep(isWide)
}

// inEveryWay runs a test on both runners, with each way of filtering records: Filter, Map and a
// plain ParDo.
func inEveryWay[R transforms.Record](t *testing.T, test func(R) bool, keep func(transforms.Batch[R]) transforms.Batch[R],
	run func(t *testing.T, runner string, filter func(beam.Scope, transforms.Collection[R]) transforms.Collection[R]),
) {
	t.Helper()
	type collection = transforms.Collection[R]
	for name, filter := range map[string]func(beam.Scope, collection) collection{
		"Filter": func(s beam.Scope, c collection) collection { return transforms.Filter(s, test, c) },
		"Map":    func(s beam.Scope, c collection) collection { return transforms.Map(s, keep, c) },
		"ParDo":  func(s beam.Scope, c collection) collection { return c.With(s, beam.ParDo(s, keep, c.Batches(s))) },
	} {
		t.Run(name, func(t *testing.T) {
			onBothRunners(t, func(t *testing.T, runner string) {
				t.Helper()
				run(t, runner, filter)
			})
		})
	}
}

func TestFilteredRulesAreAsAFileOfJustThose(t *testing.T) {
	first, second := someRules(0, 8000), someRules(1, 50)
	in, kept := []string{write(t, first), write(t, second+badRule)}, linesWhere(first+second, lineHasSecondChild)
	want := tables(t, analyze(t, write(t, kept)))
	inEveryWay(t, hasSecondChild, keepSecondChild, func(t *testing.T, runner string, filter func(beam.Scope, transforms.Rules) transforms.Rules) {
		t.Helper()
		var a *schemas.RuleAnalysis
		out := t.TempDir() + "/out"
		runJob(t, runner, func(j job) {
			rules := filter(j.s, j.rules(in...))
			a = j.tally(rules)
			j.writeRules(rules, out)
		})
		same(t, read(t, out), kept)
		if same(t, tables(t, schemas.Analysis{Rules: a}), want); a.Rejected != 1 {
			t.Errorf("%d rules are rejected", a.Rejected)
		}
	})
}

func TestFilteredPairsAreAsAFileOfJustThose(t *testing.T) {
	text := somePairs(0, 300, true)
	in, kept := write(t, text+"a ||| x ||| 0-7\n"), linesWhere(text, lineIsLongPair)
	want := tables(t, analyze(t, write(t, kept)))
	inEveryWay(t, isLongPair, keepLongPairs, func(t *testing.T, runner string, filter func(beam.Scope, transforms.Pairs) transforms.Pairs) {
		t.Helper()
		var a *schemas.AlignmentAnalysis
		out := t.TempDir() + "/out"
		runJob(t, runner, func(j job) {
			pairs := filter(j.s, transforms.AnnotatePairs(j.s, j.pairs(in), transforms.SearchOptions{}))
			a = transforms.TallyPairs(j.s, pairs, transforms.SearchOptions{})
			check(t, transforms.WritePairs(j.s, pairs, j.create(out), nil))
		})
		same(t, read(t, out), kept)
		if same(t, tables(t, schemas.Analysis{Alignments: a}), want); a.Rejected != 1 {
			t.Errorf("%d pairs are rejected", a.Rejected)
		}
	})
}

func TestFilteredProductionsAreAsAFileOfJustThose(t *testing.T) {
	text := someProductions(0, 60)
	in, kept := write(t, text+"S -> A : <x2.1>\n"), linesWhere(text, lineIsWide)
	want := tables(t, analyze(t, write(t, kept)))
	inEveryWay(t, isWide, keepWide, func(t *testing.T, runner string, filter func(beam.Scope, transforms.Productions) transforms.Productions) {
		t.Helper()
		var a *schemas.LCFRSAnalysis
		out := t.TempDir() + "/out"
		runJob(t, runner, func(j job) {
			productions := filter(j.s, j.productions(in))
			a = transforms.TallyProductions(j.s, productions, transforms.SearchOptions{})
			check(t, transforms.WriteProductions(j.ctx, j.s, productions, j.create(out), nil))
		})
		same(t, read(t, out), kept)
		if same(t, tables(t, schemas.Analysis{LCFRS: a}), want); a.Rejected != 1 {
			t.Errorf("%d productions are rejected", a.Rejected)
		}
	})
}

func passBatch(b ruleBatch) ruleBatch { return b }

// dropFirstBatch drops the batch that contains a file's first rule.
func dropFirstBatch(b ruleBatch, emit func(ruleBatch)) {
	for r := range b.All() {
		if r.Place().Line > 1 {
			emit(b)
		}
		return
	}
}

func dropBatch(ruleBatch, func(ruleBatch)) {}

func emptyBatch(ruleBatch) ruleBatch { return ruleBatch{} }

func underOneKey(b ruleBatch) (int, ruleBatch) { return 0, b }

// ungroup emits the batches in reverse order.
func ungroup(_ int, next func(*ruleBatch) bool, emit func(ruleBatch)) {
	for b := new(ruleBatch); next(b); b = new(ruleBatch) {
		defer emit(*b)
	}
}

// through passes rules through the given DoFns, and then through a reshuffle.
func (j job) through(rules transforms.Rules, fns ...any) transforms.Rules {
	batches := rules.Batches(j.s)
	for _, fn := range fns {
		batches = beam.ParDo(j.s, fn, batches)
	}
	return rules.With(j.s, beam.Reshuffle(j.s, batches))
}

func TestWriterRestoresTheOrderOfShuffledBatches(t *testing.T) {
	first, second := "\n"+someRules(0, 20_000), someRules(1, 7000)
	in := []string{write(t, first+badRule), write(t, badRule+second)}
	onBothRunners(t, func(t *testing.T, runner string) {
		t.Helper()
		var summary *schemas.Summary
		out := t.TempDir() + "/out"
		runJob(t, runner, func(j job) {
			rules := j.through(j.rules(in...), passBatch)
			grouped := beam.GroupByKey(j.s, beam.ParDo(j.s, underOneKey, rules.Batches(j.s)))
			summary = j.writeRules(rules.With(j.s, beam.ParDo(j.s, ungroup, grouped)), out)
		})
		same(t, read(t, out), first+second)
		if rejects := read(t, out+".rejects"); summary.Output.Records != 27_000 || summary.Rejected != 2 || !strings.Contains(rejects, in[0]+":20002:") || !strings.Contains(rejects, in[1]+":1:") {
			t.Errorf("the summary is %s, and the rejects are %q", asJSON(t, summary), rejects)
		}
	})
}

func TestDroppedBatchesLoseNeitherTheRestNorTheRejects(t *testing.T) {
	text := someRules(0, 15_000)
	in := write(t, badRule+text)
	for name, c := range map[string]struct {
		fn       any
		wantSome bool
	}{"the first": {dropFirstBatch, true}, "all": {dropBatch, false}, "all for zero values": {emptyBatch, false}} {
		t.Run(name, func(t *testing.T) {
			onBothRunners(t, func(t *testing.T, runner string) {
				t.Helper()
				var a *schemas.RuleAnalysis
				out := t.TempDir() + "/out"
				runJob(t, runner, func(j job) {
					rules := j.through(j.rules(in), c.fn)
					a = j.tally(rules)
					j.writeRules(rules, out)
				})
				got := read(t, out)
				lines := int64(strings.Count(got, "\n"))
				if !strings.HasSuffix(text, got) || got == text || (got != "") != c.wantSome || a.Records != lines {
					t.Errorf("%d rules are written, and %d tallied", lines, a.Records)
				}
				if rejects := read(t, out+".rejects"); a.Rejected != 1 || !strings.HasSuffix(rejects, badRule) {
					t.Errorf("%d rules are rejected: %q", a.Rejected, rejects)
				}
			})
		})
	}
}

// The blank lines put the last rule in a split of its own.
func TestLocateAfterAFilter(t *testing.T) {
	const blanks = 1 << 14
	const wanted = "[X] ||| [X,1] [X,2] ||| [X,2] [X,1]\n"
	first := write(t, "\n[X] ||| a ||| b\n"+wanted)
	second := write(t, badRule+wanted+strings.Repeat(strings.Repeat(" ", 1100)+"\n", blanks)+wanted)
	var rules transforms.Rules
	var mu sync.Mutex
	var places []transforms.Place
	runJob(t, "direct", func(j job) {
		rules = transforms.Filter(j.s, func(r transforms.Rule) bool {
			mu.Lock()
			defer mu.Unlock()
			places = append(places, r.Place())
			return true
		}, transforms.Filter(j.s, hasSecondChild, j.rules(first, second)))
	})
	var got []string
	for _, p := range places {
		got = append(got, must(rules.Locate(p))(t).String())
	}
	want := []string{first + ":3", second + ":2", fmt.Sprint(second, ":", blanks+3)}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// describeRules returns what a user's function sees of the rules of one split.
func describeRules(t *testing.T, source func(job) transforms.Rules, describe func(transforms.Rule) string) string {
	t.Helper()
	var seen []string
	runJob(t, "direct", func(j job) {
		transforms.Map(j.s, func(b ruleBatch) ruleBatch {
			for r := range b.All() {
				seen = append(seen, describe(r))
			}
			return b
		}, source(j))
	})
	return strings.Join(seen, "\n")
}

func TestWhatAUserSeesOfARule(t *testing.T) {
	in := write(t, "[S] ||| [A,1] a [B,2] b ||| [B,2] c [A,1] ||| 0.5\n")
	for _, source := range []func(job) transforms.Rules{
		func(j job) transforms.Rules { return j.rules(in) },
		func(j job) transforms.Rules { return transforms.Factor(j.s, j.rules(in)) },
	} {
		same(t, describeRules(t, source, func(r transforms.Rule) string {
			source, target := r.Words()
			return fmt.Sprintln(string(bytes.Join([][]byte{r.LHS(), r.Source(), r.Target()}, []byte("|"))), source, target, r.Permutation(), r.BranchingFactor(), r.Count())
		}), "S|[A,1] a [B,2] b|[B,2] c [A,1] [a b] [c] (2,1) 2 1\n")
	}
}

func TestRulesHaveTheirCounts(t *testing.T) {
	count := func(r transforms.Rule) string { return fmt.Sprint(r.Count()) }
	weighted := func(j job) transforms.Rules {
		source := must(j.Open(j.ctx, from(writeCounted(t)), transforms.Reading{Weight: "count"}))(t)
		return must(transforms.ReadRuleBatches(j.s, source))(t)
	}
	same(t, describeRules(t, weighted, count), "3\n40")

	merged := func(j job) transforms.Rules {
		return j.extract(j.pairs(write(t, strings.Repeat("a ||| x ||| 0-0\n", 3))), transforms.ExtractOptions{Merge: true})
	}
	same(t, describeRules(t, merged, count), "3")

	stored := t.TempDir() + "/merged.parquet"
	runJob(t, "direct", func(j job) { j.writeRules(merged(j), stored) })
	same(t, describeRules(t, func(j job) transforms.Rules { return j.rules(stored) }, count), "3")
}

func panicAtRule(transforms.Rule) bool { panic("oops") }

func panicAtBatch(ruleBatch) ruleBatch { panic("oops") }

func TestPanicOfAUsersFunctionFailsTheJob(t *testing.T) {
	in := []string{write(t, someRules(0, 10)), write(t, someRules(1, 10)), write(t, someRules(2, 10))}
	onBothRunners(t, func(t *testing.T, runner string) {
		t.Helper()
		for want, panics := range map[string]func(job) transforms.Rules{
			"panicAtRule: oops": func(j job) transforms.Rules { return transforms.Filter(j.s, panicAtRule, j.rules(in...)) },
			"panic: oops":       func(j job) transforms.Rules { return j.through(j.rules(in...), panicAtBatch) },
		} {
			out := t.TempDir()
			err := tryJob(t, transforms.RunOptions{Runner: runner}, func(j job) error {
				j.writeRules(panics(j), out+"/out")
				return nil
			})
			wantError(t, err, want)
			same(t, filesIn(t, out), "")
		}
	})
}
