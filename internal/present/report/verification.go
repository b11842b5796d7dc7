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
}

// Verification prints the result of verify: whether the two grammars are equivalent, and the first
// differences if they are not.
func Verification(w io.Writer, v *schemas.Verification) {
	Summary(w, &v.Summary)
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
	if v.Equivalent {
		fmt.Fprintf(w, "Equivalent: %s.\n", matched)
		for _, limit := range v.UnmetLimits {
			fmt.Fprintf(w, "Note: %s.\n", wording.Escape(limit))
		}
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
