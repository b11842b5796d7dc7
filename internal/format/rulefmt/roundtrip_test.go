package rulefmt

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func rewritableFormats() []*Format {
	return slices.DeleteFunc(slices.Clone(formats), func(f *Format) bool { return !f.Rewritable() })
}

func closeScores(a, b Score) bool {
	return a.Name == b.Name && a.Text == b.Text && math.Abs(a.Log-b.Log) <= 1e-12*max(1, math.Abs(a.Log))
}

// effectiveScores returns the scores of e that are not neutral, sorted by name.
func effectiveScores(e *Entry, as *Format) []Score {
	scores := slices.DeleteFunc(e.AppendScoresAs(nil, as), func(s Score) bool { return s.Text == "" && math.Abs(s.Log) < 1e-12 })
	slices.SortStableFunc(scores, func(a, b Score) int { return strings.Compare(a.Name, b.Name) })
	return scores
}

func sameRules(a, b *scfg.Rule) bool {
	return a.LHS == b.LHS && slices.Equal(a.Source, b.Source) && slices.Equal(a.Target, b.Target)
}

// roundTrip writes e in the format of p and reads it back. Every difference must have been reported
// as a loss.
func roundTrip(e *Entry, p *Parser) (refusal, fault error) {
	f := p.format
	line, lost, err := f.AppendEntry(nil, e, "")
	if err != nil {
		return err, nil
	}
	got, err := p.Decode(line, "")
	if got == nil {
		return nil, fmt.Errorf("%s does not read its own %q: %w", f.Name, line, err)
	}
	want := Entry{Rule: scfg.Rule{LHS: e.LHS, Source: slices.Clone(e.Source), Target: slices.Clone(e.Target)}}
	inner := func(s scfg.Symbol) bool { return !isLeaf(s) }
	if lost&LostTree != 0 && !got.Source.IsTree() {
		want.Source = slices.DeleteFunc(want.Source, inner)
	}
	if lost&LostTree != 0 && !got.Target.IsTree() || f == moses { // the Tree property is read as a side field
		want.Target = slices.DeleteFunc(want.Target, inner)
	}
	if lost&lostSpelling != 0 {
		want.Normalize()
		got.Normalize()
	}
	missing := func(l wordLink) bool { return !slices.Contains(got.links, l) }
	switch {
	case !sameRules(&got.Rule, &want.Rule):
		fault = fmt.Errorf("%s: %q is the rule %q, not %q", f.Name, line, got, &want)
	case !slices.EqualFunc(effectiveScores(got, f), effectiveScores(e, f), closeScores):
		fault = fmt.Errorf("%s: %q has the scores %v, not %v", f.Name, line, got.AppendScores(nil), e.AppendScores(nil))
	case lost&lostNames == 0 && !slices.EqualFunc(effectiveScores(got, cdec), effectiveScores(e, cdec), closeScores) && e.table.Known():
		fault = fmt.Errorf("%s: %q has lost the names of %v", f.Name, line, e.AppendScores(nil))
	case lost&lostCounts == 0 && e.tally.scored() && got.tally != e.tally:
		fault = fmt.Errorf("%s: %q has the counts %v, not %v", f.Name, line, got.tally, e.tally)
	case lost&lostLinks == 0 && (len(got.links) != len(e.links) || slices.ContainsFunc(e.links, missing)):
		fault = fmt.Errorf("%s: %q has the links %v, not %v", f.Name, line, got.links, e.links)
	}
	return nil, fault
}

func TestExamplesRoundTrip(t *testing.T) {
	for _, example := range examples {
		e := mustDecode(t, example.format, example.line)
		for _, f := range rewritableFormats() {
			if refusal, fault := roundTrip(e, f.NewParser(false)); fault != nil || refusal != nil && f == example.format {
				t.Errorf("%s: %s: %v, %v", example.format.Name, example.line, refusal, fault)
			}
		}
	}
}

func TestRandomRulesRoundTrip(t *testing.T) {
	seedRapid(t)
	eachWriter(func(name string, from *Format, shape Shape) {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			line, err := from.AppendRule(nil, drawRule(t, shape), drawCounts(t))
			for err != nil { // TestRefusedRules covers each cause.
				line, err = from.AppendRule(nil, drawRule(t, shape), drawCounts(t))
			}
			e, err := from.NewParser(false).Decode(line, "")
			if e == nil {
				t.Fatalf("%q: %v", line, err)
			}
			for _, f := range rewritableFormats() {
				if refusal, fault := roundTrip(e, f.NewParser(false)); fault != nil || refusal != nil && f == from {
					t.Fatalf("%q: %v, %v", line, refusal, fault)
				}
			}
		}))
	})
}

func TestVirtualRulesAreReadBack(t *testing.T) {
	seedRapid(t)
	like := mustDecode(t, hiero, scoredLine)
	for _, f := range rewritableFormats() {
		t.Run(f.Name, rapid.MakeCheck(func(t *rapid.T) {
			r := drawRule(t, Strings)
			line, err := f.AppendVirtual(nil, r, like, "")
			for err != nil {
				r = drawRule(t, Strings)
				line, err = f.AppendVirtual(nil, r, like, "")
			}
			e, err := f.NewParser(false).Decode(line, "")
			if e == nil || e.String() != r.String() || len(effectiveScores(e, e.format)) > 0 {
				t.Fatalf("%q is written %q, and read as %q, %v", r, line, e, err)
			}
		}))
	}
}

func TestCorpusRoundTrip(t *testing.T) {
	for name, table := range ruleTables {
		lines := readLines(t, corpora.Path(t, name))
		targets := rewritableFormats()
		for k, f := range targets {
			from, to := table.format.NewParser(true), f.NewParser(true)
			written, refused := 0, 0
			for i, line := range lines {
				if len(lines) > 20_000 && i%len(targets) != k {
					continue // To save time, each format gets only some lines of a large table.
				}
				e, _ := from.Decode(line, "") // TestCorpusRanks checks the errors.
				if e == nil {
					continue
				}
				refusal, fault := roundTrip(e, to)
				if fault != nil || refusal != nil && f == table.format {
					t.Fatalf("%s:%d: %v, %v", name, i+1, refusal, fault)
				}
				if refusal == nil {
					written++
				} else if refused++; refused == 1 {
					t.Logf("%s:%d: %v", name, i+1, refusal)
				}
			}
			if refused > written {
				t.Errorf("%s: %s refuses %d rules and takes %d", name, f.Name, refused, written)
			}
		}
	}
}
