// Package arpa reads n-gram language models in the ARPA format, as IRSTLM, SRILM and KenLM write
// it:
//
//	\data\
//	ngram 1=2
//	ngram 2=1
//
//	\1-grams:
//	-1.2	green	-0.3
//	-1.5	tea
//
//	\2-grams:
//	-0.1	green tea
//
//	\end\
//
// An n-gram's line has its score, its words and an optional back-off weight. Spaces and tabs are
// interchangeable, blank lines mean nothing, and any text before \data\ is a comment.
package arpa

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/ngram"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A Parser reads a model. Pass it every line of the file, and then call End.
type Parser struct {
	// Room is the greatest number of n-grams to expect because the header says so.
	// The size of the file is a suitable value.
	Room int
	// Model is set by End.
	Model *ngram.Model

	state  state
	counts []int64 // counts[n-1] is the number of n-grams according to the header
	order  int     // of the current section
	read   int64   // the number of n-grams in the current section so far
	b      ngram.Builder
	fields []string

	line      int64
	warnings  []string
	hasWarned map[string]bool
}

type state int

const (
	inComment state = iota
	inHeader
	inSection
	ended
)

// Warnings returns what the parser has noticed, each in the form "LINE: message".
func (p *Parser) Warnings() []string { return p.warnings }

// warn adds a warning, unless an earlier line had the same one.
func (p *Parser) warn(message string) {
	if p.hasWarned == nil {
		p.hasWarned = map[string]bool{}
	}
	if !p.hasWarned[message] {
		p.hasWarned[message], p.warnings = true, append(p.warnings, fmt.Sprintf("%d: %s", p.line, message))
	}
}

// Line reads the next line.
func (p *Parser) Line(line []byte) error {
	p.line++
	switch text := string(scan.Trim(line)); {
	case text == "":
		return nil
	case p.state == inComment:
		return p.comment(text)
	case p.state == ended:
		return scan.Expected(`the end of the file after \end\`, text)
	case text[0] == '\\':
		return p.mark(text)
	case p.state == inHeader:
		return p.count(text)
	default:
		return p.gram(text)
	}
}

func (p *Parser) comment(text string) error {
	switch first, _ := scan.Token(text); first {
	case `\data\`:
		p.state = inHeader
	case "iARPA", "qARPA", "blmt", "Qblmt":
		return errors.New("this is one of IRSTLM's own formats, not ARPA; convert it with compile-lm --text=yes")
	}
	return nil
}

// count reads a line such as "ngram 2=147032".
func (p *Parser) count(text string) error {
	rest, ok := strings.CutPrefix(text, "ngram")
	before, after, _ := strings.Cut(rest, "=")
	order, _ := scan.Int(scan.Trim(before))
	count, isCount := scan.Int(scan.Trim(after))
	switch next := len(p.counts) + 1; {
	case !ok || !isCount || order != int64(next):
		return scan.Expected(fmt.Sprintf(`"ngram %d=COUNT" or \1-grams:`, next), text)
	case next > ngram.MaxOrder:
		return fmt.Errorf("the model has order %d or more, but the limit is %d", next, ngram.MaxOrder)
	}
	p.counts = append(p.counts, count)
	return nil
}

// mark reads a line that ends a section. The sections of the orders with no n-grams may be left
// out.
func (p *Parser) mark(text string) error {
	switch {
	case len(p.counts) == 0:
		return scan.Expected(`"ngram 1=COUNT"`, text)
	case p.state == inHeader:
		var total int64
		for _, n := range p.counts {
			total = min(total+min(n, int64(p.Room)), int64(p.Room))
		}
		// A pruned model omits parts of some n-grams, and the builder adds them. Without room to
		// spare, those few would make it copy all the others.
		p.b.Grow(int(total + total/8))
	case p.read < p.counts[p.order-1]:
		return fmt.Errorf("the %d-grams end after %d, but the header counts %d", p.order, p.read, p.counts[p.order-1])
	}
	for p.state, p.read = inSection, 0; p.order < len(p.counts); {
		p.order++
		if heading := fmt.Sprintf(`\%d-grams:`, p.order); text == heading {
			return nil
		} else if p.counts[p.order-1] > 0 {
			return scan.Expected(heading, text)
		}
	}
	if p.state = ended; text != `\end\` {
		return scan.Expected(`\end\`, text)
	}
	return nil
}

func (p *Parser) gram(text string) error {
	if p.read++; p.read > p.counts[p.order-1] {
		return fmt.Errorf("there are more %d-grams than the %d that the header counts", p.order, p.counts[p.order-1])
	}
	p.fields = scan.AppendTokens(p.fields[:0], text)
	if n := len(p.fields); n != p.order+1 && n != p.order+2 {
		return scan.Expected(fmt.Sprintf("a score, a %d-gram and perhaps a back-off weight", p.order), text)
	}
	score, err := logarithm("a score", p.fields[0])
	if err != nil {
		return err
	}
	if score > 0 {
		p.warn("a score is above 0, so it is not the logarithm of a probability; such scores are read as 0")
		score = 0
	}
	var backoff float64
	if len(p.fields) == p.order+2 {
		if backoff, err = logarithm("a back-off weight", p.fields[p.order+1]); err != nil {
			return err
		}
		if p.order == len(p.counts) {
			p.warn("an n-gram of the highest order has a back-off weight; such weights are ignored")
			backoff = 0
		}
	}
	return p.b.Add(p.fields[1:p.order+1], score, backoff)
}

// logOfZero replaces -inf, so that every translation has a finite score. SRILM writes this value.
const logOfZero = -99

func logarithm(what, token string) (float64, error) {
	value, err := strconv.ParseFloat(token, 64)
	switch {
	case err != nil || math.IsNaN(value) || math.IsInf(value, 1):
		return 0, scan.Expected(what, token)
	case math.IsInf(value, -1):
		return logOfZero, nil
	}
	return value, nil
}

// End checks that the file is complete, and sets p.Model.
func (p *Parser) End() error {
	switch p.state {
	case inComment:
		return errors.New(`the file ends without the line \data\, so it is not a language model in ARPA format`)
	case inHeader:
		return errors.New("the file is cut short: it ends in the header")
	case inSection:
		return fmt.Errorf(`the file is cut short: it ends without \end\, after %d of its %d %d-grams`, p.read, p.counts[p.order-1], p.order)
	case ended:
	}
	p.Model = p.b.Model()
	for _, mark := range []string{ngram.Begin, ngram.End} {
		if _, known := p.Model.Word(mark); !known {
			p.warn("the model lacks the sentence mark " + mark)
		}
	}
	return nil
}
