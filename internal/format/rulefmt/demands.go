package rulefmt

import (
	"bytes"
	"slices"
)

// This file contains the tests that a [demand] applies to the rule that a parser has just accepted.

// sourceSymbols returns the source side of the rule just parsed. It removes the left-hand side that
// Moses and Travatar write at the end, and NiuTrans's marker for an empty side.
func (p *Parser) sourceSymbols() []byte {
	source := p.rule.Source
	switch p.format.Name {
	case "moses":
		source, _ = cutMosesLHS(source)
	case "niutrans":
		source = bytes.TrimPrefix(source, []byte(niuTransEmpty))
	case "travatar":
		source, _ = cutLastToken(source)
		source, _ = cutLastToken(source)
	}
	return source
}

func countTokens(field []byte) (n int) {
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		n++
	}
	return n
}

// hasIllegalLabel reports whether the tool could not read one of the rule's labels. It is the
// negation of [Format.ReadsLabels], but uses the nonterminals that the parser has already listed.
func hasIllegalLabel(p *Parser) bool {
	illegal := func(nt nonterminal) bool { return !readsLabel(p.format, nt.label) }
	return slices.ContainsFunc(p.left, illegal) || !readsLabel(p.format, p.rule.LHS)
}

func hasEmptySource(p *Parser) bool { return len(p.sourceSymbols()) == 0 }

func isUnary(p *Parser) bool { return len(p.left) == 1 && countTokens(p.sourceSymbols()) == 1 }

// hasWideNode reports whether a Travatar source tree has a node with more than two children.
func hasWideNode(p *Parser) (wide bool) {
	if !isTravatarTree(p.rule.Source) {
		return false
	}
	children := make([]int, 0, 32) // the number of children so far of each open node
	p.walkTree(p.rule.Source, travatarSymbolLen, func(_ []byte, depth int, _ bool) {
		if children = append(children[:depth], 0); depth > 0 {
			children[depth-1]++
			wide = wide || children[depth-1] > 2
		}
	})
	return wide
}

// niuTransPattern describes a source side as NiuTrans's rule lookup sees it. It returns the number
// of words, the number of runs of consecutive words, and whether two nonterminals are adjacent.
func niuTransPattern(source []byte) (words, runs int, adjacent bool) {
	var afterWord, afterNonterminal bool
	for token, rest := cutToken(source); len(token) > 0; token, rest = cutToken(rest) {
		nonterminal := isHashed(token)
		if !nonterminal {
			if words++; !afterWord {
				runs++
			}
		}
		adjacent = adjacent || nonterminal && afterNonterminal
		afterWord, afterNonterminal = !nonterminal, nonterminal
	}
	return words, runs, adjacent
}

func hasAdjacentNonterminals(p *Parser) bool {
	words, _, adjacent := niuTransPattern(p.rule.Source)
	return adjacent && words+len(p.left) > 2
}

func hasLongSource(p *Parser) bool {
	words, runs, _ := niuTransPattern(p.rule.Source)
	return words > 4 || runs > 3
}

func hasUnevenMarks(p *Parser) bool {
	return slices.ContainsFunc([]string{"(", ")", "$number", "$time", "$date"}, func(mark string) bool {
		return bytes.Count(p.rule.Source, []byte(mark)) != bytes.Count(p.rule.Target, []byte(mark))
	})
}

// troublesISI reports whether ISI's reader would fail on an xRs rule. That happens if a label is
// not ASCII, if the root starts with %, or if a word contains a quotation mark.
func troublesISI(line []byte) bool {
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '"':
			n := xrsSymbolLen(line[i:])
			if n > len(`"""`) && bytes.IndexByte(line[i+1:i+n-1], '"') >= 0 {
				return true
			}
			i += max(n-1, 0)
		case c > '~' || c == '%' && i == 0:
			return true
		case c == '#' && hasPrefix(line[i:], "###"):
			return false
		}
	}
	return false
}
