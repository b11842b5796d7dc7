package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// A Trace is a line through measurements. Each x value is 1 or more, and is drawn on a logarithmic
// scale.
type Trace struct {
	Name   string
	Points []Measurement
}

// A Measurement is a point of a trace. Low and High are the ends of the confidence interval of Y.
type Measurement struct{ X, Y, Low, High float64 }

// A band draws a trace as a curve, on a pale band that shows the confidence intervals.
type band struct {
	*curve
	area plotter.Polygon
}

func newBand(t Trace, colour ink) band {
	var middle, outline plotter.XYs
	for _, m := range t.Points {
		middle, outline = append(middle, plotter.XY{X: m.X, Y: m.Y}), append(outline, plotter.XY{X: m.X, Y: m.Low})
	}
	for _, m := range slices.Backward(t.Points) {
		outline = append(outline, plotter.XY{X: m.X, Y: m.High})
	}
	pale := color.NRGBAModel.Convert(colour).(color.NRGBA)
	pale.A = 0x20
	return band{newCurve(middle, colour), plotter.Polygon{XYs: []plotter.XYs{outline}, Color: pale}}
}

func (b band) Plot(c draw.Canvas, p *plot.Plot) {
	b.area.Plot(c, p)
	b.curve.Plot(c, p)
}

// fitTraces makes the axes of p cover the traces and their confidence intervals.
func fitTraces(p *plot.Plot, traces []Trace) {
	for _, t := range traces {
		for _, m := range t.Points {
			p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = min(p.X.Min, m.X/1.3), max(p.X.Max, m.X*1.3), min(p.Y.Min, m.Low), max(p.Y.Max, m.High)
		}
	}
	ticks := slices.DeleteFunc(decadeTicks(int(math.Log10(p.X.Max))), func(t plot.Tick) bool { return t.Value < p.X.Min })
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks
}
