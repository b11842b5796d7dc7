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

// This file parses and formats single records, without a job or a pipeline.

// A ParsedRule is a synchronous rule in a form that is independent of any format. It shares no
// memory with a batch, so it is safe to keep. You may modify the embedded Rule, or build a
// ParsedRule from a Rule alone.
//
// Words and labels contain no escapes. A pair of linked nonterminals has a single label. If the
// line gives the two sides unrelated labels, that label is "<source target>". A word's Index is its
// position among the leaves of its side, counted from 1, and connects the word to its word links.
type ParsedRule struct {
	scfg.Rule
	scores []Score
	// read contains the original line, and what is needed to parse it again.
	read record.Rule
}

// A Score is one of a rule's scores.
type Score struct {
	// Name is the score's name. As in cdec, unnamed scores are called PhraseModel_0, PhraseModel_1
	// and so on. Scores that are recognized as relative frequencies get cdec's names for them, such
	// as EgivenF.
	Name string
	// Log is the score as a natural logarithm, whatever scale the line uses. If the score is not a
	// finite number on that scale, Log is 0 and Text contains the score as it was written.
	Log  float64
	Text string
}

// Permutation returns the order of the rule's nonterminals on the target side, like
// [Rule.Permutation].
func (r *ParsedRule) Permutation() perm.Perm { return r.AppendPermutation(nil) }

// Scores returns a copy of the scores in the line that the rule was parsed from.
func (r *ParsedRule) Scores() []Score { return slices.Clone(r.scores) }

// ParseRule parses one line in any rule format, as if the line were a whole file. It uses only the
// Format and Scores fields of options.
//
// If Format is empty, the format is detected from the line. One line may fit several formats that
// have different score scales, so set Format if you know it.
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
		return nil, cmp.Or(err, fmt.Errorf("in %s format, that line is not a rule", format))
	}
	sample := format.Sample([][]byte{text}, options.Scores)
	return parseRow(&record.Decoder{}, &record.Rule{
		Text: text, Notation: record.Notation{Format: format.Name, Scale: sample.Scale, Frequencies: sample.Frequencies},
	})
}

// Parse parses the rule's line like [ParseRule], using the format and score scale of the rule's
// file. It takes several times as long as reading the rule.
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

// plainRule returns a copy of the entry's rule with the escapes undone. It does not modify the
// entry.
func plainRule(e *rulefmt.Entry) scfg.Rule {
	plain := rulefmt.Entry{Rule: scfg.Rule{LHS: e.LHS, Source: append(scfg.Side(nil), e.Source...), Target: append(scfg.Side(nil), e.Target...)}}
	plain.Normalize()
	return plain.Rule
}

// FormatRule returns r as a line in the named format, without a newline. Like the convert command,
// it translates the scores to the format's scale.
//
// If the format cannot represent the rule or its scores, FormatRule returns an error. Anything else
// that the format cannot represent is left out and listed in lost, by a phrase such as "word
// links".
//
// A rule that you have modified keeps its scores, and the word links of its remaining words. A rule
// that you built yourself gets neutral scores. The formats isi, galley and tiburon accept a parsed
// rule only if it is unmodified and was parsed from the same format.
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
		return "", nil, errors.New("a word or a label contains a line break")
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

// ParsePair parses one sentence pair in any format of word alignments. It uses options.Format, and
// the fields of options.Alignments that do not name a file. If the links do not reveal whether they
// count from 0 or from 1, ParsePair returns an error unless options.Alignments.Base is set.
func ParsePair(text string, options Input) (Pair, error) {
	said, err := options.resolve(&input.Wants{Kind: record.Alignments})
	if err != nil {
		return Pair{}, err
	}
	if len(said.Pairs.Files()) > 0 {
		return Pair{}, usage.Errorf("ParsePair cannot read parallel files; they require a file of alignments")
	}
	text = strings.TrimRight(text, "\r\n")
	format := alignfmt.Detect(bytes.Split([]byte(text), []byte("\n")))
	if options.Format != "" {
		if format, err = alignfmt.Lookup(options.Format); err != nil {
			return Pair{}, usage.Errorf("%v", err)
		}
	} else if format == nil {
		return Pair{}, errors.New("the text is not in any known format of word alignments")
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

// FormatPair returns p as a record in the named alignment format, without a final newline. Some
// formats store only the links, and leave out the words. In a format that numbers its pairs, a pair
// with a negative ID gets the number 1.
func FormatPair(p Pair, format string) (string, error) {
	f, err := alignfmt.Lookup(format)
	if err == nil && !slices.Contains(alignfmt.Names(), format) {
		err = fmt.Errorf("%s cannot represent a pair's links; the formats that can are %s", format, strings.Join(alignfmt.Names(), ", "))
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

// ParseProduction parses one line in any format of LCFRS grammars. It uses only options.Format.
// Named scores are discarded. A line of a lexicon must contain exactly one tag, because each tag is
// a separate production.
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
		return Production{}, errors.New("the line is not in any known format of LCFRS grammars")
	}
	entries, err := format.NewParser().Parse(text)
	if len(entries) != 1 {
		return Production{}, cmp.Or(err, fmt.Errorf("in %s format, that line has %d productions, but exactly one is expected", format, len(entries)))
	}
	return Production{Production: &entries[0].Production, Weight: entries[0].Count}, nil
}

// FormatProduction returns p as a line in the named LCFRS format, without a newline.
func FormatProduction(p Production, format string) (string, error) {
	f := lcfrsfmt.Lookup(format)
	if f == nil || !f.Writable() {
		return "", usage.Errorf("%q is not a format that an LCFRS grammar can be written in", format)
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

var errSeveralLines = errors.New("the text has several lines, but one record is expected")

// oneLine strips the line ending, and returns an error if the text is blank or has several lines.
func oneLine(line string) ([]byte, error) {
	switch line = strings.TrimRight(line, "\r\n"); {
	case strings.Trim(line, " \t") == "":
		return nil, errors.New("the line is blank")
	case strings.Contains(line, "\n"):
		return nil, errSeveralLines
	}
	return []byte(line), nil
}
