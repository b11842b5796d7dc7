package figure

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart plots either series, whose x values are small whole numbers such as ranks, or traces.
type Chart struct {
	// Title is not drawn; the caller may use it as a caption. Caveat is drawn above the plot.
	Title, Caveat string
	X, Y          string
	// Shares means that the values are fractions from 0 to 1, which are drawn as lines. Otherwise
	// the values are counts of 1 or more, which are drawn as bars on a logarithmic scale.
	Shares bool
	// OrMore, if positive, is an x value that also represents all greater values. Its label gets a
	// "+".
	OrMore int
	Series []Series
	Traces []Trace
}

// A Series is the data for one line, or for the bars of one colour.
type Series struct {
	Name   string
	Values map[int]float64
	// Reference marks a baseline to compare the other series with. It is drawn as a dashed line.
	Reference bool
}

// Sizes are in points. Two charts fill the width of a page, and one chart fills a column of a
// two-column paper.
const (
	chartWidth   vg.Length = 300
	plotHeight   vg.Length = 190
	chartMargin  vg.Length = 6
	legendHeight vg.Length = 12 // height of one entry
	maxXLabels             = 12
)

// Empty reports whether the chart has nothing to show.
func (c *Chart) Empty() bool {
	return len(c.Traces) == 0 && !slices.ContainsFunc(c.Series, func(s Series) bool { return len(s.Values) > 0 })
}

func (c *Chart) height() vg.Length {
	return plotHeight + legendHeight*vg.Length(len(c.Series)+len(c.Traces)) + 2*chartMargin
}

// draw draws the plot at the top of the canvas. The legend goes below, where it cannot cover any
// data. The names of the series are passed through spell.
func (c *Chart) draw(canvas draw.Canvas, spell func(string) string) {
	p, legend := c.axes(), plot.NewLegend()
	legend.Top, legend.Left, legend.ThumbnailWidth, legend.Padding = true, true, 14, 3
	setText(&legend.TextStyle, 9, textInk)
	add := func(name string, mark interface {
		plot.Plotter
		plot.Thumbnailer
	}) {
		p.Add(mark)
		legend.Add(spell(name), mark)
	}
	for i, s := range c.Series {
		switch colour := seriesInks[i%len(seriesInks)]; {
		case !c.Shares:
			add(s.Name, bars{s.points(), colour, i, len(c.Series)})
		case s.Reference:
			add(s.Name, newReference(s.points()))
		default:
			add(s.Name, newCurve(s.points(), colour))
		}
	}
	for i, t := range c.Traces {
		add(t.Name, newBand(t, seriesInks[i%len(seriesInks)]))
	}
	canvas = draw.Crop(canvas, chartMargin, -chartMargin, chartMargin, -chartMargin)
	p.Draw(draw.Crop(canvas, 0, 0, canvas.Size().Y-plotHeight, 0))
	legend.Draw(draw.Crop(canvas, 6*chartMargin, 0, 0, -plotHeight-chartMargin/2))
}

func (s Series) points() (points plotter.XYs) {
	for _, x := range slices.Sorted(maps.Keys(s.Values)) {
		points = append(points, plotter.XY{X: float64(x), Y: s.Values[x]})
	}
	return points
}

// axes returns an empty plot whose axes cover the range of all the series.
func (c *Chart) axes() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Caveat, c.X, c.Y
	setText(&p.Title.TextStyle, 9, hardInk)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		setText(&axis.Label.TextStyle, 9, textInk)
		setText(&axis.Tick.Label, 8, mutedInk)
		axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding, axis.Label.Padding = mutedInk, mutedInk, 3, 0, 4
	}
	p.Y.Width, p.Y.Tick.Width, p.Y.Padding = 0, 0, 2
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: ruleInk, Width: 0.6}})
	if len(c.Traces) > 0 {
		fitTraces(p, c.Traces)
		return p
	}

	var all plotter.XYs
	for _, s := range c.Series {
		all = append(all, s.points()...)
	}
	if all == nil {
		all = plotter.XYs{{}}
	}
	first, last, _, greatest := plotter.XYRange(all)
	p.X.Min, p.X.Max, p.X.Tick.Marker = first-0.6, last+0.6, c.wholeTicks(int(first), int(last))
	if c.Shares {
		p.Y.Min, p.Y.Max = 0, 1.03
		p.Y.Tick.Marker = plot.ConstantTicks{{Label: "0%"}, {Value: 0.25, Label: "25%"}, {Value: 0.5, Label: "50%"}, {Value: 0.75, Label: "75%"}, {Value: 1, Label: "100%"}}
		return p
	}
	decades := int(math.Ceil(math.Log10(max(greatest, 10))))
	// The scale starts below 1, so that a count of 1 has a visible bar.
	p.Y.Min, p.Y.Max, p.Y.Scale, p.Y.Tick.Marker = 0.5, math.Pow10(decades), plot.LogScale{}, decadeTicks(decades)
	return p
}

func setText(style *draw.TextStyle, size vg.Length, colour ink) {
	style.Font, style.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, colour
}

func (c *Chart) wholeTicks(first, last int) (ticks plot.ConstantTicks) {
	step := 1
	for last-first > step*maxXLabels {
		step *= 2
	}
	for x := first; x <= last; x++ {
		tick := plot.Tick{Value: float64(x)}
		if x > 0 && x == c.OrMore {
			tick.Label = strconv.Itoa(x) + "+"
		} else if x%step == 0 {
			tick.Label = strconv.Itoa(x)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

func decadeTicks(decades int) (ticks plot.ConstantTicks) {
	suffixes := []string{"", "k", "M", "G", "T", "P", "E"} // enough for any int64
	for d := range decades + 1 {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(d), Label: "100"[:d%3+1] + suffixes[d/3]})
	}
	return ticks
}
