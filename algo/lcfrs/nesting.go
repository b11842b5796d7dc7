package lcfrs

import "iter"

// Discontinuity measures a tree, given its productions from [Extractor.Extract]. Its gap degree is the
// greatest number of gaps in any phrase. It is well-nested unless two phrases interleave, as in a b a b,
// without one containing the other (Bodirsky, Kuhlmann and Möhl 2005).
func Discontinuity(productions iter.Seq2[int, *Production]) (gapDegree int, wellNested bool) {
	wellNested = true
	for _, p := range productions {
		gapDegree, wellNested = max(gapDegree, p.FanOut()-1), wellNested && !p.interleaves()
	}
	return gapDegree, wellNested
}

// interleaves reports whether two children of p interleave. If two phrases of a tree do, then so do the
// two siblings that contain them. The children must be numbered in the order of their first variables.
func (p *Production) interleaves() bool {
	if len(p.Symbols) < p.Rank()+2 {
		return false
	}
	var open []int32 // the children that can still return, in ascending order
	for _, s := range p.Symbols {
		switch {
		case s.Component == 1:
			open = append(open, s.Child)
		case s.IsVariable():
			for open[len(open)-1] > s.Child {
				open = open[:len(open)-1]
			}
			if open[len(open)-1] != s.Child {
				return true
			}
		}
	}
	return false
}
