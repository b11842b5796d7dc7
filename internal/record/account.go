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

// ErrNotUTF8 is the error for text that must be UTF-8 to be written, and is not.
var ErrNotUTF8 = errors.New("the line is not UTF-8, which Parquet and JSON need; name its encoding with --encoding")

// ErrOverflow is the error for weights whose sum does not fit in an int64.
var ErrOverflow = fmt.Errorf("the weights add up to more than %d", int64(math.MaxInt64))

// A Refusal is an error with which a kernel rejects one record. The job continues.
type Refusal struct{ error }

// Refuse wraps cause in a [Refusal].
func Refuse(cause error) error { return Refusal{cause} }

// A LineError is an error in one record that makes the whole job fail. Line is relative to the
// record's split. Turning it into a file name and line number requires the plan of the input.
type LineError struct {
	Line int64
	Err  error
}

func (e *LineError) Error() string { return e.Err.Error() }

func (e *LineError) Unwrap() error { return e.Err }

// Errorf returns a [LineError] without a line number. A kernel can return it, and [Account.Settle]
// fills in the line.
func Errorf(format string, args ...any) error { return &LineError{Err: fmt.Errorf(format, args...)} }

// A Receipt reports what happened to every line of a split. The step that reads the split fills in
// the totals. The receipt of a later step contains only its changes to those totals, which may be
// negative.
type Receipt struct {
	Split int
	// More is set if the split is one piece of a compressed file, and the split with the next index
	// is the next piece.
	More bool
	// Lines is the number of lines or rows in the split. It is added to the line numbers of the
	// file's later splits.
	Lines int64
	// Records is the total weight of the accepted records, and Rejected is the number of rejected
	// ones. Other counts the lines that are not records, such as comments.
	Records, Rejected, Other int64
	// BlankEnd counts the records at the end of the split that are just blank lines.
	BlankEnd int64
	// Copies counts the extra copies of Tiburon rules that are read once for each root (see
	// [rulefmt.Constraints]). Partial counts the rules that were accepted under one root and then
	// rejected under another.
	Copies, Partial int64
	// Sentences counts the sentences of a treebank, including rejected ones.
	Sentences    int64
	FirstRejects []Reject
	// Contradictions counts the rows of a table in which another column disagrees with the column
	// that the record was read from.
	Contradictions     int64
	FirstContradiction Reject
	// Exact counts the rows whose other columns are exactly the fields of the rule's line.
	Exact int64
	// RejectedIn counts the rejected records of each group. A rejected record belongs to no group
	// if its group would depend on its left-hand side.
	RejectedIn map[Key]int64
	// RejectsPath is the path of a temporary file with all the rejected records, if they were kept.
	RejectsPath string
	// Losses maps each kind of information that the output could not express, such as word links,
	// to the number of rules that lost it.
	Losses map[string]int64
}

// Amend adds the changes in the receipt of a later step to r.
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

// An Account fills in a [Receipt] while a step processes a split.
type Account struct {
	Receipt
	// Keep, if set, is called with each rejected record. Line endings in text are escaped.
	Keep func(r Reject, text []byte) error

	refused origin // the record that was refused most recently
}

// Accept counts a record that was read successfully. It fails if the total weight overflows.
func (a *Account) Accept(weight int64) error {
	if a.Records += weight; a.Records < 0 {
		return &LineError{a.Lines, ErrOverflow}
	}
	return nil
}

// Lose counts a rule that was written without the information that what describes.
func (a *Account) Lose(what string) {
	if a.Losses == nil {
		a.Losses = map[string]int64{}
	}
	a.Losses[what]++
}

// Reject counts a bad record, remembers it if it is among the first [ShownRejects], and passes it
// to a.Keep.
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

// EscapeEndings replaces the line endings in text with \r and \n, so that a bad record fits on one
// line.
func EscapeEndings(text []byte) []byte {
	return []byte(strings.NewReplacer("\r", `\r`, "\n", `\n`).Replace(string(text)))
}

// An origin is what an [Account] needs in order to reject a record that it has already accepted.
type origin struct {
	line, weight int64
	text         []byte
	group        Key
	copy         bool
}

// A Record is one row of a batch: a rule, a pair, a production or a tree.
type Record interface{ origin() origin }

// LineOf returns the 0-based line or row number of a record within its split.
func LineOf(r Record) int64 { return r.origin().line }

// Admit returns a [Refusal] if r is a copy of a rule that has just been refused. Otherwise it
// returns nil.
func (a *Account) Admit(r *Rule) error {
	if r.Copy && a.hasRefused(r.origin()) {
		return Refuse(errors.New("the rule was refused under another root"))
	}
	return nil
}

func (a *Account) hasRefused(o origin) bool { return a.refused.weight > 0 && a.refused.line == o.line }

// Settle handles err, which a kernel returned for the previously accepted record r. If err is a
// [Refusal], Settle counts r as rejected instead of accepted, and does not return the Refusal. If
// err is a [LineError], Settle sets its line to r's and returns it. Other errors are returned
// unchanged.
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
			return nil // Reject a line only once, however many copies it has.
		}
		a.Partial++
	}
	a.Records, a.refused = a.Records-o.weight, o
	return a.Reject(o.line, o.group, refusal.error, o.text)
}

// Each calls kernel for every record in batches, and passes each result to [Account.Settle]. It
// stops at the first error that is not a [Refusal], or when ctx is cancelled.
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
