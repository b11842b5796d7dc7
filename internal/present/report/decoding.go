package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// Decoding prints the result of decode.
func Decoding(w io.Writer, d *schemas.Decoding) {
	Summary(w, &d.Summary)
	var rules int64
	for _, file := range d.Grammar {
		rules += file.Records
	}
	if len(d.Grammar) > 0 {
		first := d.Grammar[0]
		fmt.Fprintf(w, "The sentences can use %s of the %s in %s (%s).\n",
			wording.Count(d.UsableRules), wording.Counted(rules, "rule"), someFiles(d.Grammar), wording.Escape(nonEmpty(first.Format, first.ScoreScale)))
	}
	pruning := "no pruning"
	if d.Beam > 0 {
		pruning = "a beam of " + wording.Count(int64(d.Beam))
	}
	fmt.Fprintf(w, "Translated %s of %s, with %s binarization and %s.\n", wording.Count(d.Translated), wording.Counted(d.Records, "sentence"), wording.Escape(d.Binarization), pruning)
	fmt.Fprintf(w, "The search proposed %s, and %s passed through.\n", wording.Counted(d.Edges, "edge"), wording.Counted(d.PassedThrough, "word"))
	if d.Translated < d.Records {
		fmt.Fprintln(w, "Without glue, a sentence needs a derivation from a --start label, and pruning can lose it.")
	}
	if c := d.BLEUCounts; d.BLEU != nil && c != nil && len(c.Totals) > 0 && len(c.Matches) == len(c.Totals) {
		var precisions []string
		for i, total := range c.Totals {
			precisions = append(precisions, fmt.Sprintf("%.1f", 100*float64(c.Matches[i])/float64(max(total, 1))))
		}
		fmt.Fprintf(w, "BLEU %.2f (n-gram precisions %s; %s against %s in the references).\n",
			*d.BLEU, strings.Join(precisions, "/"), wording.Counted(c.Totals[0], "word"), wording.Count(c.ReferenceWords))
	}
}
