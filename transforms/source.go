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

// MaxGroups is the greatest number of groups that [Reading.GroupBy] may produce.
const MaxGroups = record.MaxGroups

// A Reading says how a job interprets its input. The zero value suits most jobs.
type Reading struct {
	// Prefer is the kind of record to assume when a file could contain more than one kind. IfEmpty
	// is the kind to assume when the input has no records. Each is empty, [schemas.RuleSchema],
	// [schemas.AlignmentSchema] or [schemas.LCFRSSchema].
	Prefer, IfEmpty string
	// Weight names a Parquet column of whole numbers. Each record then counts as many times as its
	// value in that column. For text, use "count" to weight each record by the count in its line.
	Weight string
	// GroupBy makes the Tally functions produce a result for each group of records, as well as for
	// the whole input. Each name is a column, the key of a Hive folder, "lhs" for the left-hand
	// side, or "input_file". There may be up to [MaxGroups] groups.
	GroupBy []string
	// AsGrammar reads the rules of a Tiburon transducer as the rules of a grammar. Constraints on
	// variables become part of the labels, and a rule is repeated for each label under which it can
	// be used.
	AsGrammar bool
	// OnlyTally promises that the job will not write any of the records, which makes reading
	// cheaper: pairs are not numbered, an LCFRS's lexicon is not looked for, and Parquet is read in
	// larger splits.
	OnlyTally bool
	// KeepUTF8 applies [Input.Encoding] only to the files that are not valid UTF-8. It suits a
	// grammar that may or may not have been converted when it was made.
	KeepUTF8 bool
}

// A Source is an opened input, returned by [Job.Open]. Its files have been listed, and enough of
// them have been inspected to build a pipeline. A pipeline may read each source only once, but can
// pass the resulting collection to any number of transforms.
type Source struct {
	job     *Job
	planned planned
	request request
	// splits contains all the splits once the source is planned. Until then, it contains one
	// placeholder for each sampled file.
	splits []input.Split
	paths  []string
	// starts contains the number of the first split of each listing.
	starts    []int
	emptied   [][][]byte
	onlyTally bool
	// firstGold is the index in paths of the first path whose pairs have gold links.
	firstGold int
	// reading is the most recent reading of the source.
	reading *reading
}

// Open lists the files of an input and detects their formats. A file that is missing or in an
// unknown format is therefore an error before the pipeline runs. For a cluster, Open inspects only
// a sample of the files, and the pipeline checks the rest.
func (j *Job) Open(ctx context.Context, in Input, r Reading) (*Source, error) {
	if err := checkGroupBy(r.GroupBy); err != nil {
		return nil, err
	}
	source := j.newSource()
	source.onlyTally = r.OnlyTally
	return source, source.add(ctx, in, input.Wants{
		Prefer: r.Prefer, IfEmpty: r.IfEmpty, Weight: r.Weight, GroupBy: r.GroupBy, Constraints: r.AsGrammar, Whole: !r.OnlyTally, Lexicons: !r.OnlyTally,
		KeepUTF8: r.KeepUTF8,
	})
}

func checkGroupBy(names []string) error {
	for i, name := range names {
		switch {
		case name == "":
			return usage.Errorf("--group-by needs a name: a column, the key of a key=value folder, lhs, or input_file")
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
	if len(in.Paths) == 0 && cmp.Or(in.Alignments.Source, in.Alignments.Bitext) != "" {
		return usage.Errorf("no input: name the file of word links as an argument; 'rulefold align' can make one")
	} else if len(in.Paths) == 0 {
		return usage.Errorf("no input: name a file, a folder, a glob, or - for standard input")
	}
	said, err := in.resolve(&wants)
	if err != nil {
		return err
	}
	s.job.rejects.named = cmp.Or(s.job.rejects.named, in.Rejects)
	return s.list(ctx, in.Paths, said, wants)
}

// list lists the files at paths, adds them to the source, and registers them as inputs of the job.
func (s *Source) list(ctx context.Context, paths []string, said input.Hints, wants input.Wants) error {
	j := s.job
	if err := j.options.checkVisible(slices.Concat(paths, said.Pairs.Files())...); err != nil {
		return err
	}
	around := j.surroundings()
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

// extend appends the splits and paths of a listing to the source, and renumbers them to follow
// those that the source already has.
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

// hasLabels reports whether any sampled rule has a label other than X. It also records that the
// graph depends on the answer, so that the planner checks the remaining files.
func (s *Source) hasLabels() bool {
	for _, listing := range s.request.Listings {
		listing.AnyLabels = false
	}
	return slices.ContainsFunc(s.ruleFiles(), func(f input.RuleFile) bool { return f.Sample.Labelled })
}

// listed returns the splits of listing i.
func (s *Source) listed(i int) []input.Split {
	find := func(listing int) int {
		if listing == len(s.starts) {
			return len(s.splits)
		}
		return slices.IndexFunc(s.splits, func(split input.Split) bool { return split.Index == s.starts[listing] })
	}
	return s.splits[find(i):find(i+1)]
}

// Protect declares files that the job reads without [Job.Open], so that no output can overwrite
// them. It returns an error if one of them is already an output.
func (j *Job) Protect(paths ...string) error {
	j.files.Inputs = append(j.files.Inputs, paths...)
	for _, d := range j.files.All {
		if err := j.files.CheckNotInput(d.Path); err != nil {
			return err
		}
	}
	return nil
}

// Kind returns the kind of record in the source: [schemas.RuleSchema], [schemas.AlignmentSchema] or
// [schemas.LCFRSSchema]. An LCFRS source may be a grammar or a treebank.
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

// require returns an error unless every file contains records of the given kind. A treebank does
// not count as an LCFRS.
func (s *Source) require(kind string) error {
	for f := range s.files {
		switch {
		case f.IsTreebank() && kind == record.LCFRS:
			return fmt.Errorf("%s is a treebank; run extract first to make a grammar from it", f.Name)
		case f.Kind == record.Alignments && kind == record.Rules:
			return fmt.Errorf("%s contains %s; run extract first to make rules from them", f.Name, f.Kind)
		case f.Kind != kind:
			return fmt.Errorf("%s contains %s, not %s; %s", f.Name, f.Holds(), kind, f.ReadBy())
		}
	}
	return nil
}

// requireWords returns an error unless every file provides the words of both sentences.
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
			missing := record.SourceSide
			if f.HasSource {
				missing = record.TargetSide
			}
			return usage.Errorf("%s has the words of one side only; name the %s sentences with --%[2]s, or if the trees are of that side, add --tree-side %[2]s", f.Name, missing)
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
	return input.AskForBase(name + ": no link reveals the index of the first word")
}
