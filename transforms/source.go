package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// MaxGroups is the most groups that a tally may have.
const MaxGroups = record.MaxGroups

// A Reading says how a job takes its input. The zero value suits most.
type Reading struct {
	// Prefer is the kind of record to take a file for, if it could be that or another. IfEmpty is that of an
	// input without records. Each is [schemas.RuleSchema], [schemas.AlignmentSchema] or [schemas.LCFRSSchema].
	Prefer, IfEmpty string
	// Weight names a Parquet column of whole numbers, which say how often each record counts. It
	// can also be "count", for the count in a line of text.
	Weight string
	// GroupBy has a tally give its tables for each group of records as well. It names columns, keys of Hive
	// folders, "lhs" for the left-hand side, or "input_file". There may be up to [MaxGroups] groups.
	GroupBy []string
	// AsGrammar has a transducer's rule come once for each label that asks for it, as in a grammar.
	AsGrammar bool
	// OnlyTally promises that no record will be written. Pairs then need no numbers, an LCFRS needs no
	// lexicon, and Parquet is read in larger splits.
	OnlyTally bool
}

// A Source is an input whose files have been listed. Enough of them have been inspected to build a pipeline for it.
type Source struct {
	job     *Job
	planned planned
	request request
	// splits has one for each file of a sample, unless the source has been planned.
	splits []input.Split
	paths  []string
	// starts has the number of each listing's first split.
	starts    []int
	emptied   [][][]byte
	onlyTally bool
	// firstGold is the first of the paths whose pairs come with gold links.
	firstGold int
	// reading is the latest.
	reading *reading
}

// Open finds out what an input holds, so that a file which is missing or of no known format is an error
// before the pipeline runs. For a cluster it looks into only some of the files, and the pipeline checks the rest.
func (j *Job) Open(ctx context.Context, in Input, r Reading) (*Source, error) {
	if err := checkGroupBy(r.GroupBy); err != nil {
		return nil, err
	}
	source := j.newSource()
	source.onlyTally = r.OnlyTally
	return source, source.add(ctx, in, input.Wants{
		Prefer: r.Prefer, IfEmpty: r.IfEmpty, Weight: r.Weight, GroupBy: r.GroupBy, Constraints: r.AsGrammar, Whole: !r.OnlyTally, Lexicons: !r.OnlyTally,
	})
}

func checkGroupBy(names []string) error {
	for i, name := range names {
		switch {
		case name == "":
			return usage.Errorf("--group-by needs a name: that of a column or of a folder's key, lhs, or input_file")
		case slices.Contains(names[:i], name):
			return usage.Errorf("--group-by names %q twice", name)
		}
	}
	return nil
}

func (j *Job) newSource() *Source {
	j.sources = append(j.sources, &Source{job: j, planned: planned{j.TempDir(), len(j.sources)}})
	return j.sources[len(j.sources)-1]
}

// add adds an input to the source.
func (s *Source) add(ctx context.Context, in Input, wants input.Wants) error {
	if len(in.Paths) == 0 {
		return usage.Errorf("no input: name a file, a folder, a glob, or - for standard input")
	}
	said, err := in.resolve(&wants)
	if err != nil {
		return err
	}
	s.job.rejects.named = cmp.Or(s.job.rejects.named, in.Rejects)
	return s.list(ctx, in.Paths, said, wants)
}

// list adds some files to the source, and makes them inputs of the job.
func (s *Source) list(ctx context.Context, paths []string, said input.Hints, wants input.Wants) error {
	j := s.job
	if err := j.options.checkVisible(slices.Concat(paths, said.Pairs.Files())...); err != nil {
		return err
	}
	around := input.Surroundings{Stdin: j.options.Stdin, TempDir: j.TempDir(), Warn: j.options.Warn, SampledFiles: j.options.SampledFiles}
	listing, err := input.List(ctx, paths, said, wants, around)
	if err != nil {
		return err
	}
	var splits []input.Split
	if j.plansEarly() {
		splits, err = listing.Plan(ctx, around)
	} else {
		var files []*input.Description
		files, err = listing.Sample(ctx, around)
		for i, f := range files {
			splits = append(splits, input.Split{Index: i, File: f})
		}
	}
	if err != nil {
		return err
	}
	s.extend(paths, splits)
	listing.AnyLabels = true
	s.request.Listings, j.provenance.Inputs = append(s.request.Listings, listing), append(j.provenance.Inputs, listing.Sources()...)
	return j.Protect(listing.Names()...)
}

func (j *Job) plansEarly() bool { return j.isDirect() && !j.options.DryRun }

// extend adds the splits of a listing, and numbers them and its paths after any that the source has.
func (s *Source) extend(paths []string, splits []input.Split) {
	for f := range input.Files(splits) {
		f.Argument += len(s.paths)
	}
	first := input.NextIndex(s.splits)
	for _, split := range splits {
		split.Index += first
		s.splits = append(s.splits, split)
	}
	s.paths, s.starts = append(s.paths, paths...), append(s.starts, first)
}

// hasLabels reports whether any rule is known to have a label other than X. The graph then depends on that.
func (s *Source) hasLabels() bool {
	for _, listing := range s.request.Listings {
		listing.AnyLabels = false
	}
	return slices.ContainsFunc(s.ruleFiles(), func(f input.RuleFile) bool { return f.Sample.Labelled })
}

// listed returns the splits of one listing.
func (s *Source) listed(i int) []input.Split {
	find := func(listing int) int {
		if listing == len(s.starts) {
			return len(s.splits)
		}
		return slices.IndexFunc(s.splits, func(split input.Split) bool { return split.Index == s.starts[listing] })
	}
	return s.splits[find(i):find(i+1)]
}

// Protect names files that the job reads by other means than [Job.Open], so that no output replaces one.
func (j *Job) Protect(paths ...string) error {
	j.files.Inputs = append(j.files.Inputs, paths...)
	for _, d := range j.files.All {
		if err := j.files.CheckNotInput(d.Path); err != nil {
			return err
		}
	}
	return nil
}

// Kind returns that of the records: [schemas.RuleSchema], [schemas.AlignmentSchema] or
// [schemas.LCFRSSchema]. The last may be a grammar or a treebank.
func (s *Source) Kind() string {
	if s == nil { // Generated rules have no source.
		return record.Rules
	}
	return s.first().Kind
}

func (s *Source) first() *input.Rows { return &s.splits[0].File.Rows }

// files yields each file once.
func (s *Source) files(yield func(*input.Description) bool) {
	if s != nil {
		input.Files(s.splits)(yield)
	}
}

func (s *Source) ruleFiles() []input.RuleFile { return input.RuleFiles(s.splits) }

func (s *Source) pairFiles() []input.PairFile { return input.PairFiles(s.splits) }

func (s *Source) hasOneFile() bool { return s.first().Path == s.splits[len(s.splits)-1].File.Path }

// require returns an error unless the records are of a kind, and not trees.
func (s *Source) require(kind string) error {
	for f := range s.files {
		switch {
		case f.IsTreebank() && kind == record.LCFRS:
			return fmt.Errorf("%s is a treebank; extract makes a grammar from that", f.Name)
		case f.Kind == record.Alignments && kind == record.Rules:
			return fmt.Errorf("%s holds %s; extract makes rules from those", f.Name, f.Kind)
		case f.Kind != kind:
			return fmt.Errorf("%s holds %s, and not %s; %s", f.Name, f.Holds(), kind, f.ReadBy())
		}
	}
	return nil
}

// requireWords returns an error unless every file has both sentences.
func (s *Source) requireWords() error {
	for _, f := range s.pairFiles() {
		switch {
		case !f.HasSource && !f.HasTarget && f.Size > 0 && !f.NoRows:
			columns := ""
			if f.IsParquet() {
				columns = ", or their columns with --keys"
			}
			return usage.Errorf("%s has links but no words; name the sentences with --source and --target, or with --bitext%s", f.Name, columns)
		case f.HasSource != f.HasTarget:
			return usage.Errorf("%s has the words of one side only; name the other's with --source or --target", f.Name)
		}
	}
	return nil
}

func (s *Source) requireBase() error {
	for _, f := range s.pairFiles() {
		if f.Base == record.UnknownBase {
			return errUnknownBase(f.Name)
		}
	}
	return nil
}

func errUnknownBase(name string) error {
	return input.AskForBase(name + ": no link shows the base")
}
