package decoder_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
)

const tolerance = 1e-9

func decode(t *testing.T, g *decoder.Grammar, o decoder.Options, sentence []string) decoder.Result {
	t.Helper()
	result, err := g.NewDecoder(o).Decode(t.Context(), sentence)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func text(t decoder.Translation) string { return strings.Join(t.Words, " ") }

// checkExact checks the best translations of p, given rules that are equivalent to p.rules.
func checkExact(t *testing.T, p *problem, all scored, scores []float64, m decoder.Model, rules []rule) {
	t.Helper()
	g, o := p.grammar(m, rules), p.options
	for _, o.NBest = range []int{1, 25} {
		found, seen := decode(t, g, o, p.sentence).Translations, map[string]bool{}
		if len(found) != min(o.NBest, len(scores)) {
			t.Fatalf("%+v lists %d of %d translations for %v", m, len(found), len(scores), p)
		}
		for i, got := range found {
			best, exists := all[text(got)]
			if !exists || seen[text(got)] || math.Abs(got.Score-best) > tolerance || math.Abs(got.Score-scores[i]) > tolerance || math.Abs(got.Score-p.weigh(got.Features)) > tolerance {
				t.Fatalf("%+v: translation %d is %v; its best score is %v (%v), and that of its rank is %v, for %v", m, i, got, best, exists, scores[i], p)
			}
			seen[text(got)] = true
		}
	}
}

func TestWithoutPruningEveryBinarizationAgreesWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(2009, 13))
	var permuter perm.Factorizer
	var changed, untranslatable int
	for range 600 {
		p := randomProblem(random)
		given, binary := p.rules, binarized(p.rules)
		all, scores := p.enumerate()
		for _, drop := range []bool{false, true} {
			p.rules = slices.DeleteFunc(slices.Clone(given), func(r rule) bool { return drop && !permuter.Binarizable(r.AppendPermutation(nil)) })
			if before := scores; len(p.rules) < len(given) {
				if all, scores = p.enumerate(); len(before) > 0 && (len(scores) == 0 || scores[0] != before[0]) {
					changed++
				}
			} else if drop {
				continue
			}
			for _, rules := range [][]rule{given, binary} {
				checkExact(t, p, all, scores, decoder.Model{DropNonBinarizable: drop}, rules)
				checkExact(t, p, all, scores, decoder.Model{DropNonBinarizable: drop, SourceSide: true}, rules)
			}
		}
		if len(scores) == 0 {
			untranslatable++
		}
	}
	if changed < 10 || untranslatable < 10 {
		t.Errorf("the best derivation has a non-binarizable rule in only %d problems, and %d have no translation", changed, untranslatable)
	}
}

func TestPruningGivesARealDerivation(t *testing.T) {
	random := rand.New(rand.NewPCG(2007, 5))
	missed := 0
	for i := range 400 {
		p := randomProblem(random)
		all, scores := p.enumerate()
		g, o := p.grammar(decoder.Model{SourceSide: i%2 == 0}, p.rules), p.options
		o.Beam = 1 + i%3
		one := decode(t, g, o, p.sentence)
		o.NBest = 5
		several := decode(t, g, o, p.sentence)
		if one.Edges != several.Edges || !reflect.DeepEqual(one.Translations, several.Translations[:min(1, len(several.Translations))]) {
			t.Fatalf("asking for more translations changes %v to %v, for %v", one, several, p)
		}
		if len(one.Translations) == 0 && len(o.Starts) == 0 {
			t.Fatalf("glue finds no translation for %v", p)
		}
		for _, got := range several.Translations {
			if best, exists := all[text(got)]; !exists || got.Score > best+tolerance {
				t.Fatalf("%v is not a derivation of %v", got, p)
			}
		}
		if len(one.Translations) > 0 && one.Translations[0].Score < scores[0]-tolerance {
			missed++
		}
	}
	if missed < 10 {
		t.Errorf("pruning loses the best translation in only %d problems", missed)
	}
}

func TestATranslationDependsOnlyOnTheRulesThatItsSentenceCanUse(t *testing.T) {
	random := rand.New(rand.NewPCG(2005, 3))
	for i := range 200 {
		p := randomProblem(random)
		for range 200 {
			rank := random.IntN(5)
			r := randomRule(random, rank, max(random.IntN(4), 1-rank))
			r.features = []decoder.Feature{{Name: "f", Value: float64(random.IntN(3))}} // Ties are common.
			p.rules = append(p.rules, r)
		}
		var index scfg.SentenceIndex
		index.Add(p.sentence)
		usable := slices.DeleteFunc(slices.Clone(p.rules), func(r rule) bool { return !index.Fits(r.Source) })
		m, o := decoder.Model{SourceSide: i%2 == 0}, decoder.Options{Beam: 8, NBest: 3}
		used := p.grammar(m, p.rules).NewDecoder(o)
		if _, err := used.Decode(t.Context(), strings.Fields("b a a b b a b")); err != nil {
			t.Fatal(err)
		}
		got, err := used.Decode(t.Context(), p.sentence)
		if want := decode(t, p.grammar(m, usable), o, p.sentence); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("with all the rules, got %v (%v), want %v, for %v", got, err, want, p)
		}
	}
}

// parseRules reads rules such as "X -> a X:1 , X:1 b , 0.5", whose last field is the feature f.
func parseRules(lines ...string) (rules []rule) {
	side := func(text string) (s scfg.Side) {
		for token := range strings.FieldsSeq(text) {
			if label, number, linked := strings.Cut(token, ":"); linked {
				index, _ := strconv.Atoi(number)
				s = append(s, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(index), Text: label})
			} else {
				s = append(s, scfg.Symbol{Text: token})
			}
		}
		return s
	}
	for _, line := range lines {
		lhs, rest, _ := strings.Cut(line, " -> ")
		fields := strings.Split(rest+",", ",")
		value, _ := strconv.ParseFloat(strings.TrimSpace(fields[2]), 64)
		rules = append(rules, rule{&scfg.Rule{LHS: lhs, Source: side(fields[0]), Target: side(fields[1])}, []decoder.Feature{{Name: "f", Value: value}}})
	}
	return rules
}

func TestAwkwardGrammars(t *testing.T) {
	doubling := []string{"X -> V_40:1 a , V_40:1 , 9", "V_0 -> a , never"}
	for i := range 40 {
		doubling = append(doubling, fmt.Sprintf("V_%d -> V_%d:1 V_%[2]d:2 , V_%[2]d:1 V_%[2]d:2", i+1, i))
	}
	for name, c := range map[string]struct {
		rules          []string
		sentence, want string
		options        decoder.Options
	}{
		"a cycle that gains":             {rules: []string{"X -> a , b", "X -> X:1 , X:1 c , 1"}, sentence: "a", want: "b c"},
		"a tie":                          {rules: []string{"Y -> a , c", "X -> a , b"}, sentence: "a", want: "c"},
		"an empty source side":           {rules: []string{"X ->  , b , 1"}, sentence: "a", want: "a"},
		"an empty target side":           {rules: []string{"X -> a , "}, sentence: "a b", want: "b"},
		"an empty sentence":              {rules: []string{"X -> a , b"}, options: decoder.Options{Starts: []string{"X"}}},
		"an undefined virtual label":     {rules: []string{"X -> V_1:1 , V_1:1 b , 1"}, sentence: "a", want: "a"},
		"a cycle of virtual labels":      {rules: []string{"X -> V_1:1 , V_1:1", "V_1 -> V_2:1 , V_2:1", "V_2 -> V_1:1 , V_1:1"}, sentence: "a", want: "a"},
		"virtual labels that double":     {rules: doubling, sentence: "a a", want: "a a"},
		"a virtual label with two rules": {rules: []string{"X -> V_1:1 c , V_1:1 , 1", "V_1 -> a , x , 5", "V_1 -> b , y , 5"}, sentence: "a b c", want: "a y"},
		"a repeated virtual rule":        {rules: []string{"X -> V_1:1 , V_1:1", "V_1 -> a , x", "V_1 -> a , x"}, sentence: "a", want: "x", options: decoder.Options{Beam: 1}},
		"a label for unknown words":      {rules: []string{"X -> NN:1 b , c NN:1 , 1"}, sentence: "a b", want: "c a", options: decoder.Options{PassLabels: []string{"JJ", "NN"}}},
	} {
		p := &problem{weights: map[string]float64{"f": 1}}
		if got := decode(t, p.grammar(decoder.Model{}, parseRules(c.rules...)), c.options, strings.Fields(c.sentence)); text(got.Translations[0]) != c.want {
			t.Errorf("%s: got %v, want %q", name, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	p := &problem{weights: map[string]float64{"f": 1e300}}
	d := p.grammar(decoder.Model{}, parseRules("X -> a , b , 1e300")).NewDecoder(decoder.Options{})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx      context.Context
		sentence []string
		want     error
	}{
		{t.Context(), slices.Repeat([]string{"c"}, decoder.MaxWords+1), decoder.ErrTooLong},
		{t.Context(), []string{"a"}, decoder.ErrOverflow},
		{cancelled, []string{"c"}, context.Canceled},
		{t.Context(), slices.Repeat([]string{"c"}, decoder.MaxWords), nil},
	} {
		if _, err := d.Decode(c.ctx, c.sentence); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}
