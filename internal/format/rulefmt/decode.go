package rulefmt

import (
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Decode is [Parser.Parse] that also takes the sides and the other fields apart.
// It rejects the same lines. scale is that of the line's scores, or empty for the
// format's. The Entry and its sides are valid until the next call, and their
// strings for ever; nothing refers to line.
//
// Once it has seen a rule as long, Decode allocates one string a line.
func (p *Parser) Decode(line []byte, scale string) (*Entry, error) {
	if parsed, err := p.Parse(line); parsed == nil {
		return nil, err
	}
	return p.DecodeParsed(line, scale)
}

// DecodeParsed is [Parser.Decode] for the line that Parse has just accepted.
func (p *Parser) DecodeParsed(line []byte, scale string) (*Entry, error) {
	scale, err := p.format.scaleOr(scale)
	if err != nil {
		return nil, err
	}
	d := &p.decoder
	d.Entry = Entry{
		Rule:   scfg.Rule{Source: d.Source[:0], Target: d.Target[:0]},
		format: p.format, scale: scale, features: d.features[:0], arranged: d.arranged, links: d.links[:0],
	}
	d.parser, d.parsed, d.spread, d.targetLHS = p, &p.rule, nil, ""
	d.text.Reset()
	d.text.Grow(len(line) + len(line)/2) // with room for tokens that are respelled
	d.line, d.indented = d.keep(p.line), scan.IsSpace(line[0])
	d.LHS, d.own = d.cut(p.rule.LHS), d.cut(p.fields[ownSlot])
	d.readCounts(p.fields[countsSlot])
	p.format.decode(d)
	d.readLinks(p.fields[linksSlot])
	d.finish()
	if d.expected.Settled {
		d.assignRoles(d.expected)
	} else {
		d.assignRoles(d.probe())
	}
	return &d.Entry, nil
}

// A decoder fills in an Entry from a line that the parser has accepted, and so
// has no errors to report. A format's decode function lists the symbols, with
// their labels as written, and finish links them.
type decoder struct {
	Entry
	line     string // the parser's, as the start of text
	indented bool
	parser   *Parser
	parsed   *Rule
	expected Frequencies

	// text holds the entry's strings. A Builder never changes what it has been
	// given, so they can be cut from it while it grows.
	text strings.Builder

	// spread is set if the sides have labels of their own. Then LHS is the
	// source's until finish, and targetLHS is the other.
	spread    spread
	targetLHS string

	spare  []byte
	labels []string   // of the nonterminals, in source order
	leaves [2][]int32 // see readLinks
	under  []byte     // see Parser.Under
}

// keep returns the parts as one string.
func (d *decoder) keep(parts ...[]byte) string {
	start := d.text.Len()
	for _, part := range parts {
		d.text.Write(part)
	}
	return d.text.String()[start:]
}

// cut returns a slice of the line as a string, without another copy. Its capacity
// tells where it starts.
func (d *decoder) cut(part []byte) string {
	if len(part) == 0 {
		return ""
	}
	return d.line[cap(d.parser.line)-cap(part):][:len(part)]
}

func (d *decoder) symbol(kind scfg.Kind, text []byte) scfg.Symbol {
	return scfg.Symbol{Kind: kind, Text: d.cut(text)}
}

// appendTokens appends the symbol that read makes of each token of a field.
func appendTokens(s scfg.Side, field []byte, read func(token []byte) scfg.Symbol) scfg.Side {
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		s = append(s, read(token))
	}
	return s
}

// readStrings reads the scores, and two sides that are runs of tokens.
func (d *decoder) readStrings(read func(token []byte) scfg.Symbol) {
	d.Source = appendTokens(d.Source, d.parsed.Source, read)
	d.Target = appendTokens(d.Target, d.parsed.Target, read)
	d.readScores()
}

// appendTree appends the tree that text starts with, and returns the text after
// it. read appends a leaf, or the Open of any other node.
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

// finish numbers the leaves, and gives each linked pair one label.
func (d *decoder) finish() {
	d.LHS = d.joinLabels(d.LHS, d.targetLHS)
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
