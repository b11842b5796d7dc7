package transforms_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"
	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

func init() {
	register.Function1x1(describeRule)
	register.Function1x1(describePair)
	register.Function1x1(describeReject)
	register.Function1x1(numberAndLinks)
	register.Function1x1(ruleRejected)
	register.Function1x1(pairRejected)
}

func describeRule(a transforms.AnalyzedRule) string {
	return fmt.Sprint(a.Rule.Source, ": ", a.Verdict.Tree, a.Complexity)
}

func describePair(a transforms.AnalyzedPair) string {
	return fmt.Sprint(*a.Pair.Target, ": ", a.Verdict.Matching, " ", a.Verdict.BranchingFactor)
}

func describeReject(r schemas.Reject) string { return fmt.Sprint(filepath.Base(r.File), ":", r.Line) }

func execute(t *testing.T, p *beam.Pipeline, err error) {
	t.Helper()
	if err == nil {
		_, err = direct.Execute(t.Context(), p)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// The blank lines put the last two records in a work item of their own.
func TestRules(t *testing.T) {
	const blanks = 1 << 14
	in := from(write(t, "[X] ||| a ||| b\n"+strings.Repeat(strings.Repeat(" ", 1100)+"\n", blanks)+
		"[X] ||| [X,1] ||| b\n[X] ||| [X,1] [X,2] [X,3] [X,4] ||| [X,2] [X,4] [X,1] [X,3]\n"))
	p, s := beam.NewPipelineWithRoot()
	rules, rejects, err := transforms.ReadRules(t.Context(), s, in)
	if err == nil {
		analyzed := transforms.AnalyzeRules(s, rules, strategy.DefaultObjectives()[0])
		passert.Equals(s, beam.ParDo(s, describeRule, analyzed), "a: ()[]", "[X,1] [X,2] [X,3] [X,4]: (2,4,1,3){2,4,1,3}[{8 0 8}]")
		passert.Equals(s, beam.ParDo(s, describeReject, rejects), fmt.Sprint("in:", blanks+2))
	}
	execute(t, p, err)
}

func TestPairs(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	pairs, rejects, err := transforms.ReadPairs(t.Context(), s, from(write(t, "a b ||| x y ||| 0-0 0-1 1-0\na ||| x ||| 0-7\n")))
	if err == nil {
		passert.Equals(s, beam.ParDo(s, describePair, transforms.AnalyzePairs(s, pairs)), "x y: 1-0 0-1 2")
		passert.Equals(s, beam.ParDo(s, describeReject, rejects), "in:2")
	}
	execute(t, p, err)
}

func TestWrongInputFailsAtOnce(t *testing.T) {
	_, s := beam.NewPipelineWithRoot()
	for want, in := range map[string]transforms.Input{"contains alignments": from(write(t, "0-0 1-1\n")), "expected the paths": {}} {
		if _, _, err := transforms.ReadRules(t.Context(), s, in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func numberAndLinks(p schemas.Pair) string { return fmt.Sprint(p.ID, ": ", p.Links) }

func TestPairsAreNumberedAndLeaveNoFiles(t *testing.T) {
	const giza = "# Sentence pair (%d) source length 1 target length 2 alignment score : 0.1\nx y\nNULL ({ %s }) a ({ %s })\n"
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"by place": {"0-0\nbad\n0-1\n", []string{"1: 0-0", "3: 0-1"}},
		"GIZA++":   {fmt.Sprintf(giza+giza, 4, "2", "1", 7, "1", "2"), []string{"4: 0-0", "7: 0-1"}},
		"NAACL":    {"4 1 1 S\n7 1 2 S\n", []string{"4: 0-0", "7: 0-1"}},
	} {
		t.Run(name, func(t *testing.T) {
			in := from(write(t, c.text))
			t.Chdir(t.TempDir())
			p, s := beam.NewPipelineWithRoot()
			pairs, _, err := transforms.ReadPairs(t.Context(), s, in)
			check(t, err)
			passert.EqualsList(s, beam.ParDo(s, numberAndLinks, pairs), c.want)
			execute(t, p, nil)
			if left := must(os.ReadDir("."))(t); len(left) > 0 {
				t.Errorf("the current folder has %v", left)
			}
		})
	}
}

// warnings is a Beam logger that collects warnings.
type warnings struct {
	mu  sync.Mutex
	all []string
}

func (w *warnings) Log(_ context.Context, severity log.Severity, _ int, message string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if severity == log.SevWarn {
		w.all = append(w.all, message)
	}
}

// writeCounted writes a file of two rules, with counts and a user's own column, and returns its
// path.
func writeCounted(t *testing.T) string {
	t.Helper()
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
		Text        string  `parquet:"text"`
		Format      string  `parquet:"format"`
		Count       int64   `parquet:"count"`
		Domain      string  `parquet:"domain"`
	}
	path := t.TempDir() + "/rules.parquet"
	check(t, parquet.WriteFile(path, []row{{[]int32{1}, "[X] ||| [X,1] a ||| [X,1] b", "hiero", 3, "news"}, {nil, "[X] ||| a ||| b", "hiero", 40, "law"}}))
	return path
}

func TestReadRulesWarnsOfColumnsThatItLeavesOut(t *testing.T) {
	var logged warnings
	log.SetLogger(&logged)
	defer log.SetLogger(new(warnings))
	_, s := beam.NewPipelineWithRoot()
	_, _, err := transforms.ReadRules(t.Context(), s, from(writeCounted(t)))
	if got := strings.Join(logged.all, "\n"); err != nil || !strings.Contains(got, `rules.parquet: the columns ["count" "domain"] are not read`) {
		t.Errorf("got %v, and the warnings %q", err, got)
	}
}

func ruleRejected(a transforms.AnalyzedRule) string {
	return fmt.Sprint(a.Rule.LHS, " ", a.Rejected != "", " ", a.Verdict.Rank)
}

func pairRejected(a transforms.AnalyzedPair) string {
	return fmt.Sprint(a.Pair.Links, " ", a.Rejected != "", " ", a.Verdict.LinkCount)
}

func TestBadRecordsArePassedOnAsRejected(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	rules := beam.Create(s, schemas.Rule{LHS: "bad", Permutation: []int32{2, 2}}, schemas.Rule{LHS: "good", Permutation: []int32{2, 1}})
	passert.Equals(s, beam.ParDo(s, ruleRejected, transforms.AnalyzeRules(s, rules)), "bad true 0", "good false 2")
	pairs := beam.Create(s, schemas.Pair{Links: "0-x"}, schemas.Pair{Links: "0-0"})
	passert.Equals(s, beam.ParDo(s, pairRejected, transforms.AnalyzePairs(s, pairs)), "0-x true 0", "0-0 false 1")
	execute(t, p, nil)
}

// Each reject is a separate element, and no other element grows with the number of rejects.
func TestVeryManyRejectsAreAllGivenAndNotHeld(t *testing.T) {
	const bad = 10_000
	p, s := beam.NewPipelineWithRoot()
	_, _, err := transforms.ReadRules(t.Context(), s, from(write(t, strings.Repeat("[X] ||| a ||| b\n"+badRule, bad))))
	check(t, err)
	var given int64
	held := 0
	check(t, cluster{watch: func(element any) {
		switch e := element.(type) {
		case *run.Result:
			held = max(held, len(e.Receipt.FirstRejects))
		case schemas.Reject:
			if given++; e.Line != 2*given || e.Cause == "" {
				t.Fatalf("reject %d is %v", given, e)
			}
		}
	}}.execute(t.Context(), p))
	if given != bad || held != record.ShownRejects {
		t.Errorf("%d rejects were given, and %d held", given, held)
	}
}
