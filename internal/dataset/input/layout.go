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

// This file detects whether a text file is a sheet, and which columns contain its records. It
// builds candidate layouts from the first rows, and chooses between them mainly by how many rows
// parse under each.

// maxTitles is the maximum number of title rows above a header.
const maxTitles = 10

// The column names that are recognized in a header. A column with one of rowNames contains only row
// numbers.
var (
	sentenceNames    = []string{"sentence", "sentence_id", "sentence_no", "sentence_number", "sent", "sent_id", "snt", "pair", "pair_id", idColumn}
	permutationNames = []string{permutationColumn, "permutations", "perm", "order", "reordering"}
	rowNames         = []string{idColumn, "#", "no", "no.", "nr", "index", "row", "line", "rule"}
)

// A sheetSearch holds the fields of [Hints] and [Wants] that affect which columns of a sheet are
// read.
type sheetSearch struct {
	Format, Column string
	Keys           alignfmt.Keys
	Kind, Prefer   string
	Unlinked       bool
}

// A layout is one candidate interpretation of a sample as a sheet.
type layout struct {
	Sheet
	named   bool  // the header has known column names, so the file is certainly a sheet
	guessed []row // the rows that are skipped because they look like headings
	body    []row
	good    int // the number of rows in body that parse
}

// findSheet returns the best layout for the sample s. It returns nil if no layout explains the
// sample better than reading it as plain lines in the format plain.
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
	// If every line parses, the file is not a sheet. The tsv format is an exception, because its
	// parser would silently misread quoted cells and columns in a different order.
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
		return nil, nil // The tsv parser recognizes its own header.
	case best.named || best.good > good || best.good == good && (best.Top > 0 || best.Quoted && plain == tsvFormat):
		return best, best.checkOrder()
	}
	return nil, nil
}

// quotedLines detects rules or a bitext that were saved as a single spreadsheet column, with
// quotation marks around some of the lines. Those lines would parse as plain text, but the
// quotation marks would become part of the record. It returns nil for any other sample.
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

// checkOrder returns an error if a permutation is spread over numbered columns that are out of
// order, such as p2, p1. It is then unclear whether to follow the positions of the columns or their
// numbers.
func (l *layout) checkOrder() error {
	if from, to, rising := numbered(l.Header); !rising && l.Format == record.PermutationFormat && from == l.From {
		return fmt.Errorf("on line %d the columns %.40q are not in the order of their numbers; sort or rename them", l.Top, l.Header[from:min(to, from+maxColumns)])
	}
	return nil
}

// beats reports whether l is a better layout than other. A layout based on column names normally
// wins over a guessed one. However, the header of a NAACL file can be misleading, because its
// "source" and "target" columns are not sentences. So against a guessed NAACL layout, and between
// layouts of equal standing, the one with more good rows wins.
func (l *layout) beats(other *layout) bool {
	isGuessedNAACL := func(l *layout) bool { return !l.named && l.Format == naaclFormat }
	if l.named != other.named && (l.Format == other.Format || !isGuessedNAACL(l) && !isGuessedNAACL(other)) {
		return l.named
	}
	return l.good > other.good
}

// try determines the layout's format, and counts the rows that parse in that format. It reports
// whether the layout is acceptable. A guessed layout is acceptable only if at least half of its
// rows parse.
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

// below returns a layout whose body starts at the row with the index first. The layout has no
// columns yet.
func (t table) below(first int) layout {
	l := layout{Sheet: Sheet{Dialect: t.Dialect, Top: t.top}, guessed: t.rows[:first], body: t.rows[first:]}
	if first > 0 {
		l.Top = t.rows[first-1].end
	}
	return l
}

// withPair returns a copy of l that reads sentence pairs. columns are the columns of the source,
// the target and optionally the links.
func (l layout) withPair(width int, columns ...int) *layout {
	if l.Format, l.Width, l.Pair = tsvFormat, width, columns; len(columns) == 2 {
		l.Format = alignfmt.Bitext.Name
	}
	return &l
}

// withLink returns a copy of l that reads a NAACL link from columns. It also reads any column that
// contains S (sure) or P (possible).
func (l layout) withLink(columns ...int) *layout {
	for column := range min(len(l.Header), maxColumns) {
		if slices.ContainsFunc(l.body, func(r row) bool { return cell(r.cells, column) == "S" || cell(r.cells, column) == "P" }) {
			columns = append(columns, column)
		}
	}
	l.Format, l.Width, l.Pair = naaclFormat, len(l.Header), columns
	return &l
}

// hasNumbers reports whether each of columns contains mostly numbers.
func (l layout) hasNumbers(columns ...int) bool {
	numeric := columnsByLooks(l.body)[otherCells]
	return !slices.ContainsFunc(columns, func(column int) bool { return !slices.Contains(numeric, column) })
}

// withCells returns a copy of l that reads a record in format from the columns [from, to). The
// range is extended over any following columns that have no name in the header.
func (l layout) withCells(format string, from, to int) *layout {
	for to < len(l.Header) && l.Header[to] == "" {
		to++
	}
	if l.Format, l.From = format, from; to < len(l.Header) {
		l.To, l.Width = to, len(l.Header)
	}
	return &l
}

// namedLayouts looks for a header among the first rows, and returns the layouts that its column
// names allow. The header is the first row that names a column to read.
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

// byNames returns the layouts that the names in l.Header allow, the most likely first.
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
		// Columns of sentences are often named after their languages.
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

// unnamedLayouts returns layouts that are guessed from what the cells look like, without
// recognizing the names of the record's columns. prose is set if the separators seem to be
// punctuation within sentences.
func (t table) unnamedLayouts(o sheetSearch, prose bool) (layouts []*layout) {
	first := 0
	for first < min(len(t.rows), maxTitles+1) && t.rows[first].isHeading() {
		first++
	}
	l := t.below(first)
	if first > 0 && filled(t.rows[first-1].cells) > 1 {
		l.Header = t.rows[first-1].cells
	} else if first > 0 && len(l.body) > 0 {
		l.Top = l.body[0].line // Empty rows under a title are not pairs.
	}
	margin := maxColumns
	for _, r := range l.body {
		if i := slices.IndexFunc(r.cells, func(text string) bool { return text != "" }); i >= 0 {
			margin = min(margin, i)
		}
	}
	if l.Header != nil && (cell(l.Header, margin) == "" || findColumn(l.Header, rowNames...) == margin) {
		layouts = append(layouts, l.withCells(record.PermutationFormat, margin+1, len(l.Header)))
		if !strings.EqualFold(cell(l.Header, margin), idColumn) { // An id could be a NAACL sentence number.
			layouts = append(layouts, l.withCells(naaclFormat, margin+1, len(l.Header)))
		}
	}
	layouts = append(layouts, l.withCells("", margin, len(l.Header)))

	// Rows of sentences look like headings too. So in a sheet of sentence pairs, skip a row only if
	// it is a title in one cell, or is a row of single words above a column of links.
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

// askForColumn is called when no layout fits, and returns an error if the user can fix that by
// naming a column. There are two such cases. Either the header lacks the columns that the user
// named, or some column contains more than good valid records but nothing identifies it as the
// column to read.
func askForColumn(tables []table, o sheetSearch, good int) error {
	for _, t := range tables {
		first := slices.IndexFunc(t.rows, func(r row) bool { return filled(r.cells) > 1 })
		if first < 0 {
			continue
		}
		r, keys := t.rows[first], o.Keys
		if wanted := strings.Fields(strings.Join([]string{o.Column, keys.Source, keys.Target, keys.Links}, " ")); len(wanted) > 0 && r.isHeading() {
			return fmt.Errorf("cannot find %q in the header: the columns on line %d are %.40q", strings.Join(wanted, ", "), r.line+1, r.cells[:min(len(r.cells), maxColumns)])
		}
		for column := range min(len(r.cells), maxColumns) {
			l := t.below(first)
			l.Header, l.From, l.To = []string{}, column, column+1
			switch long := slices.ContainsFunc(l.body[1:], func(r row) bool { return strings.ContainsAny(cell(r.cells, column), " ,-") }); {
			case !long || !l.try(sheetSearch{Kind: o.Kind}) || l.good <= good:
			case r.isHeading():
				return fmt.Errorf("line %d names the columns %.40q; use --column or --keys to choose which to read", r.line+1, r.cells[:min(len(r.cells), maxColumns)])
			default:
				return fmt.Errorf("from line %d on, the file has several columns but no header; add a header row that names column %d \"permutation\" or \"links\"", r.line+1, column+1)
			}
		}
	}
	return nil
}

// notes returns a warning for each guess that the layout depends on.
func (l *layout) notes() (notes []note) {
	for _, r := range l.guessed {
		notes = append(notes, note{r.line, fmt.Sprintf("%.60q looks like a heading, so it is skipped", strings.Trim(strings.Join(r.cells, " "), " "))})
	}
	isNames := func(r row) bool { return !slices.ContainsFunc(r.cells, hasSpace) }
	if !l.named && len(l.Pair) == 2 && len(l.body) > 2 && isNames(l.body[0]) && !slices.ContainsFunc(l.body[1:], isNames) {
		notes = append(notes, note{l.body[0].line, "this row is read as a sentence pair; if it is a header, give its two column names with --keys"})
	}
	return notes
}
