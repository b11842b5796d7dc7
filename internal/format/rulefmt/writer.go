package rulefmt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Header returns the lines, with their newlines, that a file of written rules
// must begin with. For most formats it is empty.
func (f *Format) Header() string { return f.header }

// AppendRule appends the line for r, without a newline. Its scores are the relative frequencies
// computed from c. If the format cannot express the rule, AppendRule returns dst unchanged and an
// error, which does not include a file or line number.
//
// Words must not contain ASCII spaces, tabs or line endings. Two linked nonterminals are written
// with one label, taken from the side that is a tree, or from the target if neither is.
//
// AppendRule is safe for concurrent use, and takes time linear in the length of the line. Once its
// buffers have grown to fit the longest rule, it allocates only to report an error.
func (f *Format) AppendRule(dst []byte, r *scfg.Rule, c Counts) ([]byte, error) {
	return f.AppendExtracted(dst, r, &Extracted{Counts: c})
}

// Extracted is everything that extraction can tell about a rule besides its sides.
type Extracted struct {
	Counts
	// Lexical contains the lexical weights lex(target | source) and lex(source | target), or zeros.
	// They need Counts.
	Lexical [2]float64
	// Links are the links between the rule's words. Their ends count all the leaves, from 0.
	Links []alignment.Link
}

// AppendExtracted is like [Format.AppendRule], but also writes the lexical weights and the word
// links, if the format has a place for them.
func (f *Format) AppendExtracted(dst []byte, r *scfg.Rule, x *Extracted) ([]byte, error) {
	c := x.Counts
	if err := f.holdsRule(r); err != nil {
		return dst, err
	}
	if err := c.validate(); err != nil {
		return dst, err
	}
	w := f.newWriter(dst, r)
	defer writers.Put(w)
	if w.made = (Entry{tally: c, count: float64(c.Count), features: w.made.features[:0]}); c.scored() {
		w.made.table.Roles = frequencyRoles
	}
	if x.Lexical[0] > 0 {
		w.made.table.Roles |= lexicalRoles
		for i, weight := range x.Lexical {
			w.made.features = append(w.made.features, feature{share: weight, scale: probabilityScale, role: lexicalTargetGivenSource + role(i)})
		}
	}
	w.setLinks(x.Links)
	w.begin(&w.made, madePart, f.Scale)
	if err := w.run(); err != nil {
		return dst, err
	}
	return w.line, nil
}

// newWriter takes a writer from the writers pool. The caller must put it back.
func (f *Format) newWriter(dst []byte, r *scfg.Rule) *writer {
	w := writers.Get().(*writer)
	w.job = job{start: len(dst), field: len(dst)}
	w.format, w.rule, w.line, w.links = f, r, dst, w.links[:0]
	return w
}

// begin selects e as the source of the fields that follow the sides, and arranges its scores for
// the output format.
func (w *writer) begin(e *Entry, part part, scale string) {
	w.entry, w.part, w.scale = e, part, scale
	if w.copies = e.format == w.format && e.scale == scale && !e.chosen; w.copies {
		w.scores, w.columns = w.scores[:0], e.columns
		return
	}
	w.scores = w.format.arrange(w.scores[:0], e)
	for _, s := range w.scores {
		if s.column {
			w.columns++
		}
	}
	if e.table.Known() && !e.tally.scored() && w.format.names == nil && w.format.HoldsCounts() && !e.isNeutral() {
		w.lost |= lostNames
	}
}

func (w *writer) run() error {
	if w.err = w.pairUp(); w.err != nil {
		return w.err
	}
	if limit := w.format.maxRank; limit > 0 && len(w.pairs) > limit {
		w.refuse("a rule of rank %d: the limit is %d", len(w.pairs), limit)
	}
	if n, limit := max(w.sourceLeaves, w.targetLeaves), w.format.maxLeaves; limit > 0 && n > limit {
		w.refuse("a side of %d symbols: the limit is %d", n, limit)
	}
	w.format.write(w)
	return w.err
}

func (f *Format) holdsRule(r *scfg.Rule) (err error) {
	if r.Source.IsTree() {
		_, err = f.Holds(SourceTree)
	} else if !r.Target.IsTree() {
		_, err = f.Holds(Strings)
	}
	if err == nil && r.Target.IsTree() {
		_, err = f.Holds(TargetTree)
	}
	return err
}

// A writer builds one line. It continues after an error and keeps only the first one, so a format's
// write function can write the fields in order without checking for an error after each.
type writer struct {
	format *Format
	rule   *scfg.Rule
	line   []byte
	job

	// The remaining fields are scratch space.
	pairs  []pair       // in source order
	scores []feature    // in output order; empty if copies is set
	made   Entry        // the entry for a madePart
	perm   perm.Perm    // see writePermutation
	links  []wordLink   // see placeLinks
	places [2][]int32   // see placeLinks
	flat   scfg.Rule    // see flatten
	leaves [2]scfg.Side // see flatten
}

// A job is the part of a writer's state that is reset for each line.
type job struct {
	start   int // where this rule starts in line
	field   int // where the current field starts in line
	entry   *Entry
	part    part
	scale   string
	copies  bool // the entry's field of scores is copied unchanged
	columns int  // how many of the scores are columns

	sourceLeaves, targetLeaves int
	lost, kept                 Losses
	err                        error
}

// writers is a pool that lets one rule reuse the scratch space of another.
var writers = sync.Pool{New: func() any { return new(writer) }}

// A pair is two linked nonterminals.
type pair struct {
	label                    string
	sourceOrder, targetOrder int // 1-based positions among each side's nonterminals
	sourceLeaf, targetLeaf   int // 0-based positions among each side's leaves
	start, end               int // see indexedLabel
}

var errUnpaired = errors.New("the nonterminals of the two sides do not pair up")

// pairUp fills in pairs and counts the leaves.
func (w *writer) pairUp() error {
	w.pairs = w.pairs[:0]
	for _, s := range w.rule.Source {
		if s.Kind == scfg.Nonterminal {
			w.pairs = append(w.pairs, pair{label: s.Text, sourceOrder: len(w.pairs) + 1, sourceLeaf: w.sourceLeaves})
			if int(s.Index) != len(w.pairs) {
				return errUnpaired
			}
		}
		if isLeaf(s) {
			w.sourceLeaves++
		}
	}
	rank := len(w.pairs)
	if rank > MaxRank {
		return errRank
	}

	sourceLabels := w.rule.Source.IsTree() && !w.rule.Target.IsTree()
	paired := 0
	for _, s := range w.rule.Target {
		if s.Kind == scfg.Nonterminal {
			if s.Index < 1 || int(s.Index) > rank || w.pairs[s.Index-1].targetOrder != 0 {
				return errUnpaired
			}
			paired++
			p := &w.pairs[s.Index-1]
			p.targetOrder, p.targetLeaf = paired, w.targetLeaves
			if !sourceLabels {
				p.label = s.Text
			}
		}
		if isLeaf(s) {
			w.targetLeaves++
		}
	}
	if paired < rank {
		return errUnpaired
	}
	return nil
}

func isLeaf(s scfg.Symbol) bool { return s.Kind == scfg.Word || s.Kind == scfg.Nonterminal }

// refuse records an error. format and args describe what the output format cannot express.
func (w *writer) refuse(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf("the %s format cannot represent %s", w.format.Name, fmt.Sprintf(format, args...))
	}
}

func (w *writer) refuseWord(word, reason string) {
	w.refuse("the word %q: %s", scan.Clip(word), reason)
}

// needSource refuses a rule whose source is empty.
func (w *writer) needSource() {
	if w.sourceLeaves == 0 {
		w.refuse("a rule with an empty source")
	}
}

// needEitherSide refuses a rule whose sides are both empty.
func (w *writer) needEitherSide() {
	if w.sourceLeaves+w.targetLeaves == 0 {
		w.refuse("a rule with both sides empty")
	}
}

func (w *writer) text(s string) { w.line = append(w.line, s...) }

func (w *writer) texts(parts ...string) {
	for _, s := range parts {
		w.text(s)
	}
}

func (w *writer) number(n int) {
	if uint(n) < 10 {
		w.line = append(w.line, '0'+byte(n)) // fast path for one digit
		return
	}
	w.line = strconv.AppendInt(w.line, int64(n), 10)
}

// nextField writes the separator that starts the next field. An empty field thus has two spaces
// between its separators, which Joshua and Travatar require.
func (w *writer) nextField() { w.startField(" ||| ") }

func (w *writer) startField(mark string) {
	w.text(mark)
	w.field = len(w.line)
}

// space writes a space, unless the current field is still empty. Call it before each item.
func (w *writer) space() {
	if len(w.line) > w.field {
		w.text(" ")
	}
}

// A notation is a way to write one side of a rule.
type notation struct {
	word        func(w *writer, word string)
	nonterminal func(w *writer, p *pair)

	// open and close are written around the children of a node. If open is nil, a tree is flattened
	// to its leaves.
	open  func(w *writer, label string, root bool)
	close string

	// empty is written for a side that has no symbols.
	empty string
}

// side writes the symbols of s, with a space between siblings.
func (w *writer) side(s scfg.Side, n notation) {
	if !slices.ContainsFunc(s, isLeaf) {
		w.text(n.empty)
	}
	first := true // the next symbol is its parent's first child
	for i, symbol := range s {
		if n.open == nil && !isLeaf(symbol) {
			continue
		}
		if !first && symbol.Kind != scfg.Close {
			w.text(" ")
		}
		switch symbol.Kind {
		case scfg.Word:
			w.word(symbol.Text, n.word)
		case scfg.Nonterminal:
			n.nonterminal(w, &w.pairs[symbol.Index-1])
		case scfg.Open:
			if i+1 == len(s) || s[i+1].Kind == scfg.Close {
				w.refuse("the node %q, which has no children", scan.Clip(symbol.Text))
			}
			n.open(w, symbol.Text, i == 0)
		case scfg.Close:
			w.text(n.close)
		}
		first = symbol.Kind == scfg.Open
	}
}

// word writes a word by calling write. A verbatim word may be copied directly instead. An empty
// word, or a word that contains a space, is refused.
func (w *writer) word(word string, write func(*writer, string)) {
	if word == "" {
		w.refuse("an empty word")
	} else if word[0] == verbatim[0] {
		var done bool
		if word, done = w.respell(word, plainWord); done {
			return
		}
	}
	for i := range len(word) {
		if scan.IsSpace(word[i]) {
			w.refuseWord(word, "it would be read as several words")
		}
	}
	write(w, word)
}

// escapes maps each byte that must be escaped in a word to its escape. Other bytes map to "".
type escapes [256]string

func (e *escapes) append(dst []byte, word string) []byte {
	for i := range len(word) {
		if escape := e[word[i]]; escape != "" {
			dst = append(dst, escape...)
		} else {
			dst = append(dst, word[i])
		}
	}
	return dst
}

// bareWord writes a word as it is, for a format without quotes.
func (w *writer) bareWord(word string) {
	if word == "|||" {
		w.refuseWord(word, "it would be read as the end of a field")
	}
	w.text(word)
}
