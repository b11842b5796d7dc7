package rulefmt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A format has to account for one record in minShare. That is low, so that a
// damaged table is read and its bad lines named, but above the rate at which
// other files hold a rule by accident, as a text does in the line "1".
const minShare = 5

// ErrNoFormat is wrapped by the error of [Detect].
var ErrNoFormat = errors.New("no format fits")

// Detect returns the format of a file, given its first lines. If they are all
// blank it returns nil and no error. If no format fits, the error says what the
// file seems to be.
//
// The parsers themselves decide. Each line votes for one format, the format with
// most votes leads, and the leader wins unless the lines that it cannot account
// for are too many, or add up to some other kind of file.
func Detect(lines [][]byte) (*Format, error) {
	if !slices.ContainsFunc(lines, func(line []byte) bool { return !scan.IsBlank(line) }) {
		return nil, nil
	}
	f := leader(lines)
	if f == moses && isCicadaWithoutLHS(lines) {
		f = cicada
	}

	var own int
	var strays [][]byte
	p := f.NewParser(true)
	for _, line := range lines {
		if r, err := p.Parse(line); r != nil || isFlaw(err) {
			own++
		} else if err != nil {
			strays = append(strays, line)
		}
	}
	if own == 0 {
		strays = lines // f leads by default, and what it skips means nothing
	}
	if own == 0 || own < len(strays) {
		kind, rivals := guessKind(strays)
		if own == 0 || own < rivals || own*minShare < own+len(strays) {
			return nil, fmt.Errorf("%w: this looks like %s; if it does hold records, name their format with --format", ErrNoFormat, kind)
		}
	}
	if f == hiero {
		f = hieroDialect(lines)
	}
	if name := lookalike(f, lines, own); name != "" {
		return nil, fmt.Errorf("it fits the %s format, but also %s; if it does hold rules, say so with --format %[1]s", f.Name, name)
	}
	return f, nil
}

func isFlaw(err error) bool {
	_, ok := errors.AsType[flaw](err)
	return ok
}

// leader returns the format that most lines vote for. A line votes for the first
// format that accepts it, or failing that, the first that finds a flaw in it.
func leader(lines [][]byte) *Format {
	parsers := make([]*Parser, len(formats))
	for i, f := range formats {
		parsers[i] = f.NewParser(true)
	}
	votes := make([]int, len(formats))
	for _, line := range lines {
		choice := -1
		for i, p := range parsers {
			r, err := p.Parse(line)
			if r != nil {
				choice = i
				break
			}
			if choice < 0 && isFlaw(err) {
				choice = i
			}
		}
		if choice >= 0 {
			votes[choice]++
		}
	}
	return formats[slices.Index(votes, slices.Max(votes))]
}

// count returns how many lines f accepts and keep, given the parser that has
// just accepted one, then approves.
func count(f *Format, lines [][]byte, keep func(p *Parser) bool) (n int) {
	p := f.NewParser(true)
	for _, line := range lines {
		if r, _ := p.Parse(line); r != nil && keep(p) {
			n++
		}
	}
	return n
}

// isCicadaWithoutLHS settles the one case that the vote can get wrong: such a
// table's rules of rank 0 are phrase pairs too, and may be the majority. The
// margin of a twentieth keeps a stray line from converting a phrase table.
func isCicadaWithoutLHS(lines [][]byte) bool {
	asMoses := count(moses, lines, func(*Parser) bool { return true })
	asCicada := count(cicada, lines, func(p *Parser) bool { return len(p.rule.LHS) == 0 })
	ranked := count(cicada, lines, func(p *Parser) bool { return len(p.rule.LHS) == 0 && len(p.rule.Perm) > 0 })
	return asCicada > asMoses && ranked > asMoses/20
}

// hieroDialect returns the one dialect that shows its sign and would reject no
// line that hiero accepts, or hiero if there is not exactly one.
func hieroDialect(lines [][]byte) *Format {
	found := hiero
	for _, f := range formats {
		// Cicada's labels stay when a grammar moves to a decoder that has costs.
		labelled := f == cicada && count(hiero, lines, hasBinarizedLabel) > 0 && !hiero.Sample(lines, "").Costly()
		if f.sign == nil || count(hiero, lines, f.sign) == 0 && !labelled {
			continue
		}
		dialect := f.NewParser(true)
		rejects := func(p *Parser) bool {
			_, err := dialect.Parse(p.line)
			return err != nil
		}
		if count(hiero, lines, rejects) > 0 {
			continue
		}
		if found != hiero {
			return hiero
		}
		found = f
	}
	return found
}
