package report

import (
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// Extraction prints the result of extract: what it read, and how many rules it extracted.
func Extraction(w io.Writer, e *schemas.Extraction) {
	if e.Kind == schemas.LCFRSSchema {
		ofTrees := e.Summary
		ofTrees.Kind = treesKind
		Summary(w, &ofTrees)
		fmt.Fprintf(w, "Counted %s of productions in %s, including lexical productions.\n", wording.Counted(e.Occurrences, "occurrence"), wording.Counted(e.Records, "sentence"))
		if e.Markovized != "" {
			fmt.Fprintf(w, "The grammar is markovized (%s), so it derives more than the treebank's own productions do.\n", wording.Escape(e.Markovized))
		}
		return
	}
	Summary(w, &e.Summary)
	how := map[string]string{
		"phrase":      "one for each node in each tree of phrase pairs",
		"ghkm-target": "by GHKM, with trees on the target side",
		"ghkm-source": "by GHKM, with trees on the source side",
	}[e.Method]
	kind := wording.Escape(e.Rules)
	if kind == schemas.HieroRules {
		kind, how = "Hiero", "using only their word links"
	}
	fmt.Fprintf(w, "Extracted %s from %s, %s.\n", wording.Counted(e.Occurrences, kind+" rule"), wording.Counted(e.Records, "pair"), how)
}
