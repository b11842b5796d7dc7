package columnar

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/storage"
)

// pages reads one column of one row group.
type pages struct {
	reader *parquet.FilePages
	page   parquet.Page
	// rows is what the footer promises, and levels what remains of its promise.
	rows, levels int64
}

func (c Column) pages(r io.ReaderAt, group int) *pages {
	chunk := c.chunk(group)
	meta := &c.file.footer.Metadata().RowGroups[group].Columns[c.leaf.Index()].MetaData
	r = storage.Buffered(r, cmp.Or(meta.DictionaryPageOffset, meta.DataPageOffset)+meta.TotalCompressedSize)
	return &pages{reader: chunk.PagesFrom(r), rows: c.file.footer.RowGroups()[group].NumRows(), levels: chunk.NumValues()}
}

func (c Column) chunk(group int) *parquet.FileColumnChunk {
	return c.file.footer.RowGroups()[group].ColumnChunks()[c.leaf.Index()].(*parquet.FileColumnChunk)
}

// next replaces p.page with the following page, and reports whether there is one.
func (p *pages) next() (bool, error) {
	parquet.Release(p.page)
	page, err := p.read()
	if _, ok := errors.AsType[panicError](err); ok {
		// Arrow can write a version 2 page with no values, and parquet-go panics
		// once it has read past that. If the page did have values, finish will
		// miss them.
		page, err = p.read()
	}
	switch p.page = page; {
	case err == io.EOF: //nolint:errorlint // A wrapped EOF is a page cut short.
		return false, nil
	case err != nil:
		return false, err
	}
	p.levels -= page.NumValues()
	return true, nil
}

func (p *pages) read() (_ parquet.Page, err error) {
	defer survive(&err)
	page, err := p.reader.ReadPage()
	if err != nil && err != io.EOF { //nolint:errorlint // As above.
		return nil, damaged(err)
	}
	return page, err
}

// finish is called after the last page, with the rows found. The page reader
// takes some damage for the end of the column, and only the counts reveal it.
func (p *pages) finish(rows int64) error {
	switch {
	case rows != p.rows:
		return damaged(fmt.Errorf("a row group of %d rows has a column of %d", p.rows, rows))
	case p.levels != 0:
		return damaged(errors.New("a column does not have the number of values that the footer gives"))
	}
	return nil
}

func (p *pages) close() {
	parquet.Release(p.page)
	_ = p.reader.Close() // It only returns buffers to their pool.
}
