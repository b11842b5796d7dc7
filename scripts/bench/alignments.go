package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// europarlPairs is the number of sentence pairs in the Europarl sample that these benchmarks
// repeat.
const europarlPairs = 10_000

var errNoCorpora = errors.New("set CORPORA to the folder of public corpora")

// europarl returns a file with the given number of copies of the Europarl sample. The format is
// "pharaoh" (links only) or "bitext-links". In the second format each copy gets its own vocabulary,
// so that the number of distinct rules grows with the size of the file.
func (s *suite) europarl(ctx context.Context, copies int, format string) (input, error) {
	if s.corpora == "" {
		return input{}, errNoCorpora
	}
	in := input{filepath.Join(s.dir, fmt.Sprintf("%d-europarl.%s", copies, format)), int64(copies) * europarlPairs}
	if _, err := os.Stat(in.path); err == nil {
		return in, nil
	}
	dir := filepath.Join(s.corpora, "moses-europarl-aligned") + "/"
	text, _, err := s.rulefold(ctx, "convert", dir+"align.fr-en.gz", "--source", dir+"fr.gz", "--target", dir+"en.gz", "--to", format, "-o", "-")
	if err != nil {
		return in, err
	}
	return in, store.Replace(ctx, in.path, func(w io.Writer) error {
		for i := range copies {
			if _, err := w.Write(renamed(text, i, format)); err != nil {
				return err
			}
		}
		return nil
	})
}

// renamed prefixes each word of text with the copy's number. It leaves copy 0 unchanged.
func renamed(text []byte, number int, format string) []byte {
	if number == 0 || format == "pharaoh" {
		return text
	}
	var out []byte
	prefix := fmt.Sprintf(" %d_", number)
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(line, " ||| ")
		for _, side := range fields[:2] {
			out = append(append(out, strings.ReplaceAll(" "+side, " ", prefix)[1:]...), " ||| "...)
		}
		out = append(out, fields[2]...)
	}
	return out
}

// alignments times analyze on ten million pairs. The baseline only parses their links, with
// rulefold's own parser.
func (s *suite) alignments(ctx context.Context) error {
	in, err := s.europarl(ctx, 1000, "pharaoh")
	if err != nil {
		return err
	}
	format, err := alignfmt.Lookup("pharaoh")
	if err != nil {
		return err
	}
	parse := func() func([]byte) error {
		parser := format.NewParser(alignfmt.Keys{})
		return func(line []byte) error {
			_, err := parser.ParseLinks(line)
			return err
		}
	}
	seconds, err := race(
		s.analyzing(ctx, in),
		wholly(func() error { return scanLines(in, runtime.GOMAXPROCS(0), parse) }),
		wholly(func() error { return scanLines(in, 1, parse) }),
	)
	if err != nil {
		return err
	}
	s.table(fmt.Sprintf("Alignments, %s Europarl pairs", wording.Count(in.records)),
		against(seconds, "rulefold analyze", "parsing the links, every core", "parsing the links, one core"))
	s.atMost("alignments: analyze / parsing on every core", seconds[0]/seconds[1], 3)
	return nil
}

// extract times rule extraction against NLTK's phrase extraction. The outputs differ: NLTK lists
// every phrase pair, while rulefold writes the minimal rules from which phrase pairs are built.
func (s *suite) extract(ctx context.Context) error {
	in, err := s.europarl(ctx, 1, "bitext-links")
	if err != nil {
		return err
	}
	var e schemas.Extraction
	seconds, err := race(wholly(func() error {
		_, err := s.job(ctx, &e, "extract", in.path, "--overwrite", "-o", filepath.Join(s.dir, "extracted.txt"))
		return err
	}))
	if err != nil {
		return err
	}
	out, err := s.script(ctx, "nltk_phrases.py", nil, in.path)
	if err != nil {
		return err
	}
	var nltk float64
	var phrases int64
	if _, err := fmt.Sscan(string(out), &nltk, &phrases); err != nil {
		return fmt.Errorf("NLTK printed %q: %w", out, err)
	}
	s.table(fmt.Sprintf("Extraction, %s Europarl pairs", wording.Count(in.records)), []table.Row{
		{"job", "seconds", "output"},
		{"rulefold extract, every core", fmt.Sprintf("%.2f", seconds[0]), wording.Count(e.RulesOut) + " minimal rules, written"},
		{"NLTK phrase_extraction, one core", fmt.Sprintf("%.2f", nltk), wording.Count(phrases) + " phrase pairs, not written"},
	})
	return in.check("extract", e.Records)
}

// alignmentMemory measures the peak memory of the jobs on alignments, at two input sizes.
func (s *suite) alignmentMemory(ctx context.Context) error {
	rows := []table.Row{{"job", "pairs", "rules written", "seconds", "peak MB"}}
	extract := []string{"extract", "--overwrite", "-o", filepath.Join(s.dir, "extracted.parquet")}
	for _, c := range []struct {
		title, format string
		copies        int
		args          []string
	}{
		{"analyze", "pharaoh", 1000, []string{"analyze"}},
		{"extract", "bitext-links", 100, extract},
		{"extract --merge", "bitext-links", 100, append(slices.Clip(extract), "--merge")},
	} {
		var peaks []float64
		for _, copies := range []int{c.copies / 10, c.copies} {
			in, err := s.europarl(ctx, copies, c.format)
			if err != nil {
				return err
			}
			var e schemas.Extraction
			m, err := s.measure(ctx, &e, append(slices.Clip(c.args), in.path)...)
			if err := cmp.Or(err, in.check(c.title, e.Records)); err != nil {
				return err
			}
			peaks = append(peaks, m.megabytes)
			rows = append(rows, append(table.Row{c.title, wording.Count(in.records), wording.Count(e.RulesOut)}, m.cells()...))
		}
		s.atMost("memory, "+c.title+" on alignments: peak / peak at a tenth", peaks[1]/peaks[0], 1.5)
	}
	s.table("Memory on alignments", rows)
	return nil
}
