package lcfrsfmt

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// discodop is the format of disco-dop's rules, with tabs between the fields. In the yield function,
// each digit is the 0-based number of a child, and represents that child's next component. Commas
// separate the components of the left-hand side.
//
//	A_2  B_2  C_2  01,10  3
//
// disco-dop itself allows at most two children, but this package allows any number. A child number
// of 10 or more is written in round brackets, as in (10).
var discodop = &Format{
	Name: "discodop", Extension: ".rules", Virtual: [3]string{"", "|<", ">"},
	tool: discoDop, lexiconSeparator: "\t", marking: underscored,
	sign: discodopSign, parse: parseDiscodop, write: writeDiscodop,
}

func isYield(s string) bool { return s != "" && strings.Trim(s, digits+",()") == "" }

func discodopSign(line string) bool {
	fields := strings.Split(line, "\t")
	n := len(fields)
	if n < 4 || !isYield(fields[n-2]) || !strings.Contains(fields[n-2], "0") || strings.Contains(line, " ||| ") {
		return false
	}
	_, numeric := parseNumber(fields[0])
	_, err := ParseCount(scan.Trim(fields[n-1]))
	return !numeric && err == nil
}

func parseDiscodop(p *Parser, line string) error {
	p.tokens = scan.AppendTokens(p.tokens[:0], line)
	n := len(p.tokens)
	if n < 4 {
		return fmt.Errorf("expected a left-hand side, children, a yield function and a weight, but there are %d fields", n)
	}
	e := p.next(p.tokens[0], p.tokens[1:n-2]...)
	e.Count = p.tokens[n-1]
	if yield := p.tokens[n-2]; yield[0] == ',' || yield[len(yield)-1] == ',' || strings.Contains(yield, ",,") {
		return fmt.Errorf("the yield function %.40q has an empty component", yield)
	}
	if err := parseYield(e, p.tokens[n-2]); err != nil {
		return err
	}
	return p.finish(e, underscored)
}

func parseYield(e *Entry, yield string) error {
	used := make([]int32, len(e.RHS))
	for rest := yield; rest != "" && len(e.Symbols) < MaxSymbols; {
		number := rest[:1]
		if inner, after, closed := strings.Cut(rest[1:min(len(rest), 12)], ")"); rest[0] == '(' && closed {
			number, rest = inner, rest[min(len(rest), 12)-len(after):]
		} else if rest = rest[1:]; number == "," {
			e.Symbols = append(e.Symbols, lcfrs.Separator)
			continue
		}
		child, err := strconv.ParseUint(number, 10, 31)
		switch {
		case err != nil:
			return fmt.Errorf("%.40q is not a yield function such as 01,10", yield)
		case int(child) >= len(used):
			return fmt.Errorf("the yield function %.40q refers to child %d, but the children are numbered 0 to %d", yield, child, len(used)-1)
		}
		used[child]++
		e.Symbols = append(e.Symbols, lcfrs.Symbol{Child: int32(child + 1), Component: used[child]})
	}
	return nil
}

// FromYield returns a production with the given yield function in disco-dop's notation. The labels
// are A for the left-hand side, and B1, B2 and so on for the children.
func FromYield(yield string) (*Entry, error) {
	e := &Entry{Production: lcfrs.Production{LHS: "A", RHS: make([]string, min(len(yield), MaxSymbols))}}
	if err := parseYield(e, yield); err != nil {
		return nil, err
	}
	e.RHS = e.RHS[:e.AppendYield(nil).Rank()]
	for i := range e.RHS {
		e.RHS[i] = "B" + strconv.Itoa(i+1)
	}
	return e, e.Validate()
}

func writeDiscodop(f *Format, dst []byte, e *Entry, fanOuts []int) ([]byte, error) {
	dst = append(f.appendLabel(dst, e.LHS, e.FanOut()), '\t')
	for i, label := range e.RHS {
		dst = append(f.appendLabel(dst, label, fanOuts[i]), '\t')
	}
	for _, s := range e.Symbols {
		switch {
		case !s.IsVariable():
			dst = append(dst, ',')
		case s.Child > 10:
			dst = fmt.Appendf(dst, "(%d)", s.Child-1)
		default:
			dst = append(dst, digits[s.Child-1])
		}
	}
	return append(append(dst, '\t'), cmp.Or(e.Count, "1")...), checkOrdered(e)
}
