package figure

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bars draws one series of a bar chart. The bars of package plotter cannot be used, because they
// start at 0, which a logarithmic scale cannot show.
type bars struct {
	points    plotter.XYs
	colour    ink
	place, of int
}

func (b bars) Plot(c draw.Canvas, p *plot.Plot) {
	const group = 0.8 // width of all the bars at one x, in units of x
	x, y := p.Transforms(&c)
	width := group / float64(b.of)
	for _, point := range b.points {
		left := point.X - group/2 + width*float64(b.place)
		b.fill(c, vg.Point{X: x(left), Y: c.Min.Y}, vg.Point{X: x(left + width), Y: y(point.Y)})
	}
}

func (b bars) Thumbnail(c *draw.Canvas) {
	half := vg.Point{X: 4, Y: 4}
	b.fill(*c, c.Center().Sub(half), c.Center().Add(half))
}

func (b bars) fill(c draw.Canvas, from, to vg.Point) {
	c.SetColor(b.colour)
	c.Fill(vg.Rectangle{Min: from, Max: to}.Path())
}

// A curve is a line with a dot at each point. It wraps the plotter types so that adding it to a
// plot does not change the range of the axes.
type curve struct {
	line plotter.Line
	dots plotter.Scatter
}

func newCurve(points plotter.XYs, colour ink) *curve {
	return &curve{
		line: plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.4}},
		dots: plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2.2, Shape: draw.CircleGlyph{}}},
	}
}

// newReference returns a dashed line without dots.
func newReference(points plotter.XYs) *curve {
	return &curve{line: plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: mutedInk, Width: 1, Dashes: []vg.Length{3, 2}}}}
}

func (c *curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	c.line.Plot(canvas, p)
	c.dots.Plot(canvas, p)
}

func (c *curve) Thumbnail(canvas *draw.Canvas) {
	c.line.Thumbnail(canvas)
	c.dots.Thumbnail(canvas)
}
