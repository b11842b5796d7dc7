package input

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// This file finds out whether a text file is a table, and where its records are. It
// tries the layouts that the top rows allow, and the parsers decide between them.

// maxTitles is how many rows may stand above a header.
const maxTitles = 10

// These are what a header may call a column. That of rowNames only numbers the rows.
var (
	sentenceNames    = []string{"sentence", "sentence_id", "sentence_no", "sentence_number", "sent", "sent_id", "snt", "pair", "pair_id", idColumn}
	permutationNames = []string{permutationColumn, "permutations", "perm", "order", "reordering"}
	rowNames         = []string{idColumn, "#", "no", "no.", "nr", "index", "row", "line", "rule"}
)

// A sheetSearch is the part of the [Hints] and [Wants] that bears on which columns to read.
type sheetSearch struct {
	Format, Column string
	Keys           alignfmt.Keys
	Kind, Prefer   string
	Unlinked       bool
}

// A layout is a sheet that a sample might be.
type layout struct {
	Sheet
	named   bool  // by its header, which leaves no doubt that it is one
	guessed []row // taken for headings by their looks
	body    []row
	good    int // rows of the body that parse
}

// findSheet returns the layout that accounts for more of the sample than its plain
// reading, in the given format, does. If there is none, it returns nil.
func findSheet(s sample, plain string, o sheetSearch) (*layout, error) {
	if l := s.quotedLines(o); l != nil {
		return l, nil
	}
	if o.Column == "" && o.Keys == (alignfmt.Keys{}) {
		o.Column = s.ruleColumn()
	}
	if o.Column == "" && !slices.Contains([]string{"", record.PermutationFormat, Pharaoh, naaclFormat, tsvFormat, alignfmt.Bitext.Name}, plain) {
		return nil, nil
	}
	// Lines that all parse are plain, but for TSV, which would take quotes and swapped columns in silence.
	good, picked := len(s.lines)-countMisfits(s.lines, plain), o.Column != "" || o.Keys != alignfmt.Keys{}
	if len(s.lines) == 0 || good == len(s.lines) && (plain != tsvFormat || o.Format != "" && !picked) {
		return nil, nil
	}
	var best *layout
	tables := s.tables()
	for _, t := range tables {
		layouts := t.namedLayouts(o)
		if !picked {
			layouts = append(layouts, t.unnamedLayouts(o, s.isProse(t.Comma))...)
		}
		for _, l := range layouts {
			if l.try(o) && (best == nil || l.beats(best)) {
				best = l
			}
		}
	}
	switch {
	case best == nil && 2*good > len(s.lines) && !picked:
		return nil, nil
	case best == nil:
		return nil, askForColumn(tables, o, good)
	case best.Format == plain && good == len(s.lines) && !best.Quoted && slices.Equal(best.Pair, []int{0, 1, 2}):
		return nil, nil // The format knows its own header.
	case best.named || best.good > good || best.good == good && (best.Top > 0 || best.Quoted && plain == tsvFormat):
		return best, best.checkOrder()
	}
	return nil, nil
}

// quotedLines returns the layout of rules or a bitext that were saved as a lone column,
// if that has put quotation marks around some. They would parse as they are, but wrongly.
func (s sample) quotedLines(o sheetSearch) *layout {
	isQuoted := func(line []byte) bool { return line[0] == '"' && bytes.Contains(line, []byte("|||")) }
	if o.Column != "" || !slices.ContainsFunc(s.lines, isQuoted) {
		return nil
	}
	l := s.tables()[0].below(0)
	var lines [][]byte
	for _, r := range l.body {
		if !l.Quoted || len(r.cells) != 1 || strings.Contains(r.cells[0], "\n") {
			return nil
		}
		lines = append(lines, []byte(r.cells[0]))
	}
	if l.Format = o.Format; l.Format == "" && o.Unlinked {
		l.Format, _ = detectSentences(sample{lines: lines, numbers: s.numbers})
	} else if l.Format == "" {
		l.Format, _ = DetectFormat(lines, cmp.Or(o.Kind, o.Prefer))
	}
	if l.Format == "" {
		return nil
	}
	return &l
}

// checkOrder returns an error if a permutation's columns could be meant in either of two orders.
func (l *layout) checkOrder() error {
	if from, to, rising := numbered(l.Header); !rising && l.Format == record.PermutationFormat && from == l.From {
		return fmt.Errorf("on line %d the columns %.40q are not in the order of their numbers; sort or rename them", l.Top, l.Header[from:min(to, from+maxColumns)])
	}
	return nil
}

// beats trusts a header, unless it misleads, as that of NAACL's columns can.
func (l *layout) beats(other *layout) bool {
	isGuessedNAACL := func(l *layout) bool { return !l.named && l.Format == naaclFormat }
	if l.named != other.named && (l.Format == other.Format || !isGuessedNAACL(l) && !isGuessedNAACL(other)) {
		return l.named
	}
	return l.good > other.good
}

// try settles the layout's format and counts its good rows. It reports whether they are enough.
func (l *layout) try(o sheetSearch) bool {
	var lines [][]byte
	records := 0
	for _, r := range l.body {
		if r.err == nil && !l.isRecord(r.cells) {
			continue
		}
		records++
		if line, err := l.appendLine(nil, r.cells); err == nil && r.err == nil {
			lines = append(lines, line)
		}
	}
	if l.Pair == nil {
		detected, _ := DetectFormat(slices.DeleteFunc(slices.Clone(lines), scan.IsBlank), cmp.Or(o.Kind, o.Prefer))
		if l.named && records == 0 && o.Kind != record.Alignments {
			detected = record.PermutationFormat
		}
		if o.Column != "" {
			l.Format = cmp.Or(o.Format, detected, l.Format)
		} else if l.Format = cmp.Or(o.Format, l.Format, detected); !slices.Contains([]string{record.PermutationFormat, Pharaoh, naaclFormat}, l.Format) {
			return false
		}
	}
	if l.Format == naaclFormat && !l.named && o.Format == "" && most(lines, isPermuted) {
		return false
	}
	l.good = len(lines) - countMisfits(lines, l.Format)
	return (o.Format == "" || o.Format == l.Format) && (l.named || l.good > 0 && 2*l.good >= records)
}

// below returns a layout, as yet without columns, of the rows from the given one on.
func (t table) below(first int) layout {
	l := layout{Sheet: Sheet{Dialect: t.Dialect, Top: t.top}, guessed: t.rows[:first], body: t.rows[first:]}
	if first > 0 {
		l.Top = t.rows[first-1].end
	}
	return l
}

// withPair gives a layout the columns of a source, a target and perhaps links.
func (l layout) withPair(width int, columns ...int) *layout {
	if l.Format, l.Width, l.Pair = tsvFormat, width, columns; len(columns) == 2 {
		l.Format = alignfmt.Bitext.Name
	}
	return &l
}

// withLink gives a layout the columns of a NAACL link, and any that says S or P.
func (l layout) withLink(columns ...int) *layout {
	for column := range min(len(l.Header), maxColumns) {
		if slices.ContainsFunc(l.body, func(r row) bool { return cell(r.cells, column) == "S" || cell(r.cells, column) == "P" }) {
			columns = append(columns, column)
		}
	}
	l.Format, l.Width, l.Pair = naaclFormat, len(l.Header), columns
	return &l
}

// hasNumbers reports whether each of the columns has mostly numbers.
func (l layout) hasNumbers(columns ...int) bool {
	numeric := columnsByLooks(l.body)[otherCells]
	return !slices.ContainsFunc(columns, func(column int) bool { return !slices.Contains(numeric, column) })
}

// withCells gives a layout a run of columns, with any after it that the header leaves unnamed.
func (l layout) withCells(format string, from, to int) *layout {
	for to < len(l.Header) && l.Header[to] == "" {
		to++
	}
	if l.Format, l.From = format, from; to < len(l.Header) {
		l.To, l.Width = to, len(l.Header)
	}
	return &l
}

// namedLayouts returns those under the first row that names a column to read.
func (t table) namedLayouts(o sheetSearch) []*layout {
	for i, r := range t.rows[:min(len(t.rows), maxTitles+1)] {
		if !slices.ContainsFunc(r.cells, func(text string) bool { return looksOf(text) == wordCells }) {
			break // This is neither a header nor a title.
		}
		l := t.below(i + 1)
		l.Header, l.named, l.guessed = r.cells, true, t.rows[:i]
		if layouts := l.byNames(o); layouts != nil || filled(r.cells) > 2 {
			return layouts
		}
	}
	return nil
}

// byNames returns the layouts that the header allows, the likeliest first.
func (l layout) byNames(o sheetSearch) (layouts []*layout) {
	header, keys := l.Header, o.Keys
	if o.Column != "" && keys.Source == "" {
		if column := findColumn(header, o.Column); column >= 0 {
			return []*layout{l.withCells("", column, column+1)}
		}
		return nil
	}
	keys.Links = cmp.Or(keys.Links, o.Column)
	sourceNames, targetNames, linksNames := keys.Names()
	sides, links := []int{findColumn(header, sourceNames...), findColumn(header, targetNames...)}, findColumn(header, linksNames...)
	switch found := !slices.Contains(sides, -1); {
	case !found && keys.Source != "" || links < 0 && keys.Links != "":
		return nil
	case found && links < 0 && l.hasNumbers(findColumn(header, sentenceNames...), sides[0], sides[1]):
		return []*layout{l.withLink(findColumn(header, sentenceNames...), sides[0], sides[1])}
	case !found:
		// Columns of sentences are often named for their languages.
		sides = slices.DeleteFunc(columnsByLooks(l.body)[wordCells], func(column int) bool { return column == links || column >= len(header) })
		if links != 2 || len(header) != 3 {
			sides = slices.DeleteFunc(sides, func(column int) bool { return !isLanguage(header[column]) })
		}
		if len(sides) != 2 {
			sides = nil
		}
	}
	if column := findColumn(header, permutationNames...); column >= 0 && o.Kind != record.Alignments {
		layouts = append(layouts, l.withCells(record.PermutationFormat, column, column+1))
	}
	switch {
	case sides != nil && o.Unlinked:
		return []*layout{l.withPair(len(header), sides...)}
	case sides != nil && links >= 0:
		layouts = append(layouts, l.withPair(len(header), sides[0], sides[1], links))
	case links >= 0 && !o.Unlinked:
		layouts = append(layouts, l.withCells(Pharaoh, links, links+1))
	}
	if from, to, _ := numbered(header); to > 0 && layouts == nil && !o.Unlinked {
		return []*layout{l.withCells("", from, to)}
	}
	return layouts
}

// unnamedLayouts returns those that go by what the cells look like.
func (t table) unnamedLayouts(o sheetSearch, prose bool) (layouts []*layout) {
	first := 0
	for first < min(len(t.rows), maxTitles+1) && t.rows[first].isHeading() {
		first++
	}
	l := t.below(first)
	if first > 0 && filled(t.rows[first-1].cells) > 1 {
		l.Header = t.rows[first-1].cells
	} else if first > 0 && len(l.body) > 0 {
		l.Top = l.body[0].line // Empty rows under a title are no pairs.
	}
	margin := maxColumns
	for _, r := range l.body {
		if i := slices.IndexFunc(r.cells, func(text string) bool { return text != "" }); i >= 0 {
			margin = min(margin, i)
		}
	}
	if l.Header != nil && (cell(l.Header, margin) == "" || findColumn(l.Header, rowNames...) == margin) {
		layouts = append(layouts, l.withCells(record.PermutationFormat, margin+1, len(l.Header)))
		if !strings.EqualFold(cell(l.Header, margin), idColumn) { // That could be the sentence's.
			layouts = append(layouts, l.withCells(naaclFormat, margin+1, len(l.Header)))
		}
	}
	layouts = append(layouts, l.withCells("", margin, len(l.Header)))

	// Sentences look like headings, so only a title, or single words above links, can be one.
	looks := columnsByLooks(t.rows)
	sides, links, width := looks[wordCells], looks[linkCells], 0
	for _, columns := range looks {
		width = max(width, slices.Max(append(columns, -1))+1)
	}
	switch {
	case len(sides) != 2:
	case len(links) == 1:
		titles := slices.IndexFunc(t.rows, func(r row) bool {
			return !r.isHeading() || filled(r.cells) > 1 && (cell(r.cells, links[0]) == "" || slices.ContainsFunc(r.cells, hasSpace))
		})
		layouts = append(layouts, t.below(min(max(titles, 0), first)).withPair(width, sides[0], sides[1], links[0]))
	case o.Unlinked && !prose:
		layouts = append(layouts, t.below(0).withPair(width, sides...))
	}
	return layouts
}

// askForColumn returns an error if the columns that were picked are missing, or if some
// column has more records than the given number, and nothing says that it is the one to read.
func askForColumn(tables []table, o sheetSearch, good int) error {
	for _, t := range tables {
		first := slices.IndexFunc(t.rows, func(r row) bool { return filled(r.cells) > 1 })
		if first < 0 {
			continue
		}
		r, keys := t.rows[first], o.Keys
		if wanted := strings.Fields(strings.Join([]string{o.Column, keys.Source, keys.Target, keys.Links}, " ")); len(wanted) > 0 && r.isHeading() {
			return fmt.Errorf("no header has %q: line %d has %.40q", strings.Join(wanted, ", "), r.line+1, r.cells[:min(len(r.cells), maxColumns)])
		}
		for column := range min(len(r.cells), maxColumns) {
			l := t.below(first)
			l.Header, l.From, l.To = []string{}, column, column+1
			switch long := slices.ContainsFunc(l.body[1:], func(r row) bool { return strings.ContainsAny(cell(r.cells, column), " ,-") }); {
			case !long || !l.try(sheetSearch{Kind: o.Kind}) || l.good <= good:
			case r.isHeading():
				return fmt.Errorf("line %d names the columns %.40q; --column or --keys says which to read", r.line+1, r.cells[:min(len(r.cells), maxColumns)])
			default:
				return fmt.Errorf("from line %d on it has several columns, and no header says which to read; add one that names column %d permutation or links", r.line+1, column+1)
			}
		}
	}
	return nil
}

// notes tells of each guess that the layout rests on.
func (l *layout) notes() (notes []note) {
	for _, r := range l.guessed {
		notes = append(notes, note{r.line, fmt.Sprintf("%.60q is taken for a heading, and is not read", strings.Trim(strings.Join(r.cells, " "), " "))})
	}
	isNames := func(r row) bool { return !slices.ContainsFunc(r.cells, hasSpace) }
	if !l.named && len(l.Pair) == 2 && len(l.body) > 2 && isNames(l.body[0]) && !slices.ContainsFunc(l.body[1:], isNames) {
		notes = append(notes, note{l.body[0].line, "this is read as a pair; if it is a header, --keys names its two columns"})
	}
	return notes
}
