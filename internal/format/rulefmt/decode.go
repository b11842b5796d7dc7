package rulefmt

import (
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Decode is like [Parser.Parse], but also splits the sides and the other fields into their items.
// It rejects the same lines as Parse. scale is the scale of the line's scores, or "" for the
// format's default.
//
// The Entry and its sides are valid until the next call. The strings in them remain valid, and do
// not refer to line. Once its buffers have grown to fit the longest rule, Decode allocates one
// string for each line.
func (p *Parser) Decode(line []byte, scale string) (*Entry, error) {
	if parsed, err := p.Parse(line); parsed == nil {
		return nil, err
	}
	return p.DecodeParsed(line, scale)
}

// DecodeKnown is like [Parser.Decode] for a line that some parser of the same format has already
// accepted as r. In hiero and its dialects it does not parse the line again, provided that r's fields
// are slices of line and share its capacity.
func (p *Parser) DecodeKnown(line []byte, r *Rule, scale string) (*Entry, error) {
	has := func(field []byte) bool {
		_, ok := Offset(line, field)
		return ok
	}
	start, ok := Offset(line, r.Target)
	if !ok || !p.format.negatesColumns || !has(r.LHS) || !has(r.Source) {
		return p.Decode(line, scale)
	}
	p.reading = reading{line: scan.Trim(line), rest: line[start+len(r.Target):], more: true}
	p.field() // Only spaces are left of the target's field.
	p.fields[scoresSlot], p.fields[linksSlot], p.fields[ownSlot] = p.field(), p.field(), p.field()
	// The permutation is copied, because Parse reuses its memory.
	p.rule = Rule{Perm: append(p.rule.Perm[:0], r.Perm...), LHS: r.LHS, Source: r.Source, Target: r.Target, Scores: p.fields[scoresSlot]}
	return p.DecodeParsed(line, scale)
}

// DecodeSides is like [Parser.DecodeKnown], but returns only the rule, after [Entry.Normalize]. It
// saves the time that interpreting the scores takes.
func (p *Parser) DecodeSides(line []byte, r *Rule) (*scfg.Rule, error) {
	p.decoder.skipsScores = true
	e, err := p.DecodeKnown(line, r, "")
	if p.decoder.skipsScores = false; e == nil {
		return nil, err
	}
	e.Normalize()
	return &e.Rule, nil
}

// Offset returns the position of part in line. ok is false unless part is a non-empty slice of line
// that shares its capacity, as the fields of a parsed [Rule] are.
func Offset(line, part []byte) (start int, ok bool) {
	start = cap(line) - cap(part)
	return start, len(part) > 0 && start >= 0 && start+len(part) <= len(line) && &line[start] == &part[0]
}

// DecodeParsed is like [Parser.Decode] for a line that Parse has just accepted. It avoids parsing
// the line again.
func (p *Parser) DecodeParsed(line []byte, scale string) (*Entry, error) {
	scale, err := p.format.scaleOr(scale)
	if err != nil {
		return nil, err
	}
	d := &p.decoder
	d.Entry = Entry{
		Rule:   scfg.Rule{Source: d.Source[:0], Target: d.Target[:0]},
		format: p.format, scale: scale, normal: true, features: d.features[:0], arranged: d.arranged, links: d.links[:0],
	}
	d.parser, d.parsed, d.spread, d.targetLHS, d.linked = p, &p.rule, nil, "", false
	d.text.Reset()
	d.text.Grow(len(line) + len(line)/2) // Leave room for unescaped copies of tokens.
	d.line, d.indented = d.keep(p.line), scan.IsSpace(line[0])
	d.LHS, d.own = d.cut(p.rule.LHS), d.cut(p.fields[ownSlot])
	d.readCounts(p.fields[countsSlot])
	p.format.decode(d)
	d.readLinks(p.fields[linksSlot])
	switch d.finish(); {
	case d.skipsScores:
	case d.expected.Settled:
		d.assignRoles(d.expected)
	default:
		d.assignRoles(d.probe())
	}
	return &d.Entry, nil
}

// A decoder fills in an Entry from a line that the parser has already accepted, so it never reports
// errors. (It is unrelated to a translation decoder such as Moses.) A format's decode function
// lists the symbols with their labels as written, and then finish links the nonterminals.
type decoder struct {
	Entry
	line     string // a copy of the parser's line, stored at the start of text
	indented bool
	parser   *Parser
	parsed   *Rule
	expected Frequencies
	// skipsScores is set during DecodeSides. linked is set if the format's decode function has
	// already numbered and linked the leaves.
	skipsScores, linked bool

	// text stores all the entry's strings. A strings.Builder never changes bytes that it has been
	// given, so substrings of it stay valid while it grows.
	text strings.Builder

	// spread is set if each side has its own labels. In that case LHS is the source's left-hand
	// side and targetLHS is the target's, until finish joins them.
	spread    spread
	targetLHS string

	spare  []byte
	labels []string   // the labels of the nonterminals, in source order
	leaves [2][]int32 // see readLinks
	under  []byte     // see Parser.Under
}

// keep concatenates the parts in d.text, and returns the result.
func (d *decoder) keep(parts ...[]byte) string {
	start := d.text.Len()
	for _, part := range parts {
		d.text.Write(part)
	}
	return d.text.String()[start:]
}

// cut returns part, which must be a slice of the parser's line, as a substring of d.line. This
// avoids another copy. The offset of part in the line follows from its capacity.
func (d *decoder) cut(part []byte) string {
	if len(part) == 0 {
		return ""
	}
	return d.line[cap(d.parser.line)-cap(part):][:len(part)]
}

func (d *decoder) symbol(kind scfg.Kind, text []byte) scfg.Symbol {
	return scfg.Symbol{Kind: kind, Text: d.cut(text)}
}

// appendTokens converts each token of field to a symbol with read, and appends the symbols to s.
func appendTokens(s scfg.Side, field []byte, read func(token []byte) scfg.Symbol) scfg.Side {
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		s = append(s, read(token))
	}
	return s
}

// appendTree appends the tree that text starts with, and returns the text after the tree. It calls
// read to append each leaf, and the Open symbol of each inner node.
func (d *decoder) appendTree(s scfg.Side, text []byte, symbolLen func([]byte) int,
	read func(s scfg.Side, symbol []byte, leaf bool) scfg.Side,
) (_ scfg.Side, rest []byte) {
	open := 0
	closeTo := func(depth int) {
		for ; open > depth; open-- {
			s = append(s, scfg.Symbol{Kind: scfg.Close})
		}
	}
	_, rest = d.parser.walkTree(text, symbolLen, func(symbol []byte, depth int, leaf bool) {
		closeTo(depth)
		if s = read(s, symbol, leaf); !leaf {
			open++
		}
	})
	closeTo(0)
	return s, rest
}

// under makes the symbols of s the children of a new root.
func under(label string, s scfg.Side) scfg.Side {
	return append(slices.Insert(s, 0, scfg.Symbol{Kind: scfg.Open, Text: label}), scfg.Symbol{Kind: scfg.Close})
}

// finish numbers the leaves, and gives each pair of linked nonterminals a single label.
func (d *decoder) finish() {
	if d.LHS = d.joinLabels(d.LHS, d.targetLHS); d.linked {
		return
	}
	d.labels = d.labels[:0]
	for i := range d.Source {
		if s := &d.Source[i]; s.Kind == scfg.Nonterminal {
			d.labels = append(d.labels, s.Text)
			s.Index = int32(len(d.labels))
		}
	}
	order := d.parsed.Perm
	for i := range d.Target {
		if s := &d.Target[i]; s.Kind == scfg.Nonterminal {
			s.Index, order = order[0], order[1:]
			d.labels[s.Index-1] = d.joinLabels(d.labels[s.Index-1], s.Text)
		}
	}
	d.finishSide(d.Source)
	d.finishSide(d.Target)
}

func (d *decoder) finishSide(side scfg.Side) {
	leaves := int32(0)
	for i := range side {
		switch s := &side[i]; {
		case s.Kind == scfg.Word:
			leaves++
			s.Index = leaves
		case s.Kind == scfg.Nonterminal:
			leaves++
			s.Text = d.labels[s.Index-1]
		case s.Kind == scfg.Open && i == 0:
			s.Text = d.LHS
		case s.Kind == scfg.Open:
			s.Text = d.label(s.Text)
		}
	}
}
