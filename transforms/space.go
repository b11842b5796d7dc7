package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

const (
	// sampledSplits is the greatest number of splits that an estimate samples.
	sampledSplits = 7
	// If the free space is at least ampleSpace times the estimate from a single split, no more
	// splits are sampled. That is the case on most disks.
	ampleSpace = 10
	// estimateError bounds the factor by which an estimate for composed or Hiero rules is too high
	// on real text. There is no such bound for minimal rules, because merging can remove any share
	// of them.
	estimateError = 2
)

// A footprint is the number of bytes that some work writes to the output and to temporary files.
type footprint struct{ Output, Temp float64 }

// A need is the number of bytes that a job will write to one disk, and the space free there.
type need struct {
	what  string
	bytes float64
	free  store.Space
}

// checkSpace estimates, before the job starts, whether an extraction will fill a disk. It warns if
// that is likely, and returns an error if it is certain.
func (o *Output) checkSpace(ctx context.Context, source *Source, x *extractStep, columns output.Columns) error {
	j, spec := o.job, o.dest.Spec
	spec.Kind, spec.Format, spec.Columns = record.Rules, cmp.Or(o.asked, x.Table.Format), columns
	out, outKnown := store.FreeSpace(o.dest.Staging.Dir)
	temp, tempKnown := store.FreeSpace(j.TempDir())
	tempKnown = tempKnown && x.Merge
	if j.resumed || !outKnown && !tempKnown { // A resumed run has already written part of its files.
		return nil
	}
	needs := func(f footprint) (all []need) {
		if outKnown && tempKnown && out.Disk == temp.Disk {
			return []need{{o.dest.Path + " and the temporary files (see --temp_location)", f.Output + f.Temp, out}}
		}
		if outKnown {
			all = append(all, need{o.dest.Path, f.Output, out})
		}
		if tempKnown {
			all = append(all, need{"the temporary files (see --temp_location)", f.Temp, temp})
		}
		return all
	}
	f, err := x.estimate(ctx, source.splits, &spec, 1)
	if err != nil || !slices.ContainsFunc(needs(f), func(n need) bool { return ampleSpace*n.bytes > float64(n.free.Bytes) }) {
		return ctx.Err() // Leave any other error to the job, which can report its line.
	}
	if f, err = x.estimate(ctx, source.splits, &spec, sampledSplits); err != nil {
		return ctx.Err()
	}
	for _, n := range needs(f) {
		message := fmt.Sprintf("judging by a sample of the pairs, %s would take about %s, but the disk has %s free",
			n.what, humanize.Bytes(uint64(n.bytes)), humanize.Bytes(uint64(n.free.Bytes)))
		switch {
		case n.bytes > estimateError*float64(n.free.Bytes) && x.Method.Rules != schemas.MinimalRules && !j.options.Resume && !o.dest.IsStream():
			return fmt.Errorf("%s; %s; to run the job anyway, add --resume", message, x.Method.Advice())
		case n.bytes > float64(n.free.Bytes):
			j.options.Warn(message)
		}
	}
	return nil
}

// estimate returns the footprint of the whole job, extrapolated from at most samples evenly spaced
// splits. It uses the median, so that a few unusual pairs do not distort the estimate.
func (x *extractStep) estimate(ctx context.Context, splits []input.Split, spec *output.Spec, samples int) (footprint, error) {
	var total float64
	for i := range splits {
		total += float64(splits[i].Bytes)
	}
	samples = min(samples, len(splits))
	var outputs, temps []float64
	for i := range samples {
		split := splits[(2*i+1)*len(splits)/(2*samples)]
		f, err := x.sample(ctx, split, spec)
		if err != nil {
			return f, err
		}
		scale := total / float64(max(split.Bytes, 1))
		outputs, temps = append(outputs, scale*f.Output), append(temps, scale*f.Temp)
	}
	slices.Sort(outputs)
	slices.Sort(temps)
	return footprint{Output: outputs[(samples-1)/2], Temp: temps[(samples-1)/2]}, nil
}

// sample estimates the footprint of one split, by extracting and writing the rules of a few of its pairs.
func (x *extractStep) sample(ctx context.Context, split input.Split, spec *output.Spec) (footprint, error) {
	var batches []*record.RuleBatch
	e, err := x.newExtractor(ctx, map[string]int64{})
	if err != nil {
		return footprint{}, err
	}
	s := extraction.Sample{Extractor: e, Merge: x.Merge, Out: x.Table.Build([]int{split.Index}, func(b *record.RuleBatch) error {
		batches = append(batches, b)
		return nil
	})}
	var ignored record.Account
	err = input.Read(ctx, new(input.Reader), split, input.Need{}, new(record.Account), func(b *record.PairBatch) error {
		return record.Each(ctx, &ignored, slices.Values([]*record.PairBatch{b}), func(p *record.Pair) error { return s.Add(ctx, p) })
	})
	scale, grouped, closing := s.Close()
	shard, writing := output.Writer{Spec: spec}.WriteRules(ctx, false, slices.Values(batches), &ignored)
	if shard.Path != "" {
		store.RemoveTemp(ctx, shard.Path)
	}
	return footprint{Output: scale * float64(shard.Bytes), Temp: scale * grouped}, cmp.Or(err, closing, writing)
}
