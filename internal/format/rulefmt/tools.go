package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A tool is all that the program behind a format demands of a grammar, beyond the syntax
// of a line. Writers obey it where an equivalent rule can, and refuse a rule that it would
// misread. What is left, a [Survey] finds.
type tool struct {
	title string // the program's name

	// forbids reports whether byte i of a label would be taken for syntax, and so
	// has to be spelled another way.
	forbids func(label string, i int) bool

	// order is that of the relative frequencies. They are columns, unless it has names
	// for them. A rule's count is the feature countName, or in the countsField.
	// longOrder is that of a line with more columns than we write.
	order, longOrder []role
	names            *frequencyNames
	countName        string
	countsField      countsField
	// finishScores, if set, turns the scores of one of its own tables into those that it loads.
	finishScores func([]feature) []feature
	// evenColumns says that every line needs as many scores.
	evenColumns bool

	// maxRank and maxLeaves, of a side, are the sizes of its buffers, or 0.
	maxRank, maxLeaves int
	// maxLabels is how many it can tell apart, unless labelsSetting is changed.
	maxLabels     int
	labelsSetting string
	// keptRules is how many rules of a source side it uses, whatever their left-hand
	// sides, unless keptSetting is changed. A virtual rule may then be among the rest.
	keptRules   int
	keptSetting string

	// groupSetting, if there is one, lets the tree rules of a source side lie apart.
	groupSetting string

	// skipsUnary says that it does not apply a rule whose source is one nonterminal.
	skipsUnary bool
	// cycles, if set, says what it does with a cycle of such rules.
	cycles string
	// needsWordBetween says that it cannot match a source of two adjacent nonterminals and words.
	needsWordBetween bool
	// virtualMark ends a label that it is to take for a part of a rule.
	virtualMark string
	// blockEnd follows each rule of a grammar with labels.
	blockEnd string

	// demands are those that only the user can meet, if anyone.
	demands []demand
	// suspect, if set, spares a survey from parsing the lines that can break none.
	suspect func(line []byte) bool
}

// A demand is one that a rule can break on its own.
type demand struct {
	// broken is given a parser that has just accepted the rule.
	broken func(p *Parser) bool
	// says is a format for the tool's title and the number of such rules, as "2 rules".
	says string
}

// From decoder/ff/tm/format/HieroFormatReader.java and decoder/chart_parser/Chart.java.
var joshuaTool = tool{
	title: "Joshua", forbids: anywhere(hieroForbids), order: usualOrder, countName: "Count",
	keptRules: 20, keptSetting: "num_translation_options",
	demands: []demand{
		labelDemand, sourceDemand,
		{func(p *Parser) bool { return len(p.rule.Target) == 0 }, "%s takes an empty target for one word, which its penalty and language model then score (%s)"},
	},
}

// From decoder/rule_lexer.ll, where a feature's name can run on into the next line's
// left-hand side, and decoder/bottom_up_parser.cc.
var cdecTool = tool{
	title: "cdec", forbids: anywhere(hieroForbids + "="), order: usualOrder, names: &cdecNames, countName: "Count",
	maxRank: 99, maxLeaves: 200,
	cycles: "cuts one rule out of each cycle of unary rules",
	demands: []demand{
		labelDemand, sourceDemand,
		{
			func(p *Parser) bool { return isUnary(p) && string(p.left[0].label) == "S" },
			"%s never applies a unary rule over its goal, which is S (%s); name the grammar's start symbol with --goal",
		},
	},
}

// From moses/TranslationModel/RuleTable/LoaderStandard.cpp, FactorCollection.h,
// PhraseDictionary.cpp and CYKPlusParser/ChartRuleLookupManagerMemory.cpp.
var mosesTool = tool{
	title: "Moses", forbids: mosesForbids,
	order: []role{sourceGivenTarget, targetGivenSource, ruleGivenLHS}, countsField: ruleLast, evenColumns: true,
	maxLabels: 10_000, labelsSetting: "moses_MaxNumNonterminals",
	keptRules: 20, keptSetting: "table-limit",
	skipsUnary: true,
	demands: []demand{
		{hasEmptySource, "%s never applies a rule with an empty source (%s), and takes a file that starts with one for another format; leave those out"},
		{isUnary, "%s never applies a unary rule, whose source is one nonterminal (%s), and has no setting for that; binarize --to moses adds none"},
	},
}

// mosesForbids allows commas, except where one would look like Hiero's index.
func mosesForbids(label string, i int) bool {
	return isOneOf(label[i], "[]|{}") || label[i] == ',' && i+1 < len(label) && scan.IsDigit(label[i+1])
}

// From src/lib/lookup-table-marisa.cc, rule-fsm.cc and config-travatar-runner.h.
var travatarTool = tool{
	title: "Travatar", forbids: anywhere(`()|"`), order: usualOrder, names: &travatarNames, countsField: ruleFirst,
	groupSetting: "-tm_storage hash",
	cycles:       "cannot decode string rules with a cycle of unary rules",
	demands: []demand{
		{hasWideNode, "%s binarizes the trees of its input, so a node of three children never matches (%s); run it with -binarize none"},
	},
}

// From src/NiuTrans.Decoder/Model.cpp and OurDecoder_SCFG.cpp. The blanks are for the two
// lexical weights and the count of rules used.
var niuTransTool = tool{
	title: "NiuTrans", forbids: niuTransForbids,
	order:        []role{targetGivenSource, blankRole, sourceGivenTarget, blankRole, blankRole, ruleGivenLHS},
	finishScores: finishNiuTrans,
	maxRank:      128, maxLeaves: 128,
	skipsUnary: true, needsWordBetween: true, virtualMark: ":", blockEnd: "<null>\n\n",
	demands: []demand{
		sourceDemand,
		{isUnary, "%s applies a unary rule, whose source is one nonterminal, over one word at most (%s), and has no setting for more; binarize --to niutrans adds none"},
		{func(p *Parser) bool { return countTokens(p.rule.Scores) > 11 }, "%s ignores the scores after the 11th (%s); set freefeature=1, and tablefeatnum to their number"},
		{hasLongSource, "%s matches a source of at most 4 words in 3 runs (%s); raise maxrulewordNum and maxruleblockNum to 128"},
		{hasUnevenMarks, "%s drops a rule whose sides differ in their round brackets, $number, $time or $date (%s); set notablefiltering=1"},
		{
			func(p *Parser) bool { return countTokens(p.rule.Source) == 1 && countTokens(p.rule.Target) > 8 },
			"%s drops a rule with one symbol for a source and more than 8 for a target (%s), and has no setting for that",
		},
	},
}

// niuTransForbids keeps a label from passing for a virtual one or a pair, and
// the third field from passing for the scores or links of another format.
func niuTransForbids(label string, i int) bool {
	return isOneOf(label[i], ":=|()") || i == 0 && (scan.IsDigit(label[0]) || startsWithNumber([]byte(label)))
}

// From cicada/grammar_mutable.cpp, rule.hpp and tree_rule.cpp.
var cicadaTool = tool{
	title: "Cicada", forbids: anywhere(`,[]()\`), order: usualOrder, countsField: countAttribute,
	demands: []demand{
		sourceDemand,
		{
			func(p *Parser) bool {
				return !isCicadaTree(p.rule.Source) && !slices.IsSortedFunc(p.right, func(a, b nonterminal) int { return int(a.index - b.index) })
			},
			"%s takes the target of a string rule to be numbered 1, 2, 3, whatever it says (%s); to have them renumbered, convert to hiero and back",
		},
	},
}

// From xrsparse/xrs_grammar.hpp and RuleReader/src/Rule.cc.
var isiTool = tool{
	title: "ISI's reader", forbids: isiForbids, order: usualOrder, names: &isiNames, countName: "count",
	suspect: troublesISI,
	demands: []demand{{
		func(*Parser) bool { return true },
		"%s takes no label outside ASCII, no root that starts with %% and no quotation mark inside a word (%s), and has no setting for that",
	}},
}

// isiForbids also has what a reader would search for to cut a line, or take for a variable.
func isiForbids(label string, i int) bool {
	switch rest := label[i:]; label[i] {
	case '-', '#':
		return strings.HasPrefix(rest, "->") || strings.HasPrefix(rest, "###")
	case ':':
		return strings.HasPrefix(rest, ":VL:") || i > 1 && label[0] == 'x' && strings.Trim(label[1:i], "0123456789") == ""
	}
	return xrsForbids(label, i)
}

// xrsForbids also keeps a root's label from starting one of ISI's comments.
func xrsForbids(label string, i int) bool {
	return isOneOf(label[i], `()"|`) || i == 0 && strings.HasPrefix(label, "$$$")
}

// From ghkm/RuleExtractor.java, which prints the third column only if asked to.
var galleyTool = tool{
	title: "Galley's extractor", forbids: xrsForbids,
	order: []role{ruleGivenLHS, sourceGivenTarget}, longOrder: []role{ruleGivenLHS, sourceGivenTarget, targetGivenSource},
}

// From edu/isi/tiburon/StringTransducerRule.java.
var tiburonTool = tool{
	title: "Tiburon", forbids: anywhere(`"`), order: []role{targetGivenSource},
	demands: []demand{
		{
			func(p *Parser) bool {
				return bytes.ContainsRune(p.rule.Source, '%') || bytes.ContainsRune(p.rule.Target, '%')
			},
			"%s takes a %% for the start of a comment, even in quotes (%s), and has no setting for that; replace it in the corpus",
		},
		{
			func(p *Parser) bool { return bytes.Contains(p.rule.Target, []byte("->")) },
			"%s cuts a rule at its last arrow, even in quotes (%s), and has no setting for that; replace it in the corpus",
		},
	},
}

// hieroTool is no program's, and has what Joshua and cdec agree on.
var hieroTool = tool{forbids: anywhere(hieroForbids), order: usualOrder, countName: "Count"}

const hieroForbids = ",[]"

var (
	labelDemand = demand{
		hasIllegalLabel,
		"%s cannot read some of the labels (%s); name its format with --to to have them spelled another way",
	}
	sourceDemand = demand{hasEmptySource, "%s never applies a rule with an empty source (%s)"}
)

// SkipsUnary reports whether the tool would not apply a rule whose source is one nonterminal.
func (f *Format) SkipsUnary() bool { return f.skipsUnary }

// MustSplit reports whether a string rule of rank 2 is one that the tool could not apply whole.
func (f *Format) MustSplit(r *scfg.Rule) bool {
	if !f.needsWordBetween {
		return false
	}
	i := slices.IndexFunc(r.Source, func(s scfg.Symbol) bool { return s.Kind == scfg.Nonterminal })
	return i >= 0 && len(r.Source) > max(i+1, 2) && r.Source[i+1].Kind == scfg.Nonterminal
}

// SplitsRankTwo reports whether [Format.MustSplit] is ever true.
func (f *Format) SplitsRankTwo() bool { return f.needsWordBetween }

// BlockEnd returns the lines that follow each rule of a grammar with labels, if any do.
func (f *Format) BlockEnd() string { return f.blockEnd }

// VirtualLabel returns the label that has the tool take a name for that of a virtual nonterminal.
func (f *Format) VirtualLabel(name string) string {
	if f.virtualMark == "" {
		return name
	}
	return name + marked
}

// VirtualName is the inverse of [Format.VirtualLabel].
func VirtualName(label string) string { return strings.TrimSuffix(label, marked) }

// marked ends such a label, for the writer to put the tool's mark in its place. No line holds it.
const marked = "\n"
