package transforms

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// This file reads and writes one record, with no job and no pipeline.

// A ParsedRule is a synchronous rule in a form that does not depend on its format. It shares no memory with
// a batch. Its Rule may be changed, or be all that it has.
//
// Words and labels have no escapes. Two linked nonterminals have one label, which is "<source target>"
// if the line has two that do not follow from each other. A word's Index is its place among the leaves of
// its side, from 1, and ties it to its word links.
type ParsedRule struct {
	scfg.Rule
	scores []Score
	// read has the line, and how to read it again.
	read record.Rule
}

// A Score is one of a rule's scores.
type Score struct {
	// Name is PhraseModel_0, PhraseModel_1 and so on for those without one, as in cdec. Relative
	// frequencies that are known for such have cdec's names too.
	Name string
	// Log is the natural logarithm, whatever the line's scale. It is 0 for a score that is no
	// finite number on that scale, and then Text has it as it is written.
	Log  float64
	Text string
}

// Permutation returns the order of the rule's nonterminals.
func (r *ParsedRule) Permutation() perm.Perm { return r.AppendPermutation(nil) }

// Scores returns those of the line that the rule was read from.
func (r *ParsedRule) Scores() []Score { return slices.Clone(r.scores) }

// ParseRule reads a line of any format of rules, as it would be read if it were a whole file. Of the options it
// takes Format and Scores. One line may fit several formats, whose scales differ, so name the format if you know it.
func ParseRule(line string, options Input) (*ParsedRule, error) {
	text, err := oneLine(line)
	if err != nil {
		return nil, err
	}
	if _, err := options.resolve(&input.Wants{}); err != nil {
		return nil, err
	}
	var format *rulefmt.Format
	if options.Format != "" {
		if format, err = rulefmt.Lookup(options.Format); err != nil {
			return nil, usage.Errorf("%v", err)
		}
	} else if format, err = rulefmt.Detect([][]byte{text}); err != nil {
		return nil, err
	}
	if r, err := format.NewParser(false).Parse(text); r == nil {
		return nil, cmp.Or(err, fmt.Errorf("in %s format, that line is no rule", format))
	}
	sample := format.Sample([][]byte{text}, options.Scores)
	return parseRow(&record.Decoder{}, &record.Rule{
		Text: text, Notation: record.Notation{Format: format.Name, Scale: sample.Scale, Frequencies: sample.Frequencies},
	})
}

// Parse returns what [ParseRule] does for the rule's line, in the format and on the scale of its file.
// That takes several times as long as reading the rule.
func (r Rule) Parse() (*ParsedRule, error) { return parseRow(&r.tools.decoder, r.row) }

func parseRow(decoder *record.Decoder, row *record.Rule) (*ParsedRule, error) {
	e, err := decoder.Decode(row)
	if err != nil {
		return nil, err
	}
	r := &ParsedRule{Rule: plainRule(e)}
	r.read = record.Rule{Text: slices.Clone(row.Text), Notation: row.Notation, Root: strings.Clone(row.Root), StoredCount: row.StoredCount}
	for _, score := range e.AppendScores(nil) {
		r.scores = append(r.scores, Score(score))
	}
	return r, nil
}

// plainRule returns a copy of the entry's rule in plain spelling. The entry keeps its own.
func plainRule(e *rulefmt.Entry) scfg.Rule {
	plain := rulefmt.Entry{Rule: scfg.Rule{LHS: e.LHS, Source: append(scfg.Side(nil), e.Source...), Target: append(scfg.Side(nil), e.Target...)}}
	plain.Normalize()
	return plain.Rule
}

// FormatRule returns a rule's line in a format, without a newline. As in the command convert, scores are translated to the
// format's scale, and what the format has no place for is an error if it is part of the rule or of its scores. Otherwise
// it is lost, and named by a phrase such as "word links".
//
// A rule that was changed keeps its scores, and the links of the words that it still has. In isi, galley and tiburon,
// a rule that was read is written only if it is unchanged and of that format. Any that was not read has neutral scores.
func FormatRule(r *ParsedRule, format string) (line string, lost []string, err error) {
	f, err := rulefmt.Lookup(format)
	if err != nil {
		return "", nil, usage.Errorf("%v", err)
	}
	text, losses, err := r.format(f)
	if err != nil {
		return "", nil, err
	}
	if bytes.ContainsAny(text, "\r\n") {
		return "", nil, errors.New("a word or a label has a line break")
	}
	return string(text), slices.Collect(losses.All()), nil
}

func (r *ParsedRule) format(f *rulefmt.Format) ([]byte, rulefmt.Losses, error) {
	if r.read.Text == nil || f.Name == record.PermutationFormat {
		text, err := f.AppendRule(nil, &r.Rule, rulefmt.Counts{})
		return text, 0, err
	}
	e, err := new(record.Decoder).Decode(&r.read)
	if err != nil {
		return nil, 0, err
	}
	switch was := plainRule(e); {
	case was.LHS != r.LHS || !slices.Equal(was.Source, r.Source) || !slices.Equal(was.Target, r.Target):
		return f.AppendTop(nil, &r.Rule, e, "")
	case f.Name == r.read.Format && !f.Rewritable():
		return r.read.Text, 0, nil
	}
	f.Respell(e)
	return f.AppendEntry(nil, e, "")
}

// ParsePair reads one record of any format of word alignments. Of the options it takes Format, and those of Alignments
// that name no file. Links that do not show whether they count from 0 or from 1 are an error, unless Base says.
func ParsePair(text string, options Input) (Pair, error) {
	said, err := options.resolve(&input.Wants{Kind: record.Alignments})
	if err != nil {
		return Pair{}, err
	}
	if len(said.Pairs.Files()) > 0 {
		return Pair{}, usage.Errorf("parallel files go with a file of alignments")
	}
	text = strings.TrimRight(text, "\r\n")
	format := alignfmt.Detect(bytes.Split([]byte(text), []byte("\n")))
	if options.Format != "" {
		if format, err = alignfmt.Lookup(options.Format); err != nil {
			return Pair{}, usage.Errorf("%v", err)
		}
	} else if format == nil {
		return Pair{}, errors.New("no format of word alignments fits")
	}
	if format.Grouping == alignfmt.OnePerLine && strings.Contains(text, "\n") {
		return Pair{}, errSeveralLines
	}
	p, base, err := input.ParsePair(text, format, said.Pairs, func(string) {})
	switch {
	case err != nil:
		return Pair{}, err
	case base == record.UnknownBase && len(p.Links) > 0:
		return Pair{}, errUnknownBase("the pair")
	case p.ID == -1:
		p.ID = 1
	}
	return Pair{ID: p.ID, Source: p.Source, Target: p.Target, Links: p.Links}, nil
}

// FormatPair returns a pair's record in a format, without the last newline. Some formats have no place for the words.
// Those that number their pairs give one with a negative ID the number 1.
func FormatPair(p Pair, format string) (string, error) {
	f, err := alignfmt.Lookup(format)
	if err == nil && !slices.Contains(alignfmt.Names(), format) {
		err = fmt.Errorf("%s cannot hold a pair's links; the formats that can are %s", format, strings.Join(alignfmt.Names(), ", "))
	}
	if err != nil {
		return "", usage.Errorf("%v", err)
	}
	outside := func(i int32, words []string) bool { return i < 0 || words != nil && int(i) >= len(words) }
	for _, l := range p.Links {
		if outside(l.Source, p.Source) || outside(l.Target, p.Target) {
			return "", fmt.Errorf("the link from word %d to word %d is out of range", l.Source, l.Target)
		}
	}
	if p.ID < 0 {
		p.ID = 1
	}
	text, err := f.AppendPair(nil, &alignfmt.Pair{ID: p.ID, Source: p.Source, Target: p.Target, Links: p.Links})
	return strings.TrimSuffix(string(text), "\n"), err
}

// ParseProduction reads a line of any format of LCFRS grammars. Of the options it takes Format. Named scores are left
// out, and a line of a lexicon must have one tag.
func ParseProduction(line string, options Input) (Production, error) {
	text, err := oneLine(line)
	if err != nil {
		return Production{}, err
	}
	format := lcfrsfmt.Detect([][]byte{text})
	if options.Format != "" {
		if format = lcfrsfmt.Lookup(options.Format); format == nil {
			return Production{}, usage.Choice("--format", options.Format, lcfrsfmt.Names()...)
		}
	} else if format == nil {
		return Production{}, errors.New("no format of LCFRS grammars fits")
	}
	entries, err := format.NewParser().Parse(text)
	if len(entries) != 1 {
		return Production{}, cmp.Or(err, fmt.Errorf("in %s format, that line has %d productions, and not one", format, len(entries)))
	}
	return Production{Production: &entries[0].Production, Weight: entries[0].Count}, nil
}

// FormatProduction returns a production's line in a format of grammars, without a newline.
func FormatProduction(p Production, format string) (string, error) {
	f := lcfrsfmt.Lookup(format)
	if f == nil || !f.Writable() {
		return "", usage.Errorf("%q is no format that an LCFRS grammar can be written in", format)
	}
	if err := p.Validate(); err != nil {
		return "", err
	}
	if _, err := lcfrsfmt.ParseCount(cmp.Or(p.Weight, "1")); err != nil {
		return "", err
	}
	text, err := f.Append(nil, &lcfrsfmt.Entry{Production: *p.Production, Count: p.Weight})
	return string(text), err
}

var errSeveralLines = errors.New("there are several lines, and one record is wanted")

// oneLine returns a line without its ending.
func oneLine(line string) ([]byte, error) {
	switch line = strings.TrimRight(line, "\r\n"); {
	case strings.Trim(line, " \t") == "":
		return nil, errors.New("the line is blank")
	case strings.Contains(line, "\n"):
		return nil, errSeveralLines
	}
	return []byte(line), nil
}
