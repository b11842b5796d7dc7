package rulefmt

import "strings"

// Some formats label each side of a nonterminal, and a Rule has one label for
// both. Two labels that are not just one of them spread out become the compound
// "<source target>". Labels as people write them have no spaces, so none is
// taken for a compound by accident.
const (
	compoundStart  = "<"
	compoundMiddle = " "
	compoundEnd    = ">"
)

// CutCompound returns the two labels of a compound, and whether the label is one.
func CutCompound(label string) (source, target string, ok bool) {
	if !strings.HasPrefix(label, compoundStart) || !strings.HasSuffix(label, compoundEnd) {
		return "", "", false
	}
	source, target, _ = strings.Cut(label[len(compoundStart):len(label)-len(compoundEnd)], compoundMiddle)
	return source, target, source != "" && target != ""
}

// A spread is a format's way to put one label on two sides.
type spread func(label string) (source, target string)

// split returns the labels to write for the two sides. It is the inverse of
// [decoder.joinLabels].
func (s spread) split(label string) (source, target string) {
	if source, target, ok := CutCompound(label); ok {
		if _, lone := s.lone(source, target); !lone {
			return source, target
		}
	}
	return s(label)
}

// lone returns the label that is written as the given two, if it is one of them.
func (s spread) lone(source, target string) (label string, ok bool) {
	for _, label := range [...]string{source, target} {
		if a, b := s(label); a == source && b == target {
			_, _, compound := CutCompound(label)
			return label, !compound
		}
	}
	return "", false
}

// joinLabels returns the one label for two as they are written. Without a spread
// the source's counts, unless that side has none.
func (d *decoder) joinLabels(sourceToken, targetToken string) string {
	if sourceToken == "" {
		return d.label(targetToken)
	}
	source := d.label(sourceToken)
	if d.spread == nil {
		return source
	}
	target := d.label(targetToken)
	if target == "" {
		return source
	}
	if a, b := d.spread.split(source); a == source && b == target {
		return source
	}
	if a, b := d.spread.split(target); a == source && b == target {
		return target
	}
	if strings.Contains(source, compoundMiddle) {
		source = d.verbatim(sourceToken)
	}
	return d.keep([]byte(compoundStart), []byte(source), []byte(compoundMiddle), []byte(target), []byte(compoundEnd))
}
