package input

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// A Ledger puts the receipts of a job's items together. Only then is it known
// at which line of its file each item began.
type Ledger struct {
	items       []Item
	receipts    []Receipt // by item
	linesBefore []int64   // by item
}

// NewLedger returns an error unless there is exactly one receipt for each item.
func NewLedger(items []Item, receipts []Receipt) (*Ledger, error) {
	slices.SortFunc(receipts, func(a, b Receipt) int { return cmp.Compare(a.Item, b.Item) })
	if !slices.EqualFunc(items, receipts, func(i Item, r Receipt) bool { return i.Index == r.Item }) {
		return nil, fmt.Errorf("the runner did not account for each of the %d work items exactly once", len(items))
	}
	l := &Ledger{items, receipts, make([]int64, len(items))}
	for i, item := range items {
		if item.Start > 0 {
			l.linesBefore[i] = l.linesBefore[i-1] + receipts[i-1].Lines
		}
	}
	return l, l.checkCounts()
}

// Locate returns the place in its file of an item's line.
func (l *Ledger) Locate(item int, line int64) schemas.Location {
	return schemas.Location{File: l.items[item].File.Name, Line: l.linesBefore[item] + line + 1}
}

// Summary adds up the receipts.
func (l *Ledger) Summary() schemas.Summary {
	s := schemas.Summary{Kind: l.items[0].File.Kind, Synthetic: Synthetic(l.items)}
	for i, r := range l.receipts {
		if item := &l.items[i]; item.Start == 0 {
			s.Inputs = append(s.Inputs, item.File.Describe())
		}
		in := &s.Inputs[len(s.Inputs)-1]
		in.Records += r.Records
		in.Rejected += r.Rejected
		in.OtherLines += r.Other
		s.Records += r.Records
		s.Rejected += r.Rejected
		for _, reject := range r.FirstRejects[:min(len(r.FirstRejects), shownRejects-len(s.FirstRejects))] {
			s.FirstRejects = append(s.FirstRejects, schemas.Reject{Location: l.Locate(i, reject.Line), Cause: reject.Cause})
		}
	}
	return s
}

// Synthetic says how the first generated file among the items was made, or
// returns "" if none was.
func Synthetic(items []Item) string {
	for i := range items {
		if label := items[i].File.Synthetic; label != "" {
			return label
		}
	}
	return ""
}

// CheckFormats returns an error if one of the user's paths had records, and
// every one of them was rejected, or if a treebank had text but no sentence.
func (l *Ledger) CheckFormats() error {
	accepted, sentences := map[int]bool{}, map[string]int64{}
	for i, r := range l.receipts {
		f := &l.items[i].File
		if sentences[f.Path] += r.Sentences; r.Records > 0 || r.Sentences > r.Rejected {
			accepted[f.Argument] = true
		}
	}
	for i, r := range l.receipts {
		f := &l.items[i].File
		if f.IsTreebank() && !f.Blank && sentences[f.Path] == 0 {
			return f.withGuess(fmt.Errorf("%s has no sentence in %s format", f.Name, f.Format))
		}
		if r.Rejected > 0 && !accepted[f.Argument] {
			first := r.FirstRejects[0]
			err := fmt.Errorf("%s: %s; no record was accepted", l.Locate(i, first.Line), first.Cause)
			// In the others, more than the format could be to blame.
			if f.Kind != Alignments && !f.Parquet && !f.IsTreebank() && f.Sheet == nil {
				err = fmt.Errorf("%w, reading it in %s format", err, f.Format)
			}
			return f.withGuess(err)
		}
	}
	return nil
}

// Totals returns the records accepted and rejected from one of the user's paths.
func (l *Ledger) Totals(argument int) (records, rejected int64) {
	for i, r := range l.receipts {
		if l.items[i].File.Argument == argument {
			records, rejected = records+r.Records, rejected+r.Rejected
		}
	}
	return records, rejected
}
