package transforms

import (
	"context"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
)

// The first step of every pipeline makes the plan. It inspects the files that the submitter listed,
// joins parallel files line by line, and cuts the input into splits. The plan is saved as a file,
// which each worker loads once.
//
// On the direct runner the submitter is the only worker. It plans each input as soon as the input
// is opened, so errors appear early.

func init() {
	run.RegisterProducer[*planner]()
	run.RegisterPacked[*planned]()
}

const planName = "plan"

// maxSplits is greater than the number of any split in a source, because a source has at most three
// listings. The ranges of a grouping are numbered from maxSplits up.
const maxSplits = 4 * input.MaxSplits

// A request contains what the planner needs to plan one source.
type request struct {
	Listings []*input.Listing
	// Second contains the options of the rewritten grammar if the listings belong to [Verify].
	// Otherwise it is nil.
	Second *Input
	// Lookaheads has an entry for each binarization that drops productions.
	Lookaheads []lookahead
}

// A lookahead asks the planner to find the nonterminals that would lose all their productions if
// the non-binarizable productions were dropped.
type lookahead struct {
	Goal    strategy.Goal
	MaxWork int64
}

// A plan lists the files and splits of every source in a job.
type plan struct {
	Sources  []sourcePlan
	Warnings []string

	sources []*Source // set by loadPlan
}

type sourcePlan struct {
	Files []plannedFile
	Paths []string
	// Starts contains the number of the first split of each listing. Emptied contains the labels
	// that each lookahead found.
	Starts  []int
	Emptied [][][]byte
}

// A plannedFile is a file and its splits. The splits' File fields are nil, so that the description
// is serialized only once.
type plannedFile struct {
	File   *input.Description
	Splits []input.Split
}

func byFile(splits []input.Split) (files []plannedFile) {
	for _, split := range splits {
		if split.Start == 0 {
			files = append(files, plannedFile{File: split.File})
		}
		file := &files[len(files)-1]
		split.File = nil
		file.Splits = append(file.Splits, split)
	}
	return files
}

func (f plannedFile) splits() []input.Split {
	splits := slices.Clone(f.Splits)
	for i := range splits {
		splits[i].File = f.File
	}
	return splits
}

// ready returns the signal that a reading must wait for: the end of the latest iteration of
// training, if any, or else the end of planning.
func (j *Job) ready() beam.PCollection {
	if !j.signal.IsValid() {
		s := j.Scope()
		gathered, step := j.inspect(s.Scope("Inspect"))
		j.signal = run.Produce(s, j.work, "Plan", &planner{j.TempDir(), step}, gathered)
	}
	return j.signal
}

func (j *Job) requests() (all []*request) {
	for _, source := range j.sources {
		all = append(all, &source.request)
	}
	return all
}

type planner struct {
	TempDir   string
	Inspected run.Ref[inspections]
}

func (p *planner) Produce(ctx context.Context, gathered *run.Gathered, emit func(run.Signal) error) error {
	found, err := store.Exists(ctx, store.Join(p.TempDir, planName))
	if !found && err == nil {
		err = p.plan(ctx, gathered)
	}
	if err != nil {
		return err
	}
	return emit(nil)
}

func (p *planner) plan(ctx context.Context, gathered *run.Gathered) error {
	b, err := run.Load[*blueprint](ctx, store.Join(p.TempDir, blueprintName))
	if err != nil {
		return err
	}
	results, _, err := gathered.Check()
	if err != nil {
		return err
	}
	inspected := run.Sum(results, p.Inspected)
	for place, f := range listedFiles(b.Requests) {
		f.Inspected = inspected.Files[place]
	}
	var sources []*Source
	var warnings []string
	around := input.Surroundings{TempDir: p.TempDir, Warn: func(message string) { warnings = append(warnings, message) }}
	for _, r := range b.Requests {
		source := &Source{request: *r}
		for _, listing := range r.Listings {
			splits, err := listing.Plan(ctx, around)
			if err != nil {
				return err
			}
			source.extend(listing.Paths, splits)
		}
		source.alignGrammars()
		sources = append(sources, source)
	}
	return savePlan(ctx, p.TempDir, sources, warnings)
}

// savePlan runs the lookaheads and saves the plan. The sources must already contain all their
// splits.
func savePlan(ctx context.Context, tempDir string, sources []*Source, warnings []string) error {
	p := &plan{Warnings: warnings}
	for _, source := range sources {
		own := sourcePlan{Files: byFile(source.splits), Paths: source.paths, Starts: source.starts}
		preview := func(visit func(*record.Production) error) error { return input.Preview(ctx, source.splits, visit) }
		for _, l := range source.request.Lookaheads {
			emptied, err := rewrite.Emptied(ctx, preview, &strategy.Searcher{MaxWork: l.MaxWork}, l.Goal)
			if err != nil {
				return err
			}
			own.Emptied = append(own.Emptied, emptied)
		}
		p.Sources = append(p.Sources, own)
	}
	return run.Save(ctx, store.Join(tempDir, planName), p)
}

func loadPlan(ctx context.Context, tempDir string) (*plan, error) {
	return run.Shared(run.Slot{TempDir: tempDir, Name: planName}, "", func() (*plan, error) {
		p, err := run.Load[*plan](ctx, store.Join(tempDir, planName))
		if err != nil {
			return nil, err
		}
		for _, own := range p.Sources {
			source := &Source{paths: own.Paths, starts: own.Starts, emptied: own.Emptied}
			for _, f := range own.Files {
				source.splits = append(source.splits, f.splits()...)
			}
			p.sources = append(p.sources, source)
		}
		return p, nil
	})
}

// planned identifies a source in the saved plan, so that a worker can load it.
type planned struct {
	TempDir string
	Source  int
}

// load returns the source with all its splits. The result has no job.
func (p *planned) load(ctx context.Context) (*Source, error) {
	plan, err := loadPlan(ctx, p.TempDir)
	if err != nil {
		return nil, err
	}
	return plan.sources[p.Source], nil
}

// Locate implements [run.Locator].
func (p *planned) Locate(ctx context.Context, split int, err error) error {
	if source, failure := p.load(ctx); failure == nil && split < maxSplits {
		return input.Locate(ctx, source.splits, split, err)
	}
	return err
}
