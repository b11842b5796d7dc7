package transforms

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A Batch is about 256 KiB of consecutive records from one file. It is immutable. The zero Batch is
// empty.
type Batch[R Record] struct{ rows record.Batch }

func newBatch[R Record](rows record.Batch) (b Batch[R], err error) {
	if rules, ok := rows.(*record.RuleBatch); ok {
		rows, err = rules.Parsed()
	}
	return Batch[R]{rows}, err
}

func (b Batch[R]) encode() ([]byte, error) {
	if b.rows == nil {
		return nil, nil
	}
	return run.Encode(b.rows)
}

// All returns an iterator over the batch's records. A record is valid only until the next one is
// yielded, so copy anything that you keep. Do not modify a record's slices.
func (b Batch[R]) All() iter.Seq[R] {
	return func(yield func(R) bool) {
		more := true
		b.Keep(func(r R) bool {
			more = more && yield(r)
			return false
		})
	}
}

// Keep returns a batch that contains only the records for which test returns true. It does not
// modify b.
func (b Batch[R]) Keep(test func(R) bool) Batch[R] {
	switch rows := b.rows.(type) {
	case *record.RuleBatch:
		test, tools := any(test).(func(Rule) bool), &ruleTools{batch: rows}
		b.rows = rows.Keep(func(r *record.Rule) bool { return test(Rule{r, tools}) })
	case *record.PairBatch:
		test := any(test).(func(Pair) bool)
		b.rows = rows.Keep(func(p *record.Pair) bool {
			return test(Pair{p.ID, p.Source, p.Target, p.Links, p.Verdict, Place{rows.Split(), p.Line}, &p.Row})
		})
	case *record.ProductionBatch:
		test := any(test).(func(Production) bool)
		b.rows = rows.Keep(func(p *record.Production) bool {
			return test(Production{&p.Production, p.Count, Place{rows.Split(), p.Line}, &p.Row})
		})
	}
	return b
}

// A Place identifies where a record was read: a split of the input, and a position within that
// split. A worker does not know how many lines precede its split, so a Place is not yet a line
// number. After the job has run, [Collection.Locate] converts it to a file and line.
type Place struct {
	Split int
	// Line is the number of lines, or rows of Parquet, that precede the record in its split.
	Line int64
}

// Locate returns the file and line number of the record at p. For Parquet, the line is the row
// number, counted from 1. Call Locate after [Run] has returned; before then it returns an error. A
// record that the pipeline made, such as a virtual or extracted rule, has line 0.
func (c Collection[R]) Locate(p Place) (schemas.Location, error) {
	if c.flow.Derived || p.Split >= maxSplits {
		return nowhere, nil
	}
	first, ok := c.flow.job.firstLines[c.flow.Reading.Source][p.Split]
	if !ok {
		return schemas.Location{}, errors.New("line numbers are known only once the pipeline has run; call Locate after Run returns")
	}
	first.Line += p.Line
	return first, nil
}

// A Pair is a sentence pair with its word links. Source or Target is nil if the input does not
// contain the words of that sentence.
type Pair struct {
	// ID is the pair's number in the input or, if the input has no numbers, its position in its
	// file, counted from 1. It is -1 if the input's ID is null.
	ID             int64
	Source, Target []string
	Links          []alignment.Link
	// Verdict contains the pair's branching factor, phrase rank and other measures. It is nil
	// unless the pair has been through [AnnotatePairs].
	Verdict *schemas.PairVerdict
	Place   Place

	row *record.Row
}

// Column returns the value of one of the input's own columns for this pair. See [Rule.Column].
func (p Pair) Column(name string) (value any, ok bool) { return input.Value(p.row, name) }

// A Production is a production of an LCFRS, with its weight.
type Production struct {
	*lcfrs.Production
	// Weight is the production's count or probability, as written in the input. An empty string
	// means 1.
	Weight string
	Place  Place

	row *record.Row
}

// Column returns the value of one of the input's own columns for this production. See
// [Rule.Column].
func (p Production) Column(name string) (value any, ok bool) { return input.Value(p.row, name) }

// A Rule is a synchronous rule in a [Batch]. Its parts are methods, not fields, so that a function
// pays only for the parts that it uses. The slices that the methods return belong to the batch and
// must not be modified. [Rule.Parse] returns an independent copy.
type Rule struct {
	row   *record.Rule
	tools *ruleTools
}

type ruleTools struct {
	batch      *record.RuleBatch
	decoder    record.Decoder
	factorizer perm.Factorizer
}

// Text returns the rule's line of text, and the name of the format that the line is in.
func (r Rule) Text() (line []byte, format string) { return slices.Clip(r.row.Text), r.row.Format }

// LHS returns the label of the rule's left-hand side.
func (r Rule) LHS() []byte { return slices.Clip(r.row.LHS) }

// Source returns the rule's source side as it is written, including nonterminals, escapes and any
// tree. For the plain words, use [Rule.Words].
func (r Rule) Source() []byte { return slices.Clip(r.row.Source) }

// Target returns the rule's target side as it is written, like [Rule.Source].
func (r Rule) Target() []byte { return slices.Clip(r.row.Target) }

// Words returns the terminals of each side, with the format's escapes undone. It takes several
// times as long as reading the rule. It returns nil for both sides if the rule's text cannot be
// parsed.
func (r Rule) Words() (source, target []string) {
	sides, err := r.tools.decoder.Sides(r.row)
	if err != nil { // The text in a row of Parquet may be invalid.
		return nil, nil
	}
	words := func(side scfg.Side) []string {
		words := make([]string, 0, len(side))
		for _, s := range side {
			if s.Kind == scfg.Word {
				words = append(words, s.Text)
			}
		}
		return words
	}
	return words(sides.Source), words(sides.Target)
}

// Permutation returns the order of the rule's nonterminals on the target side. The nonterminals are
// numbered from 1 in source order, so a rule that swaps two nonterminals has (2,1).
func (r Rule) Permutation() perm.Perm { return r.row.Perm }

// BranchingFactor returns the greatest number of children of any node in the rule's permutation
// tree. The rule is binarizable if the result is at most 2. After [Factor], the call costs almost
// nothing for a binarizable rule.
func (r Rule) BranchingFactor() int {
	if known := r.tools.batch.Binarizable; len(known) > 0 && known[r.row.Code] {
		return min(len(r.row.Perm), 2)
	}
	return r.tools.factorizer.BranchingFactor(r.row.Perm)
}

// Count returns how often the rule occurs. If [Reading.Weight] is set, that is the rule's weight.
// Otherwise it is the count of a merged rule, if the rule comes from Parquet or was merged by this
// pipeline, and 1 for any other rule. A count in a line of text is used only if Reading.Weight is
// "count".
func (r Rule) Count() int64 {
	if r.row.Count > 1 {
		return r.row.Count
	}
	return cmp.Or(r.row.StoredCount, r.row.Merged.Count, 1)
}

// Column returns the rule's value in the named column of its Parquet input, and reports whether the
// column exists. It covers your own columns, not rulefold's, and the keys of Hive folders such as
// lang=de. A dot selects a field of a struct, as in "note.author". Virtual and extracted rules have
// no columns.
//
// The type of the value depends on the type of the column:
//
//	null               nil
//	boolean            bool
//	integer            int64 or uint64
//	floating point     float32 or float64
//	decimal            json.Number
//	string, bytes      string, []byte
//	date, timestamp    time.Time
//	time of day        time.Duration
//	list               []any
//	struct, map        map[string]any
func (r Rule) Column(name string) (value any, ok bool) { return input.Value(&r.row.Row, name) }

// Place returns where the rule was read.
func (r Rule) Place() Place { return Place{r.tools.batch.Split(), r.row.Line} }
