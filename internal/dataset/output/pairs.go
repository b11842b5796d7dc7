package output

import (
	"bytes"
	"context"
	"iter"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// WritePairs writes batches of sentence pairs to a new shard, and records in a any pairs that it
// rejects.
func (s Writer) WritePairs(ctx context.Context, batches iter.Seq[*record.PairBatch], a *record.Account) (Shard, error) {
	each := func(write func(*record.Pair) error) error {
		for b := range batches {
			for _, p := range b.Rows() {
				if err := write(p); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if s.Format == input.Parquet {
		return s.writeRows(ctx, func(file *rows, shard *Shard) error {
			return each((&pairRows{Columns: s.Columns, file: file, shard: shard}).write)
		})
	}
	format, err := alignfmt.Lookup(s.Format)
	if err != nil {
		return Shard{}, err
	}
	return s.writeText(ctx, func(out stream, shard *Shard) error {
		if s.Parsed && format == alignfmt.Multitrees || (s.Aligned || s.Parsed) && s.Format == alignfmt.JSONLines {
			return each(s.resultLines(out, shard))
		}
		return each(s.pairLines(format, out, shard, a))
	})
}

// pairLines returns a function that writes one pair to out in the given format.
func (s *Spec) pairLines(format *alignfmt.Format, out stream, shard *Shard, a *record.Account) func(*record.Pair) error {
	// If only the line number connects a pair to its sentences, write an empty line for each
	// rejected pair, so that the later pairs stay on the right lines.
	byLine := s.Format == input.Pharaoh || s.Aligned && format.Grouping == alignfmt.OnePerLine
	return func(p *record.Pair) error {
		if p.Gap == 0 {
			text, err := format.AppendPair(out.AvailableBuffer(), &p.Pair)
			if err == nil {
				shard.Records++
				shard.Numbering.add(p.ID)
				_, err = out.Write(text)
				return err
			}
			if err := a.Settle(p, record.Refuse(err)); err != nil {
				return err
			}
		}
		if !byLine || p.Gap == record.BlankLine && !s.Aligned {
			return nil
		}
		shard.Numbering.skip()
		return out.WriteByte('\n')
	}
}

// A pairRows writes sentence pairs as rows of [schemas.Pair].
type pairRows struct {
	Columns
	file  *rows
	shard *Shard
	buf   []byte
}

func (w *pairRows) write(p *record.Pair) error {
	if p.Gap == record.BlankLine || p.Gap != 0 && !w.Aligned && !w.Parsed {
		return nil
	}
	if w.Weighted {
		w.file.Int64(p.Weight)
	}
	if w.Annotated {
		w.verdict(p.Verdict)
	}
	if w.Aligned {
		w.aligned(alignedOf(p))
	}
	if w.Parsed {
		w.parsed(parsedOf(p))
	}
	if p.NullID {
		w.file.Null()
	} else {
		w.file.Int64(p.ID)
	}
	w.words(p.Source)
	w.words(p.Target)
	w.buf = alignfmt.AppendLinks(w.buf[:0], p.Links)
	w.file.String(w.buf)
	w.file.StringOrNull(scan.Trim(p.TreeText))
	w.file.StringOrNull([]byte(p.TreeSide))
	if w.shard.Records++; p.Gap != 0 {
		w.shard.Gaps++
	}
	w.file.carry(&p.Row)
	return w.file.EndRow()
}

func (w *pairRows) verdict(v *schemas.PairVerdict) {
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
