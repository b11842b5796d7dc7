package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// KindOf returns the kind of record that a text format contains, or "" if the format is unknown.
func KindOf(format string) string {
	switch pairs, _ := alignfmt.Lookup(format); {
	case slices.Contains(rulefmt.Names(), format):
		return record.Rules
	case pairs != nil:
		return record.Alignments
	case lcfrsfmt.Lookup(format) != nil || treebankFormat(format) != nil:
		return record.LCFRS
	}
	return ""
}

// DetectFormat returns the name of the text format of lines, or "" if they are all blank. kind is
// the kind of record that the caller expects, or "" for any. It resolves ambiguous cases, and the
// format returned may still be of another kind.
func DetectFormat(lines [][]byte, kind string) (string, error) {
	// A multitree is a valid Penn tree too, but no Penn tree has ranks in its labels by accident.
	if trees := treebank.Detect(lines); trees != nil && alignfmt.Detect(lines) != alignfmt.Multitrees {
		return trees.Name, nil
	}
	if grammar := lcfrsfmt.Detect(lines); grammar != nil {
		return grammar.Name, nil
	}
	if kind != record.Alignments && countFromZero(lines) {
		return record.PermutationFormat, nil
	}
	// Sentence pairs with links and a score have the same layout as an old Moses phrase table. If
	// the score is a logarithm, the lines must be pairs.
	if alignfmt.IsScored(lines) {
		if pairs := alignfmt.Detect(lines); pairs != nil {
			return pairs.Name, nil
		}
	}
	rules, err := rulefmt.Detect(lines)
	if rules == nil && err == nil {
		return "", nil
	}
	// Some lines are valid as both kinds: "1 3 2" is a permutation and also a NAACL link. In that
	// case, choose the format in which more of the lines parse.
	var misfits int
	if rules != nil && kind != record.Alignments {
		if misfits = countMisfits(lines, rules.Name); misfits == 0 || rules.Name == record.PermutationFormat && most(lines, isPermuted) {
			return rules.Name, nil
		}
	}
	pairs := alignfmt.Detect(lines)
	switch {
	case pairs != nil && (misfits == 0 || countErrors(lines, pairs.NewParser(alignfmt.Keys{}).Parse) < misfits):
		return pairs.Name, nil
	case misfits > 0:
		return rules.Name, nil
	case alignfmt.IsScored(lines):
		return "", errors.New(scoredDoubt + "; use --format " + bitextLinksFormat + " to read them as sentence pairs")
	case rules != nil:
		return "", fmt.Errorf("the file contains %s rules, not word alignments; %s", rules.Name, (&Content{Kind: record.Rules}).ReadBy())
	case kind == record.Alignments && alignfmt.IsBitext(lines):
		return "", errors.New("this looks like a bitext without links; run rulefold align to create links, or give a file of links as the input and this file as --bitext")
	}
	return "", err
}

const scoredDoubt = "the lines have links followed by a score of 0 or more, so they could be either an old Moses phrase table or sentence pairs"

// isPermuted reports whether the numbers in line are a permutation that starts at 0 or 1. This
// separates permutations from NAACL links: any three numbers form a valid link, but few real links
// happen to be permutations.
func isPermuted(line []byte) bool {
	var numbers []int
	for _, token := range bytes.FieldsFunc(line, func(r rune) bool { return r < '0' || r > '9' }) {
		number, _ := strconv.Atoi(string(token))
		numbers = append(numbers, number)
	}
	slices.Sort(numbers)
	last := len(numbers) - 1
	return last >= 0 && numbers[0] <= 1 && numbers[last]-numbers[0] == last && len(slices.Compact(numbers)) == last+1
}

// countFromZero reports whether lines are permutations that count from 0. That requires that most
// of the lines with numbers are such permutations, and that no line is a permutation that counts
// from 1.
func countFromZero(lines [][]byte) bool {
	format, _ := rulefmt.Lookup(record.PermutationFormat)
	parser := format.NewParser(false)
	var fromZero, bad int
	for _, line := range lines {
		parser.FromZero = false
		if rule, err := parser.Parse(line); err == nil && rule != nil && len(rule.Perm) > 0 {
			return false
		} else if err == nil {
			continue
		}
		parser.FromZero = true
		if _, err := parser.Parse(line); err == nil {
			fromZero++
		} else if bad++; bad > len(lines)/2 {
			return false
		}
	}
	return fromZero > bad
}

// fromZero reports whether the file's permutations count from 0. It uses --base if the user gave
// it, and otherwise detects the base from the sample lines.
func (f *inspection) fromZero(lines [][]byte) bool {
	return f.said.PermutationBase == "0" || f.said.PermutationBase == "" && countFromZero(lines)
}

// prefers returns the kind of record to choose if the file could be read as more than one kind. If
// the job has no preference, --base suggests word alignments, unless the sampled lines are mostly
// permutations.
func (f *inspection) prefers(s sample) string {
	if f.wants.Prefer == "" && f.said.PermutationBase != "" && !most(s.lines, isPermuted) && countMisfits(s.lines, naaclFormat) < len(s.lines) {
		return record.Alignments
	}
	return f.wants.Prefer
}

// detectSentences returns the format of the sample s, for a job that needs a source and a target
// sentence in each record.
func detectSentences(s sample) (string, error) {
	format := alignfmt.Detect(s.lines)
	switch {
	case format != nil && format.Words:
		return format.Name, nil
	case len(s.lines) == 0 || alignfmt.IsBitext(s.lines):
		return alignfmt.Bitext.Name, nil
	case format != nil && (format.Name != naaclFormat || !most(s.lines, isPermuted)):
		return format.Name, nil // The words may come from parallel files.
	}
	return "", fmt.Errorf("expected a bitext (two columns, or lines of source ||| target), but this looks like %s", s.guess())
}

// countMisfits returns how many of lines fail to parse in format. If format is "", every line
// counts as a failure. It returns 0 for a format that cannot be checked one line at a time.
func countMisfits(lines [][]byte, format string) int {
	if rules, err := rulefmt.Lookup(format); err == nil {
		parser := rules.NewParser(true)
		parser.FromZero = format == record.PermutationFormat && countFromZero(lines)
		return countErrors(lines, parser.Parse)
	}
	if pairs, err := alignfmt.Lookup(format); err == nil && pairs.Grouping != alignfmt.ByHeader {
		return countErrors(lines, pairs.NewParser(alignfmt.Keys{}).Parse)
	}
	if format == "" {
		return len(lines)
	}
	return 0
}

func countErrors[T any](lines [][]byte, parse func([]byte) (T, error)) int {
	return count(lines, func(line []byte) bool {
		_, err := parse(line)
		return err != nil
	})
}

// setFormat sets the file's format and kind. The format is the one that the user specified, or else
// the one in the manifest, or else the one detected from the sample s.
func (f *inspection) setFormat(s sample) (err error) {
	notation, refusal := detectNotation(s.lines, f.wants.Notations && !f.IsParquet())
	switch f.Format = cmp.Or(f.said.Format, f.Format); {
	case KindOf(f.Format) != "":
	case notation != "" || refusal != nil:
		f.Kind, f.Format = record.Rules, notation
		return refusal
	case f.wants.Unlinked:
		f.Format, err = detectSentences(s)
	case f.said.PermutationBase == "0" && f.wants.Kind == "" && most(s.lines, func(line []byte) bool { return countFromZero([][]byte{line}) }):
		f.Format = record.PermutationFormat
	default:
		if f.Format, err = DetectFormat(s.lines, cmp.Or(f.wants.Kind, f.prefers(s))); KindOf(f.Format) == record.Rules && alignfmt.IsScored(s.lines) {
			f.notes = append(f.notes, note{s.numbers[0], scoredDoubt + "; they are read as rules (for pairs, use --format " + bitextLinksFormat + ")"})
		}
	}
	if err != nil {
		return err
	}
	if f.pairs.Numbered[rawRecord] = mayBeNumbered(f.Format) && f.findNumbers(s); f.Format == alignfmt.Sentences.Name && !f.pairs.Numbered[rawRecord] {
		if err := s.checkOneColumn(); err != nil {
			return err
		}
	}
	f.Kind, f.Blank = KindOf(f.Format), len(s.lines) == 0
	switch hasLists := f.Parts != nil && f.Parts[storedPermutation] != ""; {
	case f.Kind == "" || f.Kind == record.Alignments:
		return nil
	case hasLists: // The base applies to the column of permutations, not to the text.
	case f.Format == record.PermutationFormat:
		f.rules.FromZero = f.fromZero(s.lines)
	case f.said.PermutationBase != "":
		return usage.Errorf("--base applies only to links and permutations, but this file contains %s in %s format", f.Holds(), f.Format)
	}
	if f.Kind != record.Rules {
		return nil
	}
	if format, _ := rulefmt.Lookup(f.Format); format.Scale != "" {
		f.rules.Sample = format.Sample(s.lines, f.rules.Scores)
		f.rules.Scale = f.rules.Sample.Scale
		if place := f.rules.Sample.Improbable(); place > 0 {
			f.notes = append(f.notes, note{s.numbers[place-1], "a score is negative, so it cannot be a probability; if the scores are logarithms, use --scores log"})
		}
	}
	if len(s.lines) > 0 && bytes.HasSuffix(s.lines[0], []byte(record.SyntheticFeature)) {
		f.Synthetic = cmp.Or(f.Synthetic, "rulefold generate")
	}
	return nil
}

// agreeOnKind checks that all the files contain the same kind of record, and returns that kind. A
// file with no records is assigned the kind of the other files.
func agreeOnKind(files []*inspection, wants Wants) (kind string, _ error) {
	kind = wants.Kind
	reason := map[string]string{record.Alignments: "word alignments are", record.Rules: "synchronous rules are"}[kind] + " needed here"
	for _, f := range files {
		switch {
		case f.Kind == "" || f.NoRows:
		case kind == "":
			kind, reason = f.Kind, fmt.Sprintf("%s contains %s", f.Name, f.Holds())
		case f.Kind != kind:
			return "", fmt.Errorf("%s contains %s, but %s; %s", f.Name, f.Holds(), reason, f.ReadBy())
		}
	}
	kind = cmp.Or(kind, files[0].Kind, wants.Prefer, wants.IfEmpty, record.Rules)
	usual := map[string]string{record.Alignments: Pharaoh, record.LCFRS: lcfrsfmt.Notation.Name}[kind]
	for _, f := range files {
		if f.NoRows && (f.Kind != kind || kind == record.Rules && !f.Ours) {
			f.Format = ""
		}
		f.Kind, f.Format = kind, cmp.Or(f.Format, usual)
	}
	return kind, nil
}

// Formats returns the names of all the input formats.
func Formats() []string {
	return slices.Concat(rulefmt.Names(), alignfmt.Names(), []string{alignfmt.Bitext.Name, alignfmt.Multitrees.Name}, lcfrsfmt.Names(), treebank.Names(), []string{Parquet})
}
