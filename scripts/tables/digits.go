package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// The aligner (eflomal) samples at random, so figures computed from its links differ from run to
// run. The functions in this file round each figure to two significant digits, and print a range
// if the runs still disagree after rounding.

// shared formats the values of one figure from several runs. It returns a single number if all
// the values look the same once formatted, and otherwise the range from the lowest to the highest.
func shared(values []float64, format func(float64) string) string {
	least, most := format(slices.Min(values)), format(slices.Max(values))
	if least == most {
		return least
	}
	return least + " to " + most
}

// roundCount formats n with two significant digits, writing M for millions.
func roundCount(n float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n, 'e', 1, 64), 64)
	switch {
	case rounded >= 1e7:
		return fmt.Sprintf("%.0fM", rounded/1e6)
	case rounded >= 1e6:
		return fmt.Sprintf("%.1fM", rounded/1e6)
	}
	return wording.Count(int64(rounded))
}

// roundShare formats share as a percentage with two significant digits. Above 50% it keeps two
// significant digits of the distance from 100%, so that 99.77% is not rounded to 100%.
func roundShare(share float64) string {
	decimals := 0
	if lesser := 100 * min(share, 1-share); lesser > 0 {
		decimals = max(1-int(math.Floor(math.Log10(lesser))), 0)
	}
	return strconv.FormatFloat(100*share, 'f', decimals, 64) + "%"
}
