package alignfmt

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/alignment"
)

// TestMain fixes the seed of the property tests, which a flag may still change.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func newPair(source, target []string, links string) *Pair {
	parsed, err := scanLinks(nil, []byte(links))
	if err != nil {
		panic(err)
	}
	return &Pair{ID: 7, Source: source, Target: target, Links: parsed}
}

func TestAppendPair(t *testing.T) {
	pair := newPair([]string{"il", "pleut"}, []string{"it", "is", "raining"}, "0-0 1-2")
	for f, want := range examples {
		if got, err := f.AppendPair([]byte("kept\n"), pair); string(got) != "kept\n"+want+"\n" {
			t.Errorf("%s: got %q, want %q; error %v", f.Name, got, want, err)
		}
	}
}

func TestWhatFormatsHold(t *testing.T) {
	a, ab, none := []string{"a"}, []string{"a", "b"}, []string{}
	for _, test := range []struct {
		format *Format
		pair   *Pair
		want   string
	}{
		{pharaoh, newPair(nil, nil, ""), "\n"},
		{naacl, newPair(a, a, ""), ""},
		{naacl, newPair(nil, nil, "2p0"), "7 3 1 P\n"},
		{jsonl, newPair(nil, nil, "2p0 1-1"), `{"alignment":[[1,1]],"possible":[[2,0]]}` + "\n"},
		{jsonl, newPair(a, []string{"caf\xe9"}, ""), `error: "caf\xe9" is not UTF-8; name the input's encoding with --encoding`},
		{jsonl, newPair([]string{""}, a, ""), "error: a word is empty"},
		{tsv, newPair(nil, nil, "0-0"), "error: the tsv format cannot represent the pair: it has links but no words"},
		{tsv, newPair(none, none, ""), "error: blank line"},
		{tsv, newPair([]string{"a\tb"}, a, ""), "error: would be read as several"},
		{tsv, newPair(a, []string{""}, ""), "error: a word is empty"},
		{bitextLinks, newPair(a, []string{"|||"}, ""), `error: "|||" would be taken for a separator`},
		{symal, newPair([]string{"{##}"}, a, ""), `error: "{##}" would be taken for a separator`},
		{symal, newPair([]string{"ALIGN_ERR"}, []string{"ALIGN_ERR"}, ""), "error: marks a pair that could not be aligned"},
		{giza, newPair(nil, nil, "0-0"), "error: no words"},
		{giza, newPair(a, a, "0p0"), "error: link 0p0 is marked as possible"},
		{giza, newPair(ab, a, "0-0 1-0"), `error: the target word "a" has two links`},
		{giza, newPair(a, a, "1-0"), "error: link 1-0 is outside"},
		{giza, newPair([]string{"a\nb"}, a, ""), "error: would be read as several"},
		{giza, newPair(a, strings.Fields("# Sentence pair (1)"), ""), "error: taken for a header"},
	} {
		got, err := test.format.AppendPair([]byte("kept"), test.pair)
		written, kept := strings.CutPrefix(string(got), "kept")
		recordTest{test.format.Name + " " + show(test.pair), test.want}.check(t, written, err)
		if !kept || err != nil && written != "" {
			t.Errorf("%s: the buffer became %q", test.format.Name, got)
		}
	}
}

// readBack returns the pair that parsing should produce after p has been written in f.
func readBack(f *Format, p Pair) *Pair {
	p.Links = slices.Clone(p.Links)
	if !f.Words {
		p.Source, p.Target = nil, nil
	}
	if f.Grouping == OnePerLine || f == naacl && len(p.Links) == 0 {
		p.ID = -1
	}
	switch f {
	case giza:
		slices.SortStableFunc(p.Links, func(a, b alignment.Link) int { return int(a.Source - b.Source) })
	case jsonl:
		var sure, possible []alignment.Link
		for _, link := range p.Links {
			if !link.Possible {
				sure = append(sure, link)
			} else if !slices.Contains(p.Links, alignment.Link{Source: link.Source, Target: link.Target}) {
				possible = append(possible, link)
			}
		}
		p.Links = slices.Concat(sure, possible)
	}
	return &p
}

type failer interface{ Fatalf(string, ...any) }

// checkRecord checks that record, which f wrote for p, parses back to p.
func checkRecord(t failer, f *Format, p *Pair, record []byte) {
	got, err := f.NewParser(Keys{}).Parse(bytes.TrimSuffix(record, []byte("\n")))
	want := readBack(f, *p)
	if got == nil || show(got) != show(want) || !slices.Equal(got.Source, want.Source) || !slices.Equal(got.Target, want.Target) {
		t.Fatalf("%s: %q\n got %v, error %v\nwant %v", f.Name, record, got, err, want)
	}
	if f == jsonl && !json.Valid(record) {
		t.Fatalf("not JSON: %s", record)
	}
}

func drawPair(t *rapid.T, f *Format) *Pair {
	awkward := []string{"a", "NULL", "({", "})", "#", "0-0", "links", "||||", "a|||", "\u3000", "x\u00a0y", `"\`, "\x00", "\r", "🌧"}
	if f != jsonl {
		awkward = append(awkward, "caf\xe9")
	}
	word := rapid.SampledFrom(awkward)
	p := &Pair{
		ID:     rapid.Int64Min(0).Draw(t, "id"),
		Source: rapid.SliceOfN(word, 1, 12).Draw(t, "source"),
		Target: append([]string{}, rapid.SliceOfN(word, 0, 12).Draw(t, "target")...),
	}
	most := 3
	if f == giza {
		most = 1
	}
	for _, j := range rapid.Permutation([]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}[:len(p.Target)]).Draw(t, "order") {
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(p.Source)-1), 0, most).Draw(t, "sources") {
			p.Links = append(p.Links, alignment.Link{Source: int32(i), Target: j, Possible: f != giza && rapid.Bool().Draw(t, "possible")})
		}
	}
	return p
}

func TestRoundTrip(t *testing.T) {
	for _, f := range formats {
		t.Run(f.Name, rapid.MakeCheck(func(t *rapid.T) {
			p := drawPair(t, f)
			record, err := f.AppendPair(nil, p)
			if err != nil {
				t.Fatal(err)
			}
			checkRecord(t, f, p, record)
			if got := detect(string(record)); len(p.Links) > 0 && got != f.Name && (f != tsv || got != pharaoh.Name) {
				t.Fatalf("%q is taken for %s", record, got)
			}
		}))
	}
}
