package rulefmt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A format must account for at least one in minShare of a file's records to be detected. The
// threshold is low so that a damaged table is still read and its bad lines are reported. It is
// still above the rate at which other files contain a rule by accident. (In plain text, for
// example, the line "1" is a valid permutation.)
const minShare = 5

// ErrNoFormat is wrapped by the error that [Detect] returns when no format fits.
var ErrNoFormat = errors.New("no format fits")

// Detect returns the format of a file, given its first lines. If the lines are all blank, it
// returns nil and no error. If no format fits, the error says what kind of file the lines seem to
// be from.
//
// Detect runs every format's parser on the lines, and each line votes for one format. The format
// with the most votes wins, unless it rejects too many lines, or more lines look like some other
// kind of file than look like its rules.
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
		strays = lines // f leads only by default, so the lines that it skipped count too.
	}
	if own == 0 || own < len(strays) {
		kind, rivals := guessKind(strays)
		if own == 0 || own < rivals || own*minShare < own+len(strays) {
			return nil, fmt.Errorf("%w: this looks like %s; if that is wrong, specify the format with --format", ErrNoFormat, kind)
		}
	}
	if f == hiero {
		f = hieroDialect(lines)
	}
	if name := lookalike(f, lines, own); name != "" {
		return nil, fmt.Errorf("the lines are valid %s rules, but the file looks like %s; if it does contain rules, use --format %[1]s", f.Name, name)
	}
	return f, nil
}

func isFlaw(err error) bool {
	_, ok := errors.AsType[flaw](err)
	return ok
}

// leader returns the format that most lines vote for. A line votes for the first format that
// accepts it. If no format does, it votes for the first format that rejects it with a [flaw].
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

// count returns the number of lines that f accepts and that satisfy keep. keep receives the parser
// just after it has accepted the line.
func count(f *Format, lines [][]byte, keep func(p *Parser) bool) (n int) {
	p := f.NewParser(true)
	for _, line := range lines {
		if r, _ := p.Parse(line); r != nil && keep(p) {
			n++
		}
	}
	return n
}

// isCicadaWithoutLHS reports whether lines that voted for moses are really Cicada rules without a
// left-hand side. This is the one case that the vote can get wrong: the rules of rank 0 in such a
// table are also valid Moses phrase pairs, and may be the majority. The rules with nonterminals
// must exceed a twentieth of the phrase pairs, so that one stray line cannot turn a phrase table
// into a Cicada table.
func isCicadaWithoutLHS(lines [][]byte) bool {
	asMoses := count(moses, lines, func(*Parser) bool { return true })
	asCicada := count(cicada, lines, func(p *Parser) bool { return len(p.rule.LHS) == 0 })
	ranked := count(cicada, lines, func(p *Parser) bool { return len(p.rule.LHS) == 0 && len(p.rule.Perm) > 0 })
	return asCicada > asMoses && ranked > asMoses/20
}

// hieroDialect returns the dialect of a table that was detected as hiero. A dialect qualifies if
// some line shows its sign and it accepts every line that hiero accepts. Unless exactly one dialect
// qualifies, the result is hiero.
func hieroDialect(lines [][]byte) *Format {
	found := hiero
	for _, f := range formats {
		// Binarized labels suggest Cicada, but they survive conversion to other decoders. So they
		// count only if the scores do not look like costs, which Cicada does not use.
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
