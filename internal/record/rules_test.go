package record_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// randomRule returns a rule in which each field is a slice of the line, a separate slice, or empty.
func randomRule(rng *rand.Rand, line int, n record.Notation) *record.Rule {
	r := &record.Rule{Notation: n, Text: []byte(randomText(rng, 600)), After: []byte("\n"), Line: int64(line), Count: 1 + rng.Int64N(9)}
	for _, i := range rng.Perm([]int{0, 1, 2, 4, 15, 16, 17}[rng.IntN(7)]) {
		r.Perm = append(r.Perm, int32(i+1))
	}
	for _, field := range []*[]byte{&r.LHS, &r.Source, &r.Target, &r.Scores} {
		start := rng.IntN(len(r.Text) + 1)
		end := start + rng.IntN(len(r.Text)-start+1)
		*field = [][]byte{r.Text[start:end], r.Text[start:end:end], []byte(randomText(rng, 20)), nil}[rng.IntN(4)]
	}
	if rng.IntN(50) == 0 {
		r.StoredCount, r.Merged, r.Root, r.Copy = 7, rulefmt.Counts{Count: 1, Source: 2, Target: 3, LHS: 4}, "NP", true
	}
	return r
}

// describeRule formats a rule for comparison, omitting Code and After.
func describeRule(r *record.Rule) string {
	return fmt.Sprintf("%v %s|%s|%s|%s|%s| %v", r.Perm, r.LHS, r.Source, r.Target, r.Scores, r.Text,
		[]any{r.Notation, r.Line, r.Count, r.StoredCount, r.Merged, r.Root, r.Copy})
}

// textOf returns the contents of the file that the batches represent.
func textOf(batches []*record.RuleBatch) string {
	var text []byte
	for _, b := range batches {
		text = append(text, b.Text[:b.Lead]...)
		for r := range b.All() {
			text = append(append(text, r.Text...), r.After...)
		}
	}
	return string(text)
}

func TestRulesComeOutAsTheyWentIn(t *testing.T) {
	notations := []record.Notation{{Format: "hiero", Scale: "cost"}, {Format: "hiero", Scale: "log"}, {Format: "moses"}}
	for seed := range uint64(3) {
		rng, n := rand.New(rand.NewPCG(seed, 0)), notations[0]
		var batches []*record.RuleBatch
		var want []string
		var file strings.Builder
		b := record.BuildRules(gather(&batches))
		between := func(text string) {
			file.WriteString(text)
			check(t, b.Between([]byte(text), &n))
		}
		between("# a heading\n")
		for line := range 8000 {
			if rng.IntN(3000) == 0 {
				n = notations[rng.IntN(len(notations))]
			}
			r := randomRule(rng, line, n)
			r.After, want = nil, append(want, describeRule(r))
			file.Write(r.Text)
			check(t, b.Add(r))
			clear(r.Text)
			clear(r.Perm)
			if between("\r\n"); rng.IntN(20) == 0 {
				between("# a comment\n")
			}
		}
		check(t, b.Close())
		if same(t, describeAll(batches, describeRule), want); len(batches) < 3 || textOf(batches) != file.String() {
			t.Errorf("seed %d: the text of the %d batches is not the file's", seed, len(batches))
		}
	}
}

func TestLongCommentsDoNotMakeLargeBatches(t *testing.T) {
	var batches []*record.RuleBatch
	b, n := record.BuildRules(gather(&batches)), record.Notation{Format: "hiero"}
	comment := "#" + strings.Repeat(".", 1<<16) + "\n"
	check(t, b.Add(&record.Rule{Notation: n, Text: []byte("a"), After: []byte("\n")}))
	for range 100 {
		check(t, b.Between([]byte(comment), &n))
	}
	check(t, b.Close())
	if len(batches) < 3 || textOf(batches) != "a\n"+strings.Repeat(comment, 100) {
		t.Errorf("the %d batches have %d bytes", len(batches), len(textOf(batches)))
	}
}

func TestCountingKeepsEachPermutationsTotalAndFirstLine(t *testing.T) {
	type tally struct{ count, firstLine int64 }
	add := func(to map[string]tally, r *record.Rule) {
		key := fmt.Sprint(r.Perm)
		sum, seen := to[key]
		if !seen {
			sum.firstLine = r.Line
		}
		to[key] = tally{sum.count + r.Count, sum.firstLine}
	}
	var batches []*record.RuleBatch
	b, rng := record.BuildRules(gather(&batches)), rand.New(rand.NewPCG(1, 0))
	b.Counting, b.Textless = true, true
	const rules = 40_000
	got, want := map[string]tally{}, map[string]tally{}
	for line := range rules {
		r := randomRule(rng, line, record.Notation{})
		add(want, r)
		check(t, b.Add(r))
	}
	check(t, b.Close())
	rows := 0
	for _, batch := range batches {
		for r := range batch.All() {
			add(got, r)
			rows++
		}
	}
	if !maps.Equal(got, want) || len(batches) < 2 || rows > rules/2 {
		t.Errorf("%d rows in %d batches have %d permutations, of %d", rows, len(batches), len(got), len(want))
	}
}

func TestKeepRules(t *testing.T) {
	var batches []*record.RuleBatch
	b, rng := record.BuildRules(gather(&batches)), rand.New(rand.NewPCG(1, 0))
	for line := range 200 {
		check(t, b.Add(randomRule(rng, line, record.Notation{})))
	}
	check(t, b.Close())
	checkKeep(t, batches[0], describeRule)
}

func TestMadeRulesAreParsedOnDemand(t *testing.T) {
	var batches []*record.RuleBatch
	b := record.Table{Format: "hiero"}.Build([]int{0}, gather(&batches))
	check(t, b.AddLine([]byte("[S] ||| [A,1] a [B,2] ||| [B,2] [A,1] ||| 0.5"), rulefmt.Counts{Count: 3}))
	check(t, b.Close())
	parsed, err := batches[0].Parsed()
	check(t, err)
	describe := func(r *record.Rule) string {
		return fmt.Sprintf("%v %s %s %d", r.Perm, r.LHS, r.Scores, r.Merged.Count)
	}
	same(t, describeAll([]*record.RuleBatch{parsed}, describe), []string{"(2,1) S 0.5 3"})
	if got := textOf([]*record.RuleBatch{parsed}); got != textOf(batches) || !slices.Equal(batches[0].Codes, []int32{record.Unparsed}) {
		t.Errorf("the text is %q, and the original has the codes %v", got, batches[0].Codes)
	}
}

func TestOnlyTheFirstPartOfATableHasItsHeader(t *testing.T) {
	for split, want := range []string{"q\nrule\n", "rule\n"} {
		var batches []*record.RuleBatch
		b := record.Table{Format: "tiburon"}.Build([]int{split, 0}, gather(&batches))
		check(t, b.AddLine([]byte("rule"), rulefmt.Counts{}))
		check(t, b.Close())
		if got := textOf(batches); got != want {
			t.Errorf("split %d is %q, want %q", split, got, want)
		}
	}
}

func TestComments(t *testing.T) {
	for after, want := range map[string]string{"": "", "\n": "", "\r\n# a\r\n": "# a\r\n", "\r# a\r": "# a\r", "\n\n# a": "\n# a"} {
		if got := (&record.Rule{After: []byte(after)}).Comments(); !bytes.Equal(got, []byte(want)) {
			t.Errorf("%q leaves %q, want %q", after, got, want)
		}
	}
}
