package rulefmt

import "strings"

// Some formats give a nonterminal one label on the source side and another on the target side, but
// a decoded rule has a single label for both. If the two labels are simply the format's way to
// write one label (see [spread]), the rule gets that label. Otherwise it gets the compound label
// "<source target>". Real labels contain no spaces, so none can be mistaken for a compound.
const (
	compoundStart  = "<"
	compoundMiddle = " "
	compoundEnd    = ">"
)

// CutCompound splits a compound label "<source target>" into its two labels. ok is false if label
// is not a compound.
func CutCompound(label string) (source, target string, ok bool) {
	if !strings.HasPrefix(label, compoundStart) || !strings.HasSuffix(label, compoundEnd) {
		return "", "", false
	}
	source, target, _ = strings.Cut(label[len(compoundStart):len(label)-len(compoundEnd)], compoundMiddle)
	return source, target, source != "" && target != ""
}

// A spread converts one label into the source and target labels that a format writes for it. For
// example, Moses writes NP as X on the source side and NP on the target side.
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

// lone reports whether source and target are the spread of a single label that is not a compound,
// and returns that label.
func (s spread) lone(source, target string) (label string, ok bool) {
	for _, label := range [...]string{source, target} {
		if a, b := s(label); a == source && b == target {
			_, _, compound := CutCompound(label)
			return label, !compound
		}
	}
	return "", false
}

// joinLabels combines the source and target labels, as written, into the rule's single label. If
// the format has no spread, it returns the source label, or the target label if the source has
// none.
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
