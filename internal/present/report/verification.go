package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// shownSubject is the number of characters to which the rule in a difference is cut.
const shownSubject = 200

var differenceWords = map[string]string{
	"undefined": "virtual nonterminal with no rule",
	"ambiguous": "virtual nonterminal with more than one rule",
	"cyclic":    "virtual nonterminal that expands to itself",
	"unused":    "virtual nonterminal that nothing uses",
	"missing":   "rule missing from the rewritten grammar",
	"extra":     "extra rule",
	"scores":    "rule with different scores",
	"tree":      "rule with a different tree",
	"underived": "phrase that the grammar does not derive",
	"lexicon":   "word that is not in the lexicon",
}

// Verification prints the result of verify: whether the two grammars are equivalent, and the first
// differences if they are not.
func Verification(w io.Writer, v *schemas.Verification) {
	summary := v.Summary
	if v.Sentences > 0 {
		summary.Kind = mixedKind
	}
	Summary(w, &summary)
	if v.DroppedFile != "" {
		fmt.Fprintf(w, "The rewritten grammar lacks %s, so the comparison added the contents of %s.\n", wording.Counted(v.DroppedRules, "dropped rule"), wording.Escape(v.DroppedFile))
	}
	for _, d := range v.FirstDifferences {
		text := fmt.Sprintf("%s: %s: %s", d.Location, differenceWords[d.Kind], abridge(d.Subject, shownSubject))
		if d.Other != nil {
			text += fmt.Sprintf(" (%s)", nonEmpty(d.Detail, "see "+d.Other.String()))
		}
		fmt.Fprintln(w, wording.Escape(text))
	}
	matched := fmt.Sprintf("%s of %s matched, with %s", wording.Count(v.Matched), wording.Counted(v.OriginalRules, "rule"), wording.Counted(v.VirtualRules, "virtual rule"))
	if v.Sentences > 0 {
		derivation(w, v)
	} else if v.Equivalent {
		fmt.Fprintf(w, "Equivalent: %s.\n", matched)
	}
	for i := 0; i < len(v.UnmetLimits) && v.Equivalent; i++ {
		fmt.Fprintf(w, "Note: %s.\n", wording.Escape(v.UnmetLimits[i]))
	}
	if v.Equivalent || v.Sentences > 0 {
		return
	}
	var counts []string
	for _, kind := range slices.Sorted(maps.Keys(v.Differences)) {
		counts = append(counts, wording.Escape(kind)+" "+wording.Count(v.Differences[kind]))
	}
	fmt.Fprintf(w, "Not equivalent: %s. Differences: %s.\n", matched, strings.Join(counts, ", "))
	if v.VirtualRules == 0 && v.RewrittenRules < v.OriginalRules {
		fmt.Fprintln(w, "The second grammar is the smaller, and has no virtual rules. Check that you named the original first.")
	}
	if v.Differences["scores"] > v.OriginalRules/2 {
		fmt.Fprintln(w, "Most scores differ. If the table above shows the wrong format or score scale, correct it with\n--format and --scores for the original, or --rewritten-format and --rewritten-scores.")
	}
}

// derivation prints how many trees of a treebank a grammar derives.
func derivation(w io.Writer, v *schemas.Verification) {
	fmt.Fprintf(w, "The grammar derives %s of %s.\n", wording.Count(v.Matched), wording.Counted(v.Sentences, "tree"))
	if unknown := v.Differences["lexicon"]; unknown > 0 {
		fmt.Fprintf(w, "Given their tags, it derives %s (%s).\n", wording.Count(v.Matched+unknown), percent(float64(v.Matched+unknown)/float64(v.Sentences)))
	}
	if v.Differences["underived"] > 0 && (v.Trees == nil || 2*v.Differences["underived"] > v.Sentences) {
		fmt.Fprintln(w, "If the grammar was extracted with --punctuation, --root or --functions, give verify the same flags.")
	}
}
