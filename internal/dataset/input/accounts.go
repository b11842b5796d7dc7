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

// Accounts combines the receipts of all the splits of a job. A worker knows line numbers only
// relative to the start of its split, so Accounts is also what converts them to line numbers in a
// file.
type Accounts struct {
	splits []Split // the splits that were read, with each piece as a separate split
	// These slices are parallel to splits.
	receipts    []record.Receipt
	linesBefore []int64
	rejectFiles [][]string
}

// NewAccounts combines read, the receipts from reading the planned splits, with later, the receipts
// from the job's later steps. It returns an error unless read contains exactly one receipt for each
// planned split, or for each of its pieces.
func NewAccounts(planned []Split, read []record.Receipt, later ...record.Receipt) (*Accounts, error) {
	read = slices.SortedFunc(slices.Values(read), func(a, b record.Receipt) int { return cmp.Compare(a.Split, b.Split) })
	splits := withPieces(planned, read)
	if !slices.EqualFunc(splits, read, func(i Split, r record.Receipt) bool { return i.Index == r.Split }) {
		return nil, fmt.Errorf("the runner did not return exactly one result for each of the %d splits of the input; run the job again", len(splits))
	}
	a := &Accounts{splits, read, make([]int64, len(splits)), make([][]string, len(splits))}
	var total int64
	for i, split := range splits {
		if split.Start > 0 {
			a.linesBefore[i] = a.linesBefore[i-1] + read[i-1].Lines
		}
		// Every other count is at most this total, so one overflow check covers them all.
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

// withPieces returns the planned splits, with each followed by the further pieces that the receipts
// in read say it had. The true extents of those pieces are unknown. They get Start 1, only to show
// that they do not begin their file.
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

// File returns the description of the file that contains the split with the given index, or nil if
// no such split was read.
func (a *Accounts) File(split int) *Description {
	if i, ok := search(a.splits, split); ok {
		return a.splits[i].File
	}
	return nil
}

// Rules returns the number of rules in the splits whose indices are in [first, end). A transducer's
// rule counts once for each left-hand side that it has in the grammar.
func (a *Accounts) Rules(first, end int) (n int64) {
	from, _ := search(a.splits, first)
	to, _ := search(a.splits, end)
	for _, r := range a.receipts[from:to] {
		n += r.Records + r.Copies
	}
	return n
}

// Locate converts line, which counts from 0 within the split with the given index, to a file name
// and a line number in that file.
func (a *Accounts) Locate(split int, line int64) schemas.Location {
	i, _ := search(a.splits, split)
	return a.locate(i, line)
}

func (a *Accounts) locate(i int, line int64) schemas.Location {
	return schemas.Location{File: a.splits[i].File.Name, Line: a.linesBefore[i] + line + 1}
}

// Splits returns the splits that were read, with LinesBefore and Exact filled in from the receipts.
// A job uses them to read the input a second time.
func (a *Accounts) Splits() []Split {
	splits := slices.Clone(a.splits)
	for i := range splits {
		splits[i].LinesBefore, splits[i].Exact = a.linesBefore[i], a.receipts[i].Exact == a.receipts[i].Lines
	}
	return splits
}

// WarnOfContradictions warns if any Parquet row has a column that disagrees with the column that
// its record was read from. The warning describes the first such row and says how many there are.
func (a *Accounts) WarnOfContradictions(warn func(string)) {
	var rows int64
	var first string
	for i, r := range a.receipts {
		if rows += r.Contradictions; first == "" && rows > 0 {
			first = fmt.Sprintf("%s: %s", a.locate(i, r.FirstContradiction.Line), r.FirstContradiction.Cause)
		}
	}
	if rows > 0 {
		warn(fmt.Sprintf("%s (columns disagree in %s)", first, wording.Counted(rows, "row")))
	}
}

// Summary adds up the receipts, for each file and for the whole input.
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

// Synthetic returns the description of how the first synthetic file in splits was generated, or ""
// if no file is synthetic.
func Synthetic(splits []Split) string {
	for f := range Files(splits) {
		if f.Synthetic != "" {
			return f.Synthetic
		}
	}
	return ""
}

// CheckFormats detects input that was probably read in the wrong format. It returns an error if all
// the records from one of the user's paths were rejected, or if a treebank contained text but no
// sentence.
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
			return f.withGuess(fmt.Errorf("%s contains no sentence in %s format", f.Name, f.Format))
		}
		if r.Rejected > 0 && !accepted[f.Argument] {
			first := r.FirstRejects[0]
			err := fmt.Errorf("%s: %s; no record was accepted", a.locate(i, first.Line), first.Cause)
			// Mention the format only for plain text of rules or productions. For other input, the
			// format is just one of several possible causes.
			if f.Kind != record.Alignments && f.Kind != record.Sentences && !f.IsParquet() && !f.IsTreebank() && f.Sheet == nil {
				err = fmt.Errorf("%w when reading the file in %s format", err, f.Format)
			}
			return f.withGuess(err)
		}
	}
	return nil
}

// Rejected returns how many records were rejected from the user's path with the index argument.
func (a *Accounts) Rejected(argument int) (n int64) {
	for i, r := range a.receipts {
		if a.splits[i].File.Argument == argument {
			n += r.Rejected
		}
	}
	return n
}
