package rulefmt

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Converting a rule through any format that stores its count must give the same line as writing the
// rule directly.
func TestEveryRouteGivesTheSameLine(t *testing.T) {
	seedRapid(t)
	rapid.Check(t, func(t *rapid.T) {
		total := func(name string, count int64) int64 { return rapid.Int64Range(count, 1e10).Draw(t, name) }
		count := rapid.Int64Range(1, 1e6).Draw(t, "count")
		c := Counts{count, total("source", count), total("target", count), total("LHS", count)}
		for _, via := range formats {
			if !via.HoldsCounts() {
				continue
			}
			line, err := via.AppendRule(nil, sampleRules[via.keeps[0]], c)
			e, _ := via.NewParser(false).Decode(line, "")
			if err != nil || e == nil || e.Count() != float64(count) {
				t.Fatalf("%s: %q does not have its count: %v", via, line, err)
			}
			for _, to := range rewritableFormats() {
				got, lost, err := to.AppendEntry(nil, e, "")
				flat := e.Rule
				if lost&LostTree != 0 {
					flat = *sampleRules[Strings]
				}
				want, _ := to.AppendRule(nil, &flat, c)
				if err != nil || string(got) != string(want) || (lost&lostCounts == 0) != to.HoldsCounts() {
					t.Fatalf("%s to %s, losing %q: %v\n got %s\nwant %s", via, to, lost, err, got, want)
				}
			}
		}
	})
}

func TestFrequenciesMoveByName(t *testing.T) {
	const merged = `A("a") -> "b" ### egivenf=e^-1 fgivene=e^0 rulegivenlhs=e^-2`
	for _, test := range []struct {
		from, to     *Format
		line, scores string
	}{
		{isi, cdec, merged, "EgivenF=1 FgivenE=0 RuleGivenLHS=2"},
		{isi, moses, merged, "1 0.36787944117144233 0.1353352832366127"},
		{isi, niutrans, merged, "-1 0 0 0 0 -2"},
		{niutrans, travatar, "b ||| a ||| A ||| -1 0 0 0 0 -2", "egfp=-1 fgep=0 rglp=-2"},
		{galley, moses, `A("a") -> "b" ||| 0.25 0.5`, "0.5 0.25"},
		{travatar, joshua, `A ( "a" ) ||| "b" ||| w=1 fgep=-2 egfp=-1`, "1 2 w=1"},
		// These are not known to be relative frequencies, and keep their order.
		{joshua, cdec, "[X] ||| a ||| b ||| 1 2 3", "1 2 3"},
		{joshua, travatar, "[X] ||| a ||| b ||| 1 2 3 Count=2", "PhraseModel_0=-1 PhraseModel_1=-2 PhraseModel_2=-3 Count=2"},
		{moses, cicada, "a ||| b ||| 1 1 1 ||| ||| 4 2 1", "0 0 0"},
		{cdec, travatar, "[X] ||| a ||| b ||| EgivenF=1", "EgivenF=-1"},
		{niutrans, joshua, "b ||| a ||| A ||| -1 0 -2 0 1 0", "1 0 2 0 -1 0"},
	} {
		line, _, err := test.to.AppendEntry(nil, mustDecode(t, test.from, test.line), "")
		if r, _ := test.to.NewParser(false).Parse(line); err != nil || r == nil || string(r.Scores) != test.scores {
			t.Errorf("%s to %s: %s\n got %s, %v\nwant the scores %s", test.from, test.to, test.line, line, err, test.scores)
		}
	}
}

func TestEveryLineOfATableHasOneLayout(t *testing.T) {
	for _, test := range []struct {
		from, to   *Format
		text, want string
	}{
		{moses, cdec, "a ||| b ||| 1 1 1 ||| ||| 1 1 1\nc ||| d ||| 1 1 0.111111 ||| ||| 1 1 1", "0 0 0; 0 0 2.1972255773367193"},
		{moses, cdec, "a ||| b ||| 1 1 1 ||| ||| 1 1 1\nc ||| d ||| 1 1 1", "EgivenF=0 FgivenE=0 RuleGivenLHS=0 Count=1; EgivenF=0 FgivenE=0 RuleGivenLHS=0"},
		{niutrans, joshua, "a ||| b ||| X ||| -1 0 -2 0 0 -3\na ||| b ||| X ||| -1 -4 -2 -5 0 -3", "1 0 2 0 0 3; 1 4 2 5 0 3"},
		{cdec, joshua, "[X] ||| a ||| b ||| EgivenF=1 F=4\n[X] ||| a ||| b ||| FgivenE=2 RuleGivenLHS=3", "1 0 0 F=4; 0 2 3"},
		{travatar, moses, `"a" @ X ||| "b" @ X ||| egfp=0 fgep=0` + "\n" + `"a" @ X ||| "b" @ X ||| w=1`, "1 1; 1 1"},
	} {
		lines, p := split(test.text), test.from.NewParser(true)
		p.Expect(test.from.Sample(lines, "").Frequencies)
		var scores []string
		for _, line := range lines {
			e, _ := p.Decode(line, "")
			line, _, _ = test.to.AppendEntry(nil, e, "")
			r, _ := test.to.NewParser(false).Parse(line)
			scores = append(scores, string(r.Scores))
		}
		if got := strings.Join(scores, "; "); got != test.want {
			t.Errorf("%s to %s: %s\n got %s\nwant %s", test.from, test.to, test.text, got, test.want)
		}
	}
}

func TestWeightIsPickedByName(t *testing.T) {
	for _, f := range []*Format{joshua, cdec, moses, cicada, travatar, niutrans} {
		line, _ := f.AppendRule(nil, sampleRules[Strings], sampleCounts)
		for pick, want := range map[string]float64{"": 0.25, "RuleGivenLHS": 0.25, "FgivenE": 0.5, "egfp": 1} {
			if got, err := mustDecode(t, f, string(line)).Weight(pick, false); err != nil || math.Abs(got-want) > 1e-15 {
				t.Errorf("%s, %q: got %v, %v; want %v", f, pick, got, err, want)
			}
		}
	}
}

func TestTinyWeightIsNotZero(t *testing.T) {
	if got, err := mustDecode(t, joshua, "[X] ||| a ||| b ||| 800").Weight("", true); err == nil || !strings.Contains(err.Error(), "e^-800") {
		t.Errorf("got %v, %v", got, err)
	}
}
