package treebank

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// lineSource returns a Source that reports a fault for each line that contains a NUL byte.
func lineSource(lines []string, atEnd bool) Source {
	return Source{AtEnd: func() bool { return atEnd }, NextLine: func() (text []byte, fault error, ok bool) {
		if len(lines) == 0 {
			return nil, nil, false
		}
		if text, lines = []byte(lines[0]), lines[1:]; bytes.Contains(text, []byte{0}) {
			fault = errors.New("faulty")
		}
		return text, fault, true
	}}
}

func split(text string) []string { return strings.Split(strings.TrimSuffix(text, "\n"), "\n") }

func source(text string) Source {
	src := lineSource(split(text), true)
	src.Reader = strings.NewReader(text)
	src.Charset = func(name string, r io.Reader) (io.Reader, error) {
		if name != "ISO-8859-1" {
			return nil, errors.New("unknown encoding")
		}
		return &latin1{from: r}, nil
	}
	return src
}

type latin1 struct {
	from io.Reader
	out  bytes.Buffer
}

func (l *latin1) Read(p []byte) (int, error) {
	if l.out.Len() == 0 {
		n, err := l.from.Read(p)
		if n == 0 {
			return 0, err
		}
		for _, c := range p[:n] {
			l.out.WriteRune(rune(c))
		}
	}
	return l.out.Read(p)
}

// transcript reads src and returns one line for each sentence, showing each node followed by its
// parent.
func transcript(f *Format, src Source, offset int) (out []string) {
	err := f.Read(src, func(s *Sentence) error {
		line := fmt.Appendf(nil, "%d:", s.Line+int64(offset))
		if s.Err != nil {
			out = append(out, fmt.Sprintf("%s broken: %v", line, s.Err))
			return nil
		}
		for _, w := range s.Words {
			line = fmt.Appendf(line, " %s/%s>%d", w.Text, w.Tag, w.Parent)
		}
		for _, p := range s.Phrases {
			line = fmt.Appendf(line, " %s>%d", p.Label, p.Parent)
		}
		out = append(out, string(line))
		return nil
	})
	if e, ok := errors.AsType[*LineError](err); ok {
		return append(out, fmt.Sprintf("%d: fatal: %v", e.Line+int64(offset), e))
	} else if err != nil {
		return append(out, "unexpected: "+err.Error())
	}
	return out
}

func dep(id, form, head string) string {
	return id + "\t" + form + "\t_\tN\tX\t_\t" + head + "\tr\t_\t_\n"
}

func graph(root, phrases string) string {
	return `<s id="s"><graph root="` + root + `"><terminals><t id="a" word="a" pos="A"/><t id="b" word="b" pos="B"/>` +
		"</terminals><nonterminals>" + phrases + "</nonterminals></graph></s>\n"
}

func ds(nodes string) string {
	return `<alpino_ds><node cat="top">` + nodes + "</node><sentence>a</sentence></alpino_ds>\n"
}

const (
	overA = `<nt id="p" cat="P"><edge idref="a"/><secedge idref="b"/></nt>`
	leafA = `<node begin="0" word="a" pos="A" pt="x"/>`

	spaced       = "1 a _ N X _ 0 root _ _"
	conll2009    = "1\ta\ta\ta\tN\tN\t_\t_\t0\t0\tROOT\tROOT\t_\t_"
	plus         = "# global.columns = ID FORM HEAD DEPREL XPOS NE\n1\ta\t2\tr\tA\t_\n2\tb\t0\troot\tB\t_\n"
	usualColumns = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n"

	gap = "0: a/A>1 b/B>0 c/C>1 S>-1 P>0"
)

// In want, * stands for any text.
var cases = []struct {
	format      *Format
	input, want string
}{
	{conllu, "# c\n" + dep("1-2", "ab", "_") + dep("1", "a a", "2") + dep("2", "#", "0") + dep("2.1", "e", "_"), "0: a a/N>0 #/N>1 r>1 r>-1"},
	{conllu, "# alone\n\n\n1\ta\t_\t_\tX\t_\t0\tr\t_\t_\n  \n" + dep("1", "b", "0"), "3: a/X>0 r>-1\n5: b/N>0 r>-1"},
	{conllu, dep("1", "a", "0") + dep("2", "b", "0"), "0: a/N>0 b/N>1 r>2 r>2 VROOT>-1"},
	{conllu, dep("2", "a", "0") + "\n" + dep("1", "b", "0"), "0: broken: expected the id 1*\n2: b/N>0 r>-1"},
	{conllu, dep("1", "a", "0") + dep("2", "b", "3"), "*has the head 3*"},
	{conllu, dep("1", "a", "_"), "*has no head*"},
	{conllu, dep("1", "a", "2") + dep("2", "b", "1"), "*no root*"},
	{conllu, dep("1", "a\tb", "0"), "*found 11*"},
	{conllu, dep("1", "", "0"), "*word is missing*"},
	{conllu, dep("1-2", "a", "_"), "*no words"},
	{conllu, "# \x00\n" + dep("1", "a", "0"), "0: broken: faulty"},
	{conllu, dep("1", "a", "0") + dep("1", "b", "0"), "*a blank line has to come between*"},
	{conllu, "1\ta\t_\tN\tX\t_\t1\t0\tr\t_", "*columns are in another order"},
	{conllu, spaced, "*spaces where CoNLL-U needs tabs"},
	{conllu, conll2009, "*this is CoNLL-2009*"},
	{conllu, usualColumns + dep("1", "a", "0"), "0: a/N>0 r>-1"},
	{conlluPlus, plus + "\n" + usualColumns + dep("1", "c", "0"), "0: a/A>0 b/B>1 r>1 root>-1\n4: c/N>0 r>-1"},
	{conlluPlus, "# global.columns = ID FORM UPOS PARSEME:MWE\n1\ta\tA\t*", "0: fatal:*without a tree*"},

	{export, "#BOS 1\na A -- -- 0\nNew York\tNE\t--\t--\t0\n#EOS 1", "*a word has a space"},
	{export, "#BOS 1\na A -- -- 0 b B -- -- 0\n#EOS 1", "*two lines may have been joined"},
	{export, "#BOS 1\na l A -- -- 0 b l B -- -- 0\n#EOS 1", "*two lines may have been joined"},
	{export, "#BOS 1\na A -- -- 0 SB 500 OA 501 DA 502\n#EOS 1", "0: a/A>0 VROOT>-1"},
	{export, "#BOS 1\na A -- -- 0\n#EOS 1#BOS 2", "*on one line"},
	{export, "junk\x00\n#BOS 1\n%% c\n#1 $( -- HD 500 SB 507\nb B -- -- 0 %% c\n#500 P -- -- 0\n#EOS 1", "1: #1/$(>0 b/B>1 P>1 VROOT>-1"},
	{export, "#BOS x\na\tl\tA\t--\t1\t500\nb l B -- -- 0 extra\n#500 -- P -- -- 0 SB 9\n#EOS x", "0: a/A>0 b/B>1 P>1 VROOT>-1"},
	{export, "#BOS 1\na A -- -- 501\n#EOS 1\n#BOS 2\na A -- -- 5000\n#EOS 2", "*#501 is not defined\n3:*#5000 is not defined"},
	{export, "#BOS 1\n#500 P -- -- 0\n#500 P -- -- 0\n#EOS 1", "*defined twice"},
	{export, "#BOS 1\na A -- -- 0\n#BOS 2\nb B -- -- 0\n#EOS 2", "0:*before #EOS\n2: b/B>0 VROOT>-1"},
	{export, "\n#BOS 1\na A -- -- 0", "1: fatal: the file ends*"},
	{export, "a A -- -- 0\n#EOS 1", "1:*no #BOS*"},
	{export, "#BOS 1\na A -- -- 0\n#EOS 2", `*#EOS has "2"`},
	{export, "#BOS 1\na A\n#EOS 1", "*column 5 or 6*"},
	{export, "#BOS 1\n\x00\n#EOS 1", "0: broken: faulty"},

	{discbracket, "(S (P (A 0=a) (C 2=c)) (B 1=b))\tcomment", gap},
	{discbracket, "(S (P (A 0) (C 2)) (B 1))\ta b c", gap},
	{discbracket, "(S (P (A 1) (C 3)) (B 2))\ta b c", gap},
	{discbracket, "\n( (A 0=#LRB#=#RRB##) )\n(A 0=a)", "1: (=)#/A>0 VROOT>-1\n2: a/A>-1"},
	{discbracket, "(S (A 0=a))\tone (or two)(S (A 0=b))\ttwo", "*two lines may have been joined"},
	{discbracket, "(S (A 0=a) (B 0=b))", "*same position"},
	{discbracket, "(S (A 1=a) (B 2=b))", "*positions have a gap*"},
	{discbracket, "(S (A 0) (B 2))\ta b", "*positions have a gap*"},
	{discbracket, "(S (A 0=a) (B 1=))", "*frontier slot*"},
	{discbracket, "(S (A 0=a) (B 1))\ta b", "*only an index*"},
	{discbracket, "(S (A 0) (B 1))\ta b c", "*3 words follow*"},
	{discbracket, "(S (A 0=a)\n(S (A 0=a)))", "*bracket open\n1:*follows the end*"},
	{discbracket, "(S (A 0=() (B 1=b))", "*has to be #LRB#*"},
	{discbracket, "(S (A a))\n(S (A))\n(S ((A 0=a)))\n\x00", "*with an index*no children*label is missing*faulty"},

	{pennTrees, "\n( (S-1\n  (NP-SBJ (-NONE- *))\n\n  (P=2 (A a) (-LRB- ())))\n(A a)", "1: a/A>2 (/-LRB->2 VROOT>-1 S>0 P>1\n5: a/A>0 VROOT>-1"},
	{pennTrees, "(S (A a)\n(S (A b))\n(S (A c)))\n(())", "0: broken:*open\n1: b/A>0 S>-1\n2: broken:*follows the end*\n3: broken:*parser failed*"},
	{pennTrees, "(S (A a b))\ntext\n\x00\n(S (-NONE- *))", "*no tag of its own*expected*faulty*no words"},
	{pennTrees, "(S\n (A a)", "0: fatal: the file ends inside*"},
	{pennTrees, "(S (A a))\n  (P (A b)))\n(A c)", "0: broken:*follows the end*\n2: c/A>0 VROOT>-1"},
	{pennTrees, " (A a))\n (A c)", "0: broken:*\n1: c/A>0 VROOT>-1"},
	{unindented, "(S\n(A a))\n(S (A b))", "0: a/A>0 S>-1\n2: b/A>0 S>-1"},

	{tiger, "\ufeff<corpus>\n" + graph("p", overA) + "</corpus>", "1: a/A>0 b/B>1 P>1 VROOT>-1"},
	{tiger, graph("a", ""), "0: a/A>0 b/B>0 VROOT>-1"},
	{tiger, graph("v", `<nt id="v" cat="VROOT"><edge idref="b"/></nt>`+overA), "0: a/A>1 b/B>0 VROOT>-1 P>0"},
	{tiger, graph("", `<nt id="v" cat="VROOT"><edge idref="p"/></nt>`+overA), "0: a/A>1 b/B>0 VROOT>-1 P>0"},
	{tiger, graph("p", `<nt id="p" cat="P"><edge idref="z"/></nt>`) + graph("a", ""), "*unknown id*\n1: a/A>0*"},
	{tiger, graph("p", overA+`<nt id="q" cat="Q"><edge idref="a"/></nt>`), "*two parents"},
	{tiger, graph("p", overA+overA), "*two nodes have the id*"},
	{tiger, graph("p", `<nt id="p" cat="P&#9;"/>`), "*contains a tab*"},
	{tiger, graph("p", `<edge idref="a"/>`), "*outside any*"},
	{tiger, "<c>\n<s>\n<graph>\n", "1: fatal: the file ends inside*"},
	{tiger, "<c>\n" + graph("a", ""), "1: a/A*fatal: the file ends before*"},
	{tiger, "<c>\n<s>\n</c>", "2: fatal: the XML is not well-formed*"},
	{tiger, "\nplain text", "1: fatal: expected an XML element*"},

	{alpino, `<alpino_ds><node cat="S"><node cat="P"><node begin="2" word="c" pt="C"/>` + leafA +
		`</node><node begin="1" word="b" pos="B"/></node></alpino_ds>`, gap},
	{alpino, "<all>\n" + ds(`<node cat="np"><node index="1"/></node>`+leafA) + ds(leafA) + "</all>", "1: a/A>0 top>-1\n2: a/A>0 top>-1"},
	{alpino, "<alpino_ds>" + leafA + "</alpino_ds>", "0: a/A>0 VROOT>-1"},
	{alpino, `<?xml version="1.0" encoding="ISO-8859-1"?>` + ds("<node begin='0' word='th\xe9' pos='N'/>"), "0: thé/N>0 top>-1"},
	{alpino, strings.Repeat(`<?xml version="1.0" encoding="ISO-8859-1"?>`+ds(leafA), 2), "0: a/A*\n1: fatal: a second*"},
	{alpino, `<?xml version="1.0" encoding="x"?>`, "0: fatal:*unknown encoding"},
	{alpino, ds(leafA + leafA), "*same position"},
	{alpino, ds(leafA + `<node begin="2" word="b" pos="B"/>`), "*positions have a gap*"},
	{alpino, ds(`<node word="b" pos="B"/>`), "*no position*"},
	{alpino, ds(`<node begin="0" word="b"/>`), "*tag is missing*"},
	{alpino, ds(leafA + `<node begin="1" pos="B"/>`), "*has no word"},
	{alpino, ds("<node>" + leafA + "</node>"), "*label is missing*"},
	{alpino, ds(ds(leafA)), "*inside another"},
}

func expect(t *testing.T, f *Format, input, want string) {
	t.Helper()
	pattern := "(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(want), `\*`, ".*") + "$"
	if got := strings.Join(transcript(f, source(input), 0), "\n"); !regexp.MustCompile(pattern).MatchString(got) {
		t.Errorf("%s: %.300q\n got %.300q\nwant %q", f.Name, input, got, want)
	}
}

func TestRead(t *testing.T) {
	for _, c := range cases {
		expect(t, c.format, c.input, c.want)
	}
}

func TestFunctions(t *testing.T) {
	for f, text := range map[*Format]string{
		pennTrees:   "(S (P-X-1 (A-Y a)) (B b))",
		discbracket: "(S (B 1=b) (P-X (A-Y 0=a)))",
		export:      "#BOS 1\na A -- Y 500\nb B -- -- 0\n#500 P -- X 0\n#EOS 1",
		tiger:       graph("q", `<nt id="p" cat="P"><edge idref="a" label="Y"/></nt><nt id="q" cat="S"><edge idref="p" label="X"/></nt>`),
		alpino:      ds(`<node begin="1" word="b" pos="B" rel="--"/><node cat="P" rel="X"><node begin="0" word="a" pos="A" rel="Y"/></node>`),
	} {
		got := ""
		err := f.Read(source(text), func(s *Sentence) error {
			got = fmt.Sprint(s.WordEdges, s.PhraseEdges[s.Words[0].Parent])
			return s.Err
		})
		if err != nil || got != "[{Y false} { false}] {X false}" {
			t.Errorf("%s: got %s, %v", f, got, err)
		}
	}
}

func TestOtherColumnsEndAFileOfCoNLLU(t *testing.T) {
	expect(t, conllu, dep("1", "a", "0")+"\n"+plus, "0: a/N*\n2: fatal: this is CoNLL-U Plus*--format conllup")
}

func TestLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(S ", n) + "(A 0=a)" + strings.Repeat(")", n) }
	expect(t, discbracket, nested(maxPhrases), "0: a/A*")
	expect(t, discbracket, nested(maxPhrases+1), "*more phrases*")
	expect(t, export, "#BOS\n"+strings.Repeat("a A - - 0\n", maxWords+1)+"#EOS", "*more words*")
	expect(t, tiger, "<c>\n<!--"+strings.Repeat("x", maxToken+2*readAhead), "1: fatal:*16 MiB")
}

func TestAllocations(t *testing.T) {
	const sentences = 1000
	for f, text := range map[*Format]string{
		conllu:      dep("1", "a", "0") + dep("2", "b", "1") + "\n",
		export:      "#BOS 1\na A -- -- 500\n#500 P -- -- 0\n#EOS 1\n",
		discbracket: "( (A 1) (B 0))\ta #LRB#\n",
	} {
		lines := bytes.Split([]byte(strings.Repeat(text, sentences)), []byte("\n"))
		got := testing.AllocsPerRun(1, func() {
			i := -1
			src := Source{NextLine: func() ([]byte, error, bool) { i++; return lines[min(i, len(lines)-1)], nil, i < len(lines) }}
			if err := f.Read(src, func(s *Sentence) error { return s.Err }); err != nil {
				t.Error(err)
			}
		})
		if got > 1.1*sentences {
			t.Errorf("%s: %v allocations for %d sentences", f.Name, got, sentences)
		}
	}
}

func TestBrokenText(t *testing.T) {
	long := strings.Repeat("x\n", maxText)
	for input, want := range map[string]string{"# c\nx\n\n": "# c\nx", long: long[:maxText]} {
		var got string
		if err := conllu.Read(source(input), func(s *Sentence) error { got = string(s.Text); return nil }); err != nil || got != want {
			t.Errorf("got %.40q and %v, want %.40q", got, err, want)
		}
	}
}

func TestErrorsOfOthersAreUnchanged(t *testing.T) {
	for _, c := range cases {
		visits := 0
		err := c.format.Read(source(c.input), func(*Sentence) error { visits++; return io.EOF })
		if visits > 1 || visits == 1 && err != io.EOF { //nolint:errorlint // It must not be wrapped.
			t.Errorf("%q: %d visits, then %v", c.input, visits, err)
		}
	}
	src := Source{Reader: io.MultiReader(strings.NewReader("<s>"), iotest.ErrReader(io.ErrUnexpectedEOF))}
	if err := tiger.Read(src, nil); err != io.ErrUnexpectedEOF { //nolint:errorlint // It must not be wrapped.
		t.Errorf("got %v", err)
	}
}

// checkCuts reads the text whole, and in pieces cut at every boundary.
func checkCuts(t *testing.T, f *Format, text string) {
	t.Helper()
	lines, start := split(text), 0
	var got []string
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || f.IsBoundary([]byte(lines[i])) {
			got, start = append(got, transcript(f, lineSource(lines[start:i], i == len(lines)), start)...), i
		}
	}
	if want := transcript(f, source(text), 0); !slices.Equal(got, want) {
		t.Errorf("%s: in pieces %q, whole %q", f.Name, got, want)
	}
}

func TestCuts(t *testing.T) {
	for _, a := range cases {
		for _, b := range cases {
			if a.format == b.format && a.format.IsBoundary != nil {
				checkCuts(t, a.format, a.input+"\n"+b.input)
			}
		}
	}
}

func fuzzRead(f *testing.F, format *Format) {
	f.Helper()
	for _, c := range cases {
		if c.format == format {
			f.Add(c.input)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		err := format.Read(source(text), func(s *Sentence) error {
			if s.Err != nil {
				return nil
			}
			check := func(name string, parent int32) {
				if name == "" || strings.ContainsAny(name, "\t\r\n") || parent < lcfrs.NoParent || int(parent) >= len(s.Phrases) {
					t.Fatalf("bad node %q in %v", name, s.Tree)
				}
			}
			for _, w := range s.Words {
				check(w.Text, w.Parent)
				check(w.Tag, w.Parent)
			}
			for _, p := range s.Phrases {
				check(p.Label, p.Parent)
			}
			return nil
		})
		if e, ok := errors.AsType[*LineError](err); err != nil && (!ok || e.Line < 0) {
			t.Fatal(err)
		}
		if format.IsBoundary != nil {
			checkCuts(t, format, text)
		}
	})
}

func FuzzCoNLL(f *testing.F)       { fuzzRead(f, conllu) }
func FuzzExport(f *testing.F)      { fuzzRead(f, export) }
func FuzzDiscbracket(f *testing.F) { fuzzRead(f, discbracket) }
func FuzzPenn(f *testing.F)        { fuzzRead(f, pennTrees) }
func FuzzTiger(f *testing.F)       { fuzzRead(f, tiger) }
func FuzzAlpino(f *testing.F)      { fuzzRead(f, alpino) }
