package input

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// This file finds the Parquet columns that contain the parts of sentence pairs, and reads them. For
// pairs, [Columns.Parts] gives the column for each field of a rawPair.

// inspectPairs finds the columns that accompany a column of links: the id, the sentences and the
// tree.
func (f *parquetInspection) inspectPairs() error {
	if f.Parts = make([]string, rawFields); f.footer.Metadata(schemas.BaseKey) == "0" {
		f.pairs.Base = 0
	}
	if name := f.find((*columnar.Type).IsNumber, idColumn); name != "" {
		ids := f.typeOf(name)
		f.Parts[rawID], f.pairs.OwnIDs, f.pairs.NullIDs = name, true, ids.IsNullable() || !ids.FitsInt64()
		f.reproduced[name] = name == idColumn && ids.FitsInt64()
	}
	if f.Format == alignfmt.Multitrees.Name { // The other result columns can be derived from the tree.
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
	for field, name := range f.Parts[:rawTreeSide+1] {
		var err error
		if first[field], err = f.firstText(name); err != nil {
			return err
		}
	}
	if tree := first[rawTree]; tree != "" && f.Parts[rawTreeSide] == "" && !strings.Contains(tree, "(") {
		f.Parts[rawTree], first[rawTree] = "", ""
	}
	if first[rawTree] == "" && first[rawTreeSide] != "" {
		f.Parts[rawTreeSide] = ""
	}
	if err := f.findReproduced(&first); err != nil {
		return err
	}
	f.pairs.HasSource, f.pairs.HasTarget = first[rawSource] != "", first[rawTarget] != ""
	if first[rawTree] != "" {
		f.pairs.TreeSide = cmp.Or(first[rawTreeSide], f.said.Pairs.TreeSide, record.TargetSide)
	}
	return nil
}

// findReproduced decides which of the columns that have rulefold's standard names would be written
// back unchanged, and so need not be carried. first holds the first non-empty value of each field.
func (f *parquetInspection) findReproduced(first *[rawFields]string) (err error) {
	words := func(text []byte) []byte { return []byte(strings.Join(scan.AppendTokens(nil, string(text)), " ")) }
	for field, name := range map[int]string{rawSource: "source", rawTarget: "target", rawTree: "tree", rawTreeSide: "tree_side"} {
		// A parallel file could replace this column's values, in which case the column must be
		// carried.
		if f.Parts[field] == name && f.typeOf(name).IsText() && (!f.pairs.parallel() || first[field] == "") && err == nil {
			var other bool
			if field < rawBitext {
				other, err = f.respells(name, words)
			}
			f.reproduced[name] = !other
		}
	}
	if err != nil || f.Format != Pharaoh || f.Column != linksColumn || !f.has(linksColumn, (*columnar.Type).IsText) || f.Parts[rawPossible] != "" {
		return err
	}
	parser := f.pairFile().format().NewParser(alignfmt.Keys{})
	other, err := f.respells(linksColumn, func(text []byte) []byte {
		if links, err := parser.ParseLinks(text); err == nil {
			return alignfmt.AppendLinks(nil, links)
		}
		return text
	})
	f.pairs.PlainLinks = !other
	return err
}

// findSentences finds the columns of source and target sentences, and any column of possible links.
func (f *parquetInspection) findSentences() error {
	// A file that rulefold wrote may also carry the user's original columns of links and sentences.
	// In such a file, use only the standard columns.
	keys, ours := f.said.Pairs.Keys, f.Column == linksColumn && Results(f.columns(), schemas.Pair{}) != nil
	if !ours {
		f.Parts[rawPossible] = f.find(holdsLinks, alignfmt.PossibleKey)
		if err := f.checkPossible(); err != nil {
			return err
		}
	}
	if keys.Source != "" {
		f.Parts[rawSource], f.Parts[rawTarget] = keys.Source, keys.Target
		const wanted = "strings or lists of strings"
		return cmp.Or(f.require(keys.Source, wanted, holdsWords), f.require(keys.Target, wanted, holdsWords))
	}
	source, target := f.findSides()
	if ours {
		source, target = f.find(holdsWords, "source"), f.find(holdsWords, "target")
	}
	// Require both sides. By itself, a column named "source" is just as likely to name a corpus.
	if source != "" && target != "" {
		f.Parts[rawSource], f.Parts[rawTarget] = source, target
		return f.checkSentences()
	} else if f.typeOf(f.Column) == nil {
		return fmt.Errorf("%w; use --keys SOURCE,TARGET to name the columns of sentences", errNoColumn("source", f.names()))
	}
	return nil
}

// checkPossible stops the column "possible" from being read as links if it contains words.
func (f *parquetInspection) checkPossible() error {
	if !f.has(f.Parts[rawPossible], (*columnar.Type).IsText) {
		return nil
	}
	first, err := f.firstText(f.Parts[rawPossible])
	if looksOf(first) == wordCells {
		f.Parts[rawPossible] = ""
	}
	return err
}

// checkSentences stops the source and target columns from being read as sentences if they clearly
// are not. That is the case if each sampled value is a single word, such as a language code,
// although most pairs have several links.
func (f *parquetInspection) checkSentences() error {
	if !f.Foreign || f.typeOf(f.Column) == nil || f.Format != Pharaoh {
		return nil
	}
	several := func(line []byte) bool { return hasSpace(string(scan.Trim(line))) }
	for _, name := range f.Parts[rawSource : rawTarget+1] {
		if s, err := f.sampleTexts(name, spellWords); err != nil || len(s.lines) == 0 || slices.ContainsFunc(s.lines, several) {
			return err
		}
	}
	links, err := f.sampleTexts(f.Column, linkSpeller(f.typeOf(f.Column)))
	if most(links.lines, several) {
		f.Parts[rawSource], f.Parts[rawTarget] = "", ""
	}
	return err
}

// findSides returns the columns that have recognized names for the source and the target, or "" for
// a side that has none. A matching pair of names, such as src and tgt, wins over a higher-ranked
// name with no partner, because a lone "source" may mean something else.
func (f *parquetInspection) findSides() (source, target string) {
	sourceNames, targetNames, _ := alignfmt.Keys{}.Names()
	for _, name := range sourceNames {
		mates := []string{strings.NewReplacer("source", "target", "src", "tgt").Replace(name), strings.Replace(name, "src", "trg", 1)}
		if source, target = f.find(holdsWords, name), f.find(holdsWords, mates...); source != "" && target != "" && source != target {
			return source, target
		}
	}
	return f.find(holdsWords, sourceNames...), f.find(holdsWords, targetNames...)
}

// respells reports whether rulefold would write any of the sampled values of the named string
// column differently from how the file stores it. spell returns a value as rulefold would write it.
func (f *parquetInspection) respells(name string, spell func(text []byte) []byte) (bool, error) {
	if !f.Foreign {
		return false, nil
	}
	s, err := f.sampleTexts(name, nil)
	return slices.ContainsFunc(s.lines, func(text []byte) bool { return !bytes.Equal(spell(text), text) }), err
}

// pairRows calls visit with the pair in each row of rows.
func (s *pairReading) pairRows(rows *parquetRange, visit func(*rawPair) error) error {
	f := s.source
	columns := make([]*cursor, rawFields)
	for field, name := range f.Parts {
		if field == rawRecord {
			name = f.Column
		}
		switch t := rows.typeOf(name); {
		case t == nil || field == rawID:
		case s.NoLinks && f.Format == Pharaoh && (field == rawRecord || field == rawPossible):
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
