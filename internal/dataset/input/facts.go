package input

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// This file checks that a sample of the input files was representative.
//
// A job for a cluster builds its pipeline graph from the sample. The graph depends only on
// statements of the form "some file has property X" or "the first file with records has property
// X", which are called facts. So the graph is right for the whole input if the whole input yields
// the same facts as the sample.

// A Fact is a property of the input that a job's graph may depend on. File is the first file that
// has the property.
type Fact struct {
	File string
	// Clause states the property, as a predicate that follows the file's name in a message. Two
	// facts are the same if their clauses are equal.
	Clause string
}

const (
	unknownBase = "has no link that reveals the index of the first word"
	labelled    = "has labels other than X"
)

// factsOf returns the facts of the files in splits, without duplicates.
func factsOf(splits []Split, wants Wants) (facts []Fact) {
	seen := map[string]bool{}
	var led, generated bool
	for f := range Files(splits) {
		clauses := f.clauses(wants)
		if !led && f.Pairs == nil && len(clauses) > 0 {
			led, clauses = true, append(clauses, "is the first file with records, and contains "+f.notation()+f.container())
		}
		if !generated && f.Synthetic != "" && wants.Whole {
			generated, clauses = true, append(clauses, "is the first synthetic file, and was made by "+f.Synthetic)
		}
		for _, clause := range clauses {
			if !seen[clause] {
				seen[clause], facts = true, append(facts, Fact{f.Name, clause})
			}
		}
	}
	return facts
}

// clauses returns the facts about f that do not depend on its position in the input.
func (f *Description) clauses(wants Wants) (clauses []string) {
	hasWords := f.Pairs != nil && (f.Pairs.HasSource || f.Pairs.HasTarget)
	if f.Format == "" || f.Size == 0 || f.Blank && !hasWords {
		return nil
	}
	add := func(applies bool, clause string) {
		if applies {
			clauses = append(clauses, clause)
		}
	}
	add(true, "contains "+f.Holds())
	switch p := f.Pairs; {
	case p != nil && (wants.Whole || wants.Prefer == record.Alignments): // The job does more than measure the links.
		add(!hasWords, "has links but no words")
		add(p.HasSource != p.HasTarget, "has the words of one side only")
		add(p.TreeSide == "", "has no trees")
		add(p.TreeSide != "", "has trees on the "+p.TreeSide+" side")
		add(p.Base == record.UnknownBase, unknownBase)
	case p == nil && wants.Whole && f.Format != lcfrsfmt.Lexicon.Name: // Only a job that writes has a format to choose.
		add(true, "contains "+f.notation())
		add(f.Rules != nil && f.Rules.Sample.Labelled, labelled)
	}
	return clauses
}

// notation describes the format, and any score scale, of the file's rules or productions.
func (f *Description) notation() string {
	switch {
	case f.IsTreebank(): // All treebank formats produce the same trees.
		return f.Holds()
	case f.Rules != nil && f.Rules.Scale != "":
		return fmt.Sprintf("%s in %s format, with %s scores", f.Holds(), f.Format, f.Rules.Scale)
	}
	return fmt.Sprintf("%s in %s format", f.Holds(), f.Format)
}

// container describes the remaining properties of a file that affect how verify compares two
// grammars: whether it has relative frequencies, and whether it is Parquet.
func (f *Description) container() (text string) {
	if f.Rules != nil && f.Rules.Sample.Frequencies.Known() {
		text = ", with relative frequencies"
	}
	if f.IsParquet() {
		text += ", as Parquet"
	}
	return text
}

// A SampleError reports a file that differs from the sampled files from which the job's graph was
// built.
type SampleError struct {
	Fact
	// Sampled is the number of files that were sampled, and Files is the number in the input.
	Sampled, Files int
}

func (e *SampleError) Error() string {
	return fmt.Sprintf("%s %s, but the job was planned from a sample of %d of the %d files, which did not show this; use --sampled_files %[4]d to inspect them all", e.File, e.Clause, e.Sampled, e.Files)
}

// checkSample returns an error if the listing was sampled and the whole input, given as splits,
// yields different facts from the sample.
func (l *Listing) checkSample(splits []Split) error {
	if l.Sampled == 0 {
		return nil
	}
	shows := func(facts []Fact, clause string) bool {
		return slices.ContainsFunc(facts, func(f Fact) bool { return f.Clause == clause })
	}
	facts := factsOf(splits, l.Wants)
	for _, f := range facts {
		switch {
		case shows(l.Facts, f.Clause), f.Clause == labelled && l.AnyLabels:
		case f.Clause == unknownBase: // A larger sample would not help, so ask for --base.
			return AskForBase(f.File + ": no link reveals the index of the first word")
		default:
			return &SampleError{f, l.Sampled, len(l.Files)}
		}
	}
	for _, f := range l.Facts {
		if f.Clause == unknownBase && !shows(facts, unknownBase) {
			return AskForBase(f.File + ": none of the sampled links reveals the index of the first word")
		}
	}
	return nil
}

// settleLexicons records found, the lexicons that Plan has found. If the listing was sampled, it
// instead checks that they are the same lexicons that Sample found.
func (l *Listing) settleLexicons(found []ListedFile) error {
	if l.Sampled == 0 {
		l.Lexicons = found
		return nil
	}
	mismatch := func(name, clause string) error {
		if l.Sampled == len(l.Files) {
			return store.Named(name, store.ErrChanged)
		}
		return &SampleError{Fact{name, clause}, l.Sampled, len(l.Files)}
	}
	left := map[string]ListedFile{}
	for _, f := range l.Lexicons {
		left[f.Path] = f
	}
	for _, f := range found {
		switch sampled, ok := left[f.Path]; {
		case !ok:
			return mismatch(f.Name, "is the lexicon of an input grammar")
		case f.Version != sampled.Version || f.Size != sampled.Size:
			return store.Named(f.Name, store.ErrChanged)
		}
		delete(left, f.Path)
	}
	for _, f := range l.Lexicons {
		if _, ok := left[f.Path]; ok {
			return mismatch(f.Name, "is not the lexicon of any input grammar")
		}
	}
	return nil
}
