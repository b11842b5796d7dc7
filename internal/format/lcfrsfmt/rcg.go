package lcfrsfmt

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// RCG and Rparse write productions as the clauses of a range concatenation grammar, in which a
// variable is a number in square brackets. The two formats differ only in their lexicon: RCG uses
// the lexicon of treetools, and Rparse the lexicon of rparse.
//
//	C:3 A2([0][1],[2][3]) --> B2([0],[3]) C2([1],[2])
var (
	RCG = &Format{
		Name: "rcg", Extension: ".rcg", Virtual: rparseVirtual, tool: treetools, lexiconSeparator: " ", marking: numbered,
		sign: clauseSign, parse: parseRCG, write: writeRCG,
	}
	Rparse = &Format{
		Name: "rparse", Virtual: rparseVirtual, tool: rparseTrainer, marking: numbered,
		sign: clauseSign, parse: parseRCG, write: writeRCG,
	}
)

// RparseExtension is the file extension that rparse requires. It does not imply the format, because
// grammars of many other kinds use it too.
const RparseExtension = ".gram"

var rparseVirtual = [3]string{"@", "", "X"}

func clauseSign(line string) bool {
	left, _, found := cutArrow(line)
	return found && strings.HasSuffix(left, "]")
}

// cutArrow splits a clause at its arrow. left omits the closing bracket of the left-hand side.
func cutArrow(line string) (left, right string, found bool) {
	for token, rest := scan.Token(line); token != ""; token, rest = scan.Token(rest) {
		if arrow, after := scan.Token(rest); arrow == "-->" && after != "" && strings.HasSuffix(token, ")") {
			return line[:len(line)-len(rest)-1], after, true
		}
	}
	return line, "", false
}

func parseRCG(p *Parser, line string) error {
	if c := scan.TrimLeft(line)[0]; c == '#' || c == '%' { // rparse's comments
		return nil
	}
	left, right, ok := cutArrow(line)
	if !ok {
		return errors.New("expected a clause such as C:1 A1([0][1]) --> B1([0]) C1([1])")
	}
	i := strings.LastIndexAny(left, " \t")
	lhs, arguments, err := cutPredicate(left[i+1:] + ")")
	if err != nil {
		return err
	}
	e := p.next(lhs)
	if err := parseFields(e, scan.Trim(left[:i+1])); err != nil {
		return err
	}
	if err := p.parseChildren(e, right); err != nil {
		return err
	}

	for rest := arguments; rest != "" && len(e.Symbols) < MaxSymbols; {
		if rest[0] == ',' {
			e.Symbols, rest = append(e.Symbols, lcfrs.Separator), rest[1:]
			continue
		}
		variable := rest[:strings.IndexByte(rest, ']')+1]
		switch s, known := p.places[variable]; {
		case !isVariable(variable):
			return fmt.Errorf("expected a variable such as [0], not %.40q", rest)
		case !known:
			return fmt.Errorf("the variable %.40s does not appear in any child", variable)
		case s == lcfrs.Separator:
			return fmt.Errorf("the variable %.40s is used twice", variable)
		default:
			e.Symbols, p.places[variable], rest = append(e.Symbols, s), lcfrs.Separator, rest[len(variable):]
		}
	}
	for _, variable := range p.tokens {
		if p.places[variable] != lcfrs.Separator && len(e.Symbols) < MaxSymbols {
			return fmt.Errorf("the variable %.40s does not appear on the left-hand side", variable)
		}
	}
	return p.finish(e, numbered)
}

// parseFields reads the fields that precede a clause. It keeps the count (C:) and notes a head
// (H:). It ignores rparse's score (S:), which follows from the counts, and its lists of where the
// clause was seen (O: and G:).
func parseFields(e *Entry, fields string) error {
	for token, rest := scan.Token(fields); token != ""; token, rest = scan.Token(rest) {
		key, value, _ := strings.Cut(token, ":")
		_, numeric := parseNumber(value)
		switch {
		case key == "C" && e.Count != "":
			return errors.New("the clause has two counts")
		case key == "C" && value != "":
			e.Count = value
		case key == "H" && numeric:
			e.Headed = e.Headed || value != "-1"
		case key == "S" && (numeric || value == "-Infinity" || value == "NaN"):
		case (key == "O" || key == "G") && strings.HasPrefix(value, "["):
			if !strings.HasSuffix(value, "]") {
				_, rest, _ = strings.Cut(rest, "]")
			}
		default:
			return fmt.Errorf("expected a count such as C:3, not %.40q", token)
		}
	}
	if e.Count == "" && fields != "" {
		return fmt.Errorf("expected a count such as C:3, not %.40q", fields)
	}
	return nil
}

// parseChildren reads the right-hand side of a clause. It lists the variables in p.tokens, and
// records in p.places which child and component each variable represents.
func (p *Parser) parseChildren(e *Entry, text string) error {
	p.places, p.tokens = map[string]lcfrs.Symbol{}, p.tokens[:0]
	for token, rest := scan.Token(text); token != ""; token, rest = scan.Token(rest) {
		label, arguments, err := cutPredicate(token)
		if err != nil {
			return err
		}
		if unmarked, headed := cutHeadMark(label); headed {
			label, e.Headed = unmarked, true
		}
		e.RHS = append(e.RHS, label)
		s := lcfrs.Symbol{Child: int32(len(e.RHS))}
		for variable := range strings.SplitSeq(arguments, ",") {
			switch _, seen := p.places[variable]; {
			case !isVariable(variable):
				return fmt.Errorf("each argument of a child must be one variable such as [0], not %.40q", variable)
			case seen:
				return fmt.Errorf("the variable %.40s is used twice", variable)
			case len(p.tokens) == MaxSymbols:
				return errTooLong
			}
			s.Component++
			p.places[variable], p.tokens = s, append(p.tokens, variable)
		}
	}
	return nil
}

// cutHeadMark removes the apostrophe that marks a head, which comes after the fan-out. An
// apostrophe before the fan-out is part of the name, as in the Penn tag for closing quotes.
func cutHeadMark(label string) (string, bool) {
	rest, marked := strings.CutSuffix(label, "'")
	return rest, marked && rest != strings.TrimRight(rest, digits)
}

func isVariable(s string) bool {
	return len(s) > 2 && s[0] == '[' && strings.IndexByte(s, ']') == len(s)-1
}

// cutPredicate splits label(arguments) at the last opening bracket, since a tag may itself contain
// a bracket.
func cutPredicate(token string) (label, arguments string, err error) {
	i := strings.LastIndexByte(token, '(')
	if i < 1 || token[len(token)-1] != ')' {
		return "", "", fmt.Errorf("expected a label and its arguments, such as A1([0]), not %.40q", token)
	}
	return token[:i], token[i+1 : len(token)-1], nil
}

func writeRCG(f *Format, dst []byte, e *Entry, fanOuts []int) ([]byte, error) {
	dst = appendWholeCount(append(dst, "C:"...), e)
	variable := func(n int) { dst = append(strconv.AppendInt(append(dst, '['), int64(n), 10), ']') }

	// Variables are numbered in their order on the left-hand side, and then listed for each child.
	starts := make([]int, len(fanOuts)+1)
	for i, fanOut := range fanOuts {
		starts[i+1] = starts[i] + fanOut
	}
	numbers, next := make([]int, starts[len(fanOuts)]), 0
	dst = append(f.appendLabel(append(dst, ' '), e.LHS, e.FanOut()), '(')
	for _, s := range e.Symbols {
		if !s.IsVariable() {
			dst = append(dst, ',')
			continue
		}
		variable(next)
		numbers[starts[s.Child-1]+int(s.Component)-1], next = next, next+1
	}
	dst = append(dst, ") -->"...)
	for i, label := range e.RHS {
		dst = append(f.appendLabel(append(dst, ' '), label, fanOuts[i]), '(')
		for _, n := range numbers[starts[i]:starts[i+1]] {
			variable(n)
			dst = append(dst, ',')
		}
		dst[len(dst)-1] = ')'
	}
	return dst, nil
}
