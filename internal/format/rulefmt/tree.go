package rulefmt

import (
	"github.com/rulefold/rulefold/internal/format/scan"
)

// walkTree parses the tree that s starts with, written label(child child) with any spacing. It
// returns the root's symbol and the text after the tree, and calls visit for each node in preorder.
// symbolLen supplies the format's lexical rules: it returns the length of the symbol that its
// argument starts with, or 0.
//
// walkTree tracks only the current depth, and uses no recursion or stack, so a tree may be nested
// to any depth.
func (p *Parser) walkTree(s []byte, symbolLen func([]byte) int, visit func(symbol []byte, depth int, leaf bool)) (root, rest []byte) {
	for depth := 0; p.err == nil; {
		s = scan.TrimLeft(s)
		if len(s) == 0 && depth > 0 {
			p.failf(`the tree lacks a closing ")"`)
		}
		symbol := s[:symbolLen(s)]
		if len(symbol) == 0 {
			p.expected("a symbol", s)
			break
		}
		if depth == 0 {
			root = symbol
		}
		s = scan.TrimLeft(s[len(symbol):])
		leaf := !hasPrefix(s, "(")
		if visit(symbol, depth, leaf); !leaf {
			s = s[1:]
			depth++
			continue
		}
		for depth > 0 && hasPrefix(s, ")") {
			s = scan.TrimLeft(s[1:])
			depth--
		}
		if depth == 0 {
			return root, s
		}
	}
	return nil, nil
}

// walkWholeTree is walkTree for a field that holds one tree and nothing else.
func (p *Parser) walkWholeTree(field []byte, symbolLen func([]byte) int, visit func(symbol []byte, depth int, leaf bool)) (root []byte) {
	root, rest := p.walkTree(field, symbolLen, visit)
	if len(rest) > 0 {
		p.expected("the end of the tree", rest)
	}
	return root
}
