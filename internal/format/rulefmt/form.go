package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// The fields after a rule's sides play no part in its permutation. Each is checked all
// the same, since nothing else shows that two lines have run together, or that the
// file is some other output of the toolkit.

// A form is what a field must look like: a run of items, which may be empty.
type form struct {
	slot        slot
	field, item string // for a message
	// itemLen measures the item that a trimmed s starts with, or returns 0.
	itemLen func(s []byte) int
}

// A slot is where a parser keeps a field, by what it holds.
type slot uint8

const (
	scoresSlot slot = iota
	linksSlot
	countsSlot
	sparseSlot
	ownSlot // what only this format has
	slots
)

var (
	columnsForm    = &form{scoresSlot, "scores", "a number", numbersItem}
	featuresForm   = &form{scoresSlot, "scores", "a number or name=number", featureItem}
	namedForm      = &form{scoresSlot, "features", "name=number", namedItem}
	linksForm      = &form{linksSlot, "alignment", "a link like 0-1", linkItem}
	countsForm     = &form{countsSlot, "counts", "a number", numbersItem}
	sparseForm     = &form{sparseSlot, "sparse features", "a name and a number", sparseItem}
	propertiesForm = &form{ownSlot, "properties", "like {{Key value}}", enclosed("{{", "}}")}
	fragmentForm   = &form{ownSlot, "tree fragment", "a tree in round brackets", enclosed("(", ")")}
	attributesForm = &form{ownSlot, "attributes", "a number or a quoted string", attributeItem}
	// eitherForm is the fifth field of a table that may be Cicada's or not.
	eitherForm = &form{linksSlot, "fifth field", "a link like 0-1 or an attribute", func(s []byte) int { return max(linkItem(s), attributeItem(s)) }}
)

func numberItem(s []byte) int { return wholeToken(s, numberLen(s)) }

// numbersItem takes a whole run of numbers at once. They are most of a table's bytes,
// and too short to be worth a call through a form each.
func numbersItem(s []byte) (n int) {
	for n < len(s) {
		end := n + numberLen(s[n:])
		if end == n || end < len(s) && !scan.IsSpace(s[end]) {
			return n
		}
		n = end + 1
	}
	return len(s)
}

func namedItem(s []byte) int {
	if n := tokenLen(s); isFeature(s[:n]) {
		return n
	}
	return 0
}

// featureItem also knows the semicolon, which cdec takes for a space.
func featureItem(s []byte) int {
	if n := numbersItem(s); n > 0 {
		return n
	}
	n := featureLen(s)
	switch piece := s[:n]; {
	case n > 0 && !isFeature(piece) && !isNumber(piece):
		return 0
	case n < len(s) && s[n] == ';':
		return n + 1
	}
	return n
}

// featureLen returns the number of bytes before the first space or semicolon of s.
func featureLen[T scan.Text](s T) (n int) {
	for n < len(s) && s[n] != ';' && !scan.IsSpace(s[n]) {
		n++
	}
	return n
}

func linkItem(s []byte) int {
	if _, _, rest, ok := cutLink(s); ok {
		return len(s) - len(rest)
	}
	return 0
}

func sparseItem(s []byte) int {
	value := scan.TrimLeft(s[tokenLen(s):])
	if n := numberItem(value); n > 0 {
		return len(s) - len(value) + n
	}
	return 0
}

// enclosed measures a field that is all one item.
func enclosed(open, end string) func([]byte) int {
	return func(s []byte) int {
		if !hasPrefix(s, open) || !bytes.HasSuffix(s, []byte(end)) {
			return 0
		}
		return len(s)
	}
}

// attributeItem measures one of Cicada's: a number or a JSON string, named or not.
func attributeItem(s []byte) int {
	i := 0
	if s[0] != '"' {
		i = bytes.IndexByte(s[:tokenLen(s)], '=') + 1
	}
	if !hasPrefix(s[i:], `"`) {
		if n := numberItem(s[i:]); n > 0 {
			return i + n
		}
		return 0
	}
	for i++; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '"':
			return wholeToken(s, i+1)
		}
	}
	return 0
}

// check rejects the line unless a trimmed field has the form. rest is what follows the field.
func (p *Parser) check(f *form, field, rest []byte) {
	for len(field) > 0 {
		n := f.itemLen(field)
		if n == 0 {
			p.flawf("%q in the %s is not %s%s", scan.Clip(firstToken(field)), f.field, f.item, likelyCause(field, rest))
			return
		}
		field = scan.TrimLeft(field[n:])
	}
}

// readFields checks and keeps the last fields of a line, and returns the scores. Any may
// be left out, and only empty ones may follow.
func (p *Parser) readFields(forms ...*form) (scores []byte) {
	for i := 0; p.more && p.err == nil; i++ {
		if field := p.field(); i < len(forms) {
			p.check(forms[i], field, p.rest)
			p.fields[forms[i].slot] = field
		} else if len(field) > 0 {
			p.flawf("%q follows the %s, which should be the last field%s", scan.Clip(field), forms[len(forms)-1].field, likelyCause(field, p.rest))
		}
	}
	return p.fields[scoresSlot]
}

// likelyCause ends the error for a field, if the text from there on has the marks of another rule.
func likelyCause(field, rest []byte) string {
	if bytes.Contains(rest, []byte("|||")) || bytes.Contains(field, []byte("->")) {
		return "; two rules may have run together, as they do when a file that lacks its last line break is joined to another"
	}
	return ""
}
