package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// maxDrawnRank is the greatest rank for which the matrix, the trace and the steps are printed. The
// size of each grows with the square of the rank.
const maxDrawnRank = 64

// Explanation prints the result of explain for one permutation, rule, sentence pair or production.
func Explanation(w io.Writer, e *schemas.Explanation) {
	if e.Production != nil {
		production(w, e.Production)
		return
	}
	if e.Pair != nil {
		pair(w, e)
		return
	}
	p := perm.Perm(e.Permutation)
	facts := document.Table{Columns: columns("<", "<")}
	if e.Rule != "" {
		fmt.Fprintf(w, "%s\n\n", wording.Escape(e.Rule))
		facts.Add("format", e.Format)
	}
	facts.Add("rank", len(p))
	addPermutation(&facts, e)
	facts.Print(w)

	drawn := len(p) <= maxDrawnRank
	switch {
	case !drawn:
		fmt.Fprintf(w, "\nThe matrix, the trace and the steps are shown only up to rank %d.\n", maxDrawnRank)
	case len(p) > 0:
		matrix(w, p)
		trace(p).Print(w)
	}
	if drawn && len(p) > 2 {
		virtualRules(w, perm.Factor(p))
	}
	for _, name := range e.Objectives {
		c := e.Complexity[name]
		fmt.Fprintf(w, "\nBest strategy for %s: complexity %s", name, cost(c.Complexity))
		if c.CKYMin > 0 {
			fmt.Fprintf(w, ", cky-min %d", c.CKYMin)
		}
		fmt.Fprintf(w, "\n %s\n", abridge(c.Strategy.String(), 600))
		if objective, err := strategy.ParseObjective(name); drawn && err == nil {
			steps(c.Strategy.Steps(p, objective)).Print(w)
		}
	}
}

func addPermutation(facts *document.Table, e *schemas.Explanation) {
	facts.Add("permutation", abridge(perm.Perm(e.Permutation).String(), 300))
	facts.Add("monotone", yesNo(e.Monotone))
	facts.Add("binarizable", yesNo(e.Binarizable))
	facts.Add("branching factor", e.BranchingFactor)
	facts.Add("tree", abridge(e.Tree, 600))
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func matrix(w io.Writer, p perm.Perm) {
	fmt.Fprintln(w, "\nPermutation matrix (source positions down, target positions across)")
	width := len(fmt.Sprint(len(p))) + 1
	fmt.Fprintf(w, " %*s", width, "")
	for target := range p {
		fmt.Fprintf(w, "%*d", width, target+1)
	}
	for source := range int32(len(p)) {
		fmt.Fprintf(w, "\n%*d ", width, source+1)
		for _, linked := range p {
			cell := "·"
			if linked == source+1 {
				cell = "■"
			}
			fmt.Fprintf(w, "%*s", width, cell)
		}
	}
	fmt.Fprintln(w)
}

func trace(p perm.Perm) *document.Table {
	g := &document.Table{
		Title:   "Shift-reduce trace (Zhang and Gildea 2007, Table 1)",
		Columns: columns("<stack", "<input", "<operation"),
	}
	for _, step := range perm.Trace(p) {
		operation := "shift"
		if step.Reduce != nil {
			operation = "reduce by " + step.Reduce.String()
		}
		g.Add(stack(step.Stack), numbers(p[step.Consumed:], " "), operation)
	}
	g.Add(stack([]perm.Span{{First: 1, Last: len(p)}}), "", "")
	return g
}

func stack(spans []perm.Span) string {
	words := make([]string, len(spans))
	for i, s := range spans {
		if words[i] = fmt.Sprint(s.First); s.Last > s.First {
			words[i] = fmt.Sprintf("[%d-%d]", s.First, s.Last)
		}
	}
	return strings.Join(words, " ")
}

func numbers(list []int32, separator string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(list), "[]"), " ", separator)
}

// braced formats numbers as a set in ascending order, such as "{1,2,4}".
func braced(set []int32) string {
	return "{" + numbers(slices.Sorted(slices.Values(set)), ",") + "}"
}

// virtualRules prints a rule for each inner node of the tree, from the root down.
func virtualRules(w io.Writer, tree *perm.Tree) {
	fmt.Fprintln(w, "\nEquivalent rules of least rank (source side, target side; numbers are the original nonterminals)")
	name := func(i int32) string {
		switch lo, hi := tree.Node(int(i)).Source(); {
		case int(i) == tree.Len()-1:
			return "X"
		case lo == hi:
			return fmt.Sprint(lo)
		default:
			return fmt.Sprintf("V%d-%d", lo, hi)
		}
	}
	for i := tree.Len() - 1; i >= 0; i-- {
		node := tree.Node(i)
		pattern := node.AppendPattern(nil)
		source, target := make([]string, len(pattern)), make([]string, len(pattern))
		for j, child := range node.Children() {
			target[j] = name(child)
			source[pattern[j]-1] = target[j]
		}
		if len(pattern) > 0 {
			fmt.Fprintf(w, " %s -> %s, %s\n", name(int32(i)), strings.Join(source, " "), strings.Join(target, " "))
		}
	}
}

func steps(list []strategy.Step) *document.Table {
	g := &document.Table{Columns: columns("step", "<combines", "<with", "source spans", "target spans", "cost")}
	for i, s := range list {
		g.Add(i+1, braced(s.Left.Positions), braced(s.Right.Positions),
			fmt.Sprintf("%d, %d -> %d", s.Left.SourceSpans, s.Right.SourceSpans, s.Result.SourceSpans),
			fmt.Sprintf("%d, %d -> %d", s.Left.TargetSpans, s.Right.TargetSpans, s.Result.TargetSpans),
			s.Cost)
	}
	return g
}
