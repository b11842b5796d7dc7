package transforms

import (
	"context"
	"iter"
	"maps"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
)

// Inspecting a file to find its format takes several storage requests and several milliseconds. If
// an input has more files than the submitter sampled, the workers inspect the files in parallel,
// and then one worker makes the plan.

func init() {
	run.Register[*inspectStep]()
	beam.RegisterFunction(nothingInspected)
}

// inspectedTogether is the number of files that one work item inspects.
const inspectedTogether = 16

// inspections maps the index of a file, among all the job's files, to the result of inspecting it.
type inspections struct{ Files map[int]*input.Inspected }

func (i *inspections) Merge(other inspections) {
	if i.Files == nil {
		i.Files = map[int]*input.Inspected{}
	}
	maps.Copy(i.Files, other.Files)
}

// A listedFile is an input file, with the listing that it belongs to.
type listedFile struct {
	listing *input.Listing
	*input.ListedFile
}

// listedFiles yields every file of the requests, with its index among them all.
func listedFiles(requests []*request) iter.Seq2[int, listedFile] {
	return func(yield func(int, listedFile) bool) {
		place := 0
		for _, r := range requests {
			for _, listing := range r.Listings {
				for i := range listing.Files {
					if !yield(place, listedFile{listing, &listing.Files[i]}) {
						return
					}
					place++
				}
			}
		}
	}
}

// inspect adds a step that inspects the files of the sources opened so far, if any were not
// sampled. It returns a collection of one [*run.Gathered], and a reference to the step's results.
func (j *Job) inspect(s beam.Scope) (beam.PCollection, run.Ref[inspections]) {
	files, unsampled := 0, false
	for _, f := range listedFiles(j.requests()) {
		files, unsampled = files+1, unsampled || f.listing.Sampled < len(f.listing.Files)
	}
	if j.isDirect() || !unsampled {
		return beam.ParDo(s, nothingInspected, beam.Impulse(s)), ""
	}
	w := run.NewWorkspace(j.TempDir(), false) // Keep the step out of the job's workspace, since a resumed job may not have it.
	items := run.Numbers(s, w, beam.Impulse(s), 0, (files+inspectedTogether-1)/inspectedTogether, "")
	inspected := run.Begin(s, w, "Inspect", &inspectStep{}, items)
	return run.Gather(s, w, inspected.Stage), inspected.Ref()
}

func nothingInspected(run.Signal) *run.Gathered { return new(run.Gathered) }

type inspectStep struct{}

// Run inspects the files of one work item. It skips a file that causes an error. The planner meets
// the same error later, and can tell which of several errors comes first.
func (*inspectStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (inspections, error) {
	b, err := run.Shared(run.Slot{TempDir: t.TempDir, Name: blueprintName}, "", func() (*blueprint, error) {
		return run.Load[*blueprint](ctx, store.Join(t.TempDir, blueprintName))
	})
	if err != nil {
		return inspections{}, err
	}
	found := inspections{map[int]*input.Inspected{}}
	for place, f := range listedFiles(b.Requests) {
		if place/inspectedTogether != t.Split {
			continue
		}
		if inspected, err := f.listing.Inspect(ctx, *f.ListedFile, t.TempDir); err == nil {
			found.Files[place] = inspected
		}
	}
	return found, nil
}
