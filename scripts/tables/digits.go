package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// The aligner samples, so figures from its links differ from run to run. They are given to
// two digits, and as a range if the runs do not share those.

// shared returns the figure that some runs have in common, or else their least and greatest.
func shared(values []float64, format func(float64) string) string {
	least, most := format(slices.Min(values)), format(slices.Max(values))
	if least == most {
		return least
	}
	return least + " to " + most
}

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

// roundShare keeps two digits of a share or, past a half, of what it lacks.
func roundShare(share float64) string {
	decimals := 0
	if lesser := 100 * min(share, 1-share); lesser > 0 {
		decimals = max(1-int(math.Floor(math.Log10(lesser))), 0)
	}
	return strconv.FormatFloat(100*share, 'f', decimals, 64) + "%"
}
