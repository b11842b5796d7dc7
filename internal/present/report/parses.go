package report

import (
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// Iteration prints the log line for one iteration of training.
func Iteration(w io.Writer, i schemas.Iteration) {
	fmt.Fprintf(w, "%s iteration %d: %s", wording.Escape(i.Stage), i.Number, wording.Counted(i.Parsed, "pair"))
	if i.Pruned > 0 {
		fmt.Fprintf(w, ", %s pruned", wording.Count(i.Pruned))
	}
	if i.TooLarge > 0 {
		fmt.Fprintf(w, ", %s more exceeded --max-chart", wording.Count(i.TooLarge))
	}
	if l := i.LogLikelihood; l != nil {
		fmt.Fprintf(w, ", log likelihood %.4f (%.4f per word)", *l, *l/float64(max(i.Words, 1)))
	}
	fmt.Fprintln(w)
}

func coverage(w io.Writer, c schemas.Coverage, pairs int64) {
	fmt.Fprintf(w, "Parsed %s of %s", wording.Count(c.Parsed), wording.Counted(pairs, "pair"))
	if pairs > 0 {
		fmt.Fprintf(w, " (%s)", percentOf(c.Parsed, pairs))
	}
	fmt.Fprintln(w, ".")
	if c.Pruned > 0 {
		fmt.Fprintf(w, "The search was pruned for %s, so it may have missed the best tree; see --max-exact and --beam.\n", wording.Counted(c.Pruned, "pair"))
	}
	if c.TooLarge > 0 {
		fmt.Fprintf(w, "The chart exceeded --max-chart for %s; a higher limit allows longer and more ambiguous pairs, but needs more memory.\n", wording.Counted(c.TooLarge, "pair"))
	}
	if c.UnknownWords > 0 {
		fmt.Fprintf(w, "Found a word that is not in the grammar in %s.\n", wording.Counted(c.UnknownWords, "pair"))
	}
}

// Alignment prints the result of align.
func Alignment(w io.Writer, a *schemas.Aligning) {
	Summary(w, &a.Summary)
	covered, how := a.Coverage, fmt.Sprintf("the %s search", wording.Escape(a.Search))
	if a.ByPosteriors {
		covered.Pruned, how = 0, "the posteriors of two HMMs, within an ITG" // No flag of the search would help.
	}
	if a.Symmetrize != "" {
		how = "two HMMs, combined by " + wording.Escape(a.Symmetrize)
	}
	coverage(w, covered, a.Records)
	fmt.Fprintf(w, "Found %s with %s.\n", wording.Counted(a.Links, "link"), how)
	if c := a.Comparison; c != nil {
		fmt.Fprintf(w, "The enlarged search finds a better tree than the original for %s (%s). For %s of them the original finds no tree.\n",
			wording.Counted(c.Better, "pair"), percent(c.Share), wording.Count(c.OnlyEnlarged))
	}
	if g := a.Gold; g != nil {
		fmt.Fprintf(w, "Against the gold links of %s: precision %.4f, recall %.4f, alignment error rate %.4f.\n", wording.Counted(g.Pairs, "pair"), g.Precision, g.Recall, g.ErrorRate)
	}
}

// Parsing prints the result of parse.
func Parsing(w io.Writer, p *schemas.Parsing) {
	Summary(w, &p.Summary)
	coverage(w, p.Coverage, p.Records)
	if p.Parsed+p.TooLarge+p.UnknownWords == 0 && p.Records > 0 {
		fmt.Fprintln(w, "If the grammar is a rule file, check --start. By default, only the first rule's left-hand side\nmay be at the root of a tree.")
	}
}

// Training prints the result of train, including how many pairs the last iteration parsed.
func Training(w io.Writer, t *schemas.Training) {
	Summary(w, &t.Summary)
	if n := len(t.Iterations); n > 0 && t.Iterations[n-1].LogLikelihood != nil {
		coverage(w, t.Iterations[n-1].Coverage, t.Records)
	}
}
