package steps

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"reflect"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

func init() {
	register.Emitter1[Product]()
	register.Function1x1(paperworkOf)
}

// A Product is all that one work item makes. Every DoFn that does work emits
// these, and leaves empty the fields that it has nothing for.
type Product struct {
	// Step and Item name the work item. Two products of one name are equal, but
	// for the names of their files.
	Step string
	Item int
	// Reused is set if it comes from the journal.
	Reused bool

	Receipts []input.Receipt
	Shards   []output.Shard
	// Dropped are shards of the rules that were left out of the others, and Lexicon
	// of the lexical productions that a format keeps apart.
	Dropped, Lexicon []output.Shard
	// Segments are for the next step, and Deferred for a second round of this one.
	Segments, Deferred []shuffle.Segment
	// Shuffled is the size of those, in bytes.
	Shuffled int64
	Tally    tally.Tally
	// Counts are for the next iteration of training.
	Counts   []shuffle.Segment
	Warnings []string
	// Occurrences counts the rules extracted.
	Occurrences int64
	// Tables and Findings are those of a verification.
	Tables   []verify.Table
	Findings verify.Findings
}

// wrote adds a shard to p.
func (p *Product) wrote(shard output.Shard, err error) error {
	p.Shards = append(p.Shards, shard)
	return err
}

// pass closes the writer of a grouping, and adds its segments to p. They are
// the work of the given stage.
func (p *Product) pass(ctx context.Context, w *shuffle.Writer, stage progress.Stage) (err error) {
	p.Segments, err = w.Close(ctx)
	for _, s := range p.Segments {
		progress.Expect(ctx, stage, s.Entries)
	}
	return err
}

// advance records that some segments are done with.
func advance(ctx context.Context, stage progress.Stage, done []shuffle.Segment) {
	for _, s := range done {
		progress.Advance(ctx, stage, s.Entries)
	}
}

// finish returns what a job's submitter needs from all its products.
func finish(s beam.Scope, products ...beam.PCollection) beam.PCollection {
	s = s.Scope("Finish")
	for i, col := range products {
		products[i] = beam.ParDo(s, paperworkOf, col)
	}
	return beam.Flatten(s, products...)
}

func paperworkOf(p Product) Product {
	for _, s := range slices.Concat(p.Segments, p.Deferred) {
		p.Shuffled += s.Size
	}
	p.Segments, p.Deferred, p.Tables = nil, nil, nil
	return p
}

// Sum puts together the products that a transform of this package returns. It
// takes one for each work item, however often the runner had that done, and
// also returns how many there were and how many of those were reused.
func Sum(products []Product) (sum Product, items, reused int) {
	byName := func(p, q Product) int { return cmp.Or(cmp.Compare(p.Step, q.Step), cmp.Compare(p.Item, q.Item)) }
	slices.SortFunc(products, byName)
	products = slices.CompactFunc(products, func(p, q Product) bool { return byName(p, q) == 0 })
	for _, p := range products {
		sum.Receipts = append(sum.Receipts, p.Receipts...)
		sum.Shards = append(sum.Shards, p.Shards...)
		sum.Dropped = append(sum.Dropped, p.Dropped...)
		sum.Lexicon = append(sum.Lexicon, p.Lexicon...)
		sum.Counts = append(sum.Counts, p.Counts...)
		sum.Warnings = append(sum.Warnings, p.Warnings...)
		sum.Shuffled += p.Shuffled
		sum.Occurrences += p.Occurrences
		sum.Tally.Merge(p.Tally)
		sum.Findings.Merge(p.Findings)
		if p.Reused {
			reused++
		}
	}
	return sum, len(products), reused
}

// encodeRecord returns the product as a journal keeps it. A power cut can leave
// anything in a file, so it ends in a checksum.
func (p *Product) encodeRecord() ([]byte, error) {
	b, err := encodeElement(*p)
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b)), err
}

func decodeRecord(record []byte) (p Product, ok bool) {
	n := len(record) - crc32.Size
	if n < 0 || binary.LittleEndian.Uint32(record[n:]) != crc32.ChecksumIEEE(record[:n]) {
		return p, false
	}
	element, err := decodeElement(reflect.TypeFor[Product](), record[:n])
	p, ok = element.(Product)
	return p, ok && err == nil
}

// Intact reports whether the files that the product names are still as they were.
func (p *Product) Intact(ctx context.Context) bool {
	checksums := map[string]string{}
	for _, s := range slices.Concat(p.Segments, p.Deferred, p.Counts) {
		checksums[s.Path] = s.Checksum
	}
	for _, s := range slices.Concat(p.Shards, p.Dropped, p.Lexicon) {
		checksums[s.Path] = s.Checksum
	}
	for _, r := range p.Receipts {
		checksums[r.RejectsPath] = r.RejectsChecksum
	}
	delete(checksums, "")
	for path, want := range checksums {
		f, err := store.Open(ctx, path)
		if err != nil {
			return false
		}
		got, err := f.Checksum()
		if f.Close(); err != nil || got != want {
			return false
		}
	}
	return true
}
