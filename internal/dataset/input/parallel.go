package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/penn"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// A parallelFile reads one parallel file, which supplies one field of each pair.
type parallelFile struct {
	*inspection
	field int
	lines *lineReader
	// spread is set if the file contains trees that can span several lines. numbered is set if each
	// sentence states its own number. In both cases blank lines between records are skipped, and do
	// not count as records. tabbed is set if the numbers have the form of a number and a tab at the
	// start of the line.
	spread, numbered, tabbed bool
	// dependencies is set if the trees are in CoNLL-U.
	dependencies bool

	line int64 // the number of lines read so far
	length
	text []byte
}

// A length counts the records of the named file. Blank lines at the end of a file may or may not be
// records, so it keeps two counts: records includes those lines, and least does not.
type length struct {
	name           string
	records, least int64
}

func (l *length) add(record []byte) {
	if l.records++; !scan.IsBlank(record) {
		l.least = l.records
	}
}

// parallelFiles is the list of parallel files that accompany the alignments.
type parallelFiles []*parallelFile

// open opens file and appends it to files, as the source of the given field. The caller must call
// close even if open fails.
func (files *parallelFiles) open(ctx context.Context, field int, file *inspection, warn func(string)) (err error) {
	f := &parallelFile{inspection: file, field: field, length: length{name: file.Name}}
	*files = append(*files, f)
	if f.file, err = f.open(ctx); err != nil {
		return store.Named(f.Name, err)
	}
	if err := f.findLayout(); err != nil {
		return store.Named(f.Name, err)
	}
	f.warn(warn)
	if f.lines, err = f.openLines(f.file.Through(0, f.Size), 0); err != nil {
		return store.Named(f.Name, err)
	}
	return nil
}

// findLayout detects how the file's records are laid out, and checks that the file contains the
// right kind of content for its field.
func (f *parallelFile) findLayout() error {
	if isParquet, err := f.sniff(); err != nil {
		return err
	} else if isParquet {
		return errors.New("a parallel file must be text, not Parquet")
	}
	s, err := f.sampleText(f.file)
	if err != nil || len(s.lines) == 0 {
		return err
	}
	if f.field == rawBitext && !alignfmt.IsBitext(s.lines) {
		keys := alignfmt.Keys{Source: f.said.Pairs.Keys.Source, Target: f.said.Pairs.Keys.Target}
		if s, err = f.asSheet(s, sheetSearch{Format: alignfmt.Bitext.Name, Kind: record.Alignments, Unlinked: true, Keys: keys}); err != nil || f.Sheet != nil {
			return err
		}
	}
	if f.dependencies = isTree(f.field) && treebank.IsCoNLLU(s.lines); f.dependencies {
		f.spread = true
		return nil
	}
	_, number, _ := alignfmt.ParseSentence(nil, s.lines[0])
	f.tabbed = !isTree(f.field) && f.findNumbers(s)
	f.spread, f.numbered = isTree(f.field) && !penn.OnePerLine(s.lines), number >= 0 || f.tabbed
	for i := 0; f.tabbed && i < len(s.lines); i++ {
		if _, text, err := alignfmt.CutNumber(s.lines[i]); err == nil && len(text) > 0 {
			s.lines[i] = text
		}
	}
	switch err := f.checkContent(s); {
	case err != nil || isTree(f.field):
		return err
	case f.field != rawBitext:
		return s.checkOneColumn()
	case !alignfmt.IsBitext(s.lines):
		return fmt.Errorf("the file should contain a bitext, but looks like %s", s.guess())
	}
	return nil
}

func (files parallelFiles) close() {
	for _, f := range files {
		if f.lines != nil {
			f.lines.close()
		}
		if f.file != nil {
			f.file.Close()
		}
	}
}

// next reads the file's next sentence or tree into the corresponding field of raw. It reports false
// at the end of the file.
func (f *parallelFile) next(raw *rawPair) (bool, error) {
	start, depth := int64(-1), 0
	joint := byte(' ')
	if f.dependencies {
		joint = '\n'
	}
	var fault error
	for f.text = f.text[:0]; (start < 0 || f.spread && depth > 0) && f.lines.next(); f.line++ {
		line := f.lines.text
		if f.lines.aside || start < 0 && ((f.spread || f.numbered) && scan.IsBlank(line) || f.dependencies && bytes.HasPrefix(line, []byte("#"))) {
			continue
		}
		if start < 0 {
			start = f.line
		} else {
			f.text = append(f.text, joint)
		}
		if f.text = append(f.text, line...); len(f.text) > MaxLineBytes {
			return false, fmt.Errorf("%s:%d: the tree that begins here is longer than the limit of %d bytes", f.Name, start+1, MaxLineBytes)
		}
		if fault = cmp.Or(fault, f.lines.fault); f.dependencies {
			depth = min(len(scan.Trim(line)), 1) // A blank line ends the sentence.
		} else if isTree(f.field) {
			depth += penn.Depth(line)
		}
	}
	switch {
	case f.lines.err != nil:
		return false, store.Named(f.Name, f.lines.err)
	case start < 0:
		return false, nil
	case f.dependencies:
		brackets, err := treebank.AppendBrackets(nil, f.text)
		if fault = cmp.Or(fault, err); err != nil {
			brackets = []byte("()")
		}
		f.text = append(f.text[:0], brackets...)
	case depth > 0 && f.lines.atEnd():
		return false, fmt.Errorf("%s:%d: the file ends inside the tree that begins here", f.Name, start+1)
	}

	f.add(f.text)
	if raw.fields[f.field] = f.text; f.text == nil {
		raw.fields[f.field] = []byte{}
	}
	if isTree(f.field) {
		raw.treeLines[f.field-rawTree] = start
	} else {
		raw.sentenceLine = start
	}
	if fault != nil {
		raw.fields[rawFault] = fmt.Appendf(nil, "%s:%d: %v", f.Name, start+1, fault)
	}
	return true, nil
}

// number returns the number stated by the sentence that was just read, or -1 if it states none.
func (f *parallelFile) number() (id int64) {
	if f.tabbed {
		id, _, _ = alignfmt.CutNumber(f.text)
	} else {
		_, id, _ = alignfmt.ParseSentence(nil, f.text)
	}
	return id
}

// next reads the next record of every file into raw. It reports false if any of the files has
// ended.
func (files parallelFiles) next(raw *rawPair) (bool, error) {
	all := true
	for _, f := range files {
		more, err := f.next(raw)
		if err != nil {
			return false, namedError{err}
		}
		all = all && more
	}
	return all, nil
}

// checkLengths reads the files to their ends. It returns an error unless the files, and the lengths
// in others, all have the same number of records. Blank lines at the end of a file may be counted
// or not, whichever makes the numbers agree.
func (files parallelFiles) checkLengths(others ...length) error {
	lengths := others
	for _, f := range files {
		if err := f.drain(); err != nil {
			return err
		}
		lengths = append(lengths, f.length)
	}
	for i, a := range lengths {
		for _, b := range lengths[i+1:] {
			switch {
			case a.least > b.records:
				a.records = a.least
			case b.least > a.records:
				b.records = b.least
			default:
				continue
			}
			return namedError{fmt.Errorf("the parallel files differ in length: %s has %s, and %s has %s", a.name, wording.Counted(a.records, "record"), b.name, wording.Count(b.records))}
		}
	}
	return nil
}

func (f *parallelFile) drain() error {
	for {
		if more, err := (parallelFiles{f}).next(new(rawPair)); !more {
			return err
		}
	}
}

// joinByPlace joins files line by line. For each record in pairs, which come from f, it adds the
// next record of each parallel file, numbers the pair, and calls visit.
func (z *zipper) joinByPlace(f PairFile, pairs rawPairs, visit func(*rawPair) error) error {
	a := newAssembler(f.format(), f.Pairs)
	files, own, before := z.parallelFiles, &z.own, z.own.records
	var order sequence
	byNumber := f.format().Grouping == alignfmt.ByNumber
	byOrder := f.Numbered[rawRecord] && len(files) > 0 && !slices.ContainsFunc(files, func(f *parallelFile) bool { return f.numbered })
	err := pairs(func(raw *rawPair) error {
		// A header, or a blank line that the format skips, is not a pair. It gets no number, and
		// uses up no record of the parallel files.
		if own.records == before && !z.midway || scan.IsBlank(raw.fields[rawRecord]) {
			alone := &rawPair{fields: [rawFields][]byte{rawRecord: raw.fields[rawRecord], rawFault: raw.fields[rawFault]}, line: raw.line}
			if p, err := a.assemble(alone); p == nil && err == nil {
				return visit(alone)
			}
		}
		if own.add(raw.fields[rawRecord]); raw.id < 0 && !byNumber {
			raw.id = own.records
		}
		if byOrder {
			if err := order.follow(raw.fields[rawRecord]); err != nil {
				return errorAt(f.Name, raw.line, err)
			}
		}
		if f.Trees != "" {
			raw.fields[rawTreeSide] = nil // That side referred to the table's trees, which --trees replaces.
		}
		if all, err := files.next(raw); !all {
			return err // If a file has just ended, keep counting pairs for the error message.
		}
		return visit(raw)
	})
	if err != nil || f.Rows != z.last {
		return err
	}
	return files.checkLengths(*own)
}

// joinByNumber joins NAACL links to the parallel files by sentence number. For each sentence in the
// files, it adds the record from pairs that has the same number, and calls visit. A sentence that
// states no number is numbered by its position, counting from 1. Links that match no sentence are
// visited last, with a fault.
func (files parallelFiles) joinByNumber(pairs rawPairs, visit func(*rawPair) error) error {
	records := map[int64]*rawPair{}
	err := pairs(func(raw *rawPair) error {
		if raw.id < 0 {
			return visit(raw)
		}
		records[raw.id] = raw
		return nil
	})
	if err != nil {
		return err
	}

	seen := map[int64]bool{}
	for place := int64(1); ; place++ {
		raw := rawPair{id: place, line: -1}
		if all, err := files.next(&raw); err != nil {
			return err
		} else if !all {
			break
		}
		for _, file := range files {
			if id := file.number(); id >= 0 {
				raw.id = id
			}
		}
		if r := records[raw.id]; r != nil {
			raw.line, raw.fields[rawRecord] = r.line, r.fields[rawRecord]
			if r.fields[rawFault] != nil {
				raw.fields[rawFault] = r.fields[rawFault]
			}
		}
		if seen[raw.id] {
			raw.fields[rawFault] = fmt.Appendf(nil, "%s:%d: sentence %d occurs twice", files[0].Name, place, raw.id)
		}
		delete(records, raw.id)
		seen[raw.id] = true
		if err := visit(&raw); err != nil {
			return err
		}
	}
	if err := files.checkLengths(); err != nil {
		return err
	}

	for _, id := range slices.Sorted(maps.Keys(records)) {
		raw := records[id]
		raw.id, raw.fields[rawFault] = -1, fmt.Appendf(nil, "%s has no sentence %d", files[0].Name, id)
		if err := visit(raw); err != nil {
			return err
		}
	}
	return nil
}
