package alignfmt

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// fuzzFormat checks that every pair that format accepts is within the limits, and is unchanged
// after being written and read again.
func fuzzFormat(f *testing.F, format *Format, seeds ...string) {
	f.Helper()
	for _, seed := range append(seeds, examples[format]) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		if format.Grouping == OnePerLine {
			record, _, _ = bytes.Cut(record, []byte("\n"))
		}
		Detect([][]byte{record})
		pair, err := format.NewParser(Keys{}).Parse(record)
		if err != nil && (pair != nil || len(err.Error()) > 300 || strings.Contains(err.Error(), "\n")) {
			t.Fatalf("pair %v with error %q", pair, err)
		}
		if pair == nil {
			return
		}
		for _, link := range pair.Links {
			if uint32(link.Source) >= alignment.MaxWords || uint32(link.Target) >= alignment.MaxWords {
				t.Fatalf("link %v", link)
			}
		}
		if (pair.Source == nil) != (pair.Target == nil) {
			t.Fatalf("one side is nil in %s", show(pair))
		}
		pair.ID = max(pair.ID, 0)
		switch written, err := format.AppendPair(nil, pair); {
		case err == nil:
			checkRecord(t, format, pair, written)
		case format == jsonl && !utf8.Valid(record):
		case format == giza && IsHeader([]byte(strings.Join(pair.Target, " "))):
		default:
			t.Fatal(err)
		}
	})
}

func FuzzPharaoh(f *testing.F) {
	fuzzFormat(f, pharaoh, "1p2 1?2 P1-2 1-2S 1-2-P 1-2-0.5", "7\t0-0 ||| -1")
}
func FuzzNAACL(f *testing.F)       { fuzzFormat(f, naacl, "# a\n01 0 1 P 0.5") }
func FuzzGIZA(f *testing.F)        { fuzzFormat(f, giza) }
func FuzzTSV(f *testing.F)         { fuzzFormat(f, tsv, "a\tb\tlinks") }
func FuzzSymal(f *testing.F)       { fuzzFormat(f, symal, "ALIGN_ERR {##} ALIGN_ERR {##}") }
func FuzzBitextLinks(f *testing.F) { fuzzFormat(f, bitextLinks, "a ||| x ||| 0-0 ||| -1") }

func FuzzJSONL(f *testing.F) {
	fuzzFormat(f, jsonl, `{"src":"a\n\ud83c\udf27","tgt":["x y"],"links":["0-0"],"possible":[[0,1]],"n":{"a":null}}`)
}

// FuzzShortLinks compares the fast path with reading every token the slow way.
func FuzzShortLinks(f *testing.F) {
	f.Add([]byte("0-0 12p345 1234-56 12345-6 1-12345 1234-567 9-9\t1-\xb1"))
	f.Fuzz(func(t *testing.T, line []byte) {
		var want []alignment.Link
		valid := true
		for _, token := range scan.AppendTokens(nil, string(line)) {
			link, err := parseLink([]byte(token))
			if valid = err == nil; !valid {
				break
			}
			want = append(want, link)
		}
		if got, err := scanLinks(nil, line); (err == nil) != valid && !slices.ContainsFunc(scan.AppendTokens(nil, string(line)), twoLinks.MatchString) || !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v; error %v", got, want, err)
		}
	})
}

func FuzzSentences(f *testing.F) {
	f.Add([]byte("<s snum=01>a b</s>"))
	f.Add([]byte("a ||| x ||| y"))
	f.Fuzz(func(t *testing.T, line []byte) {
		all := strings.FieldsFunc(string(line), func(r rune) bool { return r == ' ' || r == '\t' })
		if words, id, err := ParseSentence(nil, line); err == nil && id < 0 && !slices.Equal(words, all) {
			t.Fatalf("got %q, want %q", words, all)
		}
		source, target, err := ParseBitext(nil, nil, line)
		i := slices.Index(all, bars)
		if (err == nil) != (i >= 0) || err == nil && (!slices.Equal(source, all[:i]) || !slices.Equal(target, all[i+1:])) {
			t.Fatalf("got %q and %q, with error %v", source, target, err)
		}
		if p, err := Bitext.NewParser(Keys{}).Parse(line); (err == nil) != (i >= 0) || err == nil && !slices.Equal(slices.Concat(p.Source, []string{bars}, p.Target), all) {
			t.Fatalf("as a record: got %v, with error %v", p, err)
		}
	})
}

func FuzzCutNumber(f *testing.F) {
	f.Add([]byte("  07\tun chat\t"))
	f.Fuzz(func(t *testing.T, line []byte) {
		id, rest, err := CutNumber(line)
		if err != nil {
			return
		}
		all := scan.AppendTokens(nil, string(line))
		if number, _ := scan.Int(all[0]); number != id || !slices.Equal(scan.AppendTokens(nil, string(rest)), all[1:]) || len(all) > 1 && !HasNumber(line) {
			t.Fatalf("got %d and %q", id, rest)
		}
	})
}
