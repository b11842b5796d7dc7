package input

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
)

// This file divides a file of alignments into records, and accepts or rejects each as a sentence
// pair.

// Pharaoh is the name of the format that contains only links, such as "0-0 1-2". In this format a
// blank line is a record: a pair with no links.
const Pharaoh = "pharaoh"

// The names of other alignment formats that this package treats specially.
const (
	bitextLinksFormat = "bitext-links"
	tsvFormat         = "tsv"
	naaclFormat       = "naacl"
)

// maxNumberedBytes limits the size of a NAACL file. The lines of such a file may come in any order,
// so the whole file is sorted in memory. The largest real files are a few megabytes.
const maxNumberedBytes = 1 << 30

func readPairs(r *reading, pairs *Pairs, emit func(*record.PairBatch) error) error {
	f := PairFile{r.source, pairs}
	s := pairReading{r, pairs, newAssembler(f.format(), pairs), record.BuildPairs(f.Argument, f.Base, emit)}
	return s.run(func() error {
		switch {
		case f.InPlace:
			_, err := s.number(s.add)
			return err
		case s.hasOnlyLinks():
			return s.readLinks()
		}
		return s.rawPairs(s.add)
	}, s.out.Close)
}

type pairReading struct {
	*reading
	*Pairs
	assembler *assembler
	out       *record.PairBuilder
}

// add accepts or rejects raw as a pair. It skips a line that is not a record, such as a header.
func (s *pairReading) add(raw *rawPair) error {
	if raw.fields[rawKey] != nil {
		s.key = append(s.key[:0], raw.fields[rawKey]...)
	}
	s.cells = append(s.cells[:0], raw.fields[rawCells]...)
	p, cause := s.assembler.assemble(raw)
	if p == nil && cause == nil {
		if s.receipt.Other++; scan.IsBlank(raw.fields[rawRecord]) || s.source.Format == alignfmt.Multitrees.Name {
			return s.out.Add(&record.Pair{Pair: alignfmt.Pair{ID: -1}, Gap: record.BlankLine})
		}
		return nil
	}
	if s.receipt.BlankEnd++; cause != nil || !raw.isBlank() {
		s.receipt.BlankEnd = 0
	}
	if cause == nil {
		cause = s.assembler.settle()
	}
	if cause != nil {
		if err := s.reject(cause, raw.fields[rawRecord]); err != nil || raw.id < 0 {
			return err
		}
		return s.emit(&record.Pair{Pair: alignfmt.Pair{ID: raw.id}, Line: raw.line, Gap: record.RejectedPair}, raw)
	}
	if err := s.checkUTF8(raw); err != nil {
		return err
	}
	if weight, size := binary.Uvarint(raw.fields[rawWeight]); size > 0 {
		p.Weight = int64(weight)
	}
	return cmp.Or(s.receipt.Accept(p.Weight), s.emit(p, raw))
}

// emit attaches the id and the carried cells to p, and adds p to the current batch. p is either a
// pair or the placeholder for a rejected pair.
func (s *pairReading) emit(p *record.Pair, raw *rawPair) (err error) {
	s.identify(p, raw)
	if p.Row, err = s.row(nil, p.Line); err != nil {
		return err
	}
	return s.out.Add(p)
}

// WarnOfBlankEnds warns about each file of links that ends in blank lines and has no parallel
// files. Without the sentences, there is no way to tell whether those lines are pairs without links
// or are stray.
func (a *Accounts) WarnOfBlankEnds(warn func(string)) {
	var blank int64
	for i, r := range a.receipts {
		if a.splits[i].Start == 0 || r.BlankEnd < r.Records+r.Rejected {
			blank = 0
		}
		blank += r.BlankEnd
		f, isLast := a.splits[i].File, i+1 == len(a.splits) || a.splits[i+1].Start == 0
		if isLast && blank > 0 && !f.IsParquet() && f.Shard.Name == "" && !f.Pairs.parallel() {
			warn(fmt.Sprintf("%s: the file ends with %s, and a blank line counts as a pair without links; "+
				"if that is wrong, trim the file, or give the sentences with --source and --target or --bitext", f.Name, wording.Counted(blank, "blank line")))
		}
	}
}

// checkUTF8 returns an error if UTF-8 is required and a text field of raw is not valid UTF-8. If
// that field came from a parallel file, the error names the parallel file.
func (s *pairReading) checkUTF8(raw *rawPair) error {
	for field := 0; s.UTF8 && field < rawWeight; field++ {
		if utf8.Valid(raw.fields[field]) {
			continue
		}
		if place := s.place(raw, field); place != "" {
			return namedError{fmt.Errorf("%s: %w", place, record.ErrNotUTF8)}
		}
		return s.fail(record.ErrNotUTF8)
	}
	return nil
}

// A rawPairs iterates over a sequence of records. It calls visit with each record, and stops at the
// first error.
type rawPairs func(visit func(*rawPair) error) error

// rawPairsOf returns an iterator over the records in the given extents of f, in order. Their line
// numbers count from the start of the file, not from the start of each extent.
func rawPairsOf(ctx context.Context, f PairFile, extents []Extent, need Need) rawPairs {
	return func(visit func(*rawPair) error) error {
		var reader Reader
		var lines int64
		for _, extent := range extents {
			s := pairReading{reading: reader.begin(ctx, f.Rows, extent, need, new(record.Account)), Pairs: f.Pairs}
			if err := s.open(func() error {
				return s.rawPairs(func(raw *rawPair) error {
					raw.line += lines
					return visit(raw)
				})
			}); err != nil {
				return err
			}
			lines += s.receipt.Lines
		}
		return nil
	}
}

// rawPairs calls visit with each record of the split.
func (s *pairReading) rawPairs(visit func(*rawPair) error) error {
	f := PairFile{s.source, s.Pairs}
	switch format := f.format(); {
	case f.Zipped:
		return s.zippedPairs(visit)
	case f.IsParquet():
		return s.eachRange(func(rows *parquetRange) error { return s.pairRows(rows, visit) })
	case format.Grouping == alignfmt.ByHeader:
		return s.headedRecords(visit)
	case format.Grouping == alignfmt.ByNumber:
		return s.numberedRecords(visit)
	}
	var raw rawPair
	hasIDs := f.mayHaveIDs() && (s.Cells || f.InPlace)
	return s.eachLine(func(l *lineReader) error {
		if raw.fields[rawKey] = s.key; hasIDs {
			raw.fields[rawID] = appendID(raw.fields[rawID][:0], l.value(idColumn))
		}
		raw.fields[rawRecord], raw.fields[rawFault], raw.line, raw.id = l.text, faultText(l.fault), s.receipt.Lines, -1
		return visit(&raw)
	})
}

func faultText(err error) []byte {
	if err == nil {
		return nil
	}
	return []byte(err.Error())
}

// extend appends the current line of l to a record that spans several lines.
func (raw *rawPair) extend(l *lineReader) {
	switch record := raw.fields[rawRecord]; {
	case raw.fields[rawFault] != nil:
	case len(record)+len(l.text) > MaxLineBytes:
		raw.fields[rawFault], raw.fields[rawRecord] = faultText(errTooLong), record[:min(len(record), keptBytes)]
	case record == nil:
		raw.fields[rawRecord], raw.fields[rawFault] = append([]byte{}, l.text...), faultText(l.fault)
	default:
		raw.fields[rawRecord], raw.fields[rawFault] = append(append(record, '\n'), l.text...), faultText(l.fault)
	}
}

// headedRecords reads a format such as GIZA++, in which a record spans several lines and begins
// with a header line.
func (s *pairReading) headedRecords(visit func(*rawPair) error) error {
	var raw *rawPair
	flush := func() error {
		if raw == nil {
			return nil
		}
		raw.fields[rawRecord] = bytes.TrimRight(raw.fields[rawRecord], " \t\n")
		return visit(raw)
	}
	err := s.eachLine(func(l *lineReader) error {
		if alignfmt.IsHeader(l.text) || raw == nil && !scan.IsBlank(l.text) {
			if err := flush(); err != nil {
				return err
			}
			raw = &rawPair{line: s.receipt.Lines, id: -1}
		}
		if raw != nil {
			raw.extend(l)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// numberedRecords reads the NAACL format, which has one link on each line. It groups the lines by
// sentence number, and visits the groups in increasing order. Lines with no sentence number are
// visited first, each as a separate record.
func (s *pairReading) numberedRecords(visit func(*rawPair) error) error {
	records := map[int64]*rawPair{}
	err := s.eachLine(func(l *lineReader) error {
		if l.offset > maxNumberedBytes {
			return fmt.Errorf("a NAACL file is sorted in memory, so it may have at most %d bytes; split it into smaller files", maxNumberedBytes)
		}
		id, numbered := alignfmt.SentenceNumber(l.text)
		switch {
		case scan.IsBlank(l.text):
			return nil
		case !numbered:
			raw := rawPair{line: s.receipt.Lines, id: -1}
			raw.extend(l)
			return visit(&raw)
		case records[id] == nil:
			records[id] = &rawPair{line: s.receipt.Lines, id: id}
		}
		records[id].extend(l)
		return nil
	})
	for _, id := range slices.Sorted(maps.Keys(records)) {
		if err == nil {
			err = visit(records[id])
		}
	}
	return err
}
