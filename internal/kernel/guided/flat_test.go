package guided

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

const someModel = `rulefold flat model 1
tags source N Det
tags target N Det P
head both N/N 0.8
more both N/N 1 no 0.7
word target N/N NIL/P 0.6
place both N/N Det/Det left/left 0.9
label N/N NP/PP
tag source die Det`

func readModel(t *testing.T, text string) (*flatModel, error) {
	t.Helper()
	m, err := loadFlat(t.Context(), weighted.Grammar{}, nil, earley.Options{MaxChart: 100_000})
	r := flatReader{flatModel: m}
	for line := range strings.SplitSeq(text, "\n") {
		if err == nil {
			err = r.readLine(line)
		}
	}
	return m, err
}

func TestEveryLineOfAModelIsChecked(t *testing.T) {
	for line, want := range map[string]string{
		"head both <unk>/P 0.2":                "",
		"place target N/N phrase NIL/left 0.5": "",
		"sister source N/NIL word-source 1":    "",
		"end\n\n":                              "",
		"head both V/N 0.1":                    `"V" is not listed in an earlier "tags source" line`,
		"word both N/N N/V 0.1":                `"V" is not listed in an earlier "tags target" line`,
		"place both N/N P/P left/left 0.1":     `"P" is not listed in an earlier "tags source" line`,
		"tag target at V":                      `"V" is not listed in an earlier`,
		"label V/N VP/NP":                      `"V" is not listed in an earlier`,
		"label Det/Det DP":                     "not a pair of categories",
		"head source N/N 0.1":                  "shape both, but this line needs the shape source",
		"word source NIL/P N/NIL 0.1":          "shape target, but this line needs the shape source",
		"head both N 0.1":                      "not a pair of categories",
		"more both N/N 9 no 0.1":               `one of 0, 1, 2, 3, found "9"`,
		"more both N/N 1 maybe 0.1":            `found "maybe"`,
		"sister source N/NIL word-both 0.1":    `found "word-both"`,
		"place both N/N phrase left/NIL 0.1":   `found "left/NIL"`,
		"head both Det/Det 0.3":                `"head both" sum to 1.1`,
		"head both Det/Det NaN":                "not a probability",
		"head both N/N 0.1":                    "an earlier line already",
		"tag source die N":                     "an earlier line already",
		"label N/N NP/NP":                      "an earlier line already",
		"tags source V":                        "an earlier line already",
		"head both Det/Det 0.1head both N/P 0": "not valid in a flat model",
		"end\ntag source der Det":              `after "end"`,
		"end\nrulefold flat model 1":           "a second model",
		"endrulefold flat model 1":             "a second model",
	} {
		if _, err := readModel(t, someModel+"\n"+line); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", line, err, want)
		}
	}
}

func TestProbabilitiesSumToOne(t *testing.T) {
	m, _ := readModel(t, someModel)
	const context = "word both N/N"
	table := m.normalize(context, map[string]float64{"N/N": 30, "Det/Det": 10, "N/P": 0.01})
	sum := float64(m.events(context)-len(table))*m.floor(context) + table["N/N"] + table["Det/Det"]
	if m.events(context) != 12 || len(table) != 2 || math.Abs(sum-1) > 1e-12 || math.Abs(table["N/N"]/table["Det/Det"]-3) > 1e-12 {
		t.Errorf("got %v, which sums to %v", table, sum)
	}
}

// FuzzModelAndBank checks that learning and parsing succeed for any model and tree that can be
// read. It also feeds the parser's best tree back in as a treebank tree. That tree's weight must be
// at least the Viterbi weight (more if several heads are possible) and at most the inside weight.
func FuzzModelAndBank(f *testing.F) {
	f.Add(someModel, "(NP/PP (Det:1/Det:2 die:1/the:1) (N:2/N:3 Uhr:1/clock:1) (NIL:0/P:1 NIL:0/at:1))")
	f.Add(strings.Replace(someModel, "label N/N NP/PP", "", 1), "(S/S (A:1/A:2 (B:1/B:1 (N:1/NIL:0 a:1/NIL:0) (NIL:0/P:1 NIL:0/x:1))) (C:2/C:1 (D:1/D:1 (N:1/N:1 b:1/y:1) (Det:2/NIL:0 c:1/NIL:0))))")
	f.Fuzz(func(t *testing.T, model, tree string) {
		m, err := readModel(t, model)
		pair, _ := alignfmt.Multitrees.NewParser(alignfmt.Keys{}).Parse([]byte(tree))
		if err != nil || !m.complete() || pair == nil {
			return
		}
		learn := func(p *alignfmt.Pair) float64 {
			var learned tally.Parses
			err := m.NewLearner().Learn(t.Context(), &record.Pair{Pair: *p}, &learned)
			if _, refused := errors.AsType[record.Refusal](err); refused {
				t.Skip(err)
			} else if err != nil {
				t.Fatal(err)
			}
			return learned.LogLikelihood
		}
		learn(pair)
		var result schemas.Parsed
		if err := NewParser(m).Parse(t.Context(), &record.Pair{Pair: *pair}, &result); err != nil || !result.Parsed {
			return
		}
		best, err := alignfmt.Multitrees.NewParser(alignfmt.Keys{}).Parse([]byte(result.Multitree))
		if err != nil {
			t.Fatalf("%s: %v", result.Multitree, err)
		}
		if w := learn(best); len(m.labels) == 0 && (w < *result.Viterbi-1e-6 || w > *result.Inside+1e-6) {
			t.Errorf("%s weighs %v, and the parser gives %v and %v", result.Multitree, w, *result.Viterbi, *result.Inside)
		}
	})
}
