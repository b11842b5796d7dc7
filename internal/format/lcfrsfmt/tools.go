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

// A tool describes what the program behind a format requires in order to load a grammar and parse
// with it. None of the programs accepts named scores, empty components, or terminals outside the
// lexicon.
type tool struct {
	name string

	// The writer enforces the first group of requirements, by escaping or by refusing the
	// production.

	// bans finds the bytes of a label that the program would misread. splits reports whether it
	// would read a word as several words.
	bans   spelling.Ban
	splits func(word string) bool
	// maxCount, if set, is the largest allowed weight. Weights must then be whole numbers.
	maxCount int64
	positive bool // a weight cannot be 0
	// maxVariables, if set, is the most variables allowed in a production of rank 2 or less.
	maxVariables int

	// A grammar that fails the remaining requirements may still be useful, so a [Survey] only warns
	// about them.

	binary bool // the program cannot load a production of rank 3 or more
	// countsFail is set if a bug in the program makes it fail on a count above 1.
	countsFail bool
	// closed is set if every child must have a production or be a tag in the lexicon.
	closed bool
	// misreadsFirst, if set, reports whether the program would misread a file whose first left-hand
	// side is label.
	misreadsFirst func(label string) bool
	// tagged is set if the program takes the tags from its input rather than from the lexicon.
	tagged bool
	// start is the program's start symbol, or "" if it is not a parser. tell is advice on how to
	// use a different start symbol, with %s for that label. Parsers also require a gap between the
	// components of a child.
	start, tell string
	// startsAlone is set if the start symbol must not be a child of any production.
	startsAlone bool
}

// discoDop is based on disco-dop's source: discodop/_grammar.pxi, and plcfrs.pyx for the parser.
var discoDop = &tool{
	name: "disco-dop",
	// The label Epsilon is reserved, and a label that looks like a number would be read as a weight
	// at the start of the file. Tags such as -LRB- are left as taggers write them, since a tag
	// never begins the file.
	bans: func(label string, i int) bool {
		return i == 0 && (label == "Epsilon" || looksLikeWeight(label) && (label[0] != '-' || label[len(label)-1] != '-'))
	},
	splits:   hasTab,
	positive: true, maxVariables: 31,
	binary: true, closed: true, misreadsFirst: looksLikeWeight,
	start: "ROOT", tell: "run its parser with -s %s", startsAlone: true,
}

// weightFirst matches the start of a file that disco-dop would mistake for a bitpar grammar, whose
// lines begin with a weight.
var weightFirst = regexp.MustCompile(`^[-.e\d]+\b`)

func looksLikeWeight(label string) bool {
	return strings.IndexByte("-.e"+digits, label[0]) >= 0 && weightFirst.MatchString(label)
}

// treetools is based on treetools/grammarinput.py. Its labels are also escaped as rparse requires.
var treetools = &tool{
	name: "treetools",
	bans: bannedInClause,
	splits: func(word string) bool { // as Python's str.split does
		return strings.ContainsFunc(word, func(r rune) bool { return unicode.IsSpace(r) || 0x1c <= r && r <= 0x1f })
	},
	maxCount: 1<<53 - 1,
}

// rparseTrainer describes rparse with -trainGrammar. It is based on RCGReader.java and
// LexiconReader.java, and FastYFComposer.java for the parser.
var rparseTrainer = &tool{
	name: "rparse", bans: bannedInClause, splits: hasTab,
	maxCount: math.MaxInt32, positive: true, // rparse skips a clause of count 0.
	countsFail: true, // Clause.java loses the list of origins that each repeat is added to.
	tagged:     true, start: "VROOT", tell: "run it with -goalLabel %s",
}

// rparseParser describes rparse with -readBinary, which ignores -goalLabel. It is based on
// BinaryRCGReaderRCG.java.
var rparseParser = &tool{
	name: "rparse",
	bans: func(label string, i int) bool {
		return label[i] == ':' || label[i] == '[' || label[i] == '>' && endsArrow(label, i)
	},
	splits:   hasTab,
	maxCount: math.MaxInt32, positive: true,
	tagged: true, start: "VROOT", tell: "add the line 1:VROOT1 --> %s [[[false]]]",
}

// bannedInClause reports whether rparse would mistake byte i of a label for the brackets around the
// arguments, a head mark, a field such as C:3, or the arrow.
func bannedInClause(label string, i int) bool {
	c := label[i]
	return c == '(' || c == ')' || c == '\'' || c == ':' && i > 0 || c == '>' && endsArrow(label, i)
}

func endsArrow(label string, i int) bool { return strings.HasSuffix(label[:i], "--") }

func hasTab(word string) bool { return strings.Contains(word, "\t") }

// check returns an error that describes the part of e that the tool cannot accept, or nil.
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
		return fmt.Errorf("a yield function of %d digits: the limit is %d", n, t.maxVariables)
	}
	return nil
}
