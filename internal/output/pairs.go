package output

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/alignfmt"
	"github.com/rulefold/rulefold/internal/columnar"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/schemas"
)

// WritePairs makes the shard of an item, with the pairs that read gives to the
// visitor. Those of an annotated output get their verdicts here.
func (s Spec) WritePairs(ctx context.Context, item int, read func(input.Visitor) error) (Shard, error) {
	return s.WriteAligned(ctx, item, nil, read)
}

// WriteAligned is WritePairs for an output that is Aligned. Before each pair, read
// sets *parse to where its links came from. A bad pair keeps its line or row.
func (s Spec) WriteAligned(ctx context.Context, item int, parse *schemas.Aligned, read func(input.Visitor) error) (Shard, error) {
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		if s.Format == input.Parquet {
			w := pairRows{file: s.layout().NewWriter(out), annotated: s.Annotated, parse: parse, shard: shard}
			v := input.Visitor{Pair: w.pair, UTF8: true}
			if s.Aligned {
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
		if s.Aligned && s.Format == JSONLines {
			return cmp.Or(read(text.jsonLines(shard, parse, schemas.Aligned{Rejected: true})), text.close())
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
		}
		return cmp.Or(read(v), text.close())
	})
}

// JSONLines is the name of the format with a JSON object on each line.
const JSONLines = "jsonl"

// jsonLines returns a visitor that writes what result then points to for each good
// pair, and rejected for each bad one.
func (s stream) jsonLines(shard *Shard, result, rejected any) input.Visitor {
	e := json.NewEncoder(s)
	e.SetEscapeHTML(false)
	return input.Visitor{
		Pair: func(*input.Pair) error {
			shard.Records++
			return e.Encode(result)
		},
		Gap: func(int64) error { return e.Encode(rejected) },
	}
}

// pairRows writes rows of schemas.Pair.
type pairRows struct {
	file      *columnar.Writer
	annotated bool
	parse     *schemas.Aligned // or nil
	shard     *Shard

	analyzer    alignment.Analyzer
	permutation perm.Perm
	buf         []byte
}

func (w *pairRows) gap(id int64) error {
	*w.parse = schemas.Aligned{Rejected: true}
	return w.pair(&input.Pair{Pair: alignfmt.Pair{ID: id}})
}

func (w *pairRows) pair(p *input.Pair) error {
	if w.annotated {
		w.verdict(p.Links)
	}
	if a := w.parse; a != nil {
		w.file.FloatOrNull(a.Viterbi)
		w.file.FloatOrNull(a.Inside)
		w.file.StringOrNull([]byte(a.Tree))
		w.file.Bool(a.Pruned)
		w.file.Bool(a.Rejected)
	}
	w.file.Int64(p.ID)
	w.words(p.Source)
	w.words(p.Target)
	w.links(p.Links)
	w.file.StringOrNull(bytes.Trim(p.TreeText, " \t"))
	w.file.StringOrNull([]byte(p.TreeSide))
	w.shard.Records++
	return w.file.EndRow()
}

// verdict writes the columns of schemas.PairVerdict.
func (w *pairRows) verdict(links []alignment.Link) {
	m := w.analyzer.Measure(links)
	matching := w.analyzer.Match(links)
	w.permutation = matching.AppendPermutation(w.permutation[:0])
	w.file.Int(m.Links)
	w.file.Int(m.Matched)
	w.file.List(w.permutation)
	w.links(matching.Links)
	w.file.Bool(m.Choice)
	w.file.Bool(m.BranchingFactor <= 2)
	w.file.Int(m.BranchingFactor)
	w.file.Bool(m.LongNonBinary)
	w.file.Int(m.PhraseRank)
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
