// Package figure draws the pictures in reports. A [Chart] is a bar or line chart, and a [Sheet]
// lays charts out as SVG or PDF. A [Matrix] is a grid of marks with a tree beside it, drawn as SVG.
//
// The package knows nothing about grammars. Callers must supply labels that are printable text.
package figure

import (
	"fmt"
	"image/color"
	"strings"
)

// An ink is a pair of colours, each 0xRRGGBB: one for a light background and one for a dark
// background.
type ink struct{ light, dark uint32 }

var (
	paperInk = ink{0xFFFFFF, 0x1A1F27}
	textInk  = ink{0x1F2933, 0xE4E8EE}
	mutedInk = ink{0x66707D, 0x9AA5B3}
	ruleInk  = ink{0xE3E7EC, 0x2F3743}
	washInk  = ink{0xFCE9DC, 0x452C1F}

	// seriesInks are based on the palette of Okabe and Ito, whose colours are distinct to
	// colour-blind readers.
	seriesInks = []ink{{0x1F6FB2, 0x62AEEF}, {0xD55E00, 0xF59454}, {0x009E73, 0x3FCBA0}, {0xB8609A, 0xE09BC6}, {0xC99700, 0xE9C74D}, {0x56B4E9, 0xB5E0F8}}
	markInk    = seriesInks[0]
	hardInk    = seriesInks[1]
)

// fonts lists fonts that have the same character widths as the font used to lay out a chart.
const fonts = "Liberation Sans,Arial,Helvetica,sans-serif"

func (i ink) RGBA() (r, g, b, a uint32) {
	return color.RGBA{R: uint8(i.light >> 16), G: uint8(i.light >> 8), B: uint8(i.light), A: 0xFF}.RGBA()
}

func (i ink) String() string { return fmt.Sprintf("#%06X", i.light) }

// DarkCSS returns the CSS rules that recolour the figures for a dark page. The figures themselves
// use fixed colours, because the tools that people use to prepare papers support little CSS.
func DarkCSS() string {
	var css strings.Builder
	for _, i := range append([]ink{paperInk, textInk, mutedInk, ruleInk, washInk}, seriesInks...) {
		for _, property := range []string{"fill", "stroke"} {
			fmt.Fprintf(&css, "svg [style*=\"%[1]s:%[2]s\"] { %[1]s: #%06[3]X !important }\n", property, i, i.dark)
		}
	}
	return css.String()
}
