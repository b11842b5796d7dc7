package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/figure"
	"github.com/rulefold/rulefold/schemas"
)

// MaxDrawn is the greatest number of rows or columns in a drawing. A larger drawing would not fit
// on a page, so the draw functions return nil for it.
const MaxDrawn = 200

// shownLabel is the number of characters to which a label in a drawing is cut.
const shownLabel = 18

// Each key is the legend that tells the reader how to read one kind of drawing.
const (
	treeKey        = " In the tree, a filled dot keeps the order of its children (straight) and a hollow dot swaps them (inverted). A numbered node cannot be binarized, and its children are shaded."
	permutationKey = "Source positions run down, and target positions across." + treeKey
	pairKey        = "Source words run down, and target words across. A filled mark is a link in the one-to-one matching. A round mark is a link labelled possible rather than sure." + treeKey +
		" The tree shows how the matching factors. If the matching is binarizable but the tree of phrase pairs is not binary, the tree of phrase pairs is shown instead."
	productionKey = "Each row is a child of the production. Its marks show where its spans occur in the left-hand side, and a $ is a gap between two spans of the left-hand side. The tree is a binarization with the least parsing complexity."
)

// WriteDrawing draws the permutation, sentence pair or production of e, and writes it to w as SVG.
func WriteDrawing(w io.Writer, e *schemas.Explanation) error {
	var m *figure.Matrix
	var caption []string
	switch {
	case e.Production != nil:
		best := e.Production.LeastComplexity
		children, yield := layOut(e.Production.PositionSets)
		m = drawProduction(children, yield, best.Strategy)
		caption = []string{e.Production.Production, reductionTitle("Least complexity", best)}
	case e.Pair != nil:
		m = drawPair(e.Pair)
		caption = []string{fmt.Sprintf("branching factor %d, phrase rank %d", e.Pair.BranchingFactor, e.Pair.PhraseRank)}
	default:
		m = drawPermutation(e.Permutation)
		caption = []string{e.Rule, fmt.Sprintf("%s: branching factor %d", abridge(perm.Perm(e.Permutation).String(), 60), e.BranchingFactor)}
	}
	if m == nil {
		return fmt.Errorf("cannot draw this record: a drawing needs from 1 to %d nonterminals, variables or words on each side", MaxDrawn)
	}
	for _, line := range caption {
		if line != "" {
			m.Caption = append(m.Caption, abridge(wording.Escape(line), 100))
		}
	}
	_, err := io.WriteString(w, m.SVG())
	return err
}

func drawable(rows, columns int) bool {
	return min(rows, columns) > 0 && max(rows, columns) <= MaxDrawn
}

// labels returns n labels for rows or columns. A position gets its word if words contains one, and
// otherwise its number, counting from base.
func labels(words []string, n, base int) []string {
	list := make([]string, n)
	for i := range list {
		if list[i] = strconv.Itoa(base + i); i < len(words) {
			list[i] = abridge(wording.Escape(words[i]), shownLabel)
		}
	}
	return list
}

func drawPermutation(p perm.Perm) *figure.Matrix {
	if !drawable(len(p), len(p)) {
		return nil
	}
	m := &figure.Matrix{Rows: labels(nil, len(p), 1), Columns: labels(nil, len(p), 1)}
	for target, source := range p {
		m.Marks = append(m.Marks, figure.Mark{Row: int(source) - 1, Column: target})
	}
	addPermutationTree(m, p, m.Marks)
	return m
}

// addPermutationTree adds the permutation tree of p to m. The leaves are the marks of the matrix,
// in target order.
func addPermutationTree(m *figure.Matrix, p perm.Perm, leaves []figure.Mark) {
	tree := perm.Factor(p)
	blocks := make([]figure.Block, tree.Len())
	for i := range blocks {
		children := tree.Node(i).Children()
		if len(children) == 0 {
			blocks[i] = figure.Block{FirstRow: leaves[0].Row, LastRow: leaves[0].Row, FirstColumn: leaves[0].Column, LastColumn: leaves[0].Column}
			leaves = leaves[1:]
		} else {
			blocks[i] = blocks[children[0]]
		}
		for _, child := range children {
			b, c := &blocks[i], blocks[child]
			b.FirstRow, b.LastRow, b.LastColumn = min(b.FirstRow, c.FirstRow), max(b.LastRow, c.LastRow), c.LastColumn
		}
		addNode(m, blocks, i, children)
	}
}

func addPhraseTree(m *figure.Matrix, links []alignment.Link) {
	tree := new(alignment.Analyzer).PhraseTree(links)
	blocks := make([]figure.Block, tree.Len())
	for i := range blocks {
		p := tree.Node(i)
		blocks[i] = figure.Block{FirstRow: int(p.Source.Start), LastRow: int(p.Source.End) - 1, FirstColumn: int(p.Target.Start), LastColumn: int(p.Target.End) - 1}
		addNode(m, blocks, i, p.Children)
	}
}

// addNode adds node i of a tree to m. Each node covers the block with the same index in blocks. If
// the node has more than two children, their blocks are shaded.
func addNode(m *figure.Matrix, blocks []figure.Block, i int, children []int32) {
	node := figure.Node{Row: float64(blocks[i].FirstRow+blocks[i].LastRow) / 2}
	for _, child := range children {
		if node.Children = append(node.Children, int(child)); len(children) > 2 {
			m.Blocks = append(m.Blocks, blocks[child])
		}
	}
	if len(children) == 2 {
		a, b := blocks[children[0]], blocks[children[1]]
		node.Inverted = (a.FirstRow < b.FirstRow) != (a.FirstColumn < b.FirstColumn)
	}
	m.Tree = append(m.Tree, node)
}

func drawPair(p *schemas.ExplainedPair) *figure.Matrix {
	links, _ := parseLinks(p.Links) // Either rulefold wrote the links, or Decode has checked them.
	matching, _ := parseLinks(p.Matching)
	rows, columns := len(p.Source), len(p.Target)
	for _, l := range links {
		rows, columns = max(rows, int(l.Source)+1), max(columns, int(l.Target)+1)
	}
	if !drawable(rows, columns) {
		return nil
	}
	m := &figure.Matrix{Rows: labels(p.Source, rows, 0), Columns: labels(p.Target, columns, 0)}
	mark := func(l alignment.Link, hollow bool) figure.Mark {
		return figure.Mark{Row: int(l.Source), Column: int(l.Target), Hollow: hollow, Round: l.Possible}
	}
	for _, l := range matching {
		m.Marks = append(m.Marks, mark(l, false))
	}
	if p.BranchingFactor <= 2 && p.PhraseRank > 2 {
		addPhraseTree(m, links)
	} else {
		addPermutationTree(m, alignment.Matching{Links: matching}.AppendPermutation(nil), m.Marks)
	}
	for _, l := range links {
		if !slices.ContainsFunc(matching, func(other alignment.Link) bool { return l.Source == other.Source && l.Target == other.Target }) {
			m.Marks = append(m.Marks, mark(l, true))
		}
	}
	return m
}

// layOut converts the position sets of a production to the labels of its children and its yield.
func layOut(sets []schemas.PositionSet) (children []string, yield strategy.Yield) {
	for i, set := range sets {
		children = append(children, set.Label)
		for span := range slices.Chunk(set.Endpoints, 2) {
			yield = append(yield, make(strategy.Yield, max(int(span[1])-len(yield), 0))...)
			for position := span[0]; position < span[1]; position++ {
				yield[position] = int32(i + 1)
			}
		}
	}
	return children, yield
}

// drawProduction draws the position set of each child as a row. The rows follow the order of the
// strategy's leaves, so that the lines of the tree do not cross.
func drawProduction(children []string, yield strategy.Yield, s strategy.Strategy) *figure.Matrix {
	rank := yield.Rank()
	if !drawable(rank, len(yield)) {
		return nil
	}
	if len(children) != rank {
		children = nil
	}
	m := &figure.Matrix{Columns: labels(nil, len(yield), 1), Tree: make([]figure.Node, rank)}
	for left, right := range s.Pairs() {
		m.Tree = append(m.Tree, figure.Node{Children: []int{left - 1, right - 1}})
	}
	names := labels(children, rank, 1)
	var place func(node int)
	place = func(node int) {
		if node < rank {
			m.Tree[node].Row = float64(len(m.Rows))
			m.Rows = append(m.Rows, names[node])
		}
		for _, child := range m.Tree[node].Children {
			place(child)
		}
	}
	place(len(m.Tree) - 1)
	for position, child := range yield {
		if child == 0 {
			m.Columns[position] = "$"
		} else {
			m.Marks = append(m.Marks, figure.Mark{Row: int(m.Tree[child-1].Row), Column: position})
		}
	}
	return m
}
