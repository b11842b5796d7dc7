package arpa_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/arpa"
)

const model = `
\data\
ngram 1=5
ngram 2=2

\1-grams:
-99	<s>	-0.5
-1	</s>
-3	<unk>
-1.25	green	-0.25
-1.5	tea

\2-grams:
-0.125	green tea
-0.0625	<s> green

\end\
`

// parse parses text, and puts the number of the line before any error.
func parse(text string) (*arpa.Parser, error) {
	p, line := &arpa.Parser{Room: len(text)}, 0
	for l := range bytes.Lines([]byte(text)) {
		line++
		if err := p.Line(bytes.TrimSuffix(l, []byte("\n"))); err != nil {
			return p, fmt.Errorf("%d: %w", line, err)
		}
	}
	return p, p.End()
}

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(model) }

func TestModelsThatLoad(t *testing.T) {
	const greenTea, teaGreen = -0.0625 - 0.125 - 1, -0.5 - 1.5 - 1.25 - 0.25 - 1
	for name, c := range map[string]struct {
		text, sentence string
		want           float64
		warning        string
	}{
		"plain":                           {model, "green tea", greenTea, ""},
		"backing off":                     {model, "tea green", teaGreen, ""},
		"an unknown word":                 {model, "coffee", -0.5 - 3 - 1, ""},
		"no <unk>":                        {edited("<unk>", "other"), "coffee", -0.5 - 100 - 1, ""},
		"IRSTLM's header":                 {edited("ngram 1=5", "ngram  1=\t5", "ngram 2=2", "ngram  2=   2"), "green tea", greenTea, ""},
		"spaces for tabs":                 {edited("\t", " "), "tea green", teaGreen, ""},
		"no blank lines":                  {edited("\n\n", "\n"), "tea green", teaGreen, ""},
		"a comment":                       {"made by hand\nngram 1=9\n" + model, "green tea", greenTea, ""},
		"an empty highest order":          {edited("ngram 2=2", "ngram 2=2\nngram 3=0", `\end\`, "\\3-grams:\n\\end\\"), "green tea", greenTea, ""},
		"that order without its heading":  {edited("ngram 2=2", "ngram 2=2\nngram 3=0", "green tea\n", "green tea\t-2\n"), "green tea", greenTea - 2, ""},
		"a vertical tab as a word":        {edited("tea", "\v"), "green \v", greenTea, ""},
		"U+3000 and a no-break space":     {edited("tea", "\u3000", "green", "a\u00a0b"), "a\u00a0b \u3000", greenTea, ""},
		"numbers as words":                {edited("tea", "-2"), "green -2", greenTea, ""},
		"a back-off of the highest order": {edited("green tea\n", "green tea\t-2\n"), "green tea", greenTea, "14: an n-gram of the highest order has a back-off weight"},
		"a score above 0":                 {edited("-0.125", "1e-7"), "green tea", greenTea + 0.125, "14: a score is above 0"},
		"-inf":                            {edited("-0.125", "-inf"), "green tea", greenTea + 0.125 - 99, ""},
		"no </s>":                         {edited("</s>", "stop"), "green tea", greenTea + 1 - 3, "17: the model lacks the sentence mark </s>"},
	} {
		p, err := parse(c.text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		warnings := strings.Join(p.Warnings(), "\n")
		if got := p.Model.Sentence(strings.Split(c.sentence, " ")); got != c.want || !strings.HasPrefix(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %v and %q, want %v and %q", name, got, warnings, c.want, c.warning)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     `without the line \data\`,
		"iARPA\n" + model:                      "1: this is one of IRSTLM's own formats",
		edited("ngram 1=5\n", ""):              `3: expected "ngram 1=COUNT"`,
		edited("2=2", "2=two"):                 `4: expected "ngram 2=COUNT"`,
		edited("1=5", "1=4"):                   "11: there are more 1-grams than the 4",
		edited("1=5", "1=9000000000000000000"): "13: the 1-grams end after 5",
		edited(`\2-grams:`, `\3-grams:`):       `13: expected \2-grams:`,
		edited(`\end\`, `\3-grams:`):           `17: expected \end\`,
		edited("-1.5", "nan"):                  `11: expected a score, found "nan"`,
		edited("-0.25", "leaf"):                `10: expected a back-off weight, found "leaf"`,
		edited("green tea", "green"):           "14: expected a score, a 2-gram",
		edited("green tea", "green tea time"):  `14: expected a back-off weight, found "time"`,
		edited("green tea", "black tea"):       `14: the word "black" has no unigram`,
		edited("<s> green", "green tea"):       "15: the n-gram is listed twice",
		model + model:                          "19: expected the end of the file",
		edited("2=2", "2=2\nngram 3=0\nngram 4=0\nngram 5=0\nngram 6=1"): "8: the model has order 6",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q, for\n%s", err, want, text)
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for n := range len(model) - 1 {
		if _, err := parse(model[:n]); err == nil {
			t.Errorf("the first %d bytes are accepted", n)
		}
	}
}

func FuzzParser(f *testing.F) {
	f.Add(model)
	f.Add(edited("ngram 2=2", "ngram 2=2\nngram 3=1", `\end\`, "\\3-grams:\n-1 tea tea green\n\\end\\"))
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := parse(text); err == nil && math.IsNaN(p.Model.Sentence(strings.Fields(text))) {
			t.Error("the score is not a number")
		}
	})
}
