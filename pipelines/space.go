package pipelines

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

const (
	// sampledItems is the most work items that an estimate looks at.
	sampledItems = 7
	// ampleSpace is how many times over the first item's estimate has to fit for that to
	// settle the matter, as it does on most disks.
	ampleSpace = 10
	// estimateError is more than an estimate for composed or Hiero rules is too high by on
	// real text. Merging minimal rules can save any share of them.
	estimateError = 2
)

// A need is the bytes that a job will write to one disk.
type need struct {
	what  string
	bytes float64
	free  store.Space
}

// checkSpace says, before any work is done, if an extraction would fill a disk. It
// warns if that is likely, and fails if there is no doubt.
func (j *job) checkSpace(ctx context.Context, x steps.Extraction) error {
	out, outKnown := store.FreeSpace(j.out.Stage.Dir)
	temp, tempKnown := store.FreeSpace(j.temp)
	tempKnown = tempKnown && x.Output.Counted
	if j.resumed || !outKnown && !tempKnown { // A run that is resumed has some of its room already.
		return nil
	}
	needs := func(f steps.Footprint) (all []need) {
		if outKnown && tempKnown && out.Disk == temp.Disk {
			return []need{{j.outPath + " and the temporary files (see --temp_location)", f.Output + f.Temp, out}}
		}
		if outKnown {
			all = append(all, need{j.outPath, f.Output, out})
		}
		if tempKnown {
			all = append(all, need{"the temporary files (see --temp_location)", f.Temp, temp})
		}
		return all
	}
	f, err := j.estimate(ctx, x, 1)
	if err != nil || !slices.ContainsFunc(needs(f), func(n need) bool { return ampleSpace*n.bytes > float64(n.free.Bytes) }) {
		return ctx.Err() // The job itself will meet any other fault, and knows its line.
	}
	if f, err = j.estimate(ctx, x, sampledItems); err != nil {
		return ctx.Err()
	}
	for _, n := range needs(f) {
		message := fmt.Sprintf("by a sample of the pairs, %s would take about %s, and the disk has %s free",
			n.what, humanize.Bytes(uint64(n.bytes)), humanize.Bytes(uint64(n.free.Bytes)))
		switch {
		case n.bytes > estimateError*float64(n.free.Bytes) && x.Method.Rules != schemas.MinimalRules && !j.Resume && !j.out.IsStream():
			return fmt.Errorf("%s; %s; to run the job anyway, add --resume", message, x.Method.Advice())
		case n.bytes > float64(n.free.Bytes):
			j.Warn(message)
		}
	}
	return nil
}

// estimate returns the footprint of the whole job, from up to so many evenly spaced items.
// It goes by their median, which a few unusual pairs do not move.
func (j *job) estimate(ctx context.Context, x steps.Extraction, samples int) (steps.Footprint, error) {
	var total float64
	for i := range j.items {
		total += float64(j.items[i].Bytes)
	}
	samples = min(samples, len(j.items))
	var outputs, temps []float64
	for i := range samples {
		item := j.items[(2*i+1)*len(j.items)/(2*samples)]
		f, err := x.Sample(ctx, item)
		if err != nil {
			return f, err
		}
		scale := total / float64(max(item.Bytes, 1))
		outputs, temps = append(outputs, scale*f.Output), append(temps, scale*f.Temp)
	}
	slices.Sort(outputs)
	slices.Sort(temps)
	return steps.Footprint{Output: outputs[(samples-1)/2], Temp: temps[(samples-1)/2]}, nil
}
