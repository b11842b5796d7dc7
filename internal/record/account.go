package record

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
)

// ErrNotUTF8 is the error for text that an output cannot take.
var ErrNotUTF8 = errors.New("the line is not UTF-8, which Parquet and JSON need; name its encoding with --encoding")

// ErrOverflow is the error for weights whose sum no count can hold.
var ErrOverflow = fmt.Errorf("the weights add up to more than %d", int64(math.MaxInt64))

// A Refusal is a kernel's reason for having a record rejected.
type Refusal struct{ error }

// Refuse returns a [Refusal].
func Refuse(cause error) error { return Refusal{cause} }

// A LineError is a record's fault that fails the job. Only the plan of the input can
// turn its place into a file and a line.
type LineError struct {
	Line int64
	Err  error
}

func (e *LineError) Error() string { return e.Err.Error() }

func (e *LineError) Unwrap() error { return e.Err }

// Errorf returns a [LineError] for a kernel, which need not know the line.
func Errorf(format string, args ...any) error { return &LineError{Err: fmt.Errorf(format, args...)} }

// A Receipt accounts for every line of a split. That of a later step than the
// reading has what the step adds to each count, or takes from it.
type Receipt struct {
	Split int
	// More is set if the split is a piece of a file, and the next index is that of another.
	More bool
	// Lines is what the file's later splits add to their own line numbers.
	Lines int64
	// Records is weighted. Other counts the lines that are no record.
	Records, Rejected, Other int64
	// BlankEnd counts the split's last records that are only blank lines.
	BlankEnd int64
	// Copies counts the rules that come again under another root.
	// Partial counts those that were rejected under one root after they had passed under another.
	Copies, Partial int64
	// Sentences counts those of a treebank, good or bad.
	Sentences    int64
	FirstRejects []Reject
	// Contradictions counts the rows in which some column does not say what the record's own does.
	Contradictions     int64
	FirstContradiction Reject
	// Exact counts the rows whose other columns are just the parts of their rule's line.
	Exact int64
	// RejectedIn counts the rejects of each group. One whose left-hand side would decide its group is in none.
	RejectedIn map[Key]int64
	// RejectsPath is a temporary file of all the rejects, if they were kept.
	RejectsPath string
	// Losses counts the rules that an output has to give without each kind of field.
	Losses map[string]int64
}

// Amend adds the receipt of a later step.
func (r *Receipt) Amend(later Receipt) {
	r.Records, r.Rejected, r.Copies = r.Records+later.Records, r.Rejected+later.Rejected, r.Copies+later.Copies
	if len(later.FirstRejects) > 0 {
		r.RejectedIn = maps.Clone(r.RejectedIn)
		for group, n := range later.RejectedIn {
			r.rejectIn(group, n)
		}
		r.FirstRejects = slices.Concat(r.FirstRejects, later.FirstRejects)
		slices.SortStableFunc(r.FirstRejects, func(a, b Reject) int { return cmp.Compare(a.Line, b.Line) })
	}
}

func (r *Receipt) rejectIn(group Key, n int64) {
	if group == "" || AwaitsLabel([]byte(group)) {
		return
	}
	if r.RejectedIn == nil {
		r.RejectedIn = map[Key]int64{}
	}
	r.RejectedIn[group] += n
}

// An Account is a receipt that is being written.
type Account struct {
	Receipt
	// Keep, if set, is given each reject, with its text on one line.
	Keep func(r Reject, text []byte) error

	refused origin // the last
}

// Accept counts a record that was read.
func (a *Account) Accept(weight int64) error {
	if a.Records += weight; a.Records < 0 {
		return &LineError{a.Lines, ErrOverflow}
	}
	return nil
}

// Lose counts a rule that has had to do without something.
func (a *Account) Lose(what string) {
	if a.Losses == nil {
		a.Losses = map[string]int64{}
	}
	a.Losses[what]++
}

// Reject counts a bad record.
func (a *Account) Reject(line int64, group Key, cause error, text []byte) error {
	a.rejectIn(group, 1)
	r := Reject{line, cause.Error()}
	if a.Rejected++; len(a.FirstRejects) < ShownRejects {
		a.FirstRejects = append(a.FirstRejects, r)
	}
	if a.Keep == nil {
		return nil
	}
	if bytes.ContainsAny(text, "\r\n") {
		text = EscapeEndings(text)
	}
	return a.Keep(r, text)
}

// EscapeEndings puts a bad record on one line.
func EscapeEndings(text []byte) []byte {
	return []byte(strings.NewReplacer("\r", `\r`, "\n", `\n`).Replace(string(text)))
}

// An origin is what an account needs to know of a record.
type origin struct {
	line, weight int64
	text         []byte
	group        Key
	copy         bool
}

// A Record is a row of any batch.
type Record interface{ origin() origin }

// LineOf returns the lines or rows before a record in its split.
func LineOf(r Record) int64 { return r.origin().line }

// Admit returns a [Refusal] for a copy of a rule that has been refused already, and otherwise nil.
func (a *Account) Admit(r *Rule) error {
	if r.Copy && a.hasRefused(r.origin()) {
		return Refuse(errors.New("the rule was refused under another root"))
	}
	return nil
}

func (a *Account) hasRefused(o origin) bool { return a.refused.weight > 0 && a.refused.line == o.line }

// Settle takes what a kernel has returned for a record that was accepted. A [Refusal]
// rejects the record, and is no error. A [LineError] gets its line.
func (a *Account) Settle(r Record, err error) error {
	if err == nil {
		return nil
	}
	o := r.origin()
	if failure, ok := errors.AsType[*LineError](err); ok {
		failure.Line = o.line
	}
	refusal, ok := errors.AsType[Refusal](err)
	if !ok {
		return err
	}
	if o.copy {
		if a.Copies--; a.hasRefused(o) {
			return nil // A line is rejected once.
		}
		a.Partial++
	}
	a.Records, a.refused = a.Records-o.weight, o
	return a.Reject(o.line, o.group, refusal.error, o.text)
}

// Each gives a kernel the records of some batches, and settles what it returns.
func Each[R any, P interface {
	*R
	Record
}, B Rows[R]](ctx context.Context, a *Account, batches iter.Seq[B], kernel func(P) error) error {
	for b := range batches {
		for r := range b.All() {
			if err := a.Settle(P(r), kernel(r)); err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}
