package report

import (
	"io"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

// Binarization writes what became of a grammar.
func Binarization(w io.Writer, b *schemas.Binarization) {
	Summary(w, &b.Summary)
	counts := grid{title: "Rules, by " + b.Method + " binarization", align: "lrl"}
	if b.Kind == schemas.LCFRSSchema {
		counts.title = "Productions, binarized for the least " + b.Method
	}
	counts.add("in", Count(b.Records), "")
	counts.add("split", Count(b.Split), "")
	counts.add("non-binarizable", Count(b.NonBinarizable), "")
	if b.DroppedFile != "" {
		counts.add("dropped", Count(b.Dropped), "kept in "+Escape(b.DroppedFile))
	}
	if b.Unproven > 0 {
		counts.add("unproven", Count(b.Unproven), "may have a better form; see --max-work")
	}
	counts.add("virtual", Count(b.VirtualRules), "")
	if b.Output != nil {
		saved := b.VirtualUses - b.VirtualRules
		counts.add("saved by sharing", Count(saved), percentOf(saved, b.VirtualUses))
	}
	counts.add("out", Count(b.RulesOut), "")
	counts.write(w)

	greatest := grid{title: "Greatest", header: []table.Row{{"", "before", "after"}}, align: "lr"}
	greatest.add("rank", b.Before.Rank, b.After.Rank)
	if b.Before.FanOut > 0 {
		greatest.add("fan-out", b.Before.FanOut, b.After.FanOut)
	}
	greatest.add("parsing complexity", b.Before.Complexity, b.After.Complexity)
	greatest.write(w)
}
