package transforms

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/kernel/trim"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

// Whether a rule wins a [trim.Contest] depends on rules in other splits, yet the winners must keep
// their order, their lines and their other columns. So a contest has three steps:
//
//  1. Enter saves the batches of each split in a file, and sends a small entry for each rule.
//  2. Judge decides each group of entries, and sends each verdict to the split of its rule.
//  3. Release reads the saved batches of a split beside its verdicts, and emits the winners.

func init() {
	run.Register[*enterStep]()
	run.Register[*judgeStep]()
	run.Register[*releaseStep]()
	run.RegisterItem[heldSplit]()
	run.RegisterProducer[*heldLister]()
}

// hold adds the steps of a contest to the flow. If prefix is set, a virtual rule is an error.
func (f *flow) hold(s beam.Scope, c trim.Contest, prefix string) {
	w, before := f.job.work, f.stream
	entered := apply(s, f, "Enter", &enterStep{c, prefix})
	groups := run.Grouping{To: record.Partitions, Cuts: shuffle.Cuts{Headed: c.Top == 0}, Phase: progress.Joining}
	judged := run.Begin(s, w, "Judge", &judgeStep{c}, groups.Group(s, w, entered.Stage))
	splits := run.Items{PCollection: run.Produce(s, w, "List", &heldLister{entered.Ref()}, run.Gather(s, w, entered.Stage)), End: before.End, Locator: f.stream.Locator}
	released := run.Begin(s, w, "Release", &releaseStep{c}, run.Join[heldSplit](s, w, 0, before.End, splits, judged.Stage))
	f.stream = released.Out
	f.dropsIn(released)
}

// A heldPart is a file with the batches that one task received. Each is preceded by its length.
type heldPart struct {
	Part []int
	Path string
}

// A heldSplit lists the parts of one split, in order.
type heldSplit struct{ Parts []heldPart }

type enterStep struct {
	Contest trim.Contest
	Prefix  string
}

func (step *enterStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, run.Nothing]) (heldPart, error) {
	file, err := store.CreateIn(ctx, t.TempDir, "held")
	if err != nil {
		return heldPart{}, err
	}
	err = file.Fill(func(w io.Writer) error {
		return step.enter(ctx, t, record.BuildRules(func(b *record.RuleBatch) error {
			encoded, err := run.Encode(b)
			if err == nil {
				_, err = w.Write(record.AppendField(nil, encoded))
			}
			return err
		}))
	})
	t.Made(file.Path(), file.Checksum())
	return heldPart{t.Part, file.Path()}, err
}

func (step *enterStep) enter(ctx context.Context, t *run.Task[*record.RuleBatch, run.Nothing], held *record.RuleBuilder) error {
	var (
		decoder  record.Decoder
		place    trim.Place
		buf      []byte
		position int
	)
	entries := t.Entries(step.Contest.Combine())
	add := func(r *record.Rule) error {
		e, err := decoder.Decode(r)
		if err != nil {
			return err
		}
		e.Normalize()
		if err := trim.RefuseVirtual(e, step.Prefix); err != nil {
			return err
		}
		place, position = trim.AppendPlace(place[:0], t.Part, position), position+1
		if buf, err = step.Contest.Enter(ctx, entries, e, place, buf); err != nil {
			return err
		}
		return held.Add(r)
	}
	err := t.Each(func(b *record.RuleBatch) error {
		return cmp.Or(held.Between(b.Text[:b.Lead], &b.Notation), record.Each(ctx, &t.Account, slices.Values([]*record.RuleBatch{b}), add))
	})
	return cmp.Or(err, held.Close())
}

type judgeStep struct{ Contest trim.Contest }

func (step *judgeStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (run.None, error) {
	return run.None{}, step.Contest.Judge(ctx, t.First.Groups(ctx), t.First.Groups(ctx), t.Entries(nil))
}

// A heldLister emits a work item for each split that entered a contest.
type heldLister struct{ Entered run.Ref[heldPart] }

func (p *heldLister) Produce(_ context.Context, gathered *run.Gathered, emit func(*run.Item[heldSplit]) error) error {
	results, err := gathered.ByStep()
	var items []*run.Item[heldSplit]
	for _, held := range p.Entered.Values(results) {
		if len(items) == 0 || items[len(items)-1].Number != held.Part[0] {
			items = append(items, &run.Item[heldSplit]{Number: held.Part[0]})
		}
		last := &items[len(items)-1].Value
		last.Parts = append(last.Parts, held)
	}
	for i := 0; i < len(items) && err == nil; i++ {
		items[i].Of.Items = len(items)
		err = emit(items[i])
	}
	return err
}

type releaseStep struct{ Contest trim.Contest }

func (step *releaseStep) Run(ctx context.Context, t *run.Task[*run.Item[heldSplit], *record.RuleBatch]) (dropped drops, _ error) {
	verdicts := t.First.Groups(ctx)
	more := verdicts.Next()
	for _, held := range t.First.Value.Parts {
		var place trim.Place
		position := 0
		wins := func(*record.Rule) bool {
			place, position = trim.AppendPlace(place[:0], held.Part, position), position+1
			named := more && bytes.Equal(verdicts.Key(), place)
			if named {
				more = verdicts.Next()
			}
			if named != step.Contest.NamesWinners() {
				dropped.add(step.Contest.Reason())
			}
			return named == step.Contest.NamesWinners()
		}
		if err := held.each(ctx, func(b *record.RuleBatch) error { return t.Emit(b.Keep(wins)) }); err != nil {
			return dropped, err
		}
	}
	return dropped, verdicts.Err()
}

// each calls visit with each batch of the file.
func (h heldPart) each(ctx context.Context, visit func(*record.RuleBatch) error) error {
	file, err := store.Open(ctx, h.Path)
	if err != nil {
		return store.Named(h.Path, err)
	}
	defer file.Close()
	for r := bufio.NewReader(file.Through(0, file.Size())); ; {
		size, err := binary.ReadUvarint(r)
		if errors.Is(err, io.EOF) {
			return nil
		}
		encoded := make([]byte, min(size, uint64(file.Size())))
		_, reading := io.ReadFull(r, encoded)
		b, decoding := run.Decode[*record.RuleBatch](encoded)
		if err := cmp.Or(err, reading, decoding); err != nil {
			return store.Named(h.Path, err)
		}
		if err := visit(b); err != nil {
			return err
		}
	}
}
