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

// A splitItem is the work item of a split.
type splitItem = *run.Item[input.Split]

// splits returns the work items of those of the source's splits that a splitter chooses, once a signal has come.
func (f flow) splits(s beam.Scope, after beam.PCollection, chosen splitter) run.Items {
	s, w := s.Scope("Split"), f.job.work
	chosen.Source, chosen.Cutter = f.source.planned, cutter{f.need, f.Reading}
	chosen.Cuts = w.Direct
	items := run.Produce(s, w, "List", &chosen, after)
	if !w.Direct {
		if slices.ContainsFunc(f.source.splits, func(s input.Split) bool { return s.File.ComesInPieces() }) {
			items = beam.Reshuffle(s, items) // so that several workers can decompress a file each
		}
		items = run.Produce(s, w, "Cut", &chosen.Cutter, items)
	}
	return f.spread(s, items)
}

// splitsAgain returns the work items of a reading that was not cut, once that has ended. Each then knows its lines in its file.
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

// A splitter emits the splits of a source. If they are set, it keeps only those of one Listing, or those
// that are of Treebanks, or are not.
type splitter struct {
	Source    planned
	Listing   *int
	Treebanks *bool
	// Cuts has it do the Cutter's work too, for the direct runner, which would give that one file at a time.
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

// itemsOf gives each split its share of a phase.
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

// A resplitter emits the splits that some steps have read.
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

// A cutter hands on a compressed file in pieces, if whole records are needed. To count them takes little longer than to decompress it.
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

// cutAll decompresses a file on each core.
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
