// Package penn reads constituency trees in Penn brackets, as treebanks store them and parsers print
// them.
//
//	( (S (NP-SBJ (PRP it)) (VP (VBZ rains))) )
//
// A [Parser] parses the text of one tree. The caller reads files and groups their lines into trees,
// with the help of [OnePerLine] and [Depth].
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
	// AsWritten keeps function tags and indices in labels, and keeps an outer bracket without a label.
	AsWritten bool

	tree scfg.Side
	open []node // from the root down
}

// A node is a constituent whose closing bracket has not been read yet.
type node struct {
	start    int  // the index of its Open symbol in the tree
	children int  // how many of its children were kept
	written  bool // the text gave it a child, whether kept or not
}

// ErrFailedParse is the error for what a parser prints in place of a tree.
var ErrFailedParse = errors.New("there is no tree: the parser failed on this sentence")

// Parse parses one tree, which may contain newlines. The result is valid until the next call, but
// the strings in it remain valid. The tree has at least one word, and every node has children.
// Errors do not include the file or line number, which the caller adds.
//
// Traces are dropped, along with any nodes that this leaves empty. Function tags and indices are
// removed from labels. An unlabelled outer bracket is dropped if it contains one tree, and is
// otherwise labelled ROOT. Words are kept as written.
//
// An unescaped bracket is accepted if it is a whole word, as in (-LRB- (). A bracket inside a
// longer word always causes an error rather than a wrong tree: an opening bracket creates a node
// without children, and closing brackets alone leave the tree unbalanced.
//
// Parse takes time linear in the length of the text, and copies the text once.
func (p *Parser) Parse(text []byte) (scfg.Side, error) {
	s := string(text)
	if isFailedParse(s) {
		return nil, ErrFailedParse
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
		if !p.AsWritten {
			symbol.Text = category(symbol.Text)
		}
	}
	p.tree = append(p.tree, symbol)
}

// closeNode closes the innermost open node. It removes the node if it is a trace or contains no
// words.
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

// finish removes or labels an unlabelled outer bracket, and returns the tree.
func (p *Parser) finish(root node) (scfg.Side, error) {
	switch {
	case len(p.tree) == 0:
		return nil, errors.New("the tree has traces but no words")
	case p.tree[0].Text != "" || p.AsWritten:
	case root.children == 1 && p.tree[1].Kind == scfg.Open:
		return p.tree[1 : len(p.tree)-1], nil
	default:
		p.tree[0].Text = "ROOT"
	}
	return p.tree, nil
}

// isFailedParse reports whether s is what some parser prints when it fails: nothing, "null", or
// brackets that contain at most a root label.
func isFailedParse(s string) bool {
	core := strings.Trim(s, "() \t\n")
	return (core == "" || core == "null" || isRoot(core)) && strings.Count(s, "(") == strings.Count(s, ")")
}
