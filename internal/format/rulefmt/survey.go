package rulefmt

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// These constants limit the number of kinds of unary rule, source sides and labels that a survey
// stores. Beyond a limit, the survey assumes that the problem it was checking for is present, which
// is nearly always true of a grammar that large.
const (
	maxSurveyUnary  = 1 << 14
	maxSurveySides  = 1 << 12
	maxSurveyLabels = 1 << 20
)

// A Survey collects the statistics that [Format.Unmet] needs to say whether a format's tool can use
// a grammar. The pieces of a grammar can be surveyed separately and merged in any order.
type Survey struct {
	// Broken[i] is the number of rules that violate the tool's demand i.
	Broken []int64
	// Columns lists the distinct numbers of scores that lines have.
	Columns []int
	// Virtual is the number of virtual rules. Labels is the set of hashes of non-virtual labels.
	Virtual int64
	Labels  map[int64]bool
	// Sides maps the hash of a source side to twice its number of rules, plus 1 if any of those
	// rules is virtual. For tree rules it counts runs of consecutive rules instead of rules. When
	// there are too many source sides, Sides is cleared and ManySides is set.
	Sides     map[int64]int64
	ManySides bool
	// Unary contains the left-hand side and the child of each unary string rule; see unaryPair.
	Unary map[string]bool
	// Trees and Strings count the tree rules and the string rules, for tools that load the two
	// kinds separately. For other tools, every rule counts as a string rule.
	Trees, Strings int64
	// The next four fields are used only for a tool that has a blockEnd (NiuTrans). Wordless counts
	// the rules whose source is exactly two nonterminals. Adjacent counts the other rules with two
	// adjacent source nonterminals. Unmarked counts the virtual rules whose label lacks the tool's
	// virtualMark. Labelled is set if some left-hand side is not Hiero's X.
	Wordless, Adjacent, Unmarked int64
	Labelled                     bool
	// Unsorted is set if the source of some tree rule sorts before the source of the previous one.
	Unsorted bool
}

// A Surveyor builds a [Survey] from the lines of a grammar.
type Surveyor struct {
	Survey
	parser  *Parser
	last    []byte // the source of the last tree rule
	virtual func(label []byte) bool
}

// NewSurveyor returns a Surveyor for lines in format f, or nil if there is nothing to check.
// virtual reports whether a label, as written in the file, is a virtual nonterminal.
func (f *Format) NewSurveyor(virtual func(label []byte) bool) *Surveyor {
	if f.demands == nil && !f.rewritable {
		return nil
	}
	c := Survey{Broken: make([]int64, len(f.demands)), Labels: map[int64]bool{}, Sides: map[int64]int64{}, Unary: map[string]bool{}}
	return &Surveyor{Survey: c, parser: &Parser{format: f, sidesOnly: true}, virtual: virtual}
}

// Add adds a line to the survey. It ignores lines that are not valid rules.
func (s *Surveyor) Add(line []byte) {
	p := s.parser
	f := p.format
	if f.suspect != nil && !f.suspect(line) {
		return
	}
	r, _ := p.Parse(line)
	if r == nil {
		return
	}
	for i, d := range f.demands {
		if d.broken(p) {
			s.Broken[i]++
		}
	}
	if f.evenColumns {
		if n := countTokens(r.Scores); !slices.Contains(s.Columns, n) {
			s.Columns = append(s.Columns, n)
		}
	}
	if f == travatar && isTravatarTree(r.Source) || f == cicada && isCicadaTree(r.Source) {
		if s.Trees++; f.groupSetting != "" && !bytes.Equal(r.Source, s.last) {
			s.addSide(hash(r.Source), 2)
			s.Unsorted, s.last = s.Unsorted || bytes.Compare(r.Source, s.last) < 0, append(s.last[:0], r.Source...)
		}
	} else {
		if s.Strings++; f.rewritable && len(s.Unary) < maxSurveyUnary && isUnary(p) {
			s.Unary[unaryPair(r.LHS, unaryChild(p))] = true
		}
	}
	var virtual int64
	if s.virtual(r.LHS) {
		s.Virtual, virtual = s.Virtual+1, 1
	}
	if f.blockEnd != "" {
		s.addBlock(virtual > 0)
	}
	if f.keptRules > 0 && !s.ManySides && !isUnary(p) {
		s.addSide(hash(p.sourceSymbols()), 2+virtual)
	}
	if f.maxLabels > 0 {
		_, sourceLHS := cutMosesLHS(r.Source)
		s.addLabels(r.LHS, sourceLHS)
		for _, nt := range p.left {
			source, target, _ := bytes.Cut(inside(nt.token), []byte("]["))
			s.addLabels(source, target)
		}
	}
}

func (s *Surveyor) addBlock(virtual bool) {
	p, r := s.parser, &s.parser.rule
	if hasAdjacentNonterminals(p) {
		s.Adjacent++
	} else if len(p.left) == 2 && countTokens(r.Source) == 2 {
		s.Wordless++
	}
	if virtual && !bytes.Contains(r.LHS, []byte(p.format.virtualMark)) {
		s.Unmarked++
	}
	s.Labelled = s.Labelled || isLabelled(r)
}

func hash(text []byte) int64 {
	h := fnv.New64a()
	_, _ = h.Write(text)
	return int64(h.Sum64())
}

func (s *Surveyor) addLabels(labels ...[]byte) {
	for _, label := range labels {
		if len(label) > 0 && len(s.Labels) < maxSurveyLabels && !s.virtual(label) {
			s.Labels[hash(label)] = true
		}
	}
}

func (c *Survey) addSide(side, rules int64) {
	if c.ManySides {
		return
	}
	c.Sides[side] = c.Sides[side] + rules&^1 | rules&1
	if c.ManySides = len(c.Sides) > maxSurveySides; c.ManySides {
		clear(c.Sides)
	}
}

// Merge adds d to c.
func (c *Survey) Merge(d Survey) {
	if c.Sides == nil {
		c.Labels, c.Sides, c.Unary = map[int64]bool{}, map[int64]int64{}, map[string]bool{}
	}
	for i, n := range d.Broken {
		if i == len(c.Broken) {
			c.Broken = append(c.Broken, 0)
		}
		c.Broken[i] += n
	}
	c.Columns = append(c.Columns, d.Columns...)
	slices.Sort(c.Columns)
	c.Columns = slices.Compact(c.Columns)
	c.Wordless, c.Adjacent, c.Unmarked, c.Labelled = c.Wordless+d.Wordless, c.Adjacent+d.Adjacent, c.Unmarked+d.Unmarked, c.Labelled || d.Labelled
	c.Virtual, c.Trees, c.Strings = c.Virtual+d.Virtual, c.Trees+d.Trees, c.Strings+d.Strings
	if len(c.Unary) < maxSurveyUnary {
		maps.Copy(c.Unary, d.Unary)
	}
	if len(c.Labels) < maxSurveyLabels {
		maps.Copy(c.Labels, d.Labels)
	}
	c.ManySides, c.Unsorted = c.ManySides || d.ManySides, c.Unsorted || d.Unsorted
	for side, rules := range d.Sides {
		c.addSide(side, rules)
	}
}

// A Layout contains the facts about a grammar's file that the caller knows and a [Survey] does not
// record.
type Layout struct {
	// Scale is the scale of the scores.
	Scale string
	// Grouped is set if rules with the same source side are known to be consecutive.
	Grouped bool
	// Blocks is set if every rule is followed by [Format.BlockEnd] or by its sub-rules. Parts is
	// set if some rules are followed by sub-rules.
	Blocks, Parts bool
}

// Unmet returns the reasons why the tool of format f could not use the surveyed grammar as it is.
// Each reason is a message that names the setting to change, if there is one.
func (f *Format) Unmet(c Survey, l Layout) (reasons []string) {
	say := func(format string, args ...any) {
		reasons = append(reasons, fmt.Sprintf(format, append([]any{f.title}, args...)...))
	}
	if c.Trees+c.Strings == 0 || f.demands == nil {
		return nil
	}
	for i, n := range c.Broken {
		if n > 0 {
			say(f.demands[i].says, rules(n))
		}
	}
	if l.Scale != f.Scale && !f.negatesColumns {
		say("%s expects scores on the %s scale, but this grammar's are on the %s scale; use --to %s to translate them", f.Scale, l.Scale, f.Name)
	}
	if len(c.Columns) > 1 {
		say("%s needs the same number of scores in every rule, but these rules have from %d to %d scores", c.Columns[0], c.Columns[len(c.Columns)-1])
	}
	if f.cycles != "" && c.UnaryCycle() != nil {
		say("%s %s, and this grammar has such a cycle; no setting changes that", f.cycles)
	} else if f.cycles != "" && len(c.Unary) >= maxSurveyUnary {
		say("%s %s, and this grammar has too many unary rules to check for such a cycle", f.cycles)
	}
	f.sayLabels(c, say)
	f.sayPruning(c, say)
	if c.Trees > 0 && c.Strings > 0 {
		say("%s loads tree rules and string rules from separate files, but this file has %s with a tree and %s without", rules(c.Trees), rules(c.Strings))
	}
	f.sayGrouping(c, l, say)
	f.sayBlocks(c, l, say)
	return reasons
}

func (f *Format) sayGrouping(c Survey, l Layout, say func(string, ...any)) {
	const needs, remedy = "%s needs tree rules with the same source side to be on consecutive lines; ", "sort the file (LC_ALL=C sort), or run the decoder with %s"
	switch {
	case f.groupSetting == "" || l.Grouped:
	case c.ManySides && c.Unsorted:
		say(needs+"unless the file came from extract --merge, "+remedy, f.groupSetting)
	case slices.ContainsFunc(slices.Collect(maps.Values(c.Sides)), func(runs int64) bool { return runs > 2 }):
		say(needs+remedy, f.groupSetting)
	}
}

func (f *Format) sayBlocks(c Survey, l Layout, say func(string, ...any)) {
	if c.Adjacent > 0 && !l.Parts {
		say("%s never applies a rule whose source has two adjacent nonterminals and any other symbol (affects %s); run binarize to split the binarizable ones", rules(c.Adjacent))
	}
	if c.Unmarked > 0 {
		say("%s treats a virtual label without a colon as an ordinary label (affects %s); binarize the original grammar with --to %s", rules(c.Unmarked), f.Name)
	}
	switch {
	case l.Blocks:
	case c.Labelled:
		say("%s, in syntax mode, expects each rule to be followed by its binarized sub-rules, which this file lacks; set nogrammarencoding=1")
	case c.Wordless > 0:
		say("%s, in Hiero mode, never applies a rule whose source is just two adjacent nonterminals (affects %s); use its syntax mode, with nogrammarencoding=1", rules(c.Wordless))
	}
}

func (f *Format) sayLabels(c Survey, say func(string, ...any)) {
	const spare = 16 // room for the labels of a glue grammar and the decoder's built-in labels
	labels := int64(len(c.Labels)) + c.Virtual
	switch {
	case f.maxLabels == 0 || labels+spare <= int64(f.maxLabels):
	case len(c.Labels) >= maxSurveyLabels:
		say("%s supports only %d labels, but this grammar has over a million; compile the decoder with %s set above the number of labels", f.maxLabels, f.labelsSetting)
	default:
		say("%s supports only %d labels, but this grammar has %d; compile the decoder with %s=%d", f.maxLabels, labels, f.labelsSetting, labels+spare)
	}
}

func (f *Format) sayPruning(c Survey, say func(string, ...any)) {
	var most int64
	for _, rules := range c.Sides {
		most = max(most, rules&1*(rules/2))
	}
	const prunes = "%s keeps only the best %d rules for each source side, so it may discard virtual rules that other rules depend on; set %s="
	switch {
	case f.keptRules == 0 || c.Virtual == 0:
	case c.ManySides:
		say(prunes+"0", f.keptRules, f.keptSetting)
	case most > int64(f.keptRules):
		say(prunes+"0, or at least %d", f.keptRules, f.keptSetting, most)
	}
}

func rules(n int64) string { return wording.Counted(n, "rule") }
