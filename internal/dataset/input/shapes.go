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

// A table may have links, words and scores as lists, where our own has text. This file spells them
// as that text, so that no parser has to know of lists.

// A speller appends the text of a value that is neither null nor a string. Its error is the row's fault.
type speller func(dst []byte, value any) ([]byte, error)

var errNullElement = errors.New("the list holds a null")

// spellEach spells the elements of a list with spaces between them, or else a lone value.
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

// holdsWords reports whether a column has strings, or lists of them.
func holdsWords(t *columnar.Type) bool {
	return t.IsText() || t.Element() != nil && t.Element().IsText()
}

var spellWords = spellEach(func(dst []byte, word any) ([]byte, error) {
	_, text := keyOf(word)
	return alignfmt.AppendWord(dst, []byte(text))
})

// holdsScores reports whether a column has strings or numbers, or a list, a struct or a map of them.
func holdsScores(t *columnar.Type) bool {
	return t.IsText() || t.IsNumber() || t.Element() != nil && t.Element().IsScalar() || t.Element() == nil && !t.IsScalar()
}

// scoreSpeller gives the members of a struct or a map their names.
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

// holdsLinks reports whether a column has strings, or lists of strings, of pairs or of structs.
func holdsLinks(t *columnar.Type) bool {
	e := t.Element()
	return holdsWords(t) || e != nil && (e.Element() != nil || len(e.Members()) > 1)
}

// linkSpeller takes links to be sure, unless a struct says that they are not.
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
		return dst, fmt.Errorf("a link is two whole numbers from 0 up, and this one is %.60s", strings.ReplaceAll(fmt.Sprint(link), "<nil>", "null"))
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

// linkMembers returns the names of a link's two indices, if it is a struct. They are those that begin
// as the sides' names do, and otherwise its first two integers.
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
