// Package record defines the data that the steps of a pipeline pass to each other.
//
// A record is a [Rule], a sentence [Pair], an LCFRS [Production] or a treebank [Tree]. Records
// travel in batches, such as [RuleBatch] and [PairBatch], because making each record a Beam element
// would cost tens of times more than reading it. A batch stores its records in columns, with one
// row for each record, and is immutable once it has been emitted. Its All method yields the records
// one at a time, and each is valid only until the next. A [Builder] or [RuleBuilder] collects
// records into batches.
//
// An [Account] counts the records that a step accepts and rejects, and produces a [Receipt].
// [Entries] and [Groups] are the input and output of a grouping by key. A [Key] identifies the
// --group-by group of a record, which is a different kind of grouping.
//
// # Terms
//
//   - A split is a piece of an input file that one worker reads.
//   - A work item is a split, or a range of the keys of a grouping.
//   - A step is a stage of a pipeline, and a task is one run of a step on one work item.
//   - A kernel is the code that a step applies to records. It uses neither files nor Beam.
//   - The journal stores the results of finished tasks, so that an interrupted job can resume.
package record

import "iter"

// batchBytes is the size at which a batch is emitted. A batch of this size stays in one core's
// cache as it passes through the steps, which a batch of a megabyte does not. It is still large
// enough that the cost of passing it on is negligible.
const batchBytes = 1 << 18

// A Header records where a batch belongs in the input.
type Header struct {
	// Part identifies a sequence of batches that one task emitted. Sorting by Part puts the
	// sequences in input order. Part[0] is the number of the split. Each step then appends the
	// Number of the first batch that its task received. Those numbers are 0 unless a runner, or a
	// user's transform, has separated the batches of a split.
	Part []int
	// Number is the batch's 0-based position in its Part.
	Number int
	// Last marks the empty batch that ends a split. Reused is set on that batch if the split's
	// results came from the journal, in which case it is the split's only batch.
	Last, Reused bool
	// Trail, in the Last batch, contains the encoded result of each step that has processed the
	// split.
	Trail [][]byte

	released bool
}

// Head returns h. It lets a type that embeds a Header implement [Batch].
func (h *Header) Head() *Header { return h }

// Release declares that no step uses the batch any more, so its builder may reuse the memory of its
// columns. Only a runner that can see every consumer of the batch may call it.
func (h *Header) Release() { h.released = true }

// Split returns the number of the batch's split.
func (h *Header) Split() int { return h.Part[0] }

// A Batch is a sequence of consecutive records from one split.
type Batch interface {
	Head() *Header
	Len() int
}

// Rows is a batch of records of type R.
type Rows[R any] interface {
	Batch
	All() iter.Seq[*R]
}

// A List is a column in which each row is a slice.
type List[T any] struct {
	Values []T
	// Ends[i] is the end of row i in Values. Empty rows at the end may be omitted.
	Ends []int32
}

// set stores the slice of a row. Rows must be set in increasing order.
func (l *List[T]) set(row int, values []T) {
	if len(values) == 0 {
		return
	}
	for len(l.Ends) < row {
		l.Ends = append(l.Ends, int32(len(l.Values)))
	}
	l.Values = append(l.Values, values...)
	l.Ends = append(l.Ends, int32(len(l.Values)))
}

// At returns the slice of a row, or nil if the row is empty.
func (l *List[T]) At(row int) []T {
	start, end := at(l.Ends, row-1), at(l.Ends, row)
	if start >= end {
		return nil
	}
	return l.Values[start:end:end]
}

func (l *List[T]) room(h *Header) List[T] { return List[T]{room(h, l.Values), room(h, l.Ends)} }

// room returns an empty column for the batch that follows h. It reuses the memory of column if h
// has been released, and otherwise allocates slightly more than column needed.
func room[T any](h *Header, column []T) []T {
	if h.released {
		return column[:0]
	}
	return make([]T, 0, len(column)+len(column)/16)
}

// set stores the value of a row in a sparse column, which omits the zero values at its end. Most
// sparse columns stay empty.
func set[T comparable](column *[]T, row int, value T) {
	if value != *new(T) {
		*column = append(append(*column, make([]T, row-len(*column))...), value)
	}
}

// at returns the value of a row in a sparse column, or the zero value if the row was omitted.
func at[T any](column []T, row int) (value T) {
	if uint(row) < uint(len(column)) {
		return column[row]
	}
	return value
}

// pointAt returns a pointer to a row in a column of results, or nil if the column is empty. A batch
// has results either for all its rows or for none.
func pointAt[T any](column []T, row int) *T {
	if len(column) == 0 {
		return nil
	}
	return &column[row]
}

// A Builder collects records into batches, and emits each batch when it is full.
type Builder[R any, B growing[R, B]] struct {
	batch B
	emit  func(B) error
}

// growing is the interface of a batch that is still being filled.
type growing[R, B any] interface {
	Batch
	add(*R)
	size() int
	// next returns the empty batch that follows this one.
	next() B
}

// Add copies a record into the current batch, and emits the batch if it is then full.
func (b *Builder[R, B]) Add(r *R) error {
	if b.batch.add(r); b.batch.size() < batchBytes {
		return nil
	}
	return b.flush()
}

// flush emits the current batch and starts the next.
func (b *Builder[R, B]) flush() error {
	err := b.emit(b.batch)
	b.batch = b.batch.next()
	return err
}

// Close emits the last batch, unless it is empty.
func (b *Builder[R, B]) Close() error {
	if b.batch.Len() == 0 {
		return nil
	}
	return b.emit(b.batch)
}
