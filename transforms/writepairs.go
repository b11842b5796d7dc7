package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

func init() { registerConcluder[*pairsWriter]() }

// WritePairs writes sentence pairs to out, like [WriteRules]. The links that it writes count from
// 0, unless the format counts from 1 or the input's base is unknown.
//
// The default text format is the one that the output's name implies or, failing that, one that can
// store everything in the input. Any alignment format can be requested, and a pair that the format
// cannot represent is rejected.
func WritePairs(s beam.Scope, pairs Pairs, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	f, d := pairs.flow, out.dest
	if kind := input.KindOf(out.asked); kind != "" && kind != record.Alignments {
		return f.wrongKind(out.asked, kind)
	}
	if f.source.onlyTally {
		return errors.New("the pairs cannot be written, because they were read with Reading.OnlyTally and have no numbers")
	}
	d.Format, f.Columns.Weighted = out.pairFormat(f), f.Columns.Annotated && f.source.first().Weight != ""
	if !f.Columns.Aligned && !f.Columns.Parsed {
		if err := out.suitPairs(&f); err != nil {
			return err
		}
	}
	f.need.UTF8 = f.need.UTF8 || d.Format == input.Parquet || d.Format == alignfmt.JSONLines && !f.Columns.Aligned
	f.need.Places = d.Format != input.Parquet && !f.need.Cells
	w := new(pairsWriter)
	return write(s, f, out, record.Alignments, summary, w, &w.writing)
}

// A pairsWriter is the concluder of [WritePairs]. It also checks the pairs' numbers, so that links
// written without their words can still be matched to their sentences.
type pairsWriter struct{ writing[*record.PairBatch] }

func (w *pairsWriter) conclude(ctx context.Context, e *ended) (*schemas.Summary, error) {
	d, numbering := e.Files[w.File], output.NumberingOf(w.Shards.Values(e.results))
	switch format, _ := alignfmt.Lookup(d.Format); {
	case format == nil:
	case format.Grouping == alignfmt.ByNumber && numbering.Backwards:
		return nil, fmt.Errorf("%s identifies pairs by number, but these pairs' numbers do not keep increasing; convert one corpus at a time", format.Name)
	case format.Name == input.Pharaoh && !e.Columns.Aligned && numbering.Gaps && len(e.source.pairFiles()[0].Files()) == 0:
		e.warnf("the pairs' numbers have gaps, so a pair's line in %s is not always its number", d.Path)
	}
	return w.writing.conclude(ctx, e)
}

func (o *Output) pairFormat(f flow) string {
	first := f.source.pairFiles()[0]
	own, _ := alignfmt.Lookup(first.Format)
	switch named := cmp.Or(o.asked, output.PairFormatOf(o.dest.Path)); {
	case named != "":
		return named
	case f.Columns.Parsed:
		return alignfmt.Multitrees.Name
	case f.Columns.Aligned:
		return input.Pharaoh
	case first.HasSource && first.HasTarget && !own.Words:
		return "bitext-links"
	}
	return own.Name
}

// suitPairs checks that pairs read from the input can be written in the output's format.
func (o *Output) suitPairs(f *flow) error {
	err := f.source.requireBase()
	format, _ := alignfmt.Lookup(o.dest.Format)
	if format != nil && f.source.pairFiles()[0].TreeSide != "" {
		o.job.warnf("%s cannot store the trees; write Parquet to keep them", format.Name)
	}
	// If the base is unknown, the links of a single file can still be copied unchanged. They cannot
	// be mixed with another file's links, or written in a format with a fixed base.
	if f.Columns.BaseKnown = err == nil; f.source.hasOneFile() && (format == nil || !format.Based) {
		return nil
	}
	return err
}
