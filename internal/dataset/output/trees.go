package output

import (
	"context"
	"iter"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/record"
)

// WriteTreeVerdicts writes a row of [schemas.TreeVerdict] for each tree, to a new shard of Parquet. It
// counts a malformed tree in a, as rejected.
func (s Writer) WriteTreeVerdicts(ctx context.Context, batches iter.Seq[*record.TreeBatch], a *record.Account) (Shard, error) {
	var extractor lcfrs.Extractor
	return s.writeRows(ctx, func(file *rows, shard *Shard) error {
		return record.Each(ctx, a, batches, func(t *record.Tree) error {
			productions, err := t.Productions(&extractor)
			if err != nil {
				return err
			}
			gapDegree, wellNested := lcfrs.Discontinuity(productions)
			file.Int(gapDegree)
			file.Bool(wellNested)
			file.Int(len(t.Words))
			file.String(t.Text())
			file.carry(&t.Row)
			shard.Records++
			return file.EndRow()
		})
	})
}
