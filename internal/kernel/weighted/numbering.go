package weighted

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A Numbering assigns consecutive numbers to names, starting from 0. Names that differ only in
// whether their accents are composed (that is, names with the same Unicode NFC form) get the same
// number, and Names stores the first spelling seen. The zero value is ready to use.
type Numbering struct {
	Names   []string
	numbers map[string]int32
}

// Add returns the number of name, assigning the next number if name is new.
func (n *Numbering) Add(name string) int32 {
	number, found := n.Find(name)
	if !found {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		number, name = int32(len(n.Names)), strings.Clone(name)
		n.numbers[norm.NFC.String(name)], n.Names = number, append(n.Names, name)
	}
	return number
}

// Find returns the number of name and true, or 0 and false if name has not been added.
func (n *Numbering) Find(name string) (int32, bool) {
	number, found := n.numbers[name]
	if !found {
		number, found = n.numbers[norm.NFC.String(name)]
	}
	return number, found
}

// Unknown is the word that represents any word that is not in a grammar.
const Unknown = "<unk>"

// Spell returns the spelling that models use for a word of a sentence or rule. Every rule format
// can express that spelling: brackets are escaped, and the word [Empty] becomes [Unknown].
func Spell(word string) string {
	if word == Empty {
		return Unknown
	}
	return rulefmt.EscapeBrackets(word)
}
