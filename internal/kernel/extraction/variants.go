package extraction

import (
	"bytes"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// The occurrences of a rule can have different links between their words. In the first grouping, a
// rule's value is therefore its count and then, if links are wanted, a list of variants. A variant
// is the links as text, in a field, and then the number of occurrences that have them.

func appendVariant(dst []byte, links []alignment.Link) []byte {
	var buf [128]byte
	return record.AppendCount(record.AppendField(dst, alignfmt.AppendLinks(buf[:0], links)), 1)
}

// cutVariant reads the variant that b begins with. count is a part of b, so it can be updated.
func cutVariant(b []byte) (links, count, rest []byte) {
	links, count = record.CutField(b)
	_, rest = record.CutCount(count)
	return links, count[:len(count)-len(rest)], rest
}

// Combine is the [record.Combine] for the values of the first grouping. It adds up the counts of
// the rule, and those of each of its variants.
func Combine(earlier, later []byte) []byte {
	earlier = record.AddCounts(earlier, later)
next:
	for _, more := record.CutCount(later); len(more) > 0; {
		links, count, rest := cutVariant(more)
		variant := more[:len(more)-len(rest)]
		more = rest
		for _, known := record.CutCount(earlier); len(known) > 0; {
			var knownLinks, total []byte
			if knownLinks, total, known = cutVariant(known); bytes.Equal(knownLinks, links) {
				record.AddCounts(total, count)
				continue next
			}
		}
		earlier = append(earlier, variant...)
	}
	return earlier
}

// usualLinks returns the text of the most frequent variant, or of the least among equals.
func usualLinks(variants []byte) (best []byte) {
	var most int64
	for len(variants) > 0 {
		var links, count []byte
		links, count, variants = cutVariant(variants)
		if n, _ := record.CutCount(count); n > most || n == most && bytes.Compare(links, best) < 0 {
			best, most = links, n
		}
	}
	return best
}

// appendParsed appends the links of a variant's text to dst.
func appendParsed(dst []alignment.Link, text []byte) []alignment.Link {
	for token, rest := scan.Token(text); len(token) > 0; token, rest = scan.Token(rest) {
		source, target, _ := bytes.Cut(token, []byte("-"))
		i, _ := scan.Int(source)
		j, _ := scan.Int(target)
		dst = append(dst, alignment.Link{Source: int32(i), Target: int32(j)})
	}
	return dst
}
