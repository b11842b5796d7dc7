package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A tool describes what the program behind a format requires of a grammar, beyond the syntax of a
// line. Writers meet a requirement where an equivalent rule can, and refuse a rule that the program
// would misread. A [Survey] finds the remaining problems, which become warnings.
//
// The comment on each tool below names the files of the program's source code that the description
// is based on.
type tool struct {
	title string // the program's name

	// forbids reports whether the program would mistake byte i of a label for syntax. Such a byte
	// is percent-encoded.
	forbids func(label string, i int) bool

	// order is the order of the relative frequencies among the scores. longOrder is their order in
	// a line that has more columns than rulefold writes, and lexicalOrder in a line that also has
	// lexical weights. These scores are columns unless names is set. A rule's count is stored in the
	// feature countName, or as countsField says.
	order, longOrder, lexicalOrder []role
	names                          *frequencyNames
	countName                      string
	countsField                    countsField
	// finishScores, if set, converts the scores that the toolkit's scorer writes into the scores
	// that its decoder loads.
	finishScores func([]feature) []feature
	// evenColumns is set if every line must have the same number of scores.
	evenColumns bool

	// glue is nil if the program builds its own glue rules, or has none.
	glue *glue

	// maxRank and maxLeaves are the most nonterminals in a rule and the most symbols on one side
	// that fit in the program's buffers. 0 means no limit.
	maxRank, maxLeaves int
	// maxLabels is the program's limit on distinct labels, which labelsSetting raises.
	maxLabels     int
	labelsSetting string
	// keptRules is how many rules the program keeps for one source side, whatever their left-hand
	// sides. A virtual rule may be among the ones it discards. keptSetting raises the limit.
	keptRules   int
	keptSetting string

	// groupSetting is set if tree rules with the same source side must be consecutive. It is the
	// option that lifts this requirement.
	groupSetting string

	// skipsUnary is set if the program does not apply unary rules, whose source is one nonterminal.
	skipsUnary bool
	// cycles, if set, describes how the program mishandles a cycle of unary rules. It is part of a
	// warning.
	cycles string
	// needsWordBetween is set if the program cannot match a source that contains two adjacent
	// nonterminals and anything else.
	needsWordBetween bool
	// virtualMark is the suffix by which the program recognizes a virtual label.
	virtualMark string
	// blockEnd is the text that must follow each rule in a grammar with syntactic labels.
	blockEnd string

	// demands are the requirements that a writer cannot meet. At best, the user can meet them by
	// changing a setting of the program.
	demands []demand
	// suspect, if set, is a quick test for lines that may violate a demand, or be unary
	// rules of a rewritable format. A survey does not parse
	// the other lines.
	suspect func(line []byte) bool
}

// A demand is a requirement of a tool that can be checked one rule at a time.
type demand struct {
	// broken reports whether the rule that p has just accepted violates the demand.
	broken func(p *Parser) bool
	// says is the fmt format of the warning. Its arguments are the tool's title and the number of
	// offending rules, such as "2 rules".
	says string
}

// From decoder/ff/tm/format/HieroFormatReader.java and decoder/chart_parser/Chart.java.
var joshuaTool = tool{
	title: "Joshua", forbids: anywhere(hieroForbids), order: usualOrder, lexicalOrder: usualLexicalOrder, countName: "Count",
	keptRules: 20, keptSetting: "num_translation_options", glue: markedGlue,
	demands: []demand{
		labelDemand, sourceDemand,
		{func(p *Parser) bool { return len(p.rule.Target) == 0 }, "%s treats an empty target as one word, which changes its word penalty and language model scores (affects %s)"},
	},
}

// From decoder/rule_lexer.ll and decoder/bottom_up_parser.cc. Labels must not contain "=", because
// the lexer could read the next line's left-hand side as part of a feature's name.
var cdecTool = tool{
	title: "cdec", forbids: anywhere(hieroForbids + "="), order: usualOrder, lexicalOrder: usualLexicalOrder, names: &cdecNames, countName: "Count",
	maxRank: 99, maxLeaves: 200, glue: unmarkedGlue,
	cycles: "discards one rule from each cycle of unary rules",
	demands: []demand{
		labelDemand, sourceDemand,
		{
			func(p *Parser) bool { return isUnary(p) && string(p.left[0].label) == "S" },
			"%s never applies a unary rule whose child is its goal symbol, S by default (affects %s); pass the grammar's start symbol to the decoder with --goal",
		},
	},
}

// From moses/TranslationModel/RuleTable/LoaderStandard.cpp, FactorCollection.h,
// PhraseDictionary.cpp and CYKPlusParser/ChartRuleLookupManagerMemory.cpp.
var mosesTool = tool{
	title: "Moses", forbids: mosesForbids,
	order: []role{sourceGivenTarget, targetGivenSource, ruleGivenLHS}, countsField: ruleLast, evenColumns: true,
	lexicalOrder: []role{sourceGivenTarget, lexicalSourceGivenTarget, targetGivenSource, lexicalTargetGivenSource, ruleGivenLHS},
	maxLabels:    10_000, labelsSetting: "moses_MaxNumNonterminals",
	keptRules: 20, keptSetting: "table-limit",
	skipsUnary: true, glue: markedGlue,
	demands: []demand{
		{hasEmptySource, "%s never applies a rule with an empty source (affects %s), and misreads a file that starts with one; remove these rules"},
		{isUnary, "%s never applies a unary rule, whose source is one nonterminal (affects %s); it loads such rules and ignores them, and no setting changes that"},
	},
}

// mosesForbids allows a comma in a label unless a digit follows, which would look like a Hiero
// index.
func mosesForbids(label string, i int) bool {
	return isOneOf(label[i], "[]|{}") || label[i] == ',' && i+1 < len(label) && scan.IsDigit(label[i+1])
}

// From src/lib/lookup-table-marisa.cc, rule-fsm.cc and config-travatar-runner.h.
var travatarTool = tool{
	title: "Travatar", forbids: anywhere(`()|"`), order: usualOrder, lexicalOrder: usualLexicalOrder, names: &travatarNames, countsField: ruleFirst,
	groupSetting: "-tm_storage hash", glue: unmarkedGlue,
	cycles: "cannot decode string rules with a cycle of unary rules",
	demands: []demand{
		{hasWideNode, "%s binarizes its input trees, so a rule with a node of three or more children never matches (affects %s); run the decoder with -binarize none"},
	},
}

// From src/NiuTrans.Decoder/Model.cpp and OurDecoder_SCFG.cpp. The three blankRole columns are for
// the two lexical weights and the feature that counts the rules used.
var niuTransTool = tool{
	title: "NiuTrans", forbids: niuTransForbids,
	order:        []role{targetGivenSource, blankRole, sourceGivenTarget, blankRole, blankRole, ruleGivenLHS},
	lexicalOrder: []role{targetGivenSource, lexicalTargetGivenSource, sourceGivenTarget, lexicalSourceGivenTarget, blankRole, ruleGivenLHS},
	finishScores: finishNiuTrans,
	maxRank:      128, maxLeaves: 128,
	skipsUnary: true, needsWordBetween: true, virtualMark: ":", blockEnd: "<null>\n\n",
	demands: []demand{
		sourceDemand,
		{isUnary, "%s applies a unary rule, whose source is one nonterminal, only to spans of one word (affects %s); no setting changes that"},
		{func(p *Parser) bool { return countTokens(p.rule.Scores) > 11 }, "%s ignores the scores after the 11th (affects %s); set freefeature=1, and set tablefeatnum to the number of scores"},
		{hasLongSource, "%s never applies a rule whose source has more than 4 words, or more than 3 separate runs of words (affects %s); raise maxrulewordNum and maxruleblockNum to 128"},
		{hasUnevenMarks, "%s drops a rule whose sides have different numbers of round brackets, $number, $time or $date (affects %s); set notablefiltering=1"},
		{
			func(p *Parser) bool { return countTokens(p.rule.Source) == 1 && countTokens(p.rule.Target) > 8 },
			"%s drops a rule with one source symbol and more than 8 target symbols (affects %s); no setting changes that",
		},
	},
}

// niuTransForbids forbids the bytes that would make a label look like a virtual label or a
// target=source pair, or make the third field look like another format's scores or links.
func niuTransForbids(label string, i int) bool {
	return isOneOf(label[i], ":=|()") || i == 0 && (scan.IsDigit(label[0]) || startsWithNumber([]byte(label)))
}

// From cicada/grammar_mutable.cpp, rule.hpp and tree_rule.cpp.
var cicadaTool = tool{
	title: "Cicada", forbids: anywhere(`,[]()\`), order: usualOrder, lexicalOrder: usualLexicalOrder, countsField: countAttribute,
	demands: []demand{
		sourceDemand,
		{
			func(p *Parser) bool {
				return !isCicadaTree(p.rule.Source) && !slices.IsSortedFunc(p.right, func(a, b nonterminal) int { return int(a.index - b.index) })
			},
			"%s ignores the indices in the target of a string rule, and assumes 1, 2, 3 (affects %s); to renumber the rules, convert the grammar to hiero and back",
		},
	},
}

// From xrsparse/xrs_grammar.hpp and RuleReader/src/Rule.cc.
var isiTool = tool{
	title: "ISI's reader", forbids: isiForbids, order: usualOrder, lexicalOrder: usualLexicalOrder, names: &isiNames, countName: "count",
	suspect: troublesISI,
	demands: []demand{{
		func(*Parser) bool { return true },
		"%s rejects a non-ASCII label, a root label that starts with %%, and a quotation mark inside a word (affects %s); no setting changes that",
	}},
}

// isiForbids extends xrsForbids. It also forbids the sequences at which ISI's reader splits a line,
// and a colon that would make the label look like a variable.
func isiForbids(label string, i int) bool {
	switch rest := label[i:]; label[i] {
	case '-', '#':
		return strings.HasPrefix(rest, "->") || strings.HasPrefix(rest, "###")
	case ':':
		return strings.HasPrefix(rest, ":VL:") || i > 1 && label[0] == 'x' && strings.Trim(label[1:i], "0123456789") == ""
	}
	return xrsForbids(label, i)
}

// xrsForbids forbids the syntax of xRs rules in a label. It also forbids a leading "$$$", which in
// a root's label would turn the line into an ISI comment.
func xrsForbids(label string, i int) bool {
	return isOneOf(label[i], `()"|`) || i == 0 && strings.HasPrefix(label, "$$$")
}

// From ghkm/RuleExtractor.java, which prints the third column only on request.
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
			"%s reads a %% as the start of a comment, even in quotes (affects %s); no setting changes that, so replace %% in the corpus",
		},
		{
			func(p *Parser) bool { return bytes.Contains(p.rule.Target, []byte("->")) },
			"%s splits a rule at its last arrow, even in quotes (affects %s); no setting changes that, so replace -> in the corpus",
		},
	},
}

// hieroTool describes no particular program. It contains only what Joshua and cdec have in common.
var hieroTool = tool{
	forbids: anywhere(hieroForbids), order: usualOrder, lexicalOrder: usualLexicalOrder, countName: "Count", glue: markedGlue,
	suspect: mayBeUnary,
}

const hieroForbids = ",[]"

var (
	labelDemand = demand{
		hasIllegalLabel,
		"%s cannot read some of the labels (affects %s); name the decoder's format with --to, and rulefold will escape them",
	}
	sourceDemand = demand{hasEmptySource, "%s never applies a rule with an empty source (affects %s)"}
)

// SkipsUnary reports whether the tool would not apply a rule whose source is one nonterminal.
func (f *Format) SkipsUnary() bool { return f.skipsUnary }

// MustSplit reports whether r, a string rule of rank 2, has to be split although it is already
// binary. NiuTrans cannot apply a source that has two adjacent nonterminals and also words.
func (f *Format) MustSplit(r *scfg.Rule) bool {
	if !f.needsWordBetween {
		return false
	}
	i := slices.IndexFunc(r.Source, func(s scfg.Symbol) bool { return s.Kind == scfg.Nonterminal })
	return i >= 0 && len(r.Source) > max(i+1, 2) && r.Source[i+1].Kind == scfg.Nonterminal
}

// SplitsRankTwo reports whether [Format.MustSplit] is ever true.
func (f *Format) SplitsRankTwo() bool { return f.needsWordBetween }

// BlockEnd returns the lines that must follow each rule in a grammar with syntactic labels. It is
// empty for every format but niutrans.
func (f *Format) BlockEnd() string { return f.blockEnd }

// VirtualLabel returns the label to use for the virtual nonterminal with the given name. If the
// format's tool requires a mark on virtual labels, the writer adds the mark to this label.
func (f *Format) VirtualLabel(name string) string {
	if f.virtualMark == "" {
		return name
	}
	return name + marked
}

// VirtualName is the inverse of [Format.VirtualLabel].
func VirtualName(label string) string { return strings.TrimSuffix(label, marked) }

// marked is the suffix that VirtualLabel adds, and that the writer replaces with the tool's
// virtualMark. It is a newline because no label read from a line can contain one.
const marked = "\n"
