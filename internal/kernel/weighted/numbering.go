package weighted

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A Numbering gives names the numbers from 0 up. Names that differ only in whether their
// accents are composed share a number, and keep the first spelling. Its zero value is ready to use.
type Numbering struct {
	Names   []string
	numbers map[string]int32
}

// Add returns the number of a name, which may be new.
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

// Find returns the number of a name, and whether it has one.
func (n *Numbering) Find(name string) (int32, bool) {
	number, found := n.numbers[name]
	if !found {
		number, found = n.numbers[norm.NFC.String(name)]
	}
	return number, found
}

// Unknown is the word that stands for any which a grammar lacks.
const Unknown = "<unk>"

// Spell returns a word, of a sentence or of a rule, as a model has it: in a form that
// every rule file can hold.
func Spell(word string) string {
	if word == Empty {
		return Unknown
	}
	return rulefmt.EscapeBrackets(word)
}
