package steps

import (
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// A Workspace is the folders that all of a job's workers can write to.
type Workspace struct {
	// TempDir takes whatever is grouped past the size of memory.
	TempDir string
	// KeepRejects has bad records kept there too, and not only counted.
	KeepRejects bool
	// Journal, if set, spares the work items that it has a record of, and gets a
	// record of the others.
	Journal journal.Journal
}

// A worker is embedded in each DoFn that does work, and gives it a pool and the
// end of its life cycle.
type worker struct {
	Space Workspace
	// Step tells its work items from those of the job's other workers.
	Step string

	pool   pool[Product]
	reader input.Reader
}

func (w Workspace) worker(step string) worker { return worker{Space: w, Step: step} }

// start is all that a DoFn's ProcessElement does, for the work item of a number.
func (w *worker) start(ctx context.Context, item int, emit func(Product), work func(context.Context, *Product) error) error {
	return w.pool.start(ctx, emit, func(ctx context.Context) (Product, error) {
		p, book := Product{Step: w.Step, Item: item}, w.Space.Journal
		if book == "" {
			err := work(ctx, &p)
			return p, err
		}
		name := fmt.Sprintf("%s-%d", w.Step, item)
		if earlier, ok := decodeRecord(book.Load(ctx, name)); ok && earlier.Intact(ctx) {
			earlier.Reused = true
			return earlier, nil
		}
		if err := work(ctx, &p); err != nil {
			return p, err
		}
		record, err := p.encodeRecord()
		if err != nil {
			return p, err
		}
		return p, book.Save(ctx, name, record)
	})
}

func (w *worker) FinishBundle(emit func(Product)) error { return w.pool.drain(emit) }

func (w *worker) Teardown() { w.pool.stop() }

// read reads an item for the first time in a job, and adds its receipt to p.
func (w *worker) read(ctx context.Context, p *Product, item input.Item, v input.Visitor) error {
	if v.Stage = progress.Reading; w.Space.KeepRejects {
		v.RejectsDir = w.Space.TempDir
	}
	receipt, err := w.reader.Read(ctx, item, v)
	p.Receipts = append(p.Receipts, receipt)
	return err
}

// inlineBytes is the most data that one grouping passes through the runner,
// which may hold it all in memory. The rest goes through temporary files.
const inlineBytes = 16 << 20

// entries returns the writer in which a work item puts what is to be grouped. It
// is one of so many that share the inline budget.
func (w *worker) entries(origin, writers int) *shuffle.Writer {
	return &shuffle.Writer{Origin: origin, Dir: w.Space.TempDir, InlineBytes: inlineBytes / writers}
}
