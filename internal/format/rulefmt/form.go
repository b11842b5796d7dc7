package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// The fields after a rule's sides do not affect its permutation, but the parser validates them
// anyway. They are the only evidence that two lines have been joined by accident, or that the file
// is some other output of the same toolkit.

// A form is the syntax of a field: a sequence of zero or more items.
type form struct {
	slot        slot
	field, item string // descriptions of the field and of an item, for error messages
	// itemLen returns the length of the item that s starts with, or 0 if s does not start with a
	// valid item. s is trimmed.
	itemLen func(s []byte) int
}

// A slot is an index into [reading.fields]. There is one slot for each kind of content.
type slot uint8

const (
	scoresSlot slot = iota
	linksSlot
	countsSlot
	sparseSlot
	ownSlot // the format-specific field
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
	// eitherForm is the fifth field of a hiero table: attributes in Cicada, links elsewhere.
	eitherForm = &form{linksSlot, "fifth field", "a link like 0-1 or an attribute", func(s []byte) int { return max(linkItem(s), attributeItem(s)) }}
)

func numberItem(s []byte) int { return wholeToken(s, numberLen(s)) }

// numbersItem treats a whole run of numbers as one item. Numbers are most of a table's bytes, and
// an indirect call for each short number would be slow.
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

// featureItem returns the length of a run of numbers or of one name=number. It also accepts a
// semicolon between features, which cdec treats as a space.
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

// enclosed returns an itemLen function for a field that is one item, starting with open and ending
// with end.
func enclosed(open, end string) func([]byte) int {
	return func(s []byte) int {
		if !hasPrefix(s, open) || !bytes.HasSuffix(s, []byte(end)) {
			return 0
		}
		return len(s)
	}
}

// attributeItem returns the length of a Cicada attribute: a number or a JSON string, optionally
// preceded by "name=".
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

// check rejects the line unless field, which is trimmed, has the form f. rest is the text after the
// field, and is used only to improve the error message.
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

// readFields validates and stores the remaining fields of a line, one for each form, and returns
// the scores. The line may end before the last form. Any further fields must be empty.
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

// likelyCause returns a hint to add to the error for a bad field, if the field or the rest of the
// line seems to contain a second rule. Otherwise it returns "".
func likelyCause(field, rest []byte) string {
	if bytes.Contains(rest, []byte("|||")) || bytes.Contains(field, []byte("->")) {
		return "; two rules may have run together, as they do when a file that lacks its last line break is joined to another"
	}
	return ""
}
