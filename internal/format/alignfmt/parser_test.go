package alignfmt

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// show prints a pair as `#7 [a b] [x] 0-0 1p0`, without the parts that it lacks.
func show(p *Pair) string {
	var parts []string
	if p.ID >= 0 {
		parts = append(parts, fmt.Sprint("#", p.ID))
	}
	for _, words := range [][]string{p.Source, p.Target} {
		if words != nil {
			parts = append(parts, fmt.Sprint(words))
		}
	}
	if len(p.Links) > 0 {
		parts = append(parts, string(AppendLinks(nil, p.Links)))
	}
	return strings.Join(parts, " ")
}

// A recordTest is a record and its expected result: the pair as show prints it, "skip", or "error:
// " followed by part of the message.
type recordTest struct{ record, want string }

func (test recordTest) check(t *testing.T, got string, err error) {
	t.Helper()
	if err != nil {
		got = "error: " + err.Error()
	}
	cause, wantErr := strings.CutPrefix(test.want, "error: ")
	if got != test.want && (!wantErr || err == nil || !strings.Contains(got, cause)) {
		t.Errorf("%q\n got %s\nwant %s", test.record, got, test.want)
	}
}

func testRecords(t *testing.T, p *Parser, tests []recordTest) {
	t.Helper()
	for _, test := range tests {
		got := "skip"
		pair, err := p.Parse([]byte(test.record))
		if pair != nil {
			got = show(pair)
		}
		test.check(t, got, err)
	}
}

// examples has one record in each format, exactly as the format's writer produces it.
var examples = map[*Format]string{
	pharaoh:     "0-0 1-2",
	naacl:       "7 1 1 S\n7 2 3 S",
	giza:        "# Sentence pair (7) source length 2 target length 3 alignment score : 1\nit is raining \nNULL ({ 2 }) il ({ 1 }) pleut ({ 3 }) ",
	tsv:         "il pleut\tit is raining\t0-0 1-2",
	symal:       "il pleut {##} it is raining {##} 0-0 1-2",
	bitextLinks: "il pleut ||| it is raining ||| 0-0 1-2",
	jsonl:       `{"src_words":["il","pleut"],"tgt_words":["it","is","raining"],"alignment":[[0,0],[1,2]]}`,
}

func TestOtherFormatsRecords(t *testing.T) {
	for _, f := range formats {
		for g, record := range examples {
			if pair, err := f.NewParser(Keys{}).Parse([]byte(record)); (err == nil) != (f == g) {
				t.Errorf("%s reads this record of %s as %v, with error %v", f.Name, g.Name, pair, err)
			}
		}
	}
}

func TestAllocations(t *testing.T) {
	check := func(f *Format, record []byte) {
		p := f.NewParser(Keys{})
		parse := func() {
			if pair, err := p.Parse(record); pair == nil {
				t.Fatalf("%s: %v", f.Name, err)
			}
		}
		want := 0.0
		if f.Words {
			want = 1
		}
		// JSON validation uses a sync.Pool, which the race detector empties at random. So take the
		// minimum of several runs.
		n := math.Inf(1)
		for range 20 {
			n = min(n, testing.AllocsPerRun(1, parse))
		}
		if n > want {
			t.Errorf("%s: %v allocations for %q", f.Name, n, record)
		}
	}
	for f, record := range examples {
		check(f, []byte(record))
	}
	check(pharaoh, []byte("0p0 1-1-P S2-2 3-3-0.25"))
	check(jsonl, []byte(`{"src":["\u00e9 \u00e9"],"tgt":"x y","links":["0-0"],"possible":[[0,1]]}`))
}

func TestWordsOutliveTheRecord(t *testing.T) {
	for _, f := range formats {
		if !f.Words {
			continue
		}
		p, record := f.NewParser(Keys{}), []byte(examples[f])
		pair, _ := p.Parse(record)
		words := slices.Clone(pair.Source)
		copy(record, strings.Replace(examples[f], "pleut", "neige", 1))
		if _, err := p.Parse(record); err != nil || !slices.Equal(words, []string{"il", "pleut"}) {
			t.Errorf("%s: the words became %q; error %v", f.Name, words, err)
		}
	}
}

// At this length, anything quadratic would take minutes.
func TestLongestPair(t *testing.T) {
	words := slices.Repeat([]string{"||||"}, alignment.MaxWords)
	want := &Pair{ID: 1, Source: words, Target: words}
	for i := range int32(alignment.MaxWords) {
		want.Links = append(want.Links, alignment.Link{Source: i, Target: alignment.MaxWords - 1 - i})
	}
	for _, f := range formats {
		record, err := f.AppendPair(nil, want)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := f.NewParser(Keys{}).Parse(record[:len(record)-1]); err != nil || !slices.Equal(got.Links, want.Links) {
			t.Errorf("%s: wrong links; error %v", f.Name, err)
		}
	}
}

func TestLookup(t *testing.T) {
	for _, name := range Names() {
		if f, err := Lookup(name); err != nil || f.Name != name || examples[f] == "" {
			t.Errorf("%s: no format, or no example of it; error %v", name, err)
		}
	}
	if _, err := Lookup("a3"); err == nil || !strings.Contains(err.Error(), "giza") {
		t.Errorf("got error %v, want one that lists the formats", err)
	}
}

func TestClip(t *testing.T) {
	if got, want := scan.Clip(strings.Repeat("雨", 50)), strings.Repeat("雨", 13)+"..."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMultitreeLines(t *testing.T) {
	const parsed, failed = "(X/X a:1/x:1)\t(X a)\t(X x)", "(())\t(())\t(())\tno parse"
	testRecords(t, Multitrees.NewParser(Keys{}), []recordTest{
		{parsed, "[a] [x] 0-0"},
		{failed, "skip"},
		{`{"parsed":false}`, "skip"},
		{`{"parsed":true}`, `error: with the key "multitree"`},
		{parsed + parsed, "error: two lines may have been joined"},
		{failed + parsed, "error: two lines may have been joined"},
	})
}
