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

// A Matrix is a grid with some cells marked and, to its right, a tree over its rows.
type Matrix struct {
	// Rows and Columns are labels. There is at least one of each.
	Rows, Columns []string
	Marks         []Mark
	// Blocks are shaded.
	Blocks []Block
	// Tree is in postorder.
	Tree []Node
	// Caption is lines of text to draw below.
	Caption []string
}

// A Mark is a square in a cell, counted from 0.
type Mark struct {
	Row, Column   int
	Hollow, Round bool
}

// A Block is a rectangle of cells, with both ends included.
type Block struct{ FirstRow, LastRow, FirstColumn, LastColumn int }

// A Node of more than two children is drawn in another colour, with their number.
type Node struct {
	// Children are indices of earlier nodes.
	Children []int
	// Row is where a leaf is, which may be between two rows.
	Row float64
	// Inverted nodes are hollow.
	Inverted bool
}

// Sizes are in pixels.
const (
	margin      = 8.0
	gap         = 6.0 // between the grid and what is around it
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

// SVG returns the matrix as an svg element, which is also a whole file.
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

// at returns where a row or a column begins.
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

// labels draws them, and returns how far they reach.
func (p *pen) labels() (left, top float64) {
	for i, label := range p.Rows {
		p.text(label, -gap, p.at(i)+p.cell/2, p.fontSize, mutedInk, ` text-anchor="end"`)
	}
	tall := widest(p.Columns, p.fontSize)
	upright := tall <= p.cell*3/4 // Any wider, and neighbours read as one.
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

// tree draws it with its root on the right, and returns how far it reaches. A node
// is to the right of all its descendants, and no two subtrees share a row, so no
// lines cross.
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
	for i, n := range p.Tree { // Nodes go over the lines that reach them.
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

// text draws a line whose middle, and not whose baseline, is at y.
func (p *pen) text(s string, x, y, size float64, colour ink, attributes string) {
	fmt.Fprintf(p, `<text x="%.1f" y="%.1f" font-size="%g"%s style="fill:%s">%s</text>`+"\n", x, y+0.35*size, size, attributes, colour, html.EscapeString(s))
}

// widest estimates the width of the longest label. The viewer chooses the font for
// most scripts, so it cannot be measured.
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
