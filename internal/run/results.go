package run

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// A Result contains everything that a task produces apart from its batches. If a task is repeated,
// the two results (which have the same Step and Part) differ only in the names of their files.
type Result struct {
	Step string
	Part []int
	// Reused is set if the result was loaded from the journal instead of being computed.
	Reused   bool
	Receipt  record.Receipt
	Warnings []string
	Searches int64
	// Taken counts the records that the task received. Passed counts the records that it emitted on
	// each of its two outputs.
	Taken  int64
	Passed [2]int64
	// Entries counts the entries in the task's work item, and Of counts the collection that the
	// item belongs to. Both are set only for a step that was added with [Begin].
	Entries int64
	Of      Census
	// Measures describes the entries that the task produced for a grouping, and Shuffled is their
	// size in bytes. Segments contains those entries on the direct runner, and is empty on a
	// cluster.
	Measures shuffle.Measures
	Shuffled int64
	Segments []shuffle.Segment
	// Files maps the path of each file that the task created to its checksum.
	Files map[string]string
	// Value is the value that the step returned. It is empty if it has been merged into the Value
	// of an earlier result.
	Value Packed
	value any
}

func (r *Result) isWhole() bool { return slices.Max(r.Part[1:]) == 0 }

// Results maps the name of each step to its results, one for each task, in input order.
type Results map[string][]*Result

// A Ref is the name of a step whose tasks return values of type R.
type Ref[R any] string

// Values returns the values that the step's tasks returned, in input order. If R has a Merge
// method, [Gather] has already merged neighbouring values, so there may be fewer values than tasks.
func (ref Ref[R]) Values(all Results) (values []R) {
	for _, r := range all[string(ref)] {
		if r.value != nil {
			values = append(values, *r.value.(*R))
		}
	}
	return values
}

// Sum merges the values of the given steps, one step after another and each in input order.
func Sum[R any, P interface {
	*R
	Merge(R)
}](all Results, steps ...Ref[R]) (sum R) {
	for _, step := range steps {
		for _, value := range step.Values(all) {
			P(&sum).Merge(value)
		}
	}
	return sum
}

// Receipts returns the receipts of all the tasks of the given steps.
func (all Results) Receipts(steps ...string) (receipts []record.Receipt) {
	for _, step := range steps {
		for _, r := range all[step] {
			receipts = append(receipts, r.Receipt)
		}
	}
	return receipts
}

// Passed returns the number of records that step emitted on its main output.
func (all Results) Passed(step string) int64 { return all.emitted(port{step, 0}) }

// SetAside returns the number of records that step emitted on its second output.
func (all Results) SetAside(step string) int64 { return all.emitted(port{step, 1}) }

// Taken returns the number of records that step received.
func (all Results) Taken(step string) int64 {
	return all.total(step, func(r *Result) int64 { return r.Taken })
}

func (all Results) emitted(p port) int64 {
	return all.total(p.Step, func(r *Result) int64 { return r.Passed[p.Output] })
}

func (all Results) total(step string, of func(*Result) int64) (n int64) {
	for _, r := range all[step] {
		n += of(r)
	}
	return n
}

// splits returns the number of distinct splits that step processed.
func (all Results) splits(step string) int {
	return len(slices.CompactFunc(slices.Clone(all[step]), func(a, b *Result) bool { return a.Part[0] == b.Part[0] }))
}

// A link records where a step's input comes from, so that [Results.check] can verify that all the
// input arrived.
type link struct {
	Step   string
	Begins bool
	From   []port
	// Unknown is set if some of the input does not come from a step, so its size is not known. Ends
	// is set if the step receives the last batch of every split.
	Unknown, Ends bool
}

type port struct {
	Step   string
	Output int
}

// check returns an error if the step of l did not receive exactly the input that was sent to it.
func (all Results) check(l link) error {
	type count struct {
		of        string
		got, want int64
	}
	var counts []count
	switch results := all[l.Step]; {
	case l.Begins && len(results) > 0 && results[0].Of.Items > 0:
		of := results[0].Of
		if counts = []count{{"work items", int64(len(results)), int64(of.Items)}}; of.Entries > 0 {
			counts = append(counts, count{"entries", all.total(l.Step, func(r *Result) int64 { return r.Entries }), of.Entries})
		}
	case !l.Unknown:
		records, splits := count{"records", all.Taken(l.Step), 0}, count{"splits", int64(all.splits(l.Step)), 0}
		for _, p := range l.From {
			records.want, splits.want = records.want+all.emitted(p), splits.want+int64(all.splits(p.Step))
		}
		if counts = []count{records}; l.Ends {
			counts = append(counts, splits)
		}
	}
	for _, c := range counts {
		if c.got != c.want {
			return fmt.Errorf("the runner delivered %d %s to the step %s, but %d were expected", c.got, c.of, l.Step, c.want)
		}
	}
	return nil
}

// Totals summarizes the execution of some steps.
type Totals struct {
	// Shuffled counts the bytes that were grouped. Items counts the work items, and Reused counts
	// the work items whose results came from the journal.
	Shuffled, Items, Reused int64
	Warnings                []string
}

// Merge adds other to t.
func (t *Totals) Merge(other Totals) {
	t.Shuffled, t.Items, t.Reused = t.Shuffled+other.Shuffled, t.Items+other.Items, t.Reused+other.Reused
	t.Warnings = append(t.Warnings, other.Warnings...)
}
