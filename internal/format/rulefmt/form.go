package rulefmt

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// The fields after a rule's sides play no part in its permutation. Each is checked all
// the same, since nothing else shows that two lines have run together, or that the
// file is some other output of the toolkit.

// A form is what a field must look like: a run of items, which may be empty.
type form struct {
	field, item string // for a message
	// itemLen measures the item that a trimmed s starts with, or returns 0.
	itemLen func(s []byte) int
}

var (
	columnsForm    = &form{"scores", "a number", numberItem}
	featuresForm   = &form{"scores", "a number or name=number", featureItem}
	namedForm      = &form{"features", "name=number", namedItem}
	linksForm      = &form{"alignment", "a link like 0-1", linkItem}
	countsForm     = &form{"counts", "a number", numberItem}
	sparseForm     = &form{"sparse features", "a name and a number", sparseItem}
	propertiesForm = &form{"properties", "like {{Key value}}", enclosed("{{", "}}")}
	fragmentForm   = &form{"tree fragment", "a tree in round brackets", enclosed("(", ")")}
	attributesForm = &form{"attributes", "a number or a quoted string", attributeItem}
	// eitherForm is the fifth field of a table that may be Cicada's or not.
	eitherForm = &form{"fifth field", "a link like 0-1 or an attribute", func(s []byte) int { return max(linkItem(s), attributeItem(s)) }}
)

func numberItem(s []byte) int { return wholeToken(s, numberLen(s)) }

func namedItem(s []byte) int {
	if !startsWithFeature(s) {
		return 0
	}
	return tokenLen(s)
}

// featureItem also knows the semicolon, which cdec takes for a space.
func featureItem(s []byte) int {
	if n := numberItem(s); n > 0 {
		return n
	}
	n := 0
	for n < len(s) && s[n] != ';' && !scan.IsSpace(s[n]) {
		n++
	}
	switch piece := s[:n]; {
	case n > 0 && !isNumber(piece) && !startsWithFeature(piece):
		return 0
	case n < len(s) && s[n] == ';':
		return n + 1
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

// check returns a flaw unless a trimmed field has the form. rest is what follows the field.
func (f *form) check(field, rest []byte) error {
	for len(field) > 0 {
		n := f.itemLen(field)
		if n == 0 {
			return misfit(fmt.Sprintf("%q in the %s is not %s", scan.Clip(field[:tokenLen(field)]), f.field, f.item), field, rest)
		}
		for n < len(field) && scan.IsSpace(field[n]) {
			n++
		}
		field = field[n:]
	}
	return nil
}

// checkFields checks the last fields of a line, and returns the first of them. Any may
// be left out, and only empty ones may follow.
func (sep separator) checkFields(s []byte, forms ...*form) (first []byte, err error) {
	for i, more := 0, true; more; i++ {
		var field []byte
		if field, s, more = sep.cut(s); i == 0 {
			first = field
		}
		if i < len(forms) {
			err = forms[i].check(field, s)
		} else if len(field) > 0 {
			err = misfit(fmt.Sprintf("%q follows the %s, which should be the last field", scan.Clip(field), forms[len(forms)-1].field), field, s)
		}
		if err != nil {
			return nil, err
		}
	}
	return first, nil
}

// misfit returns the flaw of a field, with its likely cause if the text from there on has
// the marks of another rule.
func misfit(what string, field, rest []byte) error {
	if bytes.Contains(rest, []byte("|||")) || bytes.Contains(field, []byte("->")) {
		what += "; two rules may have run together, as they do when a file that lacks its last line break is joined to another"
	}
	return flaw(what)
}

// stray makes an error no sign of the format, for a line that has no other mark of it.
func stray(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(err.Error())
}
