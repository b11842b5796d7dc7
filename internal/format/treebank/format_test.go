package treebank

import (
	"compress/gzip"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func detect(text string) *Format {
	var lines [][]byte
	for line := range strings.SplitSeq(text, "\n") {
		if len(lines) < 1000 && !scan.IsBlank([]byte(line)) {
			lines = append(lines, []byte(line))
		}
	}
	return Detect(lines)
}

func TestLookup(t *testing.T) {
	for _, name := range Names() {
		if f, err := Lookup(name); err != nil || f.Name != name {
			t.Errorf("%s: %v, %v", name, f, err)
		}
	}
	if _, err := Lookup("moses"); err == nil {
		t.Error("moses was found")
	}
}

func TestDetect(t *testing.T) {
	for want, texts := range map[*Format][]string{
		conllu:      {"# c\n" + dep("1", "a", "0") + "damaged", spaced, conll2009, usualColumns + dep("1", "a", "0")},
		conlluPlus:  {plus},
		export:      {"#BOS 1\na A -- -- 0\ndamaged\n#EOS 1", "#FORMAT 4\n#BOT ORIGIN\n0 x"},
		discbracket: {"(S (A 0=a))\n(S (A", "(S (A 1))\ta", "(S" + strings.Repeat(" (A 0=a)", 9)},
		tiger:       {graph("a", ""), `<corpus><head><annotation><feature name="pos" domain="T">`},
		alpino:      {"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!-- \xe9 -->" + ds(leafA)},
		pennTrees:   {"(S (NP (CD 0)) (VP (V go)))", "(NP (CD 1))\n(())\n(())\n(())", "( (S\n  (CD 0)\n  (N a)))\n( (S\n  (N"},
		unindented:  {"(S\n(N a))", "(S\n(N a)\n (V b))"},
		nil: {
			"", "plain text", "# c", "0-0 1-1", "a b\tx y\t0-0", "1 2 3 S", "<s snum=1> a b </s>",
			"1 2 3 4 5 6 7 8 9 10", "1 ||| a b ||| c 2 ||| d e", "1\t2\t3\t4\t5\t6\t7\t8\t9\t10", "(1 0)\t5", "[X] ||| a ||| b ||| 1",
			"#BOS ||| a ||| 1\na ||| b ||| 0", "<alpino_ds> ||| <node a=\"1\"> ||| 1",
			"(S\n  (P (A 0=a) (C 2=c))\n  (B 1=b))", "(S (P (A 1) (C 3)) (B 2))", "(2 1)\n(1 2)", "(2,4,1,3)", "()", "(S (N a)) ||| b ||| 1", "(see below) a sentence\nand another",
			"# Sentence pair (1) source length 1 target length 1\na\nNULL ({ }) x ({ 1 })",
		},
	} {
		for _, text := range texts {
			if got := detect(text); got != want {
				t.Errorf("%q: got %v, want %v", text, got, want)
			}
		}
	}
}

func FuzzDetect(f *testing.F) {
	for _, c := range cases {
		f.Add(c.input)
	}
	f.Fuzz(func(_ *testing.T, text string) { detect(text) })
}

func TestCorpora(t *testing.T) {
	for name, want := range map[string]int{
		"discontinuous/alpinosample.export":             3,
		"discontinuous/discontinuous.export":            1,
		"discontinuous/t2.dbr":                          6,
		"discontinuous/longsent.dbr":                    8,
		"discontinuous/french_sample_wiki1.discbracket": 49,
		"discontinuous/smultron_de_banana.xml":          86,
		"discontinuous/smultron_en_banana.xml":          79,
		"discontinuous/smultron_sv_banana.xml":          93,
		"discontinuous/alpino.xml.gz":                   7136,
		"hansards-trees/test.etrees":                    447,
		"ud/de_gsd-ud-dev.conllu.gz":                    799,
		"ud/nl_alpino-ud-dev.conllu.gz":                 718,
		"ud/la_perseus-ud-test.conllu.gz":               939,
		"ud/en_pud-ud-test.conllu.gz":                   1000,
		"ud/de_pud-ud-test.conllu.gz":                   1000,
	} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(corpora.Path(t, name))
			if err == nil && strings.HasSuffix(name, ".gz") {
				var r io.Reader
				if r, err = gzip.NewReader(strings.NewReader(string(data))); err == nil {
					data, err = io.ReadAll(r)
				}
			}
			if err != nil {
				t.Fatal(err)
			}
			f := detect(string(data))
			if f == nil {
				t.Fatal("not detected")
			}
			var extractor lcfrs.Extractor
			got := 0
			err = f.Read(source(string(data)), func(s *Sentence) error {
				err := s.Err
				if got++; err == nil {
					_, err = extractor.Extract(&s.Tree)
				}
				if err != nil {
					t.Errorf("line %d: %v", s.Line+1, err)
				}
				return nil
			})
			if err != nil || got != want {
				t.Errorf("got %d sentences and %v, want %d", got, err, want)
			}
		})
	}
}
