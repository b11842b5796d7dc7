package ngram_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/ngram"
	"github.com/rulefold/rulefold/internal/testutil/randomlm"
)

// assemble scores words by cutting them at random into words and fragments, recursively.
func assemble(random *rand.Rand, m *ngram.Model, s *ngram.Scanner, words []string) {
	for len(words) > 0 {
		if n := random.IntN(len(words) + 1); random.IntN(2) == 0 {
			fragment := m.Scan(ngram.State{})
			assemble(random, m, &fragment, words[:n])
			s.Append(fragment.State)
			s.Score, words = s.Score+fragment.Score, words[n:]
		} else {
			w, _ := m.Word(words[0])
			s.Word(w)
			words = words[1:]
		}
	}
}

func TestEveryWayToAssembleASentenceGivesTheScoreOfTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(2011, 1))
	for i := range 500 {
		m := randomlm.New(random, 1+i%ngram.MaxOrder, "a", "b")
		for range 40 {
			words := make([]string, random.IntN(12))
			for i := range words {
				words[i] = []string{"a", "b", "a", "b", "rare"}[random.IntN(5)]
			}
			s, want := m.Fast.ScanSentence(), m.Sentence(words)
			assemble(random, m.Fast, &s, words)
			if s.EndSentence(); math.Abs(s.Score-want) > 1e-9 || math.Abs(m.Fast.Sentence(words)-want) > 1e-9 {
				t.Fatalf("%q scores %v in fragments and %v whole, want %v, in %v", words, s.Score, m.Fast.Sentence(words), want, m.Grams)
			}
		}
	}
}

func build(t *testing.T, grams ...string) *ngram.Model {
	t.Helper()
	var b ngram.Builder
	for _, gram := range grams {
		if err := b.Add(strings.Fields(gram), -1, 0); err != nil {
			t.Fatal(err)
		}
	}
	return b.Model()
}

func TestStatesOmitWordsThatCannotMatter(t *testing.T) {
	m := build(t, "a", "b", "c", "d", "a b", "a b a")
	state := func(text string) ngram.State {
		s := m.Scan(ngram.State{})
		for word := range strings.FieldsSeq(text) {
			w, _ := m.Word(word)
			s.Word(w)
		}
		return s.State
	}
	if state("b c a") != state("b d d a") || state("c") != state("d a c") {
		t.Error("fragments that no context can tell apart have different states")
	}
	if state("b c a b") == state("b c b") || state("b a c") == state("b c") {
		t.Error("fragments that a context can tell apart have the same state")
	}
}

func TestUnknownWords(t *testing.T) {
	for grams, want := range map[string]float64{"</s>": ngram.UnknownScore - 1, "</s> <unk>": -2, "</s> <UNK>": -2, "": 2 * ngram.UnknownScore} {
		if got := build(t, strings.Fields(grams)...).Sentence([]string{"rare"}); got != want {
			t.Errorf("with the unigrams %q, an unknown word scores %v, want %v", grams, got, want)
		}
	}
}

func TestBuilderRefuses(t *testing.T) {
	for grams, want := range map[string]string{
		"a,a": "listed twice", "a,a a,a a": "listed twice", "a,a b": `"b" has no unigram`,
		"a,a a,b": "2 to 5 words, found 1", "a,a a a a a a": "found 6", "": "found 0",
	} {
		var b ngram.Builder
		var err error
		for gram := range strings.SplitSeq(grams, ",") {
			err = b.Add(strings.Fields(gram), -1, 0)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("adding %q: got %v, want %q", grams, err, want)
		}
	}
}
