package transforms

import (
	"cmp"
	"errors"
	"iter"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A Batch is about 256 KiB of consecutive records from one file. It never changes.
// Its zero value has none.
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

// All yields the records. Each is valid until the next, and its slices must not be changed.
func (b Batch[R]) All() iter.Seq[R] {
	return func(yield func(R) bool) {
		more := true
		b.Keep(func(r R) bool {
			more = more && yield(r)
			return false
		})
	}
}

// Keep returns the batch with only the records that pass a test.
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

// A Place is where a record was read. [Collection.Locate] gives its file and line.
type Place struct {
	Split int
	// Line counts the lines or rows before the record in its split.
	Line int64
}

// Locate returns the file and line of a record, once the pipeline has run. One that the pipeline
// has made, such as a virtual rule, has the line 0.
func (c Collection[R]) Locate(p Place) (schemas.Location, error) {
	if c.flow.Derived || p.Split >= maxSplits {
		return nowhere, nil
	}
	first, ok := c.flow.job.firstLines[c.flow.Reading.Source][p.Split]
	if !ok {
		return schemas.Location{}, errors.New("lines are known only once the pipeline has run")
	}
	first.Line += p.Line
	return first, nil
}

// A Pair is a sentence pair. A side is nil if its file does not have its words.
type Pair struct {
	// ID is the number that its file gives it, or else its place there, from 1. It is -1 for a null.
	ID             int64
	Source, Target []string
	Links          []alignment.Link
	// Verdict is there after [AnnotatePairs].
	Verdict *schemas.PairVerdict
	Place   Place

	row *record.Row
}

// Column is as for a [Rule].
func (p Pair) Column(name string) (value any, ok bool) { return input.Value(p.row, name) }

// A Production is one of an LCFRS.
type Production struct {
	*lcfrs.Production
	// Weight is as it was written, and 1 if it is empty.
	Weight string
	Place  Place

	row *record.Row
}

// Column is as for a [Rule].
func (p Production) Column(name string) (value any, ok bool) { return input.Value(p.row, name) }

// A Rule is a synchronous rule. It has methods, since most tests need little of it.
type Rule struct {
	row   *record.Rule
	tools *ruleTools
}

type ruleTools struct {
	batch      *record.RuleBatch
	decoder    record.Decoder
	factorizer perm.Factorizer
}

// Text returns the rule's line, in the format that it returns too.
func (r Rule) Text() (line []byte, format string) { return r.row.Text, r.row.Format }

// LHS returns the label of its left-hand side.
func (r Rule) LHS() []byte { return r.row.LHS }

// Source returns its source side as it is written, with its nonterminals, its escapes and any tree.
func (r Rule) Source() []byte { return r.row.Source }

// Target returns its target side as it is written.
func (r Rule) Target() []byte { return r.row.Target }

// Words returns the terminals of both sides, without escapes. That takes several times as long as reading the rule.
func (r Rule) Words() (source, target []string) {
	e, err := r.tools.decoder.Decode(r.row)
	if err != nil { // A row of Parquet can have any text.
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
	e.Normalize()
	return words(e.Source), words(e.Target)
}

// Permutation returns the order of its nonterminals.
func (r Rule) Permutation() perm.Perm { return r.row.Perm }

// BranchingFactor returns the largest node of its permutation tree. The rule is binarizable if that
// is at most 2. After [Factor], only the others take any time.
func (r Rule) BranchingFactor() int {
	if known := r.tools.batch.Binarizable; len(known) > 0 && known[r.row.Code] {
		return min(len(r.row.Perm), 2)
	}
	return r.tools.factorizer.Factor(r.row.Perm).BranchingFactor()
}

// Count returns how often the rule occurs: its weight if the [Reading] has one, its count if it is
// a merged rule in Parquet or was merged by this pipeline, and otherwise 1. A count in a line of text
// is read only as a weight.
func (r Rule) Count() int64 {
	if r.row.Count > 1 {
		return r.row.Count
	}
	return cmp.Or(r.row.StoredCount, r.row.Merged.Count, 1)
}

// Column returns what the rule's row of Parquet has in one of your own columns, or the key of a Hive folder, and
// reports whether there is such a column. A dot reaches into a struct. A virtual or an extracted rule has none.
//
// The value is nil for a null, or a bool, an int64, a uint64, a float32, a float64, a string, a []byte, a json.Number for a decimal,
// a time.Time for a date or a timestamp, a time.Duration for a time of day, a []any, or a map[string]any for a struct or a map.
func (r Rule) Column(name string) (value any, ok bool) { return input.Value(&r.row.Row, name) }

// Place returns where the rule was read.
func (r Rule) Place() Place { return Place{r.tools.batch.Split(), r.row.Line} }
