package transforms

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

func init() {
	run.Register[*turnStep]()
	run.Register[*sumLinksStep]()
	run.Register[*mergeStep]()
}

// merge adds the steps that merge the rules whose entries the stage extracted has sent. Package
// extraction describes the groupings.
func (x *extractStep) merge(s beam.Scope, w *run.Workspace, extracted *run.Stage) *run.Stage {
	bySide := run.Grouping{To: record.Partitions, Cuts: shuffle.Cuts{Headed: true, Hot: true}, Phase: progress.Merging}
	first := []*run.Stage{run.Begin(s, w, "CountByTarget", &turnStep{}, bySide.Group(s, w, extracted)).Stage}
	if x.Extras.LexicalWeights {
		byWords := run.Grouping{From: extraction.FirstLinkPartition, To: extraction.EndLinkPartition, Phase: progress.Joining}
		first = append(first, run.Begin(s, w, "CountLinks", &sumLinksStep{}, byWords.Group(s, w, extracted)).Stage)
	}
	bySide.Phase = progress.Writing
	step := &mergeStep{x.Table, x.Extras, run.Slot{TempDir: w.TempDir, Name: fmt.Sprint("lexicon-", extracted.Name)}}
	return run.Begin(s, w, "MergeBySource", step, bySide.Group(s, w, first...)).Stage
}

type turnStep struct{}

func (*turnStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (run.None, error) {
	return run.None{}, extraction.Turn(ctx, t.First.Groups(ctx), t.First.Groups(ctx), t.Entries(nil))
}

// sumLinksStep saves the counts of one range of pairs of words in a file. Every range of the next
// grouping needs all those files, and receives all that grouping's totals. So the step announces its
// file as a total, whose name is lexiconMark and the path.
type sumLinksStep struct{}

const lexiconMark = "\x00lexicon "

func (*sumLinksStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (run.None, error) {
	counts, err := extraction.AppendLinkCounts(nil, t.First.Groups(ctx))
	if err != nil {
		return run.None{}, err
	}
	path, err := saveTemp(ctx, &t.Work, "links", counts)
	t.Entries(nil).Count(lexiconMark+path, 1)
	return run.None{}, err
}

// saveTemp writes a new temporary file as a product of the task, and returns its path.
func saveTemp(ctx context.Context, t *run.Work, name string, content []byte) (string, error) {
	file, err := store.CreateIn(ctx, t.TempDir, name)
	if err != nil {
		return "", err
	}
	err = file.Fill(func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	t.Made(file.Path(), file.Checksum())
	return file.Path(), err
}

func loadLexicon(ctx context.Context, totals map[string]int64) (*extraction.Lexicon, error) {
	lexicon := new(extraction.Lexicon)
	for _, name := range slices.Sorted(maps.Keys(totals)) {
		if path, ok := strings.CutPrefix(name, lexiconMark); ok {
			var counts bytes.Buffer
			if err := store.Copy(ctx, &counts, path); err != nil {
				return nil, store.Named(path, err)
			}
			lexicon.Add(counts.Bytes())
		}
	}
	return lexicon, nil
}

type mergeStep struct {
	Table   record.Table
	Extras  extraction.Extras
	Lexicon run.Slot
}

func (step *mergeStep) Run(ctx context.Context, t *run.Task[run.Range, *record.RuleBatch]) (_ run.None, err error) {
	m := extraction.Merger{Format: step.Table.Format, WordLinks: step.Extras.WordLinks, Out: step.Table.Build(t.Part, t.Emit)}
	if step.Extras.LexicalWeights {
		if m.Lexicon, err = run.Shared(step.Lexicon, "", func() (*extraction.Lexicon, error) { return loadLexicon(ctx, t.First.Totals) }); err != nil {
			return run.None{}, err
		}
	}
	return run.None{}, cmp.Or(m.Merge(t.First.Groups(ctx), t.First.Groups(ctx)), m.Out.Close())
}
