package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/schemas"
)

// caveats returns what a user should know before passing on a table of rules that
// was rewritten line by line. It looks at the shards before they are committed.
func (j *job) caveats(ctx context.Context, shards []output.Shard, split bool) (caveats []string) {
	if j.out == nil {
		return nil
	}
	format, _ := rulefmt.Lookup(j.out.Format)
	changed := slices.ContainsFunc(j.items, func(item input.Item) bool { return item.File.Format != j.out.Format })
	if format == nil || !changed && !split {
		return nil
	}
	if format.Caveat != "" {
		caveats = append(caveats, format.Caveat)
	}
	var columns []int
	for _, shard := range shards {
		columns = append(columns, shard.Columns...)
	}
	if len(columns) > 0 && slices.Min(columns) != slices.Max(columns) {
		caveats = append(caveats, fmt.Sprintf("rules have from %d to %d scores, and %s needs the same number in each", slices.Min(columns), slices.Max(columns), format.Name))
	}
	// Text does not record its scale, so see what a reader will make of it.
	first := slices.MinFunc(shards, func(a, b output.Shard) int { return cmp.Compare(a.Item, b.Item) })
	if items, err := input.Plan(ctx, []string{first.Path}, input.Options{Kind: input.Rules}); err == nil {
		if f := &items[0].File; f.Format != "" && f.Format != format.Name && f.Scale != format.Scale {
			caveats = append(caveats, fmt.Sprintf("it looks like a %s table, whose scores are on another scale; read it with --format %s, or verify it with --rewritten-format %[2]s", f.Format, format.Name))
		}
	}
	return caveats
}

// commitTable is commit for such a table.
func (j *job) commitTable(ctx context.Context, o *outcome, items int) (schemas.Summary, error) {
	caveats := j.caveats(ctx, o.Shards, o.Tally.Rewrites.Split > 0)
	summary, err := j.commit(ctx, o, items)
	if err == nil {
		for _, caveat := range caveats {
			j.Warn(j.outPath + ": " + caveat)
		}
	}
	return summary, err
}
