package columnar

import (
	"bufio"
	"context"
	"io"
	"iter"

	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store"
)

// Join concatenates the rows of the files at paths, and writes them to w as one Parquet file. There
// must be at least one file, and all must have been written by a [Writer] with the same columns.
// Join copies their pages without decoding them.
func Join(ctx context.Context, w io.Writer, paths iter.Seq[string]) error {
	whole := newSink(w)
	for path := range paths {
		if err := whole.join(ctx, path); err != nil {
			return err
		}
	}
	return whole.close()
}

func (s *sink) join(ctx context.Context, path string) error {
	file, err := store.Open(ctx, path)
	if err != nil {
		return err
	}
	defer file.Close()
	part, err := Open(file, file.Size())
	if err != nil {
		return err
	}
	meta := part.footer.Metadata()
	if s.meta.Schema == nil {
		s.meta = *meta
		s.meta.RowGroups, s.meta.NumRows = nil, 0
	}
	// A Writer's file contains the magic number, then the row groups, then the page index of each
	// chunk, so it can be copied in one sequential read.
	in, shift := bufio.NewReaderSize(file.Through(int64(len(magic)), file.Size()), 1<<20), s.offset-int64(len(magic))
	for _, g := range meta.RowGroups {
		if _, err := io.CopyN(s.out, in, g.TotalCompressedSize); err != nil {
			return err
		}
		s.offset += g.TotalCompressedSize
	}
	for _, g := range meta.RowGroups {
		for i := range g.Columns {
			var index format.OffsetIndex
			if err := readStruct(in, &index); err != nil {
				return damaged(err)
			}
			move(&g.Columns[i].MetaData, &index, shift)
			s.indexes = append(s.indexes, index)
		}
		g.FileOffset += shift
		s.addGroup(g)
	}
	return nil
}

func move(chunk *format.ColumnMetaData, index *format.OffsetIndex, by int64) {
	if chunk.DataPageOffset += by; chunk.DictionaryPageOffset > 0 {
		chunk.DictionaryPageOffset += by
	}
	for i := range index.PageLocations {
		index.PageLocations[i].Offset += by
	}
}
