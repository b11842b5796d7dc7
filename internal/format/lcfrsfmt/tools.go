package lcfrsfmt

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/rulefold/rulefold/internal/format/spelling"
)

// A tool is what the program that a format is for demands of a grammar, in loading it
// and in parsing with it. None takes scores, empty components or terminals outside
// the lexicon.
type tool struct {
	name string

	// A writer meets these by its spelling, or refuses the production.

	// bans finds the bytes of a label that it would misread, and splits the words.
	bans   spelling.Ban
	splits func(word string) bool
	// maxCount, if set, is the limit on a weight, which has to be whole.
	maxCount int64
	positive bool // a weight cannot be 0
	// maxVariables, if set, is the limit for a production of rank 2.
	maxVariables int

	// A grammar can fail these and still be of use, so a [Survey] warns of them.

	binary bool // it loads no production of rank 3
	// countsFail is set if it reads a count above 1 only once it is mended.
	countsFail bool
	// closed is set if it requires that each child has a production.
	closed bool
	// misreadsFirst, if set, finds a left-hand side that cannot begin the file.
	misreadsFirst func(label string) bool
	// tagged is set if it takes the tags from its input, and not from the lexicon.
	tagged bool
	// start is the label that it parses from, if it parses, and tell says how to make that
	// another. A parser also needs a gap between the components of a child.
	start, tell string
	// startsAlone is set if that label cannot be a child.
	startsAlone bool
}

// discoDop follows discodop/_grammar.pxi, and plcfrs.pyx for the parser.
var discoDop = &tool{
	name: "disco-dop",
	// Epsilon is reserved. Tags such as -LRB- are left as a tagger has them, since a tag
	// never begins the file.
	bans: func(label string, i int) bool {
		return i == 0 && (label == "Epsilon" || looksLikeWeight(label) && (label[0] != '-' || label[len(label)-1] != '-'))
	},
	splits:   hasTab,
	positive: true, maxVariables: 31,
	binary: true, closed: true, misreadsFirst: looksLikeWeight,
	start: "ROOT", tell: "give its parser -s %s", startsAlone: true,
}

// weightFirst matches the start of a file that disco-dop takes for one of bitpar's.
var weightFirst = regexp.MustCompile(`^[-.e\d]+\b`)

func looksLikeWeight(label string) bool {
	return strings.IndexByte("-.e"+digits, label[0]) >= 0 && weightFirst.MatchString(label)
}

// treetools follows treetools/grammarinput.py. Its clauses are also spelled as rparse needs.
var treetools = &tool{
	name: "treetools",
	bans: bannedInClause,
	splits: func(word string) bool { // as Python's str.split does
		return strings.ContainsFunc(word, func(r rune) bool { return unicode.IsSpace(r) || 0x1c <= r && r <= 0x1f })
	},
	maxCount: 1<<53 - 1,
}

// rparseTrainer follows RCGReader.java and LexiconReader.java, which -trainGrammar
// uses, and FastYFComposer.java for the parser.
var rparseTrainer = &tool{
	name: "rparse", bans: bannedInClause, splits: hasTab,
	maxCount: math.MaxInt32, positive: true, // It skips a clause of count 0.
	countsFail: true, // Clause.java loses a clause's origins, which a repeat is added to.
	tagged:     true, start: "VROOT", tell: "give it -goalLabel %s",
}

// rparseParser follows BinaryRCGReaderRCG.java, which -readBinary uses. That ignores -goalLabel.
var rparseParser = &tool{
	name: "rparse",
	bans: func(label string, i int) bool {
		return label[i] == ':' || label[i] == '[' || label[i] == '>' && endsArrow(label, i)
	},
	splits:   hasTab,
	maxCount: math.MaxInt32, positive: true,
	tagged: true, start: "VROOT", tell: "add the line 1:VROOT1 --> %s [[[false]]]",
}

// bannedInClause finds what rparse would take for the arguments, a marked head, a
// field such as C:3, or the arrow.
func bannedInClause(label string, i int) bool {
	c := label[i]
	return c == '(' || c == ')' || c == '\'' || c == ':' && i > 0 || c == '>' && endsArrow(label, i)
}

func endsArrow(label string, i int) bool { return strings.HasSuffix(label[:i], "--") }

func hasTab(word string) bool { return strings.Contains(word, "\t") }

// check returns what the tool cannot take of an entry, if anything.
func (t *tool) check(e *Entry) error {
	switch count, _ := ParseCount(e.Count); {
	case e.Scores != "":
		return errors.New("scores other than a count")
	case t.positive && count == 0:
		return errors.New("a weight of 0")
	case t.maxCount > 0 && (count != math.Trunc(count) || count > float64(t.maxCount)):
		return fmt.Errorf("the weight %s, which is not a whole count up to %d", e.Count, t.maxCount)
	}
	if n := len(e.Symbols) + 1 - e.FanOut(); t.maxVariables > 0 && e.Rank() <= 2 && n > t.maxVariables {
		return fmt.Errorf("a yield function of %d digits: its limit is %d", n, t.maxVariables)
	}
	return nil
}
