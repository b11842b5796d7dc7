package rulefmt

import (
	"errors"

	"github.com/rulefold/rulefold/internal/format/scan"
)

var errOpenTree = errors.New(`the tree lacks a closing ")"`)

// walkTree reads the tree that s starts with, written label(child child) with
// any spacing, and returns its root's symbol and the text after it. It calls
// visit for each node in preorder. symbolLen holds the format's lexical rules:
// it measures the symbol that its argument starts with, or returns 0.
//
// The depth is all that is kept of the open nodes, so no nesting is too deep.
func walkTree(s []byte, symbolLen func([]byte) int, visit func(symbol []byte, depth int, leaf bool) error) (root, rest []byte, err error) {
	for depth := 0; ; {
		s = scan.TrimLeft(s)
		if len(s) == 0 && depth > 0 {
			return nil, nil, errOpenTree
		}
		n := symbolLen(s)
		if n == 0 {
			return nil, nil, expected("a symbol", s)
		}
		symbol := s[:n]
		if depth == 0 {
			root = symbol
		}
		s = scan.TrimLeft(s[n:])
		leaf := !hasPrefix(s, "(")
		if err := visit(symbol, depth, leaf); err != nil {
			return nil, nil, err
		}
		if !leaf {
			s = s[1:]
			depth++
			continue
		}
		for depth > 0 && hasPrefix(s, ")") {
			s = scan.TrimLeft(s[1:])
			depth--
		}
		if depth == 0 {
			return root, s, nil
		}
	}
}

// walkWholeTree is walkTree for a field that holds one tree and nothing else.
func walkWholeTree(field []byte, symbolLen func([]byte) int, visit func(symbol []byte, depth int, leaf bool) error) (root []byte, err error) {
	root, rest, err := walkTree(field, symbolLen, visit)
	if err == nil && len(rest) > 0 {
		err = expected("the end of the tree", rest)
	}
	return root, err
}
