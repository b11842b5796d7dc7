package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// commitTable is commit for a table of rules. It ends with what a user should know before
// passing that on.
func (j *job) commitTable(ctx context.Context, o *outcome, items int) (schemas.Summary, error) {
	if copies := o.copies(); copies > 0 {
		j.Warn(fmt.Sprintf("%s: to keep the constraints on variables, rules are written once for each label that asks for them, which adds %s", j.outPath, wording.Counted(copies, "rule")))
	}
	format, _ := rulefmt.Lookup(j.out.Format)
	if format == nil || format.Scale == "" {
		return j.commit(ctx, o, items)
	}
	scale := cmp.Or(j.out.Scale, format.Scale)
	var doubts []string
	if j.kind() == input.Rules {
		doubts = j.doubts(ctx, o, format, scale) // while the shards are still there
	}
	summary, err := j.commit(ctx, o, items)
	if err != nil {
		return summary, err
	}
	var survey rulefmt.Survey
	for _, shard := range o.Shards {
		survey.Merge(shard.Survey)
	}
	layout := rulefmt.Layout{Scale: scale, Grouped: j.out.Counted, Blocks: true}
	for f := range j.files {
		if copied := f.Format == format.Name; !j.out.Blocks {
			layout.Blocks, layout.Parts = layout.Blocks && copied && f.Sample.Blocks, layout.Parts || copied && f.Sample.Parts
		}
	}
	for _, doubt := range doubts {
		j.Warn(doubt)
	}
	j.warnOfLimits(summary.Output, format.Unmet(survey, layout))
	return summary, nil
}

// warnOfLimits says why the tool of an output's format could not use it.
func (j *job) warnOfLimits(out *schemas.Output, unmet []string) {
	for _, limit := range unmet {
		out.UnmetLimits = append(out.UnmetLimits, limit)
		j.Warn(j.outPath + ": " + wording.Escape(limit))
	}
}

// doubts says where a scale may have been misjudged, or will be by the next reader, since
// text does not record one.
func (j *job) doubts(ctx context.Context, o *outcome, format *rulefmt.Format, scale string) (doubts []string) {
	changed := o.Tally.Rewrites.Split > 0
	for f := range j.files {
		changed = changed || f.Format != format.Name
		if doubt := f.Sample.Doubt(); doubt != "" && f.Scores == "" && f.Scale != scale {
			doubts = append(doubts, f.Name+": "+doubt)
		}
	}
	if !changed {
		return doubts
	}
	first := slices.MinFunc(o.Shards, func(a, b output.Shard) int { return cmp.Compare(a.Item, b.Item) })
	if items, err := input.Plan(ctx, []string{first.Path}, input.Options{Kind: input.Rules}); err == nil {
		if f := &items[0].File; f.Format != "" && f.Format != format.Name && f.Scale != format.Scale {
			doubts = append(doubts, fmt.Sprintf("%s: it looks like a %s table, whose scores are on another scale; read it with --format %s, or verify it with --rewritten-format %[3]s", j.outPath, f.Format, format.Name))
		}
	}
	return doubts
}

// copies returns how many more rules a grammar has than the transducer that it came from.
func (o *outcome) copies() (n int64) {
	for _, r := range o.Receipts {
		n += r.Copies
	}
	return n
}
