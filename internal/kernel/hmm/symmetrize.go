package hmm

import (
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
)

// These are the ways to combine the links of the two directions (Koehn et al. 2005).
const (
	Intersect        = "intersect"
	Union            = "union"
	GrowDiagFinalAnd = "grow-diag-final-and"
)

// Links appends the links of the current pair to dst, sorted by source and then by target. Each
// direction gives each of its words the most probable link, or none if that is more probable. The
// two sets of links are combined by the given method.
func (l *Linker) Links(dst []alignment.Link, method string) []alignment.Link {
	var partners [2][]int
	for side := range partners {
		for j := range l.Posteriors[side].rows {
			partners[side] = append(partners[side], likeliest(l.Posteriors[side].row(j)))
		}
	}
	return Symmetrize(dst, partners, method)
}

// likeliest returns the column with the greatest posterior, or -1 if no link is the most probable.
func likeliest(posteriors []float64) int {
	none := 1.0
	for _, p := range posteriors {
		none -= p
	}
	best, greatest := -1, none
	for i, p := range posteriors {
		if p > greatest {
			best, greatest = i, p
		}
	}
	return best
}

// Symmetrize combines two directions, in which word j of a side is linked to word partners[side][j]
// of the other side, or to none if that is -1.
func Symmetrize(dst []alignment.Link, partners [2][]int, method string) []alignment.Link {
	n, m := len(partners[0]), len(partners[1])
	chosen, linked := make([]bool, n*m), [2][]bool{make([]bool, n), make([]bool, m)}
	choose := func(i, k int) { chosen[i*m+k], linked[0][i], linked[1][k] = true, true, true }
	proposed := func(i, k int) bool {
		return 0 <= i && i < n && 0 <= k && k < m && (partners[0][i] == k || partners[1][k] == i)
	}
	// each visits the links of one direction.
	each := func(side int, visit func(i, k int)) {
		for j, partner := range partners[side] {
			if at := [2]int{j, partner}; partner >= 0 {
				visit(at[side], at[1-side])
			}
		}
	}

	each(0, func(i, k int) {
		if method == Union || partners[1][k] == i {
			choose(i, k)
		}
	})
	switch method {
	case Union:
		each(1, choose)
	case GrowDiagFinalAnd:
		for grown := true; grown; {
			grown = false
			for x := range chosen {
				for _, step := range neighbours {
					if !chosen[x] {
						break
					}
					if i, k := x/m+step[0], x%m+step[1]; proposed(i, k) && (!linked[0][i] || !linked[1][k]) {
						choose(i, k)
						grown = true
					}
				}
			}
		}
		for side := range slices.Backward(partners[:]) {
			each(side, func(i, k int) {
				if !linked[0][i] && !linked[1][k] {
					choose(i, k)
				}
			})
		}
	}
	for x, is := range chosen {
		if is {
			dst = append(dst, alignment.Link{Source: int32(x / m), Target: int32(x % m)})
		}
	}
	return dst
}

var neighbours = [...][2]int{{-1, 0}, {0, -1}, {1, 0}, {0, 1}, {-1, -1}, {-1, 1}, {1, -1}, {1, 1}}
