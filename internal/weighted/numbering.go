package weighted

import (
	"strings"

	"github.com/rulefold/rulefold/internal/rulefmt"
)

// A Numbering gives names the numbers from 0 up. Its zero value is ready to use.
type Numbering struct {
	Names   []string
	numbers map[string]int32
}

// Add returns the number of a name, which may be new.
func (n *Numbering) Add(name string) int32 {
	number, found := n.numbers[name]
	if !found {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		number, name = int32(len(n.Names)), strings.Clone(name)
		n.numbers[name], n.Names = number, append(n.Names, name)
	}
	return number
}

// Find returns the number of a name, and whether it has one.
func (n *Numbering) Find(name string) (int32, bool) {
	number, found := n.numbers[name]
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
