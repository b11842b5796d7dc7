package alignfmt

import (
	"bytes"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func readLines(tb testing.TB, name string) (lines [][]byte) {
	tb.Helper()
	data, err := os.ReadFile(corpora.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	r, err := compression.NewReader(compression.Detect(data), bytes.NewReader(data))
	if err != nil {
		tb.Fatal(err)
	}
	if data, err = io.ReadAll(r); err != nil {
		tb.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		lines = append(lines, bytes.TrimRight(line, "\r\n"))
	}
	return lines
}

func group(f *Format, lines [][]byte) (records [][]byte) {
	last := int64(-1)
	for _, line := range lines {
		id, _ := SentenceNumber(line)
		if f.Grouping == ByHeader && !IsHeader(line) || f.Grouping == ByNumber && id == last {
			records[len(records)-1] = slices.Concat(records[len(records)-1], []byte("\n"), line)
		} else {
			records = append(records, line)
		}
		last = id
	}
	return records
}

func TestCorpora(t *testing.T) {
	type counts struct{ pairs, links, possible int }
	for _, c := range []struct {
		name   string
		format *Format
		want   counts
	}{
		{"giza-a3/src-trg.A3.final.gz", giza, counts{403, 8533, 0}},
		{"giza-a3/trg-src.A3.final.gz", giza, counts{403, 8052, 0}},
		{"hansards-trees/test.align", pharaoh, counts{447, 17438, 13400}},
		{"hansards-trees/test.align_one_indexed_and_reversed", pharaoh, counts{447, 18101, 14063}}, // 663 of the links go to NULL, written as index 0
		{"kftt-ja-en/jaen.gold", pharaoh, counts{582, 13562, 0}},
		{"moses-europarl-aligned/align.fr-en.gz", pharaoh, counts{10000, 291223, 0}},
		{"wpt03-en-fr/enfr.gold", pharaoh, counts{447, 17438, 13400}},
		{"wpt03-en-fr/test.wa.nonullalign", naacl, counts{447, 17438, 13400}},
		{"wpt03-en-fr/test.wa.nullalign", naacl, counts{447, 17438, 13400}},
		{"wpt03-ro-en/roen.gold", pharaoh, counts{248, 6198, 0}},
		{"wpt03-ro-en/romanian.jsonl", jsonl, counts{448, 11231, 0}},
		{"wpt05-en-hi/test.eng.hin.wa", naacl, counts{90, 1409, 0}},
	} {
		lines := readLines(t, c.name)
		if Detect(lines[:min(len(lines), 1000)]) != c.format || Detect(lines[:1]) != c.format {
			t.Errorf("%s is not taken for %s", c.name, c.format.Name)
		}
		var got counts
		p := c.format.NewParser(Keys{})
		for i, record := range group(c.format, lines) {
			pair, err := p.Parse(record)
			if pair == nil {
				t.Fatalf("%s: record %d: %v", c.name, i+1, err)
			}
			got.pairs++
			got.links += len(pair.Links)
			for _, link := range pair.Links {
				if link.Possible {
					got.possible++
				}
			}
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestCorporaWithoutLinks(t *testing.T) {
	for _, name := range []string{
		"hansards-train/en-fr.50k.gz", "hansards-trees/test.etrees", "kftt-ja-en/jaen.src-tgt",
		"moses-europarl-aligned/en.gz", "wpt03-en-fr/test.f", "wpt05-en-hi/test.hin",
	} {
		lines := readLines(t, name)
		if f := Detect(lines[:min(len(lines), 1000)]); f != nil {
			t.Errorf("%s is taken for %s", name, f.Name)
		}
	}
}

// The 1-based links are in range only if the ideographic space counts as a word.
func TestJapaneseWords(t *testing.T) {
	p, bitext := pharaoh.NewParser(Keys{}), readLines(t, "kftt-ja-en/jaen.src-tgt")
	for i, line := range readLines(t, "kftt-ja-en/jaen.gold") {
		source, target, err := ParseBitext(nil, nil, bitext[i])
		if err != nil {
			t.Fatalf("line %d: %v", i+1, err)
		}
		links, _ := p.ParseLinks(line)
		for _, link := range links {
			if int(link.Source) > len(source) || int(link.Target) > len(target) {
				t.Errorf("line %d: link %v is out of range", i+1, link)
			}
		}
	}
}

// Sentence 68 has 33 words on each side, and no space between the words and the tags.
func TestNumberedSentences(t *testing.T) {
	for _, name := range []string{"wpt05-en-hi/test.eng", "wpt05-en-hi/test.hin"} {
		lengths := make(map[int64]int)
		for i, line := range readLines(t, name) {
			words, id, err := ParseSentence(nil, line)
			if err != nil {
				t.Fatalf("%s:%d: %v", name, i+1, err)
			}
			lengths[id] = len(words)
		}
		if len(lengths) != 90 || lengths[68] != 33 {
			t.Errorf("%s: %d sentences, and %d words in number 68", name, len(lengths), lengths[68])
		}
	}
}

func BenchmarkCorpora(b *testing.B) {
	for _, name := range []string{
		"moses-europarl-aligned/align.fr-en.gz", "wpt03-en-fr/enfr.gold", "hansards-trees/test.align",
		"wpt03-en-fr/test.wa.nonullalign", "giza-a3/src-trg.A3.final.gz", "wpt03-ro-en/romanian.jsonl",
	} {
		b.Run(name, func(b *testing.B) {
			lines := readLines(b, name)
			f := Detect(lines)
			p, records, links := f.NewParser(Keys{}), group(f, lines), 0
			for b.Loop() {
				for _, record := range records {
					pair, _ := p.Parse(record)
					links += len(pair.Links)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(links), "ns/link")
		})
	}
}
