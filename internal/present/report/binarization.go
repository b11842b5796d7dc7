package report

import (
	"io"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// Binarization prints the result of binarize: how many rules were split, added and dropped, and how
// the greatest rank and complexity changed.
func Binarization(w io.Writer, b *schemas.Binarization) {
	Summary(w, &b.Summary)
	counts := document.Table{Title: "Rules, by " + wording.Escape(b.Method) + " binarization", Columns: columns("<", "", "<")}
	if b.Kind == schemas.LCFRSSchema {
		counts.Title = "Productions, binarized for the least " + wording.Escape(b.Method)
	}
	counts.Add("in", wording.Count(b.Records), "")
	var trimmed int64
	for _, n := range b.Trimmed {
		trimmed += n
	}
	if trimmed > 0 {
		counts.Add("trimmed", wording.Count(trimmed), "dropped before binarizing")
	}
	phrasal := b.Records - b.Lexical
	if b.Lexical > 0 {
		counts.Add("in the lexicon", wording.Count(b.Lexical), "copied unchanged; counted in both 'in' and 'out'")
		counts.Add("in the grammar", wording.Count(phrasal), "")
	}
	counts.Add("split", wording.Count(b.Split), "broken into smaller rules")
	counts.Add("non-binarizable", wording.Count(b.NonBinarizable), "")
	if b.Stranded > 0 {
		counts.Add("stranded", wording.Count(b.Stranded), "dropped because a child nonterminal was dropped")
	}
	if b.DroppedFile != "" {
		remark := "saved in " + wording.Escape(b.DroppedFile)
		if b.Kind == schemas.LCFRSSchema && b.Dropped > 0 {
			remark = percentOf(b.Dropped, phrasal) + " of the grammar, " + remark
		}
		counts.Add("dropped", wording.Count(b.Dropped), remark)
	}
	if b.Unproven > 0 {
		counts.Add("unproven", wording.Count(b.Unproven), "a better binarization may exist; raise --max-work")
	}
	counts.Add("virtual", wording.Count(b.VirtualRules), "new rules made by splitting")
	if b.Output != nil || b.VirtualUses > b.VirtualRules {
		saved := b.VirtualUses - b.VirtualRules
		counts.Add("saved by sharing", wording.Count(saved), percentOf(saved, b.VirtualUses))
	}
	counts.Add("out", wording.Count(b.RulesOut), "")
	counts.Print(w)

	greatest := document.Table{Title: "Greatest value in any rule", Columns: columns("<", "before", "after")}
	greatest.Add("rank", b.Before.Rank, b.After.Rank)
	if b.Before.FanOut > 0 {
		greatest.Add("fan-out", b.Before.FanOut, b.After.FanOut)
	}
	greatest.Add("complexity in one step", b.Before.Complexity, b.After.Complexity)
	greatest.Print(w)
}
