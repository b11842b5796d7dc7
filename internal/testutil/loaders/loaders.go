// Package loaders lets tests check how decoders and other tools would load a grammar.
//
// [Load] simulates one tool's grammar loader. It returns each [Rule] as the tool would understand
// it, and a [Fault] for each line that the tool would reject, misread or never use.
//
// The simulations were written by reading the tools' source code, not by running the tools. Their
// comments name the source files that they follow. They share no code with rulefold's own readers
// and writers, so a bug in rulefold cannot pass a test by occurring on both sides.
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

// A Rule is a rule as the tool represents it after loading. Words and labels keep their escape
// sequences, unless the tool decodes them.
type Rule struct {
	Line           int
	Source, Target Side
	Scores         []Score
}

// A Side is one language's half of a rule: its left-hand side and its symbols. For a tree rule,
// these are the tree's root and its leaves.
type Side struct {
	Label   string
	Symbols []Symbol
}

// A Symbol is a word if Link is 0, and otherwise a nonterminal with the label Text. Link numbers
// the source's nonterminals from 1. A target nonterminal has the Link of its source partner.
type Symbol struct {
	Text string
	Link int
}

// A Score is a score as the tool uses it, which may differ from the number in the file. For
// example, Moses takes its logarithm. Name is empty if the tool identifies the score by position.
type Score struct {
	Name  string
	Value float64
}

// String formats the rule as "A: a B#1 / A: B#1 b / 0.5 f=1": the source, the target, and the
// scores to six significant digits.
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
		fmt.Fprintf(&b, "%.6g ", s.Value+0) // Adding 0 turns -0 into 0.
	}
	return strings.TrimSpace(b.String())
}

// Settings are the tools' options that affect loading. The zero value selects their defaults.
type Settings struct {
	// TableLimit is Moses' table-limit and Joshua's num_translation_options, by default 20. A
	// negative value means no limit.
	TableLimit int
	// Nonterminals is moses_MaxNumNonterminals, by default 10,000.
	Nonterminals int
	// Goal is cdec's --goal, by default S.
	Goal string
	// WholeTrees selects Travatar's "-binarize none", and Hash its "-tm_storage hash".
	WholeTrees, Hash bool
	// RuleWords and RuleBlocks are NiuTrans's maxrulewordNum and maxruleblockNum, by
	// default 4 and 3.
	RuleWords, RuleBlocks int
	// NoFiltering selects NiuTrans's notablefiltering, and NoBlocks its nogrammarencoding.
	// FreeFeatures selects its freefeature, with a large enough tablefeatnum.
	NoFiltering, NoBlocks, FreeFeatures bool
}

// An Effect is what a tool does about a fault.
type Effect string

// The effects. With Prunes and NeverApplies the tool loads the rule correctly, but decoding may not
// use it.
const (
	Aborts       Effect = "aborts"
	Skips        Effect = "skips the rule"
	Misreads     Effect = "misreads the rule"
	Prunes       Effect = "prunes"
	NeverApplies Effect = "never applies the rule"
)

// A Fault reports that a line of the grammar violates one of the tool's requirements.
type Fault struct {
	Line   int
	Effect Effect
	Cause  string
	// Setting is the tool's own name for the option that removes the requirement, or "" if there is
	// no such option.
	Setting string
}

// Faults lists all the faults of a grammar, sorted by line.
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

// Load reads the grammar in text as the named tool would. The tool is moses, joshua, cdec,
// travatar-hiero, travatar-tree, cicada-string, cicada-tree, niutrans-hiero, niutrans-syntax, isi,
// galley or tiburon.
//
// Load continues after a fault, and returns every rule that the tool neither rejects nor misreads.
// Any error has the type [Faults], unless the tool is unknown.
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
	text   string // the input after the current line
	line   string
	number int
	broken bool // the current line has a fault that keeps its rule from loading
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

// fault records a fault on the current line if bad is true. It returns bad.
func (t *table) fault(bad bool, e Effect, cause string, args ...any) bool {
	return t.limit("", bad, e, cause, args...)
}

// limit is like fault, for a requirement that the named setting removes.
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

// checkLinks reports whether each source nonterminal appears exactly once in the target. If not, it
// records a fault with the effect e.
func (t *table) checkLinks(r Rule, e Effect) bool {
	source, target := r.Source.links(), r.Target.links()
	slices.Sort(target)
	return !t.fault(!slices.Equal(source, target), e, "the source has the nonterminals %v, and the target %v", source, target)
}

// checkCycles records a fault for each rule that closes a cycle of unary rules in a depth-first
// search. Removing those rules would break every cycle.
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

// bins counts the rules for each source side, for a tool that keeps only the best few.
type bins map[string]int

func (t *table) checkBin(b bins, setting, source string) {
	limit := cmp.Or(t.TableLimit, 20)
	b[source]++
	t.limit(setting, limit > 0 && b[source] == limit+1, Prunes, "more than %d rules have this source side", limit)
}

// nonterminal appends a nonterminal to a source side, and returns its link.
func (s *Side) nonterminal(label string) int {
	link := len(s.links()) + 1
	s.Symbols = append(s.Symbols, Symbol{label, link})
	return link
}

func (s *Side) word(text string) { s.Symbols = append(s.Symbols, Symbol{Text: text}) }

// linked appends a nonterminal to the target side. If label is empty, it uses the label of the
// linked source nonterminal. A link below 1 is stored as -1, which matches no source nonterminal
// and cannot be mistaken for a word.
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

// The bytes that separate tokens. Moses and cdec use blanks. C's isspace and Java's \s match
// spaces.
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

// inside strips the first and last bytes of token if they are the two bytes of ends, such as "[]".
// It reports whether they are.
func inside(token, ends string) (string, bool) {
	if len(token) < 2 || token[0] != ends[0] || token[len(token)-1] != ends[1] {
		return "", false
	}
	return token[1 : len(token)-1], true
}

var (
	decimal  = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	wordLink = regexp.MustCompile(`^(\d+)-(\d+)$`)
	// variable matches x0 or x0:NP.
	variable = regexp.MustCompile(`^x(\d+)(?::(.+))?$`)
	// indexed matches a token such as [X,1], which is clearly meant as a nonterminal even if a tool
	// reads it as a word.
	indexed = regexp.MustCompile(`^\[.+,\d+\]$`)
)

// parseNumber parses a decimal number as a float of 32 or 64 bits. If token is not a number, it
// records a fault with the effect e.
func (t *table) parseNumber(token string, bits int, e Effect) float64 {
	if t.fault(!decimal.MatchString(token), e, "%q is not a number", token) {
		return 1
	}
	v, _ := strconv.ParseFloat(token, bits) // Overflow produces an infinity, which add reports.
	return v
}

// atoi parses an integer. Like C's atoi, it returns 0 on failure.
func atoi(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}

// A node is a node of a tree that is written as label(child child).
type node struct {
	text     string
	children []node
}

// readTree parses a tree at the start of s, and returns the rest of s. symbol matches a label or a
// leaf, and must be anchored with ^.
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
