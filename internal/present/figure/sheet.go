package figure

import (
	"bytes"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Sheet is one or more charts, laid out two to a row.
type Sheet []*Chart

const chartsInRow = 2

// SVG returns the sheet as an svg element, which can be embedded in HTML or saved as a file.
func (s Sheet) SVG() string {
	canvas := vgsvg.New(s.size())
	s.draw(canvas, func(label string) string { return label })
	var file bytes.Buffer
	_, _ = canvas.WriteTo(&file) // Writing to a buffer cannot fail.
	_, element, _ := strings.Cut(file.String(), "<svg")
	// The replacement cannot alter a label, because quotation marks in labels are escaped.
	const family = `style="font-family:`
	return "<svg" + strings.ReplaceAll(element, family+"Liberation Sans", family+fonts)
}

// WritePDF writes the sheet as a one-page PDF of the same size, with the font embedded. Package
// vgpdf treats each byte as a character, so characters outside ASCII are written as escapes.
func (s Sheet) WritePDF(w io.Writer) error {
	canvas := vgpdf.New(s.size())
	s.draw(canvas, spellInASCII)
	_, err := canvas.WriteTo(w)
	return err
}

func spellInASCII(label string) string {
	var b strings.Builder
	for _, r := range strings.ReplaceAll(label, "…", "...") {
		if r >= ' ' && r <= '~' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

func (s Sheet) size() (width, height vg.Length) {
	for row := range slices.Chunk(s, chartsInRow) {
		height += row.rowHeight()
	}
	return chartWidth * vg.Length(min(len(s), chartsInRow)), height
}

func (s Sheet) rowHeight() (height vg.Length) {
	for _, c := range s {
		height = max(height, c.height())
	}
	return height
}

func (s Sheet) draw(canvas vg.CanvasSizer, spell func(string) string) {
	_, top := canvas.Size()
	for row := range slices.Chunk(s, chartsInRow) {
		for i, c := range row {
			left := chartWidth * vg.Length(i)
			area := vg.Rectangle{Min: vg.Point{X: left, Y: top - c.height()}, Max: vg.Point{X: left + chartWidth, Y: top}}
			c.draw(draw.Canvas{Canvas: canvas, Rectangle: area}, spell)
		}
		top -= row.rowHeight()
	}
}
