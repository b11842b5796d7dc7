package input

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// A user's Parquet table may store links, words and scores as lists or structs, where rulefold's
// own tables store text. This file converts ("spells") such values to the equivalent text, so the
// parsers need no support for nested types.

// A speller appends the text form of value to dst. value is never null. An error means that the row
// is a bad record.
type speller func(dst []byte, value any) ([]byte, error)

var errNullElement = errors.New("the list contains a null")

// spellEach returns a speller that applies spell to each element of a list, with spaces between the
// elements. A value that is not a list is passed directly to spell.
func spellEach(spell speller) speller {
	return func(dst []byte, value any) (_ []byte, err error) {
		list, isList := value.([]any)
		if !isList {
			return spell(dst, value)
		}
		for i := 0; i < len(list) && err == nil; i++ {
			if i > 0 {
				dst = append(dst, ' ')
			}
			if list[i] == nil {
				return dst, errNullElement
			}
			dst, err = spell(dst, list[i])
		}
		return dst, err
	}
}

func appendText(dst []byte, value any) ([]byte, error) {
	_, text := keyOf(value)
	return append(dst, text...), nil
}

// holdsWords reports whether t is a string or a list of strings.
func holdsWords(t *columnar.Type) bool {
	return t.IsText() || t.Element() != nil && t.Element().IsText()
}

var spellWords = spellEach(func(dst []byte, word any) ([]byte, error) {
	_, text := keyOf(word)
	return alignfmt.AppendWord(dst, []byte(text))
})

// holdsScores reports whether t can contain scores: a string, a number, a list of single values, a
// struct or a map.
func holdsScores(t *columnar.Type) bool {
	return t.IsText() || t.IsNumber() || t.Element() != nil && t.Element().IsScalar() || t.Element() == nil && !t.IsScalar()
}

// scoreSpeller returns the speller for a column of scores of type t. It writes the members of a
// struct or map as name=value.
func scoreSpeller(t *columnar.Type) speller {
	declared := t.Members()
	return spellEach(func(dst []byte, value any) ([]byte, error) {
		members, named := value.(map[string]any)
		if !named {
			return appendText(dst, value)
		}
		names := declared
		if names == nil {
			names = slices.Sorted(maps.Keys(members))
		}
		for _, name := range names {
			if members[name] != nil {
				_, text := keyOf(members[name])
				dst = fmt.Appendf(dst, "%s=%s ", name, text)
			}
		}
		return dst, nil
	})
}

// holdsLinks reports whether t can contain links: a string, or a list of strings, of pairs or of
// structs.
func holdsLinks(t *columnar.Type) bool {
	e := t.Element()
	return holdsWords(t) || e != nil && (e.Element() != nil || len(e.Members()) > 1)
}

// linkSpeller returns the speller for a column of links of type t. Every link is written as a sure
// link, unless it is a struct with a member that marks it as possible.
func linkSpeller(t *columnar.Type) speller {
	source, target := linkMembers(t.Element())
	return spellEach(func(dst []byte, link any) ([]byte, error) {
		pair, mark := []any(nil), byte('-')
		switch link := link.(type) {
		case string, []byte:
			return appendText(dst, link)
		case []any:
			pair = link
		case map[string]any:
			if pair = []any{link[source], link[target]}; isPossible(link) {
				mark = 'p'
			}
		}
		if len(pair) == 2 {
			if i, ok := index(pair[0]); ok {
				if j, ok := index(pair[1]); ok {
					return strconv.AppendInt(append(strconv.AppendInt(dst, i, 10), mark), j, 10), nil
				}
			}
		}
		return dst, fmt.Errorf("a link must be two non-negative integers, but this one is %.60s", strings.ReplaceAll(fmt.Sprint(link), "<nil>", "null"))
	})
}

func isPossible(link map[string]any) bool {
	for name, value := range link {
		text, _ := value.(string)
		switch name = strings.ToLower(name); {
		case name == "possible" && value == true, name == "sure" && value == false, name == "type" && strings.HasPrefix(strings.ToLower(text), "p"):
			return true
		}
	}
	return false
}

func index(value any) (int64, bool) {
	n, whole := value.(int64)
	if !whole {
		n, whole = wholeNumber(keyOf(value))
	}
	return n, whole && n >= 0
}

// linkMembers returns the names of the two members of the struct type link that contain the source
// and target indices. It prefers members with names like "source" and "target", and otherwise takes
// the first two integer members. It returns empty names if link is not such a struct.
func linkMembers(link *columnar.Type) (source, target string) {
	if link == nil {
		return "", ""
	}
	numbers := slices.DeleteFunc(link.Members(), func(name string) bool { return !link.Member(name).IsNumber() })
	if integers := slices.DeleteFunc(slices.Clone(numbers), func(name string) bool { return !link.Member(name).FitsInt64() }); len(integers) >= 2 {
		numbers = integers
	}
	named := func(letter string, stems ...string) int {
		return slices.IndexFunc(numbers, func(name string) bool {
			name = strings.ToLower(name)
			return name == letter || slices.ContainsFunc(stems, func(stem string) bool { return strings.HasPrefix(name, stem) })
		})
	}
	switch s, t := named("s", "source", "src"), named("t", "target", "tgt", "trg"); {
	case s >= 0 && t >= 0:
		return numbers[s], numbers[t]
	case len(numbers) >= 2:
		return numbers[0], numbers[1]
	}
	return "", ""
}
