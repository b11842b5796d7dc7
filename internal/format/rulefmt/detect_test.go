package rulefmt

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func split(text string) [][]byte { return bytes.Split([]byte(text), []byte("\n")) }

func TestDetect(t *testing.T) {
	const (
		rule   = "[X] ||| [X,1] mo ||| [X,1] too ||| 1\n"
		goal   = "[GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| -1\n"
		short  = "[X] ||| [X] mo ||| [1] too ||| F=1\n"
		phrase = "neko ||| cat ||| 0.5\n"
		bare   = "[x,1] mo ||| [x,1] too ||| -1\n"
	)
	for _, test := range []struct {
		name, text string
		want       *Format
	}{
		{"nothing", "", nil},
		{"blank lines", "\n \t\n", nil},
		{"no sign", rule, hiero},
		{"glue", strings.Repeat(rule, 100) + goal, joshua},
		{"short form", rule + short, cdec},
		{"two signs", goal + "[x] ||| a ||| b ||| 1", hiero},
		{"joshua out of order", goal + "[X] ||| [X,2] [X,1] ||| [X,1] [X,2] ||| 1", hiero},
		{"cdec out of order", short + "[X] ||| [X,2] [X,1] ||| [1] [2] ||| 1", hiero},
		{"a sign on a bad line", rule + "[GOAL] ||| [sic] ||| [sic] ||| 1", hiero},
		{"binarized label", rule + "[NP] ||| [NP^,1] a ||| [NP^,1] ||| -1", cicada},
		{"binarized label and costs", "[NP] ||| [NP^,1] a ||| [NP^,1] ||| 0 2 -1\n[NP^] ||| a ||| b ||| 0 0 0", hiero},
		{"binarized labels, mostly costs", "[A^] ||| a ||| b ||| 2\n[A^] ||| a ||| c ||| 3\n[A^] ||| a ||| d ||| 0 -1", hiero},
		{"parent annotation", rule + "[NP^S] ||| a ||| b ||| 1", hiero},
		{"attribute", rule + `[X] ||| a ||| b ||| -1 ||| corpus="web"`, cicada},
		{"only a bracketed word", "[X] ||| [sic] ||| [sic] ||| F=1", hiero},
		{"only a repeated index", "[X] ||| [X,1] ||| [X,1] [X,1] ||| 1", hiero},
		{"mostly cut short", "[X] ||| a\n[X] ||| b\n[X] |||\n" + rule, hiero},
		{"phrase table", phrase, moses},
		{"phrase table with a stray", strings.Repeat(phrase, 50) + bare, moses},
		{"no LHS, mostly words", strings.Repeat(phrase, 9) + bare, cicada},
		{"mostly deleting", "s\ns.A(v:) -> a\ns.A(v:) -> s.v s.v\ns.B(v:) -> b", tiburon},
		{"mostly comments", strings.Repeat("% why\n", 20) + "s\ns.a -> b", tiburon},
		{"mostly virtual", "BRF version 2\n" + strings.Repeat("V: V[a] -> A B ### id=1\n", 20) + `X: A("a") -> "b" ### id=1`, isi},
		{"mostly sub-rules", "#A ||| #1 ||| S ||| -1 ||| \n" + strings.Repeat("#A #B ||| #1 #2 ||| S1:01\n", 20), niutrans},
		{"bad permutations", "1 1\n0 1\n2 1\nrank\n1 3", permutation},
		{"permutations of three", "1 2 3\n3 1 2\n2 2 1", permutation},
	} {
		if got, err := Detect(split(test.text)); got != test.want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", test.name, got, err, test.want)
		}
	}
}

// Adding a line that the table's format rejects, at the start or the end, must not change the
// detected format.
func TestDetectDespiteBadLines(t *testing.T) {
	bad := split("\x00\x01\nneko ||| cat\n0-0 1-1\n[X] ||| [sic] ||| [sic] ||| F=1\nsome words")
	for _, e := range examples {
		bad = append(bad, []byte(e.line))
	}
	for _, l := range layouts {
		good := slices.Repeat([][]byte{l.write(shuffled(3), noWords)}, 3)
		for _, line := range bad {
			if _, err := l.format.NewParser(false).Parse(line); err == nil {
				continue
			}
			if r, _ := hiero.NewParser(false).Parse(line); r != nil && hiero.WritableAs(l.format) {
				continue // The line is valid hiero, so it rightly rules out the dialect.
			}
			if f, err := Detect(slices.Concat([][]byte{line}, good, [][]byte{line})); f != l.format {
				t.Errorf("%s with %q: got %v, %v", l.name, line, f, err)
			}
		}
	}
}

func TestDetectGuesses(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{"neko mo ||| cats too\n1 ||| 1", "a bitext"},
		{"0-0 1-1\n\n0-1", "word alignments"},
		{"1-1 2p2\n0?1 2-3-P\n3-4-0.87\nS1-2 P3-4 5-6S", "word alignments"},
		{"neko ||| cat ||| 0-0\nmo ||| too ||| 1p1", "word alignments with their sentences"},
		{"neko mo\tcats too\t0-0 1-1\t\t", "word alignments with their sentences"},
		{"neko {##} cat {##} 0-0", "word alignments with their sentences"},
		{"0003 1 2 S\n0003 2 1 P 0.8", "NAACL"},
		{"1 1 1\n1 2 3\n1 3 4\n2 1 1", "NAACL"},
		{"<s snum=0003> cats too </s>", "NAACL"},
		{"# Sentence pair (1) source length 1 target length 1\ncat\nNULL ({ }) neko ({ 1 })", "GIZA++"},
		{`{"src":["neko"],"links":[[0,0]]}`, "JSON"},
		{"{\n  \"rules\": [\n    1\n  ]\n}", "JSON"},
		{"(S (NP cats) (VP purr))\n()\n( (S (N rain)))", "Penn"},
		{"( (S\n  (NP cats)\n  (VP purr)))", "Penn"},
		{"# text = cats\n1\tcats\tcat\tNOUN\t_\t_\t0\troot\t_\t_\n", "CoNLL"},
		{"#BOS 1\ncats\tN\t--\tHD\t0\n#EOS 1", "export"},
		{"cats   N   --   HD   500\n#500   NP   --   --   0", "export"},
		{"<?xml version=\"1.0\"?>\n<corpus>\n</corpus>", "XML"},
		{"\\data\\\nngram 1=2\n\n\\1-grams:\n-1.5\tcat\t-0.2\n-99\t<s>\n\\end\\", "ARPA"},
		{"S\tVP_2\tNP\t010\t2", "LCFRS"},
		{"C:2 S1([0][1]) --> A1([0]) B1([1])", "LCFRS"},
		{"0 1\n1 0 2 3", "not permutations"},
		{"[X] ||| neko", "cut short"},
		{"PK\x03\x04\x00\n\xff\x00", "binary data"},
		{"0 ||| the cat  ||| LM0= -9.1 TM0= -1 -2 ||| -4.2", "n-best list"},
		{"0 ||| the cat ||| d: 0 lm: -9.1 ||| -4.2", "n-best list"},
		{"0 ||| the cat ||| lm_0=-9.1 tm_pt_0=-1 ||| -4.2\n1 ||| a dog ||| lm_0=-7 ||| -3", "rules, but the file looks like a decoder's n-best list"},
		{"0 ||| the cat ||| -9.1 -1 ||| -4.2", "n-best list"},
		{"0 ||| the cat ||| -4.2 ||| lm=-9.1 p=2", "n-best list"},
		{"0 ||| [0, 2] ||| NP ( x0:NN ) ||| x0 ||| p=1", "n-best list or trace"},
		{"le chat ||| the cat ||| mono swap", "orientations"},
		{"le ||| the ||| 0.6 0.2 0.2 0.1 0.7 0.2", "rules, but the file looks like a table of reordering probabilities"},
		{"a b ||| c d ||| 0-1 1-0 ||| -14.2", "word alignments with their sentences"},
		{"NP ||| #CD . ||| #CD . ||| 1 0 ||| #1 . ||| 0-0 1-1 ||| NULL ||| NP (CD) (.)", "NiuTrans's extractor"},
		{"word", "plain text"},
		{"% only\n% comments", "plain text"},
		{"Chapter\n1\nIt rained.\nThe cat slept.\nIt rained on.\nThe end.", "plain text"},
	} {
		f, err := Detect(split(test.text))
		if err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), "--format") {
			t.Errorf("%q: got %v, %v; want a guess of %s", test.text, f, err, test.want)
		}
	}
}

// Only the ends of a very long line are matched, which must not change what it looks like.
func TestGuessLongLines(t *testing.T) {
	for token, separator := range map[string]string{"10-11 ": "", "word ": "", "(S a ": "", "mot ": "||| "} {
		guess := func(n int) string {
			return Guess([][]byte{[]byte(strings.Repeat(token, n) + separator + strings.Repeat(token, n))})
		}
		if short, long := guess(3), guess(20_000); short != long {
			t.Errorf("%q looks like %s, but a longer line like %s", token, short, long)
		}
	}
}
