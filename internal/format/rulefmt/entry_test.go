package rulefmt

import (
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
)

// outcome formats the result of writing a line: the error, or the line followed by " LOST " and any
// losses.
func outcome(line []byte, lost Losses, err error) string {
	switch {
	case err != nil:
		return "error: " + err.Error()
	case lost != 0:
		return string(line) + " LOST " + lost.String()
	}
	return string(line)
}

func TestAppendEntry(t *testing.T) {
	const rich = "a [X][A] b [X] ||| [X][A] d c [S] ||| 1 0.5 ||| 0-2 1-0 2-1 ||| 7 9 2 ||| F 3 ||| {{Tree [S [A] d c]}}"
	const unchanged = ""
	for _, test := range []struct {
		from, to   *Format
		line, want string
	}{
		{moses, moses, rich, unchanged},
		{moses, moses, "thé ||| tea ||| 0.25 0.4 ||| 0-0 ||| 8 5 2 ||| |||", unchanged},
		{moses, moses, "a ||| b ||| 0.25", unchanged},
		{moses, moses, "a b ||| c ||| (0) () ||| (0) ||| 0.25", unchanged},
		{moses, moses, "[A][B] a [C] ||| b [A][B] [X] ||| 0-1 1-0 ||| 0.25 ||| 1 1", unchanged},
		{cdec, cdec, "[X] ||| a ||| b ||| F=1;G=2 ||| 0-0 ||| (X b)", unchanged},
		{cicada, cicada, `[S]([A,1] \() ||| [T]([P]([B,1])) ||| -1 ||| corpus="a b"`, unchanged},
		{travatar, travatar, `S ( x0:A "a" ) ||| "b" x0:B @ T |COL| x0 ||| p=1 ||| 1 2 3 ||| 0-0`, unchanged},
		{niutrans, niutrans, "#A=B a ||| b #1 ||| S=T (S A) ||| -1 ||| 0-1 1-0", unchanged},

		{moses, joshua, rich, "[S] ||| a [A,1] b ||| [A,1] d c ||| 0 0.6931471805599453 F=3 ||| 0-2 2-1 LOST counts, the Tree property"},
		{moses, travatar, rich, `"a" x0:A "b" @ S ||| x0:A "d" "c" @ S ||| PhraseModel_0=0 PhraseModel_1=-0.6931471805599453 F=3` +
			" ||| 2 9 7 ||| 0-1 1-0 LOST the Tree property"},
		{moses, cicada, "a ||| b ||| 1 ||| 0-0", "[X] ||| a ||| b ||| 0 LOST word links"},
		{moses, cdec, "a ||| b ||| 1 ||| 0-5", "[X] ||| a ||| b ||| 0 LOST word links"},
		{moses, cdec, "l' ||| l&apos; ||| 1", "[X] ||| l' ||| l' ||| 0 LOST the difference between escaped and raw spellings"},
		{moses, hiero, "a [A] ||| b [B] ||| 1", "[<A%20B>] ||| a ||| b ||| 0"},
		{hiero, moses, "[<A%20B>] ||| a ||| b", "a [A] ||| b [B] ||| 1 ||| "},
		{hiero, cdec, "[X] ||| a ||| b ||| 1.50 .5 F=-0.0", "[X] ||| a ||| b ||| PhraseModel_0=1.50 PhraseModel_1=0.5 F=-0.0"},
		{cdec, joshua, "[X] ||| a ||| b ||| PhraseModel_0=1.50 F=2", "[X] ||| a ||| b ||| 1.50 F=2"},
		{cdec, moses, "[X] ||| <s> ||| & ||| F=2", "<s> [X] ||| &amp; [X] ||| 1 |||  ||| ||| F 2"},
		{cicada, travatar, "[x](a) ||| [S]([P](b)) ||| f=-1", `"a" @ S ||| "b" @ S ||| f=-1 LOST the inner nodes of trees`},
		{tiburon, cicada, "x.a -> b", "[x] ||| a ||| b LOST the inner nodes of trees"},
		{isi, moses, `S(P("b")) -> "a" ### id=1`, "a [X] ||| b [S] ||| 1 |||  ||| ||| ||| {{Tree [S [P b]]}} LOST attributes"},

		{moses, cdec, "&#91;sic&#93; ||| a ||| 1", `error: the cdec format cannot represent the word "[sic]"`},
		{hiero, joshua, "[X] ||| -lsb-a-rsb- ||| b", `error: the joshua format cannot represent the word "-lsb-a-rsb-"`},
		{tiburon, hiero, `s.a -> "b c"`, `error: the hiero format cannot represent the word "b c"`},
		{hiero, moses, "[X] ||| a ||| b ||| 1000", "error: the moses format cannot represent the score PhraseModel_0=1000"},
		{hiero, cdec, "[X] ||| a ||| b ||| nan", `error: the cdec format cannot represent the score PhraseModel_0="nan"`},
		{hiero, niutrans, "[X] ||| a ||| b ||| F=1", `error: the niutrans format cannot represent the feature "F"`},
		{hiero, isi, "[X] ||| a ||| b", "error: rules cannot be rewritten as isi; use one of hiero,"},
	} {
		if test.want == unchanged {
			test.want = test.line
		}
		got := outcome(test.to.AppendEntry(nil, mustDecode(t, test.from, test.line), ""))
		if got != test.want && (!strings.HasPrefix(test.want, "error: ") || !strings.HasPrefix(got, test.want)) {
			t.Errorf("%s to %s: %s\n got %s\nwant %s", test.from.Name, test.to.Name, test.line, got, test.want)
		}
	}
}

func TestAppendSplitRule(t *testing.T) {
	const sides = "[X][A] a [X][B] b [X] ||| c [X][B] d [X][A] [S] ||| "
	const current = sides + "0.5 1 ||| 0-3 1-2 2-1 3-0 ||| 7 9 2 ||| ||| {{Tree [S c [B] d [A]]}} {{Counts 1}} {{SpanLength 2}}"
	const old = sides + "0-3 2-1 3-0 ||| 0.5 1"
	top := makeRule("S", "V:1 b", "c V:1")
	top.Source[1].Index, top.Target[0].Index = 4, 1
	virtual := makeRule("V", "A:1 a B:2", "B:2 d A:1")
	for _, test := range []struct {
		to                        *Format
		line, scale, top, virtual string
	}{
		{
			moses, current, "",
			"[X][V] b [X] ||| c [X][V] [S] ||| 0.5 1 ||| 0-1 1-0 ||| 7 9 2 ||| ||| {{Counts 1}} LOST word links, the Tree property, the SpanLength property",
			"[X][A] a [X][B] [X] ||| [X][B] d [X][A] [V] ||| 1 1 ||| 0-2 2-0",
		},
		{
			moses, old, "log",
			"[X][V] b [X] ||| c [X][V] [S] ||| 0-1 1-0 ||| -0.6931471805599453 0",
			"[X][A] a [X][B] [X] ||| [X][B] d [X][A] [V] ||| 0-2 2-0 ||| 0 0",
		},
		{
			joshua, old, "probability",
			"[S] ||| [V,1] b ||| c [V,1] ||| 0.5 1 ||| 1-0",
			"[V] ||| [A,1] a [B,2] ||| [B,2] d [A,1] ||| 1 1",
		},
		{
			travatar, old, "",
			`x0:V "b" @ S ||| "c" x0:V @ S ||| PhraseModel_0=-0.6931471805599453 PhraseModel_1=0 |||  ||| 0-0`,
			`x0:A "a" x1:B @ V ||| x1:B "d" x0:A @ V ||| `,
		},
	} {
		e := mustDecode(t, moses, test.line)
		if got := outcome(test.to.AppendTop(nil, top, e, test.scale)); got != test.top {
			t.Errorf("%s:\n got %s\nwant %s", test.to.Name, got, test.top)
		}
		if got, err := test.to.AppendVirtual(nil, virtual, e, test.scale); string(got) != test.virtual {
			t.Errorf("%s: %v\n got %s\nwant %s", test.to.Name, err, got, test.virtual)
		}
	}
}

func hashedRule() *scfg.Rule {
	const child = "V_89abcdef0123456789abcdef"
	return makeRule("V_0123456789abcdef01234567", child+":1 mo NP:2", "NP:2 too "+child+":1")
}

const scoredLine = "[X] ||| a ||| b ||| 1 2 3 4 ||| 0-0"

func TestAppendVirtualDoesNotAllocate(t *testing.T) {
	r, like := hashedRule(), mustDecode(t, hiero, scoredLine)
	for _, f := range rewritableFormats() {
		var line []byte
		var err error
		if n := testing.AllocsPerRun(100, func() { line, err = f.AppendVirtual(line[:0], r, like, "") }); n > 0 || err != nil {
			t.Errorf("%s: %v allocations, %v", f.Name, n, err)
		}
	}
}

func BenchmarkAppendVirtual(b *testing.B) {
	r, like := hashedRule(), mustDecode(b, hiero, scoredLine)
	for _, f := range rewritableFormats() {
		b.Run(f.Name, func(b *testing.B) {
			var line []byte
			var err error
			for b.Loop() {
				if line, err = f.AppendVirtual(line[:0], r, like, ""); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
