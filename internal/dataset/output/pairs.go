package output

import (
	"bytes"
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// WritePairs makes the shard of an item, with the pairs that read gives to the
// visitor. Those of an annotated output get their verdicts here.
func (s Spec) WritePairs(ctx context.Context, item int, read func(input.Visitor) error) (Shard, error) {
	return s.writePairs(ctx, item, nil, read)
}

// writePairs has a result for each pair, unless that is nil.
func (s Spec) writePairs(ctx context.Context, item int, parse result, read func(input.Visitor) error) (Shard, error) {
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		if s.Format == input.Parquet {
			w := pairRows{file: s.layout().NewWriter(out), annotated: s.Annotated, maxWork: s.MaxWork, parse: parse, shard: shard}
			v := input.Visitor{Pair: w.pair, UTF8: true}
			if parse != nil {
				v.Gap = w.gap
			}
			return cmp.Or(read(v), w.file.Close())
		}
		format, err := alignfmt.Lookup(s.Format)
		if err != nil {
			return err
		}
		text, err := s.newStream(out)
		if err != nil {
			return err
		}
		if parse != nil && s.Format == JSONLines {
			return cmp.Or(read(text.jsonLines(shard, parse)), text.close())
		}
		v := input.Visitor{UTF8: s.Format == JSONLines, Pair: func(p *input.Pair) error {
			record, err := format.AppendPair(text.AvailableBuffer(), &p.Pair)
			if err != nil {
				return input.Refuse(err)
			}
			shard.Records++
			shard.Numbering.add(p.ID)
			_, err = text.Write(record)
			return err
		}}
		if s.Format == input.Pharaoh || s.Aligned && format.Grouping == alignfmt.OnePerLine {
			// Only its line ties a pair to its sentences, so a bad one keeps that.
			v.Gap = func(int64) error {
				shard.Numbering.skip()
				return text.WriteByte('\n')
			}
			if s.Aligned {
				v.Blank = func() error { return v.Gap(-1) }
			}
		}
		return cmp.Or(read(v), text.close())
	})
}

// JSONLines is the name of the format with a JSON object on each line.
const JSONLines = "jsonl"

// pairRows writes rows of schemas.Pair.
type pairRows struct {
	file      *columnar.Writer
	annotated bool
	maxWork   int64
	parse     result // or nil
	shard     *Shard

	analyzer alignment.Analyzer
	buf      []byte
}

func (w *pairRows) gap(id int64) error {
	w.parse.reject()
	return w.pair(&input.Pair{Pair: alignfmt.Pair{ID: id}})
}

func (w *pairRows) pair(p *input.Pair) error {
	if w.annotated {
		w.verdict(p.Links)
	}
	if w.parse != nil {
		w.parse.columns(w.file)
	}
	w.file.Int64(p.ID)
	w.words(p.Source)
	w.words(p.Target)
	w.links(p.Links)
	w.file.StringOrNull(scan.Trim(p.TreeText))
	w.file.StringOrNull([]byte(p.TreeSide))
	w.shard.Records++
	return w.file.EndRow()
}

// verdict writes the columns of schemas.PairVerdict.
func (w *pairRows) verdict(links []alignment.Link) {
	v := tally.PairVerdict(&w.analyzer, links, w.maxWork)
	w.file.Int(int(v.LinkCount))
	w.file.Int(int(v.MatchedLinks))
	w.file.List(v.Permutation)
	w.file.String([]byte(v.Matching))
	w.file.Bool(v.MatchingChoice)
	w.file.Bool(v.Binarizable)
	w.file.Int(int(v.BranchingFactor))
	w.file.Bool(v.LongNonBinary)
	w.file.Int(int(v.PhraseRank))
	w.file.Int(int(v.LeastBranchingFactor))
	w.file.Bool(v.LeastUnproven)
}

func (w *pairRows) words(words []string) {
	w.buf = w.buf[:0]
	for _, word := range words {
		w.buf = append(append(w.buf, word...), ' ')
	}
	w.file.StringOrNull(bytes.TrimSuffix(w.buf, []byte(" ")))
}

func (w *pairRows) links(links []alignment.Link) {
	w.buf = alignfmt.AppendLinks(w.buf[:0], links)
	w.file.String(w.buf)
}
