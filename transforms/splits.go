package transforms

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run"
)

func init() {
	run.RegisterItem[input.Split]()
	run.RegisterProducer[*splitter]()
	run.RegisterProducer[*resplitter]()
	run.RegisterProducer[*cutter]()
}

// A splitItem is a work item that contains one split.
type splitItem = *run.Item[input.Split]

// splits returns a work item for each split of the source that the splitter chosen selects. The
// items are emitted once the signal after has arrived.
func (f flow) splits(s beam.Scope, after beam.PCollection, chosen splitter) run.Items {
	s, w := s.Scope("Split"), f.job.work
	chosen.Source, chosen.Cutter = f.source.planned, cutter{f.need, f.Reading}
	chosen.Cuts = w.Direct
	items := run.Produce(s, w, "List", &chosen, after)
	if !w.Direct {
		if slices.ContainsFunc(f.source.splits, func(s input.Split) bool { return s.File.ComesInPieces() }) {
			items = beam.Reshuffle(s, items) // Lets different workers decompress different files.
		}
		items = run.Produce(s, w, "Cut", &chosen.Cutter, items)
	}
	return f.spread(s, items)
}

// splitsAgain returns the work items for a second pass over an uncut reading. They are emitted
// after the first pass has ended, so each split knows its line numbers in its file.
func (f flow) splitsAgain(s beam.Scope) run.Items {
	s, w := s.Scope("Split"), f.job.work
	return f.spread(s, run.Produce(s, w, "ListAgain", &resplitter{f.source.planned, f.Reading.Steps, f.need.Phase}, run.Gather(s, w, f.Reading.stages...)))
}

func (f flow) spread(s beam.Scope, items beam.PCollection) run.Items {
	locator, err := run.Pack(&f.source.planned)
	f.job.err = cmp.Or(f.job.err, err)
	// Without the reshuffle, a runner would give all the splits to one worker.
	return run.Items{PCollection: beam.Reshuffle(s, items), End: maxSplits, Locator: locator}
}

// A splitter emits the splits of a source. If Listing is set, it emits only that listing's splits.
// If Treebanks is set, it emits only the splits of treebanks (true) or of other files (false).
type splitter struct {
	Source    planned
	Listing   *int
	Treebanks *bool
	// Cuts makes the splitter do the Cutter's work too. It is set on the direct runner, which would
	// otherwise decompress only one file at a time.
	Cutter cutter
	Cuts   bool
}

func (p *splitter) Produce(ctx context.Context, _ run.Signal, emit func(splitItem) error) error {
	source, err := p.Source.load(ctx)
	if err != nil {
		return err
	}
	splits := source.splits
	if p.Listing != nil {
		splits = source.listed(*p.Listing)
	}
	if p.Treebanks != nil {
		splits = slices.DeleteFunc(slices.Clone(splits), func(split input.Split) bool { return split.File.IsTreebank() != *p.Treebanks })
	}
	items := itemsOf(ctx, splits, p.Cutter.Need.Phase)
	if p.Cuts {
		return p.Cutter.cutAll(ctx, items, emit)
	}
	return emitAll(items, emit)
}

// itemsOf makes a work item for each split, and gives each a share of the phase's progress in
// proportion to its size.
func itemsOf(ctx context.Context, splits []input.Split, phase progress.Phase) (items []splitItem) {
	share := progress.Share{Phase: phase}
	for _, split := range splits {
		share.Start, share.End = share.End, share.End+split.Bytes
		items = append(items, &run.Item[input.Split]{Number: split.Index, Value: split, Place: run.Place{Share: share}})
	}
	progress.Expect(ctx, share.Phase, share.End)
	for _, item := range items {
		item.Share.Of = share.End
	}
	return items
}

func emitAll(items []splitItem, emit func(splitItem) error) (err error) {
	for i := 0; i < len(items) && err == nil; i++ {
		err = emit(items[i])
	}
	return err
}

// A resplitter emits again the splits that the named steps have read.
type resplitter struct {
	Source planned
	Steps  []string
	Phase  progress.Phase
}

func (p *resplitter) Produce(ctx context.Context, gathered *run.Gathered, emit func(splitItem) error) error {
	source, err := p.Source.load(ctx)
	if err != nil {
		return err
	}
	results, _, err := gathered.Check()
	if err != nil {
		return err
	}
	accounts, err := input.NewAccounts(source.splits, results.Receipts(p.Steps...))
	if err != nil {
		return err
	}
	return emitAll(itemsOf(ctx, accounts.Splits(), p.Phase), emit)
}

// A cutter decompresses a file and emits it in pieces, so that several workers can process it. It
// does so only if whole records are needed, because merely counting records takes little longer
// than decompressing them.
type cutter struct {
	Need    *input.Need
	Reading *reading
}

func (c *cutter) cuts(item splitItem) bool {
	return c.Need.Detail == input.Whole && !c.Reading.Uncut && item.Value.File.ComesInPieces()
}

func (c *cutter) Produce(ctx context.Context, item splitItem, emit func(splitItem) error) error {
	if !c.cuts(item) {
		return emit(item)
	}
	share := item.Share
	share.End = share.Start
	return item.Value.Cut(ctx, func(piece input.Split) error {
		share.Start, share.End = share.End, share.End+piece.Bytes
		return emit(&run.Item[input.Split]{Number: piece.Index, Value: piece, Place: run.Place{Share: share}})
	})
}

// cutAll emits all the items, and decompresses one file on each core at a time.
func (c *cutter) cutAll(ctx context.Context, items []splitItem, emit func(splitItem) error) error {
	var mu sync.Mutex
	emitInTurn := func(item splitItem) error {
		mu.Lock()
		defer mu.Unlock()
		return emit(item)
	}
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(runtime.GOMAXPROCS(0))
	var err error
	for i := 0; i < len(items) && err == nil; i++ {
		if c.cuts(items[i]) {
			g.Go(func() error { return c.Produce(ctx, items[i], emitInTurn) })
		} else {
			err = emitInTurn(items[i])
		}
	}
	return cmp.Or(g.Wait(), err)
}
