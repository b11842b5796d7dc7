package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// VerifyOptions are the options of [Verify].
type VerifyOptions struct {
	// Original and Rewritten are the two grammars. If they are in the same
	// format, the scale of the second's scores defaults to the first's. The
	// bad records of both go to one file, which either may name.
	Original, Rewritten InputOptions
	// Dropped is a file of rules in the original's format, which count as part
	// of the rewritten grammar. By default it is that grammar's name and
	// ".dropped", if there is such a file.
	Dropped string
	Run     RunOptions `flag:"-"`
}

// Verify expands the nonterminals that only the rewritten grammar has, and
// compares its rules with the original's as a multiset, scores included. A
// difference is not an error: the result describes it.
func Verify(ctx context.Context, o VerifyOptions) (*schemas.Verification, error) {
	if err := checkStdinOnce(slices.Concat(o.Original.Paths, o.Rewritten.Paths, []string{o.Dropped})); err != nil {
		return nil, err
	}
	return runJob(ctx, newProvenance("verify", o), o.Run, func(ctx context.Context, j *job) (*schemas.Verification, error) {
		if o.Dropped == "" && len(o.Rewritten.Paths) == 1 && o.Rewritten.Paths[0] != "-" {
			beside := store.Beside(o.Rewritten.Paths[0], ".dropped")
			if found, _ := store.Exists(ctx, beside); found { // If that cannot be told, its rules will be missed.
				o.Dropped = beside
			}
		}
		t, err := j.planVerify(ctx, o)
		if err != nil {
			return nil, err
		}
		outcome, err := j.run(ctx, steps.Verify(j.scope, j.items, t))
		if err != nil {
			return nil, err
		}
		if rules := outcome.Findings.Oversize; len(rules) > 0 {
			at := slices.MinFunc(rules, verify.Place.Compare)
			return nil, fmt.Errorf("%s: the rule expands to more than %d MiB", outcome.ledger.Locate(at.Item, at.Line), verify.MaxExpansion>>20)
		}
		v := newVerification(outcome, t)
		v.DroppedFile = o.Dropped
		if tool, _ := rulefmt.Lookup(t.Tool); tool != nil {
			f := &j.items[t.FirstRewritten].File
			v.UnmetLimits = tool.Unmet(outcome.Findings.Rules, rulefmt.Layout{Scale: f.Scale, Blocks: f.Sample.Blocks, Parts: f.Sample.Parts})
		} else if tool := lcfrsfmt.Lookup(t.Tool); tool != nil {
			v.UnmetLimits = outcome.Findings.Productions.Warnings(tool)
		}
		v.Summary, err = j.commit(ctx, outcome, 0)
		return v, err
	})
}

// planVerify finds the work items of all three inputs.
func (j *job) planVerify(ctx context.Context, o VerifyOptions) (t steps.Verification, err error) {
	options := input.Options{Whole: true, Lexicons: true, Constraints: true}
	if err := j.addInput(ctx, o.Original, options); err != nil {
		return t, err
	}
	t.FirstRewritten = len(j.items)
	if err := j.addInput(ctx, o.Rewritten, options); err != nil {
		return t, err
	}
	t.FirstDropped = len(j.items)
	original := commonNotation(j.items[:t.FirstRewritten])
	for i := t.FirstRewritten; i < t.FirstDropped; i++ {
		inheritNotation(&j.items[i].File, o.Rewritten, original)
	}
	rewritten := commonNotation(j.items[t.FirstRewritten:])
	if !rewritten.Parquet {
		t.Tool, t.UsualPrefix = rewritten.Format, DefaultPrefix
	}
	// Scores are compared by name, unless one of the grammars has only columns.
	for _, f := range []input.File{original, rewritten} {
		format, _ := rulefmt.Lookup(f.Format)
		if format != nil && format.Columns() != nil && !f.Sample.Frequencies.Known() && (f.Name == rewritten.Name || rewritten.Sample.Frequencies.Known()) {
			t.Columns = format.Columns().Name
		}
	}

	if options.Lexicons = false; o.Dropped != "" {
		if err := j.addInput(ctx, InputOptions{Paths: []string{o.Dropped}, Format: original.Format, Scores: cmp.Or(o.Original.Scores, original.Scale)}, options); err != nil {
			return t, err
		}
		// A few dropped rules that are all bad do not show a wrong format, and nor can they
		// show what holds of the whole original.
		for i := t.FirstDropped; i < len(j.items); i++ {
			f := &j.items[i].File
			f.Argument = j.items[t.FirstDropped-1].File.Argument
			f.Constraints, f.Sample.Frequencies = original.Constraints, original.Sample.Frequencies
		}
	}
	for f := range j.files {
		if f.Kind == input.Alignments || f.IsTreebank() {
			return t, fmt.Errorf("%s holds %s, and verify compares grammars", f.Name, f.Holds())
		}
	}
	j.expect(ctx, progress.Reading)
	err = j.prepareRejects(ctx, cmp.Or(o.Original.Rejects, o.Rewritten.Rejects))
	t.Workspace = j.workspace()
	return t, err
}

// commonNotation returns a file with the format and scale of all the items that
// have any, or with neither if they disagree.
func commonNotation(items []input.Item) (common input.File) {
	for i := range items {
		switch f := &items[i].File; {
		case f.Format == lcfrsfmt.Lexicon.Name:
		case common.Format == "":
			common = *f
		case f.Format != "" && (f.Format != common.Format || f.Scale != common.Scale):
			return input.File{}
		}
	}
	return common
}

// inheritNotation has a rewritten file read as the original is, if it can be in
// the same format and neither the options nor the file itself say otherwise.
func inheritNotation(f *input.File, o InputOptions, original input.File) {
	own, _ := rulefmt.Lookup(f.Format)
	theirs, _ := rulefmt.Lookup(original.Format)
	costly := func(f *input.File) bool {
		return f.Sample.Costly() || f.Sample.Frequencies.Known() && !f.Sample.Frequencies.ByPlace
	}
	switch {
	case own == nil || theirs == nil || f.Stored:
		return
	case own == theirs && original.Scores == "" && !original.Stored: // Each has the scale that it fits.
		return
	case own != theirs && (o.Format != "" || !own.WritableAs(theirs) || theirs.Scale == "log" && costly(f) && !costly(&original)):
		return
	case o.Scores == "" && f.Sample.Translates(original.Sample):
		return
	}
	if f.Scale != cmp.Or(o.Scores, original.Scale) {
		f.Sample.Frequencies = original.Sample.Frequencies // Its own were looked for on the wrong scale.
	}
	f.Format, f.Scale = original.Format, cmp.Or(o.Scores, original.Scale)
}

func newVerification(o *outcome, t steps.Verification) *schemas.Verification {
	f := &o.Findings
	v := &schemas.Verification{VirtualRules: f.Virtual, Matched: f.Matched, Differences: map[string]int64{}}
	for _, r := range o.Receipts {
		switch {
		case r.Item < t.FirstRewritten:
			v.OriginalRules += r.Records + r.Copies
		case r.Item < t.FirstDropped:
			v.RewrittenRules += r.Records + r.Copies
		default:
			v.DroppedRules += r.Records + r.Copies
		}
	}
	for kind, n := range f.Counts {
		if n > 0 {
			v.Differences[verify.Kind(kind).String()] = n
		}
	}
	v.Equivalent = len(v.Differences) == 0
	for _, d := range f.First {
		shown := schemas.Difference{Kind: d.Kind.String(), Location: o.ledger.Locate(d.Place.Item, d.Place.Line), Subject: d.Subject, Detail: d.Detail}
		for _, other := range d.Other {
			shown.Other = new(o.ledger.Locate(other.Item, other.Line))
		}
		v.FirstDifferences = append(v.FirstDifferences, shown)
	}
	return v
}
