// Package penn reads constituency trees in Penn brackets, as treebanks hold them
// and as parsers print them.
//
//	( (S (NP-SBJ (PRP it)) (VP (VBZ rains))) )
//
// Files and the gathering of lines into trees are the caller's business, with
// [OnePerLine] and [Depth] to go by.
package penn

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A Parser reads trees. Its zero value is ready for use. It is not safe for
// concurrent use.
type Parser struct {
	tree scfg.Side
	open []node // from the root down
}

// A node is one whose closing bracket is yet to come.
type node struct {
	start    int  // the place of its Open in the tree
	children int  // those that were kept
	written  bool // it had a child, kept or not
}

var errFailedParse = errors.New("there is no tree: the parser failed on this sentence")

// Parse reads one tree, which may have newlines inside. The result is valid
// until the next call, and the strings in it for good. It has at least one word,
// and no node without children. An error states the cause and not the place.
//
// Traces are dropped, with the nodes that they leave empty, and labels lose
// their function tags and indices. An outer bracket without a label is dropped
// if it holds one tree, and is labelled ROOT otherwise. Words are as written.
//
// A bracket that is not escaped is read if it is a whole word, as in (-LRB- ().
// Inside a word it is an error, never a wrong tree: an opening one makes a node
// without children, and closing ones alone leave the brackets unbalanced.
//
// Parse takes time linear in the length of the text, and copies it once.
func (p *Parser) Parse(text []byte) (scfg.Side, error) {
	s := string(text)
	if isFailedParse(s) {
		return nil, errFailedParse
	}
	if s = skipSpace(s); s[0] != '(' {
		return nil, fmt.Errorf(`expected "(" at the start of a tree, found %q`, scan.Clip(s))
	}
	p.tree, p.open = p.tree[:0], p.open[:0]
	for tokens := (scanner{rest: s}); ; {
		at := tokens.rest
		symbol, ok := tokens.next()
		if !ok {
			return nil, fmt.Errorf("the tree ends with %d of its brackets open", len(p.open))
		}
		if symbol.Kind != scfg.Close {
			if symbol.Text == "" && len(p.open) > 0 {
				return nil, fmt.Errorf("a bracket has no label, at %q", scan.Clip(skipSpace(at)))
			}
			p.add(symbol)
			continue
		}
		root := p.open[0]
		if err := p.closeNode(); err != nil {
			return nil, err
		}
		if len(p.open) > 0 {
			continue
		}
		if rest := skipSpace(tokens.rest); rest != "" {
			return nil, fmt.Errorf("%q follows the end of the tree", scan.Clip(rest))
		}
		return p.finish(root)
	}
}

// add appends a word, or opens a node.
func (p *Parser) add(symbol scfg.Symbol) {
	if len(p.open) > 0 {
		parent := &p.open[len(p.open)-1]
		parent.written = true
		parent.children++
	}
	if symbol.Kind == scfg.Open {
		p.open = append(p.open, node{start: len(p.tree)})
		symbol.Text = category(symbol.Text)
	}
	p.tree = append(p.tree, symbol)
}

// closeNode ends the innermost node, or takes it back if it covers no word.
func (p *Parser) closeNode() error {
	n := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	switch label := p.tree[n.start].Text; {
	case !n.written:
		return fmt.Errorf("the node %q has no children; a bracket in a word has to be -LRB- or -RRB-", scan.Clip(label))
	case n.children > 0 && label != "-NONE-":
		p.tree = append(p.tree, scfg.Symbol{Kind: scfg.Close})
	default:
		p.tree = p.tree[:n.start]
		if len(p.open) > 0 {
			p.open[len(p.open)-1].children--
		}
	}
	return nil
}

// finish settles the outer bracket.
func (p *Parser) finish(root node) (scfg.Side, error) {
	switch {
	case len(p.tree) == 0:
		return nil, errors.New("the tree has traces but no words")
	case p.tree[0].Text != "":
	case root.children == 1 && p.tree[1].Kind == scfg.Open:
		return p.tree[1 : len(p.tree)-1], nil
	default:
		p.tree[0].Text = "ROOT"
	}
	return p.tree, nil
}

// isFailedParse reports whether s is what some parser prints in the place of a
// tree: nothing, "null", or brackets with at most the label of a root.
func isFailedParse(s string) bool {
	core := strings.Trim(s, "() \t\n")
	return (core == "" || core == "null" || isRoot(core)) && strings.Count(s, "(") == strings.Count(s, ")")
}
