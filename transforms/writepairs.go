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

// WritePairs is [WriteRules] for pairs, whose links then count from 0. By default text has the format that
// its name implies, or else one that holds all that the input had. Any format can be asked for, and a pair
// that it cannot hold is rejected.
func WritePairs(s beam.Scope, pairs Pairs, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	f, d := pairs.flow, out.dest
	if kind := input.KindOf(out.asked); kind != "" && kind != record.Alignments {
		return f.wrongKind(out.asked, kind)
	}
	if f.source.onlyTally {
		return errors.New("the pairs have no numbers, since their Reading promised that they would only be tallied")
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

// A pairsWriter also sees that links which are written without words will find their sentences.
type pairsWriter struct{ writing[*record.PairBatch] }

func (w *pairsWriter) conclude(ctx context.Context, e *ended) (*schemas.Summary, error) {
	d, numbering := e.Files[w.File], output.NumberingOf(w.Shards.Values(e.results))
	switch format, _ := alignfmt.Lookup(d.Format); {
	case format == nil:
	case format.Grouping == alignfmt.ByNumber && numbering.Backwards:
		return nil, fmt.Errorf("%s tells pairs apart by their numbers, and these do not keep rising; convert one corpus at a time", format.Name)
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

// suitPairs checks that the output's format suits pairs that were read.
func (o *Output) suitPairs(f *flow) error {
	err := f.source.requireBase()
	format, _ := alignfmt.Lookup(o.dest.Format)
	if format != nil && f.source.pairFiles()[0].TreeSide != "" {
		o.job.warnf("%s has no place for the trees; Parquet does", format.Name)
	}
	// One file's links can be written as they are, if their base is not known. They cannot be mixed with another's.
	if f.Columns.BaseKnown = err == nil; f.source.hasOneFile() && (format == nil || !format.Based) {
		return nil
	}
	return err
}
