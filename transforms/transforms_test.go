package transforms_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

func init() {
	register.Function1x1(describeRule)
	register.Function1x1(describePair)
	register.Function1x1(describeReject)
}

func describeRule(a transforms.AnalyzedRule) string {
	return fmt.Sprint(a.Rule.Source, ": ", a.Verdict.Tree, a.Complexity)
}

func describePair(a transforms.AnalyzedPair) string {
	return fmt.Sprint(*a.Pair.Target, ": ", a.Verdict.Matching, " ", a.Verdict.BranchingFactor)
}

func describeReject(r schemas.Reject) string { return fmt.Sprint(filepath.Base(r.File), ":", r.Line) }

func file(t *testing.T, content string) transforms.Input {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return transforms.Input{Paths: []string{path}}
}

func run(t *testing.T, p *beam.Pipeline, err error) {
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
	in := file(t, "[X] ||| a ||| b\n"+strings.Repeat(strings.Repeat(" ", 1100)+"\n", blanks)+
		"[X] ||| [X,1] ||| b\n[X] ||| [X,1] [X,2] [X,3] [X,4] ||| [X,2] [X,4] [X,1] [X,3]\n")
	p, s := beam.NewPipelineWithRoot()
	rules, rejects, err := transforms.ReadRules(t.Context(), s, in)
	if err == nil {
		analyzed := transforms.AnalyzeRules(s, rules, strategy.DefaultObjectives()[0])
		passert.Equals(s, beam.ParDo(s, describeRule, analyzed), "a: ()[]", "[X,1] [X,2] [X,3] [X,4]: (2,4,1,3){2,4,1,3}[{8 0 8}]")
		passert.Equals(s, beam.ParDo(s, describeReject, rejects), fmt.Sprint("in:", blanks+2))
	}
	run(t, p, err)
}

func TestPairs(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	pairs, rejects, err := transforms.ReadPairs(t.Context(), s, file(t, "a b ||| x y ||| 0-0 0-1 1-0\na ||| x ||| 0-7\n"))
	if err == nil {
		passert.Equals(s, beam.ParDo(s, describePair, transforms.AnalyzePairs(s, pairs)), "x y: 1-0 0-1 2")
		passert.Equals(s, beam.ParDo(s, describeReject, rejects), "in:2")
	}
	run(t, p, err)
}

func TestWrongInputFailsAtOnce(t *testing.T) {
	_, s := beam.NewPipelineWithRoot()
	for want, in := range map[string]transforms.Input{"holds alignments": file(t, "0-0 1-1\n"), "want the paths": {}} {
		if _, _, err := transforms.ReadRules(t.Context(), s, in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
