// Package loaders tells tests what other tools would make of a grammar.
//
// Each checker follows one tool's source, and names the files. The tools were read,
// not run. Nothing here is shared with rulefold's own readers and writers, so that
// a mistake in those does not pass by being made twice.
package loaders

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Rule is a rule as a tool holds it. Words and labels keep their escapes, unless
// the tool undoes them.
type Rule struct {
	Line           int
	Source, Target Side
	Scores         []Score
}

// A Side is the left-hand side and the symbols of one language. Of a tree, these are
// its root and its leaves.
type Side struct {
	Label   string
	Symbols []Symbol
}

// A Symbol is a word if Link is 0. Otherwise it is the label of a nonterminal that
// is, or is linked to, the source's Link-th.
type Symbol struct {
	Text string
	Link int
}

// A Score has the value that the tool computes with, which need not be the one that is
// written. Name is empty if the tool knows the score by its position.
type Score struct {
	Name  string
	Value float64
}

// String writes a rule as "A: a B#1 / A: B#1 b / 0.5 f=1", to six digits.
func (r Rule) String() string {
	var b strings.Builder
	for _, side := range []Side{r.Source, r.Target} {
		b.WriteString(side.Label + ": ")
		for _, s := range side.Symbols {
			if b.WriteString(s.Text); s.Link != 0 {
				fmt.Fprintf(&b, "#%d", s.Link)
			}
			b.WriteString(" ")
		}
		b.WriteString("/ ")
	}
	for _, s := range r.Scores {
		if s.Name != "" {
			b.WriteString(s.Name + "=")
		}
		fmt.Fprintf(&b, "%.6g ", s.Value+0) // The sum is never -0.
	}
	return strings.TrimSpace(b.String())
}

// Settings are what a user can change in the tools. The zero value is their defaults.
type Settings struct {
	// TableLimit is Moses' table-limit and Joshua's num_translation_options, by
	// default 20. It is negative for none.
	TableLimit int
	// Nonterminals is moses_MaxNumNonterminals, by default 10,000.
	Nonterminals int
	// Goal is cdec's --goal, by default S.
	Goal string
	// WholeTrees is Travatar's -binarize none, and Hash its -tm_storage hash.
	WholeTrees, Hash bool
	// RuleWords and RuleBlocks are NiuTrans's maxrulewordNum and maxruleblockNum, by
	// default 4 and 3.
	RuleWords, RuleBlocks int
	// NoFiltering, NoBlocks and FreeFeatures are its notablefiltering, nogrammarencoding,
	// and freefeature with a tablefeatnum that is large enough.
	NoFiltering, NoBlocks, FreeFeatures bool
}

// An Effect is what a tool does about a fault.
type Effect string

// After the last two the rule has been loaded as it was meant, but is of no use.
const (
	Aborts       Effect = "aborts"
	Skips        Effect = "skips the rule"
	Misreads     Effect = "misreads the rule"
	Prunes       Effect = "prunes"
	NeverApplies Effect = "never applies the rule"
)

// A Fault is a demand of a tool that a line does not meet.
type Fault struct {
	Line   int
	Effect Effect
	Cause  string
	// Setting lifts the demand, if any does. It is spelled as in the tool.
	Setting string
}

// Faults are all those of a grammar, by line.
type Faults []Fault

func (fs Faults) Error() string {
	f := fs[0]
	return fmt.Sprintf("line %d: the tool %s: %s (%d faults in all)", f.Line, f.Effect, f.Cause, len(fs))
}

var checkers = map[string]func(*table){
	"moses": loadMoses, "joshua": loadJoshua, "cdec": loadCdec,
	"travatar-hiero": loadTravatarHiero, "travatar-tree": loadTravatarTrees,
	"cicada-string": loadCicadaStrings, "cicada-tree": loadCicadaTrees,
	"niutrans-hiero": loadNiuTransHiero, "niutrans-syntax": loadNiuTransSyntax,
	"isi": loadISI, "galley": loadGalley, "tiburon": loadTiburon,
}

// Load reads a whole grammar as a tool would. The tool is moses, joshua, cdec,
// travatar-hiero, travatar-tree, cicada-string, cicada-tree, niutrans-hiero,
// niutrans-syntax, isi, galley or tiburon.
//
// Unless the tool is unknown, an error is [Faults]. Load reads on after a fault, and
// returns every rule that is neither refused nor misread.
func Load(tool, text string, s Settings) ([]Rule, error) {
	check := checkers[tool]
	if check == nil {
		return nil, fmt.Errorf("no checker for %q", tool)
	}
	t := &table{Settings: s, text: text}
	if check(t); len(t.faults) == 0 {
		return t.rules, nil
	}
	slices.SortStableFunc(t.faults, func(a, b Fault) int { return a.Line - b.Line })
	return t.rules, t.faults
}

// A table is a grammar that is being loaded.
type table struct {
	Settings
	text   string // What is left to read.
	line   string
	number int
	broken bool // This line gives no rule.
	rules  []Rule
	faults Faults
}

func (t *table) next() bool {
	if t.text == "" {
		return false
	}
	t.line, t.text, _ = strings.Cut(t.text, "\n")
	t.number, t.broken = t.number+1, false
	return true
}

// fault records one for this line if bad is true, and returns bad.
func (t *table) fault(bad bool, e Effect, cause string, args ...any) bool {
	return t.limit("", bad, e, cause, args...)
}

// limit is fault for a demand that a setting lifts.
func (t *table) limit(setting string, bad bool, e Effect, cause string, args ...any) bool {
	if bad {
		t.faults = append(t.faults, Fault{t.number, e, fmt.Sprintf(cause, args...), setting})
		t.broken = t.broken || e != Prunes && e != NeverApplies
	}
	return bad
}

func (t *table) add(r Rule) {
	for i, s := range r.Scores {
		t.fault(math.IsNaN(s.Value) || math.IsInf(s.Value, 0), Misreads, "score %d becomes %v", i+1, s.Value)
		again := s.Name != "" && slices.ContainsFunc(r.Scores[:i], func(o Score) bool { return o.Name == s.Name })
		t.fault(again, Misreads, "two scores are named %s", s.Name)
	}
	if r.Line = t.number; !t.broken {
		t.rules = append(t.rules, r)
	}
}

// checkLinks demands that the target have each of the source's nonterminals once.
func (t *table) checkLinks(r Rule, e Effect) bool {
	source, target := r.Source.links(), r.Target.links()
	slices.Sort(target)
	return !t.fault(!slices.Equal(source, target), e, "the source has the nonterminals %v, and the target %v", source, target)
}

// checkCycles finds a rule on each cycle of unary rules, or on enough to cut them all.
func (t *table) checkCycles(effect func(Rule) Effect) {
	above := map[[2]string][]Rule{}
	var bottoms [][2]string
	for _, r := range t.rules {
		if r.Source.unary() {
			i := slices.IndexFunc(r.Target.Symbols, func(s Symbol) bool { return s.Link != 0 })
			bottom := [2]string{r.Source.Symbols[0].Text, r.Target.Symbols[i].Text}
			above[bottom], bottoms = append(above[bottom], r), append(bottoms, bottom)
		}
	}
	seen, open := map[[2]string]bool{}, map[[2]string]bool{}
	var climb func([2]string)
	climb = func(label [2]string) {
		if seen[label] {
			return
		}
		seen[label], open[label] = true, true
		for _, r := range above[label] {
			top := [2]string{r.Source.Label, r.Target.Label}
			if open[top] {
				t.faults = append(t.faults, Fault{Line: r.Line, Effect: effect(r), Cause: "it closes a cycle of unary rules"})
			}
			climb(top)
		}
		open[label] = false
	}
	for _, label := range bottoms {
		climb(label)
	}
}

// bins count the rules of each source side, for a tool that keeps the best few.
type bins map[string]int

func (t *table) checkBin(b bins, setting, source string) {
	limit := cmp.Or(t.TableLimit, 20)
	b[source]++
	t.limit(setting, limit > 0 && b[source] == limit+1, Prunes, "more than %d rules have this source side", limit)
}

// nonterminal appends one to a source side, and returns its link.
func (s *Side) nonterminal(label string) int {
	link := len(s.links()) + 1
	s.Symbols = append(s.Symbols, Symbol{label, link})
	return link
}

func (s *Side) word(text string) { s.Symbols = append(s.Symbols, Symbol{Text: text}) }

// linked appends a nonterminal to a target side. An empty label is that of the source's.
// A link that is not positive is kept as -1, which no source has, and is no word.
func (r *Rule) linked(label string, link int) {
	if link < 1 {
		link = -1
	}
	for _, s := range r.Source.Symbols {
		if label == "" && s.Link == link {
			label = s.Text
		}
	}
	r.Target.Symbols = append(r.Target.Symbols, Symbol{label, link})
}

func (s Side) links() (links []int) {
	for _, symbol := range s.Symbols {
		if symbol.Link != 0 {
			links = append(links, symbol.Link)
		}
	}
	return links
}

func (s Side) unary() bool { return len(s.Symbols) == 1 && s.Symbols[0].Link != 0 }

// The bytes that separate tokens: for Moses and cdec, and for C's isspace and Java's \s.
const (
	blanks = " \t"
	spaces = " \t\n\v\f\r"
)

func split(s, separators string) []string {
	return strings.FieldsFunc(s, func(c rune) bool { return strings.ContainsRune(separators, c) })
}

// splitAtBars groups tokens into the fields that the token ||| separates.
func splitAtBars(tokens []string) [][]string {
	fields := [][]string{nil}
	for _, token := range tokens {
		if token == "|||" {
			fields = append(fields, nil)
		} else {
			fields[len(fields)-1] = append(fields[len(fields)-1], token)
		}
	}
	return fields
}

// inside returns what is between a token's first and last byte, if those are the given two.
func inside(token, ends string) (string, bool) {
	if len(token) < 2 || token[0] != ends[0] || token[len(token)-1] != ends[1] {
		return "", false
	}
	return token[1 : len(token)-1], true
}

var (
	decimal  = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	wordLink = regexp.MustCompile(`^(\d+)-(\d+)$`)
	// variable is x0 or x0:NP.
	variable = regexp.MustCompile(`^x(\d+)(?::(.+))?$`)
	// indexed is surely meant as a nonterminal, whatever a tool takes it for.
	indexed = regexp.MustCompile(`^\[.+,\d+\]$`)
)

// parseNumber reads a decimal number with 32 or 64 bits. Anything else has the effect e.
func (t *table) parseNumber(token string, bits int, e Effect) float64 {
	if t.fault(!decimal.MatchString(token), e, "%q is not a number", token) {
		return 1
	}
	v, _ := strconv.ParseFloat(token, bits) // Too large is infinite, which add reports.
	return v
}

// atoi is 0 for what is no integer, as in C.
func atoi(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}

// A node is part of a tree that is written label(child child).
type node struct {
	text     string
	children []node
}

// readTree reads a tree from the start of s, or fails. The pattern must be anchored there.
func readTree(s string, symbol *regexp.Regexp) (n node, rest string, ok bool) {
	s = strings.TrimLeft(s, spaces)
	if n.text = symbol.FindString(s); n.text == "" {
		return n, s, false
	}
	rest, inner := strings.CutPrefix(strings.TrimLeft(s[len(n.text):], spaces), "(")
	for closed := !inner; !closed; rest, closed = strings.CutPrefix(rest, ")") {
		var child node
		if child, rest, ok = readTree(rest, symbol); !ok {
			return n, rest, false
		}
		n.children = append(n.children, child)
	}
	return n, strings.TrimLeft(rest, spaces), true
}

// all returns the nodes of a tree, each before its children.
func (n node) all() []node {
	nodes := []node{n}
	for _, child := range n.children {
		nodes = append(nodes, child.all()...)
	}
	return nodes
}

func (n node) leaves() []node {
	return slices.DeleteFunc(n.all(), func(n node) bool { return n.children != nil })
}
