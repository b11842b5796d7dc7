package input

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// Accounts put the receipts of a job's splits together. Only then is it known
// at which line of its file each began.
type Accounts struct {
	splits []Split // as they were read, with a file's pieces in its place
	// These have an element for each split.
	receipts    []record.Receipt
	linesBefore []int64
	rejectFiles [][]string
}

// NewAccounts returns an error unless the reading has left exactly one receipt for each planned split, or
// for each of its pieces. The others are those of later steps.
func NewAccounts(planned []Split, read []record.Receipt, later ...record.Receipt) (*Accounts, error) {
	read = slices.SortedFunc(slices.Values(read), func(a, b record.Receipt) int { return cmp.Compare(a.Split, b.Split) })
	splits := withPieces(planned, read)
	if !slices.EqualFunc(splits, read, func(i Split, r record.Receipt) bool { return i.Index == r.Split }) {
		return nil, fmt.Errorf("the runner did not account for each of the %d splits exactly once", len(splits))
	}
	a := &Accounts{splits, read, make([]int64, len(splits)), make([][]string, len(splits))}
	var total int64
	for i, split := range splits {
		if split.Start > 0 {
			a.linesBefore[i] = a.linesBefore[i-1] + read[i-1].Lines
		}
		// Every other count is a part of this one.
		if total += read[i].Records; total < 0 {
			return nil, store.Named(split.File.Name, record.ErrOverflow)
		}
	}
	for _, r := range slices.Concat(read, later) {
		if i, ok := search(splits, r.Split); ok && r.RejectsPath != "" {
			a.rejectFiles[i] = append(a.rejectFiles[i], r.RejectsPath)
		}
	}
	for _, r := range later {
		if i, ok := search(splits, r.Split); ok {
			a.receipts[i].Amend(r)
		}
	}
	return a, a.checkCounts()
}

// withPieces returns the planned splits, and after each the pieces that the receipts say have followed.
// Of those it knows only that they do not begin their file.
func withPieces(planned []Split, read []record.Receipt) (splits []Split) {
	for _, split := range planned {
		splits = append(splits, split)
		for len(splits) <= len(read) && read[len(splits)-1].More {
			split.Index, split.Extent = split.Index+1, Extent{Start: 1}
			splits = append(splits, split)
		}
	}
	return splits
}

// File returns that of the split with an index, or nil if none was read.
func (a *Accounts) File(split int) *Description {
	if i, ok := search(a.splits, split); ok {
		return a.splits[i].File
	}
	return nil
}

// Rules returns how many a grammar has in the splits with indices from first up to end. A transducer's
// rule counts once for each label that asks for it.
func (a *Accounts) Rules(first, end int) (n int64) {
	from, _ := search(a.splits, first)
	to, _ := search(a.splits, end)
	for _, r := range a.receipts[from:to] {
		n += r.Records + r.Copies
	}
	return n
}

// Locate returns the place in its file of a line of the split with an index.
func (a *Accounts) Locate(split int, line int64) schemas.Location {
	i, _ := search(a.splits, split)
	return a.locate(i, line)
}

func (a *Accounts) locate(i int, line int64) schemas.Location {
	return schemas.Location{File: a.splits[i].File.Name, Line: a.linesBefore[i] + line + 1}
}

// Splits returns those that were read, with what that has shown of each.
func (a *Accounts) Splits() []Split {
	splits := slices.Clone(a.splits)
	for i := range splits {
		splits[i].LinesBefore, splits[i].Exact = a.linesBefore[i], a.receipts[i].Exact == a.receipts[i].Lines
	}
	return splits
}

// WarnOfContradictions tells of the first row in which a column does not say what the record's own does.
func (a *Accounts) WarnOfContradictions(warn func(string)) {
	var rows int64
	var first string
	for i, r := range a.receipts {
		if rows += r.Contradictions; first == "" && rows > 0 {
			first = fmt.Sprintf("%s: %s", a.locate(i, r.FirstContradiction.Line), r.FirstContradiction.Cause)
		}
	}
	if rows > 0 {
		warn(fmt.Sprintf("%s; columns disagree in %s", first, wording.Counted(rows, "row")))
	}
}

// Summary adds up the receipts.
func (a *Accounts) Summary() schemas.Summary {
	s := schemas.Summary{Kind: a.splits[0].File.Kind, Synthetic: Synthetic(a.splits)}
	for i, r := range a.receipts {
		if split := &a.splits[i]; split.Start == 0 {
			s.Inputs = append(s.Inputs, split.File.Summary())
		}
		in := &s.Inputs[len(s.Inputs)-1]
		in.Records += r.Records
		in.Rejected += r.Rejected
		in.OtherLines += r.Other
		s.Records += r.Records
		s.Rejected += r.Rejected
		for _, reject := range r.FirstRejects[:min(len(r.FirstRejects), record.ShownRejects-len(s.FirstRejects))] {
			s.FirstRejects = append(s.FirstRejects, schemas.Reject{Location: a.locate(i, reject.Line), Cause: reject.Cause})
		}
	}
	return s
}

// Synthetic says how the first generated file among the splits was made, or
// returns "" if none was.
func Synthetic(splits []Split) string {
	for f := range Files(splits) {
		if f.Synthetic != "" {
			return f.Synthetic
		}
	}
	return ""
}

// CheckFormats returns an error if one of the user's paths had records, and
// every one of them was rejected, or if a treebank had text but no sentence.
func (a *Accounts) CheckFormats() error {
	accepted, sentences := map[int]bool{}, map[string]int64{}
	for i, r := range a.receipts {
		f := a.splits[i].File
		if sentences[f.Path] += r.Sentences; r.Records > 0 || r.Sentences > r.Rejected {
			accepted[f.Argument] = true
		}
	}
	for i, r := range a.receipts {
		f := a.splits[i].File
		if f.IsTreebank() && !f.Blank && sentences[f.Path] == 0 {
			return f.withGuess(fmt.Errorf("%s has no sentence in %s format", f.Name, f.Format))
		}
		if r.Rejected > 0 && !accepted[f.Argument] {
			first := r.FirstRejects[0]
			err := fmt.Errorf("%s: %s; no record was accepted", a.locate(i, first.Line), first.Cause)
			// In the others, more than the format could be to blame.
			if f.Kind != record.Alignments && !f.IsParquet() && !f.IsTreebank() && f.Sheet == nil {
				err = fmt.Errorf("%w, reading it in %s format", err, f.Format)
			}
			return f.withGuess(err)
		}
	}
	return nil
}

// Rejected returns how many records were rejected from one of the user's paths.
func (a *Accounts) Rejected(argument int) (n int64) {
	for i, r := range a.receipts {
		if a.splits[i].File.Argument == argument {
			n += r.Rejected
		}
	}
	return n
}
