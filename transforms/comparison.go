package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// A comparison contains the settings with which [Verify] compares two grammars.
type comparison struct {
	// Columns, if set, names the format by whose score columns the scores are compared. Tool names
	// the format whose decoder limits the rewritten grammar is checked against.
	Columns, Tool string
	Tables        tables
	Rounds        int
	// OfTrees is set if the original is a treebank.
	OfTrees bool
}

// roundsFor returns the number of rounds of joins for a rewritten grammar of the given size. The
// rounds shrink the index of virtual rules that each worker must load. They are not needed up to 4
// GiB, where the index is small enough for any worker, or on the direct runner, where the index is
// already local. roundsFor is a variable so that tests can replace it.
var roundsFor = func(bytes int64, direct bool) int {
	if bytes <= 4<<30 || direct {
		return 0
	}
	return 4
}

// The source of a comparison has one listing for each verify.Role, in the order of the roles.

// addGrammars adds the original grammar, the rewritten grammar and any dropped rules to the source,
// and returns the settings for comparing them.
func (s *Source) addGrammars(ctx context.Context, first, second Input, dropped string) (t comparison, err error) {
	wants := input.Wants{Whole: true, Lexicons: true, Constraints: true}
	if err := s.add(ctx, first, wants); err != nil {
		return t, err
	}
	if err := s.add(ctx, second, wants); err != nil {
		return t, err
	}
	original := commonNotation(s.listed(int(verify.Original)))
	if wants.Lexicons = false; dropped != "" {
		if err := s.add(ctx, Input{Paths: []string{dropped}, Format: original.Format, Scores: cmp.Or(first.Scores, original.Scale)}, wants); err != nil {
			return t, err
		}
	}
	s.request.Second = &second
	s.alignGrammars()
	var bytes int64
	for _, f := range s.request.Listings[verify.Rewritten].Files {
		bytes += f.Size
	}
	t.Rounds = roundsFor(bytes, s.job.isDirect())
	rewritten := commonNotation(s.listed(int(verify.Rewritten)))
	if !rewritten.IsParquet() {
		t.Tool = rewritten.Format
	}
	// Scores are compared by name, unless one of the grammars identifies them only by column.
	for _, f := range []input.RuleFile{original, rewritten} {
		format, _ := rulefmt.Lookup(f.Format)
		if format != nil && format.Columns() != nil && !f.Sample.Frequencies.Known() && (f.Name == rewritten.Name || rewritten.Sample.Frequencies.Known()) {
			t.Columns = format.Columns().Name
		}
	}
	t.OfTrees = s.splits[0].File.IsTreebank()
	return t, s.checkComparable(t.OfTrees, dropped)
}

// checkComparable returns an error unless the source has two grammars, or a treebank and then an LCFRS.
func (s *Source) checkComparable(ofTrees bool, dropped string) error {
	if ofTrees && dropped != "" {
		return usage.Errorf("the dropped rules in %s apply only to the grammar that they were dropped from, not to a treebank", dropped)
	}
	for role := range s.starts {
		for f := range input.Files(s.listed(role)) {
			if f.Kind == record.Alignments || f.IsTreebank() != (ofTrees && role == int(verify.Original)) || ofTrees && f.Kind != record.LCFRS {
				return fmt.Errorf("%s contains %s, but verify compares grammars, or a treebank and then its LCFRS", f.Name, f.Holds())
			}
		}
	}
	return nil
}

// alignGrammars makes the rewritten grammar and the dropped rules inherit the original's format and
// score scale, where that is appropriate. It does nothing unless the source belongs to a
// comparison.
func (s *Source) alignGrammars() {
	if s.request.Second == nil {
		return
	}
	original, rewritten := commonNotation(s.listed(int(verify.Original))), s.listed(int(verify.Rewritten))
	for _, f := range input.RuleFiles(rewritten) {
		inheritNotation(f, *s.request.Second, original)
	}
	if len(s.starts) <= int(verify.Dropped) {
		return
	}
	// The dropped rules may be very few. Count them with the rewritten grammar, so that a file in
	// which they are all rejected is not taken to have the wrong format. Copy the properties of the
	// whole grammar from the original, since so few rules cannot reveal them.
	dropped := s.listed(int(verify.Dropped))
	for f := range input.Files(dropped) {
		f.Argument = rewritten[len(rewritten)-1].File.Argument
	}
	for _, f := range input.RuleFiles(dropped) {
		f.Constraints, f.Sample.Frequencies = original.Constraints, original.Sample.Frequencies
	}
}

// commonNotation returns a file whose format and score scale are shared by all the files that have
// a format. If the files disagree, the result has no format or scale.
func commonNotation(splits []input.Split) input.RuleFile {
	none := input.RuleFile{Rows: new(input.Rows), Rules: new(input.Rules)}
	common := none
	for file := range input.Files(splits) {
		switch f := (input.RuleFile{Rows: &file.Rows, Rules: cmp.Or(file.Rules, none.Rules)}); {
		case f.Format == lcfrsfmt.Lexicon.Name:
		case common.Format == "":
			common = f
		case f.Format != "" && (f.Format != common.Format || f.Scale != common.Scale):
			return none
		}
	}
	return common
}

// inheritNotation gives the rewritten file f the format and score scale of the original. It does so
// only if f could be in that format, and neither the options o nor f's content contradict it.
func inheritNotation(f input.RuleFile, o Input, original input.RuleFile) {
	own, _ := rulefmt.Lookup(f.Format)
	theirs, _ := rulefmt.Lookup(original.Format)
	costly := func(f input.RuleFile) bool {
		return f.Sample.Costly() || f.Sample.Frequencies.Known() && !f.Sample.Frequencies.ByPlace
	}
	switch {
	case own == nil || theirs == nil || f.Ours:
		return
	case own == theirs && original.Scores == "" && !original.Ours: // Each file keeps its detected scale.
		return
	case own != theirs && (o.Format != "" || !own.WritableAs(theirs) || theirs.Scale == "log" && costly(f) && !costly(original)):
		return
	case o.Scores == "" && f.Sample.Translates(original.Sample):
		return
	}
	if f.Scale != cmp.Or(o.Scores, original.Scale) {
		f.Sample.Frequencies = original.Sample.Frequencies // f's own were detected using the wrong scale.
	}
	f.Format, f.Scale = original.Format, cmp.Or(o.Scores, original.Scale)
}

// A verification is the concluder of [Verify].
type verification struct {
	Findings      []run.Ref[verify.Findings]
	Tool, Dropped string
	OfTrees       bool
}

func (c *verification) conclude(_ context.Context, e *ended) (*schemas.Verification, error) {
	f, v := run.Sum(e.results, c.Findings...), &schemas.Verification{Summary: e.summary, DroppedFile: c.Dropped}
	locate := func(p verify.Place) schemas.Location { return e.Locate(p.Split, p.Line) }
	if len(f.Oversize) > 0 {
		return nil, fmt.Errorf("%s: the rule expands to more than %d MiB", locate(slices.MinFunc(f.Oversize, verify.Place.Compare)), verify.MaxExpansion>>20)
	}
	starts := append(slices.Clone(e.source.starts), maxSplits, maxSplits)
	for role, n := range []*int64{verify.Original: &v.OriginalRules, verify.Rewritten: &v.RewrittenRules, verify.Dropped: &v.DroppedRules} {
		*n = e.accounts.Rules(starts[role], starts[role+1])
	}
	if c.OfTrees && v.OriginalRules == 0 {
		return nil, fmt.Errorf("%s has no trees to check", e.source.first().Name)
	} else if c.OfTrees {
		v.Sentences, v.OriginalRules = v.OriginalRules, 0
	}
	v.VirtualRules, v.Matched, v.Differences = f.Virtual, f.Matched, map[string]int64{}
	for kind, n := range f.Counts {
		if n > 0 {
			v.Differences[verify.Kind(kind).String()] = n
		}
	}
	v.Equivalent = len(v.Differences) == 0
	for _, d := range f.First {
		shown := schemas.Difference{Kind: d.Kind.String(), Location: locate(d.Place), Subject: d.Subject, Detail: d.Detail}
		for _, other := range d.Other {
			shown.Other = new(locate(other))
		}
		v.FirstDifferences = append(v.FirstDifferences, shown)
	}
	if tool, _ := rulefmt.Lookup(c.Tool); tool != nil {
		file := e.source.listed(int(verify.Rewritten))[0].File.Rules
		v.UnmetLimits = tool.Unmet(f.Rules, rulefmt.Layout{Scale: file.Scale, Blocks: file.Sample.Blocks, Parts: file.Sample.Parts})
	} else if tool := lcfrsfmt.Lookup(c.Tool); tool != nil {
		v.UnmetLimits = f.Productions.Warnings(tool)
	}
	return v, nil
}
