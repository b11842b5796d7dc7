package lcfrsfmt

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Notation is the notation of Gómez-Rodríguez et al. (2009), written in ASCII. It can express any
// production. A count and named scores may follow the tuple.
//
//	A_2 -> B_2 C : <x1.1 "a" x2.1, x1.2> 3 lex=-1.5
//	C -> : <"b">
var Notation = &Format{Name: "lcfrs", Extension: ".lcfrs", marking: underscored, sign: notationSign, parse: parseNotation, write: writeNotation}

func notationSign(line string) bool {
	_, rest := scan.Token(line)
	arrow, rest := scan.Token(rest)
	for token := ""; arrow == "->" && rest != ""; {
		if token, rest = scan.Token(rest); strings.HasSuffix(token, ":") && strings.HasPrefix(scan.Trim(rest), "<") {
			return true
		}
	}
	return false
}

func parseNotation(p *Parser, line string) error {
	lhs, rest := scan.Token(line)
	arrow, rest := scan.Token(rest)
	if arrow != "->" {
		if lhs[0] == '#' {
			return nil
		}
		return fmt.Errorf("expected -> after the left-hand side, not %.40q", arrow)
	}
	e := p.next(lhs)
	for {
		var token string
		if token, rest = scan.Token(rest); token == "" {
			return errors.New("expected a colon after the children, and then a tuple such as <x1.1, x1.2>")
		}
		if tuple, ok := strings.CutPrefix(scan.Trim(rest), "<"); ok && token == ":" {
			rest = tuple
			break
		}
		e.RHS = append(e.RHS, token)
	}
	rest, err := parseTuple(e, rest)
	if err != nil {
		return err
	}
	if token, after := scan.Token(rest); !strings.Contains(token, "=") {
		e.Count, rest = token, after
	}
	e.Scores = scan.Trim(rest)
	for token, rest := scan.Token(rest); token != ""; token, rest = scan.Token(rest) {
		if _, _, ok := cutScore(token); !ok {
			return fmt.Errorf("expected a score such as lex=-1.5, not %.40q", token)
		}
	}
	return p.finish(e, underscored)
}

// parseTuple appends the symbols of a tuple to e, and returns the text after the closing >.
func parseTuple(e *Entry, s string) (rest string, err error) {
	for len(e.Symbols) < MaxSymbols {
		var symbol lcfrs.Symbol
		switch s = scan.TrimLeft(s); {
		case s == "":
			return "", errors.New("the tuple has no closing >")
		case s[0] == '>':
			return s[1:], nil
		case s[0] == ',':
			s = s[1:]
		case s[0] == '"':
			symbol.Word, s, err = cutQuoted(s[1:])
		default:
			symbol, s, err = cutVariable(s)
		}
		if err != nil {
			return "", err
		}
		e.Symbols = append(e.Symbols, symbol)
	}
	return "", errTooLong
}

func cutQuoted(s string) (word, rest string, err error) {
	var unescaped []byte
	for {
		i := strings.IndexAny(s, `"\`)
		switch {
		case i < 0 || s[i] == '\\' && i+1 == len(s):
			return "", "", errors.New("a word has no closing quote")
		case s[i] == '\\' && s[i+1] != '\\' && s[i+1] != '"':
			return "", "", errors.New(`in a word, \ has to come before " or another \`)
		case s[i] == '\\':
			unescaped, s = append(append(unescaped, s[:i]...), s[i+1]), s[i+2:]
		case i == 0 && unescaped == nil:
			return "", "", errors.New("a word is empty")
		case unescaped == nil:
			return s[:i], s[i+1:], nil
		default:
			return string(append(unescaped, s[:i]...)), s[i+1:], nil
		}
	}
}

func cutVariable(s string) (v lcfrs.Symbol, rest string, err error) {
	end := strings.IndexAny(s, " \t,>\"")
	if end < 0 {
		end = len(s)
	}
	child, component, _ := strings.Cut(s[1:end], ".")
	i, errChild := strconv.ParseUint(child, 10, 31)
	j, errComponent := strconv.ParseUint(component, 10, 31)
	if s[0] != 'x' || errChild != nil || errComponent != nil || i == 0 || j == 0 {
		return v, "", fmt.Errorf("%.40q is neither a variable such as x1.2 nor a word in quotes", s[:end])
	}
	return lcfrs.Symbol{Child: int32(i), Component: int32(j)}, s[end:], nil
}

var escaper = strings.NewReplacer(`"`, `\"`, `\`, `\\`)

func writeNotation(f *Format, dst []byte, e *Entry, fanOuts []int) ([]byte, error) {
	dst = append(f.appendLabel(dst, e.LHS, e.FanOut()), " ->"...)
	for i, label := range e.RHS {
		dst = f.appendLabel(append(dst, ' '), label, fanOuts[i])
	}
	dst = append(dst, " : <"...)
	for i, s := range e.Symbols {
		if i > 0 && s != lcfrs.Separator {
			dst = append(dst, ' ')
		}
		switch {
		case s.IsVariable():
			dst = strconv.AppendInt(append(strconv.AppendInt(append(dst, 'x'), int64(s.Child), 10), '.'), int64(s.Component), 10)
		case s == lcfrs.Separator:
			dst = append(dst, ',')
		default:
			dst = append(append(dst, '"'), escaper.Replace(s.Word)...)
			dst = append(dst, '"')
		}
	}
	dst = append(dst, '>')
	for _, field := range [...]string{e.Count, e.Scores} {
		if field != "" {
			dst = append(append(dst, ' '), field...)
		}
	}
	return dst, nil
}
