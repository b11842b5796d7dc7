package lcfrsfmt

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// rparseBinary is the format of the binarized clauses that rparse can parse with directly. In the
// yield function, false represents the next component of the first child, and true the next
// component of the second. rparse itself also writes a score after the count.
//
//	3:A2 --> B2 C2 [[[false, true], [true, false]]]
//	3 0.5:A2 --> B2 C2 [[[false, true], [true, false]]]
var rparseBinary = &Format{
	Name: "rparse-binary", Virtual: rparseVirtual, tool: rparseParser, marking: numbered,
	sign:  func(line string) bool { return strings.HasSuffix(line, "e]]]") && strings.Contains(line, " --> ") },
	parse: parseBinaryClause, write: writeBinaryClause,
}

func parseBinaryClause(p *Parser, line string) error {
	weights, rest, _ := strings.Cut(line, ":")
	count, score := scan.Token(weights)
	lhs, rest := scan.Token(rest)
	arrow, rest := scan.Token(rest)
	children, yield, _ := strings.Cut(rest, "[[[")
	yield, closed := strings.CutSuffix(scan.Trim(yield), "]]]")
	if count == "" || arrow != "-->" || !closed {
		return errors.New("expected a clause such as 1:A1 --> B1 C1 [[[false, true]]]")
	}
	if _, ok := parseNumber(scan.Trim(score)); !ok && !scan.IsBlank(score) {
		return fmt.Errorf("the score %.40q is not a number", scan.Trim(score))
	}
	e := p.next(lhs)
	e.Count = count
	e.RHS = scan.AppendTokens(e.RHS, children)
	var used [2]int32
	for component := range strings.SplitSeq(strings.Join(strings.Fields(yield), ""), "],[") {
		if len(e.Symbols) > 0 {
			e.Symbols = append(e.Symbols, lcfrs.Separator)
		}
		for value := range strings.SplitSeq(component, ",") {
			var child int32
			switch {
			case len(e.Symbols) >= MaxSymbols:
				return errTooLong
			case value == "true":
				child = 1
			case value != "false":
				return fmt.Errorf("expected true or false, not %.40q", value)
			}
			used[child]++
			e.Symbols = append(e.Symbols, lcfrs.Symbol{Child: child + 1, Component: used[child]})
		}
	}
	return p.finish(e, numbered)
}

func writeBinaryClause(f *Format, dst []byte, e *Entry, fanOuts []int) ([]byte, error) {
	if e.Rank() > 2 {
		return nil, fmt.Errorf("a production of rank %d (run binarize first)", e.Rank())
	}
	dst = append(f.appendLabel(append(appendWholeCount(dst, e), ':'), e.LHS, e.FanOut()), " -->"...)
	for i, label := range e.RHS {
		dst = f.appendLabel(append(dst, ' '), label, fanOuts[i])
	}
	joint := " [[["
	for _, s := range e.Symbols {
		if s == lcfrs.Separator {
			joint = "], ["
			continue
		}
		dst, joint = append(append(dst, joint...), [...]string{"false", "true"}[s.Child-1]...), ", "
	}
	return append(dst, "]]]"...), checkOrdered(e)
}
