package report

import (
	"io"

	"github.com/rulefold/rulefold/internal/document"
	"github.com/rulefold/rulefold/schemas"
)

// Binarization writes what became of a grammar.
func Binarization(w io.Writer, b *schemas.Binarization) {
	Summary(w, &b.Summary)
	counts := document.Table{Title: "Rules, by " + b.Method + " binarization", Columns: columns("<", "", "<")}
	if b.Kind == schemas.LCFRSSchema {
		counts.Title = "Productions, binarized for the least " + b.Method
	}
	counts.Add("in", Count(b.Records), "")
	counts.Add("split", Count(b.Split), "")
	counts.Add("non-binarizable", Count(b.NonBinarizable), "")
	if b.DroppedFile != "" {
		counts.Add("dropped", Count(b.Dropped), "kept in "+Escape(b.DroppedFile))
	}
	if b.Unproven > 0 {
		counts.Add("unproven", Count(b.Unproven), "may have a better form; see --max-work")
	}
	counts.Add("virtual", Count(b.VirtualRules), "")
	if b.Output != nil {
		saved := b.VirtualUses - b.VirtualRules
		counts.Add("saved by sharing", Count(saved), percentOf(saved, b.VirtualUses))
	}
	counts.Add("out", Count(b.RulesOut), "")
	counts.Print(w)

	greatest := document.Table{Title: "Greatest", Columns: columns("<", "before", "after")}
	greatest.Add("rank", b.Before.Rank, b.After.Rank)
	if b.Before.FanOut > 0 {
		greatest.Add("fan-out", b.Before.FanOut, b.After.FanOut)
	}
	greatest.Add("parsing complexity", b.Before.Complexity, b.After.Complexity)
	greatest.Print(w)
}
