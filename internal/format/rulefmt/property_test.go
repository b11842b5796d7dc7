package rulefmt

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

// A layout writes a rule with a given permutation. It calls words for the text around each
// nonterminal.
type layout struct {
	name   string
	format *Format
	write  func(p perm.Perm, words func() []string) []byte
}

func noWords() []string { return nil }

// spell returns the text of a side whose nonterminals are in the given order, and the token
// position of each nonterminal. Nonterminal k is written as nt, with %d replaced by k+base.
func spell(order perm.Perm, nt string, base int32, words func() []string, word func(string) string) (text string, places []int) {
	tokens := []string{word("w")}
	for _, k := range order {
		for _, w := range words() {
			tokens = append(tokens, word(w))
		}
		places = append(places, len(tokens))
		tokens = append(tokens, strings.Replace(nt, "%d", fmt.Sprint(k-1+base), 1))
	}
	return strings.Join(tokens, " "), places
}

func identity(rank int) perm.Perm {
	p := make(perm.Perm, rank)
	for i := range p {
		p[i] = int32(i + 1)
	}
	return p
}

// template makes a layout from a line in which %[1]s is the source and %[2]s the
// target, and the spelling of each side's nonterminals.
func template(name string, f *Format, line, source, target string, base int32, word func(string) string) layout {
	return layout{name, f, func(p perm.Perm, words func() []string) []byte {
		s, from := spell(identity(len(p)), source, base, words, word)
		t, to := spell(p, target, base, words, word)
		links := []string{"0-0"}
		for i, k := range p {
			links = append(links, fmt.Sprintf("%d-%d", from[k-1], to[i]))
		}
		return fmt.Appendf(nil, line, s, t, strings.Join(links, " "))
	}}
}

func plain(w string) string  { return w }
func quoted(w string) string { return `"` + w + `"` }

var layouts = []layout{
	template("hiero", hiero, "[X] ||| %[1]s ||| %[2]s ||| 0.5 ||| %[3]s", "[,,%d]", "[,,%d]", 1, plain),
	template("joshua", joshua, "[GOAL] ||| %[1]s ||| %[2]s ||| 0.5", "[A,%d]", "[A,%d]", 1, plain),
	template("cdec", cdec, "[X] ||| %[1]s ||| %[2]s ||| F=1", "[A]", "[%d]", 1, plain),
	template("cicada", cicada, "[x] ||| %[1]s ||| %[2]s ||| -1", "[x,%d]", "[x,%d]", 1, plain),
	template("cicada without LHS", cicada, "%[1]s ||| %[2]s ||| -1", "[x,%d]", "[x,%d]", 1, plain),
	template("cicada trees", cicada, "[x](%[1]s) ||| [S]([A](%[2]s)) ||| -1", "[x,%d]", "[B]([C,%d])", 1,
		strings.NewReplacer(`\`, `\\`, "(", `\(`, ")", `\)`).Replace),
	template("moses", moses, "%[1]s [X] ||| %[2]s [S] ||| 0.5 ||| %[3]s ||| 1 1", "[X][A]", "[X][A]", 0, plain),
	template("old moses", moses, "%[1]s [X] ||| %[2]s [S] ||| %[3]s ||| 0.5", "[X][A]", "[X][A]", 0, plain),
	template("travatar", travatar, "S ( %[1]s ) ||| %[2]s ||| p=1", "A ( x%d:B )", "x%d", 0, quoted),
	template("travatar hiero", travatar, "%[1]s @ X ||| %[2]s @ X ||| p=1", "x%d:X", "x%d:X", 0, quoted),
	template("isi", isi, "S(%[2]s) -> %[1]s ### id=1", "x%d", "A(x%d:B)", 0, quoted),
	template("galley", galley, "S(%[2]s) -> %[1]s ||| 0.5", "x%d", "x%d:B", 0, quoted),
	template("tiburon", tiburon, "s.S(%[1]s) -> %[2]s # 0.5", "v%d:A", "t.v%d", 0, quoted),
	template("tiburon trees", tiburon, "s.S(%[1]s) -> S(%[2]s)", "A(v%d:)", "B(t.v%d)", 0, quoted),
	template("niutrans", niutrans, "%[1]s ||| %[2]s ||| S ||| -1 ||| %[3]s", "#A", "#%d", 1, plain),
	{"permutation", permutation, func(p perm.Perm, _ func() []string) []byte { return AppendPermutation(nil, p) }},
}

// awkwardWords are words in every format, and syntax in at least one.
var awkwardWords = []string{
	"#", "%", "@", "|", "||", "[", "]", "[]", "[X,1", "X,1]", "(", ")", `"`, `\`, "->", "x0", "x1:A", "s.x0", "0-1", "2", "0.5",
	"<null>", "*e*", "|COL|", "\u3000", "a\u00a0b", "\xff", "\xa4\xcd", "\x85", "\r", "\v",
}

// seedRapid makes runs repeatable, unless the command line asks for a seed.
func seedRapid(t *testing.T) {
	t.Helper()
	if f := flag.Lookup("rapid.seed"); f.Value.String() == f.DefValue {
		if err := f.Value.Set("2007"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestWrittenRulesAreDetectedAndRead(t *testing.T) {
	seedRapid(t)
	for _, l := range layouts {
		t.Run(l.name, rapid.MakeCheck(func(t *rapid.T) {
			words := func() []string { return rapid.SliceOfN(rapid.SampledFrom(awkwardWords), 0, 2).Draw(t, "words") }
			var lines [][]byte
			var perms []perm.Perm
			// At rank 0 some formats coincide, so the first rule has a nonterminal.
			for _, least := range []int{1, 0, 0} {
				rank := rapid.IntRange(least, 2*maxScanned).Draw(t, "rank")
				p := rapid.Permutation(identity(rank)).Draw(t, "permutation")
				perms, lines = append(perms, p), append(lines, l.write(p, words))
			}
			if f, err := Detect(lines); f != l.format {
				t.Fatalf("Detect(%q) = %v, %v", lines, f, err)
			}
			p := l.format.NewParser(true)
			for i, line := range lines {
				if r, err := p.Parse(line); r == nil || !slices.Equal(r.Perm, perms[i]) {
					t.Fatalf("Parse(%q) = %v, %v; want %v", line, r, err, perms[i])
				}
			}
		}))
	}
}
