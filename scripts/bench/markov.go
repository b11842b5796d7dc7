package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

const markovFlags = "--punctuation attach --root ROOT --functions cut --binarize head-driven --horizontal 1 --vertical 2"

// markov times preparing and markovizing against plain extraction, at two sizes of each treebank.
// CoNLL-U is the quickest format to read, so it leaves the least time for the rest.
func (s *suite) markov(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	rows := []table.Row{{"treebank", "sentences", "plain, s", "markovized, s", "ratio", "plain, MB", "markovized, MB"}}
	for _, t := range []struct {
		name, file string
		copies     int
	}{{"Alpino", "discontinuous/alpino.xml.gz", 1}, {"German PUD", "ud/de_pud-ud-test.conllu.gz", 50}} {
		var peaks []float64
		for _, copies := range []int{t.copies, 10 * t.copies} {
			path := filepath.Join(s.dir, "treebank")
			if err := repeatTreebank(path, filepath.Join(s.corpora, t.file), copies); err != nil {
				return err
			}
			var e schemas.Extraction
			var seconds, megabytes [2][]float64
			for round := range 2 * 3 {
				flags := strings.Fields([]string{"", markovFlags}[round%2])
				c, err := s.measure(ctx, &e, append([]string{"extract", path, "-o", path + ".rcg", "--overwrite"}, flags...)...)
				if err != nil {
					return err
				}
				seconds[round%2], megabytes[round%2] = append(seconds[round%2], c.seconds), append(megabytes[round%2], c.megabytes)
			}
			plain, ours := median(seconds[0]), median(seconds[1])
			peaks = append(peaks, median(megabytes[1]))
			rows = append(rows, table.Row{
				t.name, wording.Count(e.Records), fmt.Sprintf("%.1f", plain), fmt.Sprintf("%.1f", ours), fmt.Sprintf("%.2f", ours/plain),
				int(median(megabytes[0])), int(median(megabytes[1])),
			})
			s.atMost(fmt.Sprintf("markovizing %s, %d times over: time / plain extract", t.name, copies), ours/plain, 2)
		}
		s.atMost("markovizing "+t.name+": memory at ten times the size", peaks[1]/peaks[0], 1.5)
	}
	s.table("Extracting with "+markovFlags, rows)
	return nil
}

// repeatTreebank writes a compressed treebank's text several times over. It leaves the XML declaration
// out of all but the first copy.
func repeatTreebank(path, treebank string, copies int) error {
	packed, err := os.ReadFile(treebank)
	if err != nil {
		return err
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	text, err := io.ReadAll(r)
	body := text
	if bytes.HasPrefix(text, []byte("<?xml")) {
		_, body, _ = bytes.Cut(text, []byte("?>"))
	}
	return cmp.Or(err, os.WriteFile(path, append(text, bytes.Repeat(body, copies-1)...), 0o666))
}
