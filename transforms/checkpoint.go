package transforms

import (
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

func init() { run.RegisterProducer[*iteration]() }

// A checkpoint is the state of training between two iterations.
type checkpoint struct {
	Iterations []schemas.Iteration
	Counts     counts
	// Totals omit the final iteration of training, because the commit gathers that iteration's
	// results itself. Warnings cover every iteration.
	Totals   run.Totals
	Warnings []string
}

// checkpointName is the name under which the journal stores the latest checkpoint.
const checkpointName = "checkpoint"

// checkpointPath returns the path of the checkpoint that follows iteration n, or "" if n is 0.
func checkpointPath(tempDir string, n int) string {
	if n == 0 {
		return ""
	}
	return store.Join(tempDir, fmt.Sprint(checkpointName, "-", n))
}

func sectionName(n int) string { return fmt.Sprint("iteration", n) }

// counts are the expected counts that one iteration produced, stored as entries from key to count.
type counts struct{ Segments []shuffle.Segment }

func (c *counts) Merge(other counts) { c.Segments = append(c.Segments, other.Segments...) }

func (c counts) files() map[string]string {
	files := map[string]string{}
	for _, s := range c.Segments {
		files[s.Path] = s.Checksum
	}
	return files
}

// restoreCheckpoint loads the checkpoint of an earlier run, if the job is being resumed, so that
// training continues from there. It returns the number of iterations already done.
//
// The journal's record of work items is not enough to resume training. The direct runner deletes an
// iteration's files when the next iteration ends, and a cluster does not keep its entries. So the
// journal also stores a checkpoint. It never stores the checkpoint of the final iteration, because
// the commit needs that iteration's receipts.
func (j *Job) restoreCheckpoint(ctx context.Context, total int) (done int, _ error) {
	var c checkpoint
	if !j.resumed || !j.journal.Restore(ctx, checkpointName, &c) || !run.Intact(ctx, c.Counts.files()) {
		return 0, nil
	}
	j.warnf("resumed after iteration %d of %d", len(c.Iterations), total)
	c.Totals.Items, c.Totals.Reused = 0, 0
	return len(c.Iterations), run.Save(ctx, checkpointPath(j.TempDir(), len(c.Iterations)), &c)
}

// An iteration is the last step of one iteration of training. It checks the results of the
// iteration's other steps, and saves a checkpoint.
type iteration struct {
	Space *run.Workspace
	// Place is the iteration's position among all Total iterations, counted from 1. Stage and
	// Number are as in [schemas.Iteration].
	Place, Total int
	Stage        string
	Number       int
	// NeedsPairs makes an empty input an error. It is set when the model will be written.
	NeedsPairs bool

	Flow   lineage
	Parses run.Ref[tally.Parses]
	Counts run.Ref[counts]

	flow flow
	// news is not serialized, so it is set only on the direct runner.
	news *iterationNews
}

func (it *iteration) Produce(ctx context.Context, gathered *run.Gathered, emit func(run.Signal) error) error {
	temp := it.Space.TempDir
	c, err := newCommit(ctx, &blueprint{Checkpoint: checkpointPath(temp, it.Place-1)}, temp, gathered)
	if err != nil {
		return err
	}
	next, err := it.follow(c)
	if err != nil {
		return err
	}
	if err := run.Save(ctx, checkpointPath(temp, it.Place), next); err != nil {
		return err
	}
	if it.Place < it.Total {
		if err := it.Space.Journal.Keep(ctx, checkpointName, next); err != nil {
			return err
		}
		if it.Space.Direct { // A cluster may repeat any iteration, so its files must stay.
			store.RemoveTemp(ctx, store.Join(temp, sectionName(it.Place-1)))
		}
	}
	if it.news != nil {
		it.news.poll(ctx)
	}
	return emit(nil)
}

// follow returns the next checkpoint, from the previous checkpoint and the results in c.
func (it *iteration) follow(c *commit) (*checkpoint, error) {
	e, err := c.end(it.Flow)
	if err != nil {
		return nil, err
	}
	parses := run.Sum(c.results, it.Parses)
	switch t := parses.Coverage; {
	case e.summary.Records == 0 && it.NeedsPairs:
		return nil, fmt.Errorf("%s has no pairs to learn from", e.source.first().Name)
	case e.summary.Records > 0 && t.Parsed == 0:
		return nil, fmt.Errorf("none of the pairs has a parse, so nothing can be learned (pruned: %d; exceeded --max-chart: %d; with a word that is not in the grammar: %d)",
			t.Pruned, t.TooLarge, t.UnknownWords)
	}
	own := schemas.Iteration{Stage: it.Stage, Number: it.Number, Coverage: parses.Coverage}
	if it.Stage == "inside-outside" {
		own.LogLikelihood = new(parses.LogLikelihood)
	}
	next := &checkpoint{Iterations: append(c.checkpoint.Iterations, own), Counts: run.Sum(c.results, it.Counts), Totals: c.totals, Warnings: c.Run.Warnings}
	if it.Place == it.Total {
		next.Totals = c.checkpoint.Totals
	}
	return next, nil
}

// iterationNews reports each finished iteration to the user, once.
type iterationNews struct {
	job         *Job
	told, total int
	tell        func(schemas.Iteration)
}

// poll loads any new checkpoints, and reports their warnings and iterations.
func (n *iterationNews) poll(ctx context.Context) {
	for n.told < n.total {
		c, err := run.Load[*checkpoint](ctx, checkpointPath(n.job.TempDir(), n.told+1))
		if err != nil {
			return
		}
		for _, warning := range c.Warnings {
			n.job.warnOnce(warning)
		}
		n.pass(c.Iterations)
	}
}

// pass reports the iterations that have not been reported yet.
func (n *iterationNews) pass(iterations []schemas.Iteration) {
	for ; n.told < len(iterations); n.told++ {
		if n.tell != nil {
			n.tell(iterations[n.told])
		}
	}
}
