package input

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// This file finds the parts of sentence pairs among the columns of Parquet, and reads them. [Columns.Parts] has
// the column for each field of a rawPair.

// inspectPairs finds out what is stored beside a column of links.
func (f *parquetInspection) inspectPairs() error {
	if f.Parts = make([]string, rawFields); f.footer.Metadata(schemas.BaseKey) == "0" {
		f.pairs.Base = 0
	}
	if ids := f.typeOf(idColumn); ids != nil && ids.IsNumber() {
		f.Parts[rawID], f.pairs.OwnIDs, f.pairs.NullIDs = idColumn, true, ids.IsNullable() || !ids.FitsInt64()
		f.reproduced[idColumn] = ids.FitsInt64()
	}
	if f.Format == alignfmt.Multitrees.Name { // Our other columns follow from the tree.
		f.reproduce(schemas.ParsedRow{})
		f.reproduce(schemas.Pair{})
	} else if f.Format != Pharaoh {
		return nil
	}
	if err := f.findSentences(); err != nil {
		return err
	}
	f.Parts[rawTree], f.Parts[rawTreeSide] = f.find((*columnar.Type).IsText, "tree"), f.find((*columnar.Type).IsText, "tree_side")
	var first [rawFields]string
	for field, ours := range map[int]string{rawSource: "source", rawTarget: "target", rawTree: "tree", rawTreeSide: "tree_side"} {
		var err error
		if first[field], err = f.firstText(f.Parts[field]); err != nil {
			return err
		}
		// A parallel file may take its place.
		f.reproduced[ours] = f.Parts[field] == ours && f.typeOf(ours).IsText() && (!f.pairs.parallel() || first[field] == "")
	}
	f.pairs.HasSource, f.pairs.HasTarget = first[rawSource] != "", first[rawTarget] != ""
	if first[rawTree] != "" {
		f.pairs.TreeSide = cmp.Or(first[rawTreeSide], f.said.Pairs.TreeSide, record.TargetSide)
	}
	return nil
}

// findSentences finds the columns of both sides, and any of possible links.
func (f *parquetInspection) findSentences() error {
	// One of our own files may carry the columns that its links and sentences were made of.
	keys, ours := f.said.Pairs.Keys, f.Column == linksColumn && columnsOf(schemas.Pair{}, f.names()) != nil
	if !ours {
		f.Parts[rawPossible] = f.find(holdsLinks, alignfmt.PossibleKey)
	}
	if keys.Source != "" {
		f.Parts[rawSource], f.Parts[rawTarget] = keys.Source, keys.Target
		const wanted = "strings or lists of them"
		return cmp.Or(f.require(keys.Source, wanted, holdsWords), f.require(keys.Target, wanted, holdsWords))
	}
	sourceNames, targetNames, _ := keys.Names()
	if ours {
		sourceNames, targetNames = []string{"source"}, []string{"target"}
	}
	// Alone, a column named source is as likely to name a corpus.
	if source, target := f.find(holdsWords, sourceNames...), f.find(holdsWords, targetNames...); source != "" && target != "" {
		f.Parts[rawSource], f.Parts[rawTarget] = source, target
	} else if f.typeOf(f.Column) == nil {
		return fmt.Errorf("%w; --keys names those of the source and the target", errNoColumn("source", f.names()))
	}
	return nil
}

// KeepsLinks reports whether one of the columns that the file carries has the links just as they are read.
func (f PairFile) KeepsLinks(c record.Column) bool {
	asWritten := f.Base != 1 && !f.Swap && !f.SureOnly && !f.NoLinks && !f.Numbered[rawRecord]
	isLinks := f.Column == linksColumn && f.Format == Pharaoh && f.Parts[rawPossible] == ""
	return c.Name == linksColumn && f.IsParquet() && columnar.TypeOf(c).IsText() && asWritten && isLinks
}

// pairRows reads a range.
func (s *pairReading) pairRows(rows *parquetRange, visit func(*rawPair) error) error {
	f := s.source
	columns := make([]*cursor, rawFields)
	for field, name := range f.Parts {
		if field == rawRecord {
			name = f.Column
		}
		switch t := rows.typeOf(name); {
		case t == nil || field == rawID:
		case field == rawRecord || field == rawPossible:
			columns[field] = rows.open(name, linkSpeller(t))
		default:
			columns[field] = rows.open(name, spellWords)
		}
	}
	ids := rows.open(f.Parts[rawID], nil)
	var raw rawPair
	var id, weight []byte
	return s.eachRow(rows, func() error {
		raw = rawPair{line: s.receipt.Lines, id: -1}
		fault, err := readTexts(raw.fields[:], columns)
		if err != nil {
			return err
		}
		if ids != nil {
			value, err := ids.value()
			if id = appendID(id[:0], value); err != nil {
				return err
			}
			raw.fields[rawID] = id
		}
		if columns[rawRecord] == nil {
			raw.fields[rawRecord] = []byte{}
		} else if raw.fields[rawRecord] == nil && f.Format != alignfmt.Multitrees.Name {
			fault = errNull
		}
		for field := range rawBitext {
			if raw.fields[field], _ = cutLineEnding(raw.fields[field]); bytes.ContainsAny(raw.fields[field], "\r\n") {
				fault = errMixedEndings
			}
		}
		if s.weight == 0 {
			fault = cmp.Or(fault, errWeight)
		}
		weight = binary.AppendUvarint(weight[:0], uint64(s.weight))
		raw.fields[rawFault], raw.fields[rawWeight], raw.fields[rawKey], raw.fields[rawCells] = faultText(fault), weight, s.key, s.cells
		return visit(&raw)
	})
}
