package figure

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A Matrix is a drawing of a grid in which some cells are marked. To the right of the grid is a
// tree whose leaves line up with the rows.
type Matrix struct {
	// Rows and Columns contain the labels. There must be at least one row and one column.
	Rows, Columns []string
	Marks         []Mark
	// Blocks are the areas to shade.
	Blocks []Block
	// Tree lists the nodes in postorder.
	Tree []Node
	// Caption contains lines of text to draw below the grid.
	Caption []string
}

// A Mark is a square or circle drawn in one cell. Rows and columns count from 0.
type Mark struct {
	Row, Column   int
	Hollow, Round bool
}

// A Block is a rectangle of cells. It includes its last row and its last column.
type Block struct{ FirstRow, LastRow, FirstColumn, LastColumn int }

// A Node is a node of a matrix's tree. A node with more than two children is drawn in a different
// colour and labelled with the number of its children.
type Node struct {
	// Children contains the indices in Matrix.Tree of the node's children, which precede it.
	Children []int
	// Row is the vertical position of a leaf. It may lie between two rows.
	Row float64
	// Inverted draws a binary node as a hollow dot.
	Inverted bool
}

// Sizes are in pixels.
const (
	margin      = 8.0
	gap         = 6.0 // between the grid and its labels, tree and caption
	captionSize = 12.0
	captionLine = 17.0
	badgeRadius = 8.0
)

// A pen draws a matrix, with the grid's top left corner as the origin.
type pen struct {
	strings.Builder
	*Matrix
	cell, fontSize float64
}

// SVG returns the matrix as an svg element, which can be embedded in HTML or saved as a file.
func (m *Matrix) SVG() string {
	p := &pen{Matrix: m, cell: 22, fontSize: 12}
	if max(len(m.Rows), len(m.Columns)) > 16 {
		p.cell, p.fontSize = 13, 10
	}
	p.grid()
	left, top := p.labels()
	right, bottom := p.tree(), p.at(len(m.Rows))
	if len(m.Caption) > 0 {
		bottom += gap
		right = max(right, left+widest(m.Caption, captionSize))
	}
	for _, line := range m.Caption {
		bottom += captionLine
		p.text(line, left, bottom-gap, captionSize, textInk, "")
	}
	left, top = math.Floor(left-margin), math.Floor(top-margin)
	w, h := math.Ceil(right+margin-left), math.Ceil(bottom+margin-top)
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="%[3]g %[4]g %[1]g %[2]g" font-family="%[5]s">
<rect x="%[3]g" y="%[4]g" width="%[1]g" height="%[2]g" style="fill:%[6]s"/>
%[7]s</svg>
`, w, h, left, top, fonts, paperInk, p.String())
}

// at returns the coordinate at which row or column i begins.
func (p *pen) at(i int) float64 { return float64(i) * p.cell }

func (p *pen) grid() {
	for _, b := range p.Blocks {
		p.block(b, fmt.Sprint("fill:", washInk))
	}
	var lines strings.Builder
	for row := range len(p.Rows) + 1 {
		fmt.Fprintf(&lines, "M0 %gH%g", p.at(row), p.at(len(p.Columns)))
	}
	for column := range len(p.Columns) + 1 {
		fmt.Fprintf(&lines, "M%g 0V%g", p.at(column), p.at(len(p.Rows)))
	}
	p.path(lines.String(), ruleInk, 1)
	for _, b := range p.Blocks {
		p.block(b, fmt.Sprint("fill:none;stroke:", hardInk))
	}
	for _, m := range p.Marks {
		inset := math.Round(p.cell / 4.5)
		side, corner := p.cell-2*inset, 0.5
		if m.Round {
			corner = side / 2
		}
		fmt.Fprintf(p, `<rect x="%g" y="%g" width="%[3]g" height="%[3]g" rx="%g" style="%s"/>`+"\n",
			p.at(m.Column)+inset, p.at(m.Row)+inset, side, corner, paint(markInk, m.Hollow))
	}
}

func (p *pen) block(b Block, style string) {
	fmt.Fprintf(p, `<rect x="%g" y="%g" width="%g" height="%g" style="%s"/>`+"\n",
		p.at(b.FirstColumn), p.at(b.FirstRow), p.at(b.LastColumn-b.FirstColumn+1), p.at(b.LastRow-b.FirstRow+1), style)
}

// labels draws the row and column labels, and returns their leftmost and topmost coordinates.
func (p *pen) labels() (left, top float64) {
	for i, label := range p.Rows {
		p.text(label, -gap, p.at(i)+p.cell/2, p.fontSize, mutedInk, ` text-anchor="end"`)
	}
	tall := widest(p.Columns, p.fontSize)
	upright := tall <= p.cell*3/4 // Wider labels would run together, so they are rotated.
	for i, label := range p.Columns {
		if middle := p.at(i) + p.cell/2; upright {
			p.text(label, middle, -gap-p.fontSize/2, p.fontSize, mutedInk, ` text-anchor="middle"`)
		} else {
			p.text(label, gap, middle, p.fontSize, mutedInk, ` transform="rotate(-90)"`)
		}
	}
	if upright {
		tall = p.fontSize
	}
	return -gap - widest(p.Rows, p.fontSize), -gap - tall
}

// tree draws the tree with its root on the right, and returns its rightmost coordinate. No lines
// cross, because each node is to the right of all its descendants and no two subtrees share a row.
func (p *pen) tree() (right float64) {
	right = p.at(len(p.Columns)) + gap/2
	start := right
	type point struct{ x, y float64 }
	points := make([]point, len(p.Tree))
	for i, n := range p.Tree {
		if len(n.Children) == 0 {
			points[i] = point{start, (n.Row + 0.5) * p.cell}
			continue
		}
		x, ys := start, []float64(nil)
		for _, child := range n.Children {
			x, ys = max(x, points[child].x), append(ys, points[child].y)
		}
		colour, thickness, step := mutedInk, 1.0, math.Round(p.cell*0.6)
		if len(n.Children) > 2 {
			colour, thickness, step = hardInk, 1.5, 2*badgeRadius+2
		} else if slices.ContainsFunc(n.Children, func(child int) bool { return len(p.Tree[child].Children) > 2 }) {
			step += badgeRadius
		}
		x += step
		lines := fmt.Appendf(nil, "M%g %.1fV%.1f", x, slices.Min(ys), slices.Max(ys))
		for _, child := range n.Children {
			lines = fmt.Appendf(lines, "M%g %.1fH%g", points[child].x, points[child].y, x)
		}
		p.path(string(lines), colour, thickness)
		points[i], right = point{x, (slices.Min(ys) + slices.Max(ys)) / 2}, max(right, x+badgeRadius)
	}
	for i, n := range p.Tree { // Draw the nodes last, so that they cover the ends of the lines.
		switch at := points[i]; {
		case len(n.Children) > 2:
			p.circle(at.x, at.y, badgeRadius, paint(hardInk, false))
			p.text(strconv.Itoa(len(n.Children)), at.x, at.y, 10, paperInk, ` text-anchor="middle" font-weight="bold"`)
		case len(n.Children) == 2:
			p.circle(at.x, at.y, math.Round(p.cell/7)+0.5, paint(mutedInk, n.Inverted))
		}
	}
	return right
}

func paint(colour ink, hollow bool) string {
	fill := colour
	if hollow {
		fill = paperInk
	}
	return fmt.Sprintf("fill:%s;stroke:%s", fill, colour)
}

func (p *pen) path(lines string, colour ink, thickness float64) {
	fmt.Fprintf(p, `<path d="%s" style="fill:none;stroke:%s;stroke-width:%g;stroke-linecap:square"/>`+"\n", lines, colour, thickness)
}

func (p *pen) circle(x, y, radius float64, style string) {
	fmt.Fprintf(p, `<circle cx="%g" cy="%.1f" r="%g" style="%s"/>`+"\n", x, y, radius, style)
}

// text draws one line of text, centred vertically on y.
func (p *pen) text(s string, x, y, size float64, colour ink, attributes string) {
	fmt.Fprintf(p, `<text x="%.1f" y="%.1f" font-size="%g"%s style="fill:%s">%s</text>`+"\n", x, y+0.35*size, size, attributes, colour, html.EscapeString(s))
}

// widest estimates the width of the widest label. The width cannot be measured, because for most
// scripts the viewer chooses the font.
func widest(labels []string, size float64) (most float64) {
	for _, label := range labels {
		ems := 0.0
		for _, r := range label {
			switch kind := width.LookupRune(r).Kind(); {
			case kind == width.EastAsianWide || kind == width.EastAsianFullwidth || strings.ContainsRune("mwMW%@…", r):
				ems++
			case r >= 'a' && r <= 'z' || r >= ' ' && r <= '?':
				ems += 0.58
			default:
				ems += 0.75
			}
		}
		most = max(most, ems*size)
	}
	return most
}
