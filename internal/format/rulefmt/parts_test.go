package rulefmt

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

// row builds Parts from the text lhs;source;target;scores;links, in which _ means a missing column.
func row(text string) Parts {
	var p Parts
	columns := []*[]byte{&p.LHS, &p.Source, &p.Target, &p.Scores, &p.Links}
	for i, part := range strings.Split(text, ";") {
		if part != "_" {
			*columns[i] = []byte(part)
		}
	}
	return p
}

func permuted(p Parts, positions ...int32) Parts {
	p.Perm = append(perm.Perm{}, positions...)
	return p
}

// partsOf returns the columns that rulefold's Parquet files store for a rule.
func partsOf(r *Rule) Parts {
	keep := func(part []byte) []byte { return append([]byte{}, part...) }
	return permuted(Parts{LHS: keep(r.LHS), Source: keep(r.Source), Target: keep(r.Target), Scores: keep(r.Scores)}, r.Perm...)
}

func TestAppendLine(t *testing.T) {
	const mosesSides = "[X][A] mo [X][B];[X][B] [X][A]"
	for _, test := range []struct {
		format *Format
		parts  Parts
		want   string
	}{
		{hiero, row("[S] ; a [X,1] ; [X,1] ; 1 2 ; 0-0"), "[S] ||| a [X,1] ||| [X,1] ||| 1 2 ||| 0-0"},
		{hiero, row("S;a|||b;c"), "[S] ||| a|||b ||| c ||| "},
		{cdec, row("_;[A] [B];[2] [1];F=1"), "[X] ||| [A] [B] ||| [2] [1] ||| F=1"},
		{cicada, row("_;[x,1] a;[x,1];-1"), "[x,1] a ||| [x,1] ||| -1"},
		{cicada, row("_;[x];[x,1];-1"), "[x] ||| [x] ||| [x,1] ||| -1"},
		{cicada, row("_;a;b"), "[x] ||| a ||| b ||| "},
		{moses, row("S;" + mosesSides + ";0.5;0-1 2-0"), "[X][A] mo [X][B] [X] ||| [X][B] [X][A] [S] ||| 0.5 ||| 0-1 2-0"},
		{moses, permuted(row("_;"+mosesSides), 2, 1), "[X][A] mo [X][B] [X] ||| [X][B] [X][A] [X] |||  ||| 2-0 0-1"},
		{moses, row("S;a [X];b [S];0.5"), "a [X] ||| b [S] ||| 0.5 ||| "},
		{moses, row("_;a;b;0.5;0-0"), "a ||| b ||| 0.5 ||| 0-0"},
		{travatar, row(`[S];x0:A "a";x0:A;p=1;0-0`), `x0:A "a" @ S ||| x0:A @ S ||| p=1 |||  ||| 0-0`},
		{travatar, row(`_;S ( x0:A );x0;0.5;0-0`), `S ( x0:A ) ||| x0 ||| 0.5 ||| 0-0`},
		{niutrans, row("_;#A;#1"), "#A ||| #1 ||| X ||| "},
		{galley, row(`_;"|||";A("->");0.5`), `A("->") -> "|||" ||| 0.5`},
		{tiburon, row("_;A(x0:);q.x0"), "q.A(x0:) -> q.x0"},

		{hiero, row("X;a ||| b;c"), `error: "|||" in the source`},
		{hiero, row("X;a;b |||;1"), `error: "|||" in the target`},
		{hiero, row("X;a;b;1\n"), "error: line break in the scores"},
		{cicada, row("A B;a;b"), "error: should be one label"},
		{moses, row("X;;;1"), "error: both sides are empty"},
		{moses, row("X;a;b;;1"), `error: "1" in the links`},
		{isi, row("X\r;a;b"), "error: line break in the lhs"},
		{moses, row("_;a|||b;c;1"), `error: "|||" in the source`},
		{moses, row("_;a;b;1;0-0 ||| 3"), `error: "|||" in the links`},
		{moses, row("_;a;b;0-0;1"), `error: "0-0" in the scores`},
		{moses, permuted(row("S;"+mosesSides), 1), "error: has rank 1, but the source has 2"},
		{moses, permuted(row("S;"+mosesSides), 0, 1), "error: position 0"},
		{isi, row(`_;"a" ### b=1 %;A("c")`), "error: a different rule"},
		{galley, row(`_;"a";A("c");1 |||`), "error: a different rule"},
		{tiburon, row("q;a;b # 0.5"), "error: a different rule"},
		{permutation, row("_;;"), "error: needs a permutation"},
		{permutation, permuted(row("_;a;b")), "error: cannot represent a source"},
	} {
		line, err := test.format.AppendLine([]byte(">"), &test.parts)
		if cause, bad := strings.CutPrefix(test.want, "error: "); bad {
			if err == nil || !strings.Contains(err.Error(), cause) || string(line) != ">" {
				t.Errorf("%s: got %q, %v; want %s", test.format, line, err, test.want)
			}
		} else if _, parseErr := test.format.NewParser(false).Parse(line[1:]); string(line) != ">"+test.want || parseErr != nil {
			t.Errorf("%s: got %q, %v, %v; want %q", test.format, line, err, parseErr, test.want)
		}
	}
}

// rebuild joins the parts into a line, checks that parsing the line gives the same parts, and
// returns the line.
func rebuild(t *testing.T, f *Format, p Parts) []byte {
	t.Helper()
	line, err := f.AppendLine(nil, &p)
	if err != nil {
		t.Fatalf("%s: %q: %v", f, p, err)
	}
	r, err := f.NewParser(false).Parse(line)
	if r == nil || r.Contradicts(&p) != "" || !bytes.Equal(r.Source, p.Source) || !bytes.Equal(r.Target, p.Target) {
		t.Fatalf("%s: %q gives %q, which is read as %q, %v", f, p, line, r, err)
	}
	return line
}

func TestRebuiltLines(t *testing.T) {
	for _, e := range examples {
		r, _ := e.format.NewParser(false).Parse([]byte(e.line))
		p := partsOf(r)
		got, want := mustDecode(t, e.format, string(rebuild(t, e.format, p))), mustDecode(t, e.format, e.line)
		if !slices.Equal(got.Source, want.Source) || !slices.Equal(got.Target, want.Target) {
			t.Errorf("%s: got %v, want %v", e.line, got.Rule, want.Rule)
		}
		// A rule without nonterminals may be valid as plain words in another format.
		if f := DetectParts([]Parts{p}); f != e.format && len(p.Perm) > 0 {
			t.Errorf("%s: detected %v, want %s", e.line, f, e.format)
		}
	}
}

func TestDetectParts(t *testing.T) {
	for rows, want := range map[string]*Format{
		"X;a;b;0.5":                             hiero,
		"_;a;b":                                 hiero,
		"_;a;b;0.5":                             moses,
		"_;a;b;0.5\n_;a [X,1];[X,1];0.5":        hiero,
		"_;a;b;0.5\n_;a [x,1];[x,1];0.5":        cicada,
		"[x];a;b;-1":                            cicada,
		"_;[x](a);[A](b);-1":                    cicada,
		"_;[A] [B];[2] [1]":                     cdec,
		"X;a;b;1\nX;[X][X] a;[X][X];1;0-0":      moses,
		"_;a [X];b [X];1\n_;[X][X] [X];b [X];1": moses,
		"X;a;b;1\nX;a;b;1\nX;#X a;#1;1":         niutrans,
		"X;#tag;b;1\nX;u.s;a:;1":                hiero,
		`X;"a";"b";p=1`:                         travatar,
		`_;"a";A("b");0.5`:                      galley,
		// A bad rule must be detected as its own format and rejected there, rather than accepted as
		// plain words in another format.
		"X;[X,1];[X,2];1":       hiero,
		`X;x0:A "a";x0;0.5 0.2`: travatar,
		"X;x0:A a;x0 b;p=1":     travatar,
		"_;;":                   nil,
		"X;a ||| b;c":           nil,
	} {
		var parts []Parts
		for text := range strings.SplitSeq(rows, "\n") {
			parts = append(parts, row(text))
		}
		if got := DetectParts(parts); got != want {
			t.Errorf("%q: got %v, want %v", rows, got, want)
		}
	}
	if f := DetectParts(nil); f != nil {
		t.Errorf("no rows: got %v", f)
	}
}

func TestContradicts(t *testing.T) {
	const (
		hieroLine = "[S] ||| a [X,1] [X,2] ||| [X,2] [X,1] ||| 0.50 1e-05 F=2 0.123456789 nan"
		mosesLine = "a [X] ||| b [S] ||| 1"
	)
	for _, test := range []struct {
		format *Format
		line   string
		parts  Parts
		want   string
	}{
		{hiero, hieroLine, Parts{}, ""},
		{hiero, hieroLine, permuted(row(" [S] ; a  [X,1] [X,2];[X,2] [X,1] ;.5 0.00001 F=2.0 0.12345679 NaN "), 2, 1), ""},
		{hiero, hieroLine, permuted(row("T"), 1, 2), "permutation"},
		{hiero, hieroLine, permuted(Parts{}), "permutation"},
		{hiero, hieroLine, row("SBAR;b"), "lhs"},
		{hiero, hieroLine, row("S;a [X,1]"), "source"},
		{hiero, hieroLine, row("S;_;"), "target"},
		{hiero, hieroLine, row("S;_;_;0.5001 1e-05 F=2 0.123456789 nan"), "scores"},
		{hiero, hieroLine, row("S;_;_;0.5 1e-05 G=2 0.123456789 nan"), "scores"},
		{hiero, hieroLine, row("S;_;_;0.5"), "scores"},
		{hiero, "[S] ||| a ||| b ||| inf", row("S;a;b;1"), "scores"},
		{cdec, "[S] ||| a [X] ||| b [1]", row("S;a"), "source"},
		{moses, mosesLine, row("S;a;b;1.0"), ""},
		{moses, mosesLine, row("S;a;b [T]"), "target"},
		{travatar, `"a" @ S ||| "b" @ S ||| p=1`, row(`S;"a";"b"`), ""},
		{niutrans, "a ||| b ||| S=IP (S b) ||| 1", row("S=IP (S b)"), ""},
	} {
		r, err := test.format.NewParser(false).Parse([]byte(test.line))
		if err != nil {
			t.Fatal(err)
		}
		if got := r.Contradicts(&test.parts); got != test.want {
			t.Errorf("%s and %q: got %q, want %q", test.line, test.parts, got, test.want)
		}
		if n := testing.AllocsPerRun(1, func() { r.Contradicts(&test.parts) }); n > 0 && test.want == "" {
			t.Errorf("%s and %q: %v allocations", test.line, test.parts, n)
		}
	}
}

// Each table is split into columns as rulefold's Parquet files store it. A table with "|||" is also
// split at the separators, as a user would split it.
func TestCorpusParts(t *testing.T) {
	for name, table := range ruleTables {
		f := table.format
		var lines, rebuilt [][]byte
		var ours, cut []Parts
		p := f.NewParser(true)
		for _, line := range readLines(t, corpora.Path(t, name)) {
			r, _ := p.Parse(line)
			if r == nil {
				continue
			}
			parts := partsOf(r)
			if again := rebuild(t, f, parts); len(lines) < 1000 {
				lines, rebuilt, ours = append(lines, line), append(rebuilt, again), append(ours, parts)
				switch c := append(bytes.Split(line, []byte("|||")), nil, nil); {
				case f == moses && !p.mosesLine.old:
					cut = append(cut, Parts{Source: c[0], Target: c[1], Scores: c[2], Links: c[3]})
				case f == niutrans:
					cut = append(cut, Parts{Source: c[0], Target: c[1], LHS: c[2], Scores: c[3], Links: c[4]})
				case f == hiero || f == joshua:
					cut = append(cut, Parts{LHS: c[0], Source: c[1], Target: c[2], Scores: c[3], Links: c[4]})
				}
			}
		}
		if got := DetectParts(ours); got != f {
			t.Errorf("%s: detected %v, want %s", name, got, f)
		}
		if got, want := f.Sample(rebuilt, "").Scale, f.Sample(lines, "").Scale; got != want {
			t.Errorf("%s: the scale is %s, want %s", name, got, want)
		}
		if got := DetectParts(cut); got != f && len(cut) > 0 {
			t.Errorf("%s, cut at its bars: detected %v, want %s", name, got, f)
		}
		for i := range cut {
			line, err := f.AppendLine(nil, &cut[i])
			if r, _ := p.Parse(line); r == nil || r.Contradicts(&ours[i]) != "" {
				t.Fatalf("%s: %q is rebuilt as %q, %v", name, lines[i], line, err)
			}
		}
	}
}

// Any rule can be rebuilt from its parts.
func FuzzRebuild(f *testing.F) {
	for _, e := range examples {
		f.Add(uint8(slices.Index(formats, e.format)), []byte(e.line))
	}
	f.Fuzz(func(t *testing.T, n uint8, line []byte) {
		format := formats[int(n)%len(formats)]
		// A label that is itself in brackets, or in quotes, cannot be told from the label inside them.
		if r, _ := format.NewParser(false).Parse(line); r != nil && !bytes.ContainsAny(line, "\r\n") && !isBracketed(r.LHS) && !isQuoted(r.LHS) {
			rebuild(t, format, partsOf(r))
		}
	})
}

// Whatever the parts, a line that is accepted must have the same sides and scores as the parts.
func FuzzParts(f *testing.F) {
	for _, e := range examples {
		f.Add(uint8(slices.Index(formats, e.format)), []byte(e.lhs), []byte(e.source), []byte(e.target), []byte(e.scores), []byte(nil), []byte{2, 1})
	}
	f.Fuzz(func(t *testing.T, n uint8, lhs, source, target, scores, links, positions []byte) {
		format, p := formats[int(n)%len(formats)], Parts{LHS: lhs, Source: source, Target: target, Scores: scores, Links: links}
		for _, position := range positions {
			p.Perm = append(p.Perm, int32(int8(position)))
		}
		DetectParts([]Parts{p})
		line, err := format.AppendLine(nil, &p)
		if err != nil {
			return
		}
		r, err := format.NewParser(false).Parse(line)
		if err != nil {
			return
		}
		if p.LHS, p.Perm = nil, nil; format == permutation || format == travatar && isNumber(bytes.TrimSpace(scores)) {
			p.Scores = nil
		}
		if r == nil || r.Contradicts(&p) != "" || bytes.ContainsAny(line, "\r\n") {
			t.Fatalf("%s: %q gives %q, which is read as %q", format, p, line, r)
		}
	})
}

func BenchmarkDetectParts(b *testing.B) {
	rows := slices.Repeat([]Parts{row("X;[X,1] de la [X,2];[X,2] of the [X,1];0.25 1.5 0.125;1-1 2-2")}, 1000)
	for b.Loop() {
		DetectParts(rows)
	}
}
