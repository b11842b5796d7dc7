package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A mosesLayout stores what is needed to write a Moses line back in its original layout.
type mosesLayout struct {
	phrase     bool   // the sides have no labels
	old        bool   // the alignment comes before the scores
	fields     int    // the number of fields; two link lists count as one
	linkLists  string // the two alignment fields of an old phrase table
	sparse     string
	properties Losses
}

// mosesNeutral is the label of a side without syntax.
const mosesNeutral = "X"

func mosesSpread(label string) (source, target string) { return mosesNeutral, label }

// describingProperties are the Moses properties that describe a rule's sides. They would be wrong
// for the top rule after binarization. The only other property that Moses defines is Counts.
var describingProperties = [...]string{
	"Tree", "SourceLabels", "TargetPreferences", "SpanLength", "NonTermContext", "Orientation",
	"TargetConstituentBoundariesLeft", "TargetConstituentBoundariesRightAdjacent",
}

func decodeMoses(d *decoder) {
	source, sourceLHS := cutMosesLHS(d.parsed.Source)
	target, targetLHS := cutMosesLHS(d.parsed.Target)
	d.spread, d.LHS, d.targetLHS = mosesSpread, d.cut(sourceLHS), d.cut(targetLHS)
	if d.layout.phrase = sourceLHS == nil; d.layout.phrase {
		d.LHS = mosesNeutral
	}
	d.Source = appendTokens(d.Source, source, func(token []byte) scfg.Symbol { return d.mosesSymbol(token, 0) })
	d.Target = appendTokens(d.Target, target, func(token []byte) scfg.Symbol { return d.mosesSymbol(token, 1) })

	p := d.parser
	d.layout.old, d.layout.fields, d.layout.sparse = p.mosesLine.old, p.count, d.cut(p.fields[sparseSlot])
	if lists := p.mosesLine.linkLists; lists[0] != nil {
		d.layout.linkLists = d.keep(lists[0], []byte(" ||| "), lists[1])
		d.layout.fields--
		d.readLinkList(lists[0])
	}
	d.readScores()
	for name, rest := scan.Token(d.layout.sparse); name != ""; name, rest = scan.Token(rest) {
		var value string
		value, rest = scan.Token(rest)
		d.addNamed(name, value)
	}
	for rest := d.own; rest != ""; {
		var loss Losses
		_, loss, rest = cutProperty(rest)
		d.layout.properties |= loss
	}
}

// mosesSymbol reads a token of the source (side 0) or of the target (side 1).
func (d *decoder) mosesSymbol(token []byte, side int) scfg.Symbol {
	if isBracketed(token) {
		i := 2 + bytes.Index(token[2:], []byte("]["))
		return d.symbol(scfg.Nonterminal, [...][]byte{token[1:i], token[i+2 : len(token)-1]}[side])
	}
	s := d.symbol(scfg.Word, token)
	var usual bool
	if d.spare, usual = appendMosesUnescaped(d.spare[:0], s.Text); !usual {
		s.Text = d.verbatim(s.Text)
	} else if len(d.spare) < len(token) {
		s.Text = d.keep(d.spare)
	}
	return s
}

// appendMosesUnescaped appends token with its escapes undone. usual reports whether escaping the
// result would reproduce token.
func appendMosesUnescaped(dst []byte, token string) (_ []byte, usual bool) {
	if isSentenceMark(token) {
		return append(dst, token...), true
	}
	start := len(dst)
	usual = true
	for i := 0; i < len(token); {
		c, n := cutMosesEscape(token[i:])
		usual = usual && (mosesEscapes[c] == "" || mosesEscapes[c] == token[i:i+n])
		dst = append(dst, c)
		i += n
	}
	return dst, usual && !isSentenceMark(string(dst[start:]))
}

// readLinkList decodes an alignment from an old phrase table, such as "(0,1) () (2)", which lists
// the target positions of each source word.
func (d *decoder) readLinkList(field []byte) {
	d.countLeaves()
	for i := int32(0); len(field) > 0; {
		if j, rest, ok := cutInt(field); ok {
			d.addLink(i, j)
			field = rest
			continue
		}
		if field[0] == ')' {
			i++
		}
		field = field[1:]
	}
}

// cutProperty returns the first {{Key value}} of a field, the loss to report if that property is
// dropped, and the rest of the field.
func cutProperty(field string) (property string, loss Losses, rest string) {
	property = field
	if i := strings.Index(field[1:], "{{"); i >= 0 {
		property, rest = scan.TrimRight(field[:i+1]), field[i+1:]
	}
	key, _ := scan.Token(strings.TrimPrefix(property, "{{"))
	if i := slices.Index(describingProperties[:], key); i >= 0 {
		return property, lostProperty << i, rest
	}
	return property, lostProperties, rest
}

// isPhrasePair reports whether the line belongs in a phrase table.
func (w *writer) isPhrasePair() bool {
	return w.entry.layout.phrase && w.part != virtualPart &&
		len(w.pairs) == 0 && w.rule.LHS == mosesNeutral
}

// mosesFields writes the fields that follow the sides.
func (w *writer) mosesFields() {
	layout := &w.entry.layout
	w.nextField()
	if layout.old {
		if layout.linkLists != "" && w.isPhrasePair() && w.lost&lostLinks == 0 {
			w.text(layout.linkLists)
			w.kept |= lostLinks
		} else {
			w.leafLinks()
		}
		w.nextField()
		w.columnField()
	} else {
		w.columnField()
		if layout.fields == 3 && len(w.pairs) == 0 && w.part != virtualPart {
			return
		}
		w.nextField()
		w.leafLinks()
	}
	if w.part == virtualPart {
		return
	}
	end := len(w.line)
	for i, write := range [...]func(*writer){(*writer).writeCounts, (*writer).sparseField, (*writer).propertiesField} {
		w.nextField()
		write(w)
		empty := len(w.line) == w.field
		if empty {
			w.line = scan.TrimRight(w.line)
		}
		if !empty || 5+i <= layout.fields { // Keep the input's empty fields, so that lines stay uniform.
			end = len(w.line)
		}
	}
	w.line = w.line[:end]
}

// sparseField writes the named scores as Moses' sparse features. They cannot be written as columns,
// because every line must have the same number of columns.
func (w *writer) sparseField() {
	if w.copies {
		w.text(w.entry.layout.sparse)
		return
	}
	for _, f := range w.scores {
		if !f.column {
			w.space()
			w.namedScore(&f, " ")
		}
	}
}

func (w *writer) propertiesField() {
	if w.rule.Target.IsTree() {
		w.text("{{Tree ")
		w.side(w.rule.Target, mosesTree)
		w.text("}}")
	}
	for rest := w.entry.own; rest != "" && w.entry.format == w.format; {
		var property string
		var loss Losses
		if property, loss, rest = cutProperty(rest); w.part == whole || loss == lostProperties {
			w.space()
			w.text(property)
			w.kept |= loss
		}
	}
}
