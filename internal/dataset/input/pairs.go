package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/format/penn"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
)

// Files returns the names of the parallel files.
func (o *PairOptions) Files() []string {
	names := o.names()
	return slices.DeleteFunc(names[:], func(name string) bool { return name == "" })
}

func (o *PairOptions) parallel() bool { return len(o.Files()) > 0 }

// The indices of the fields of a rawPair.
const (
	rawRecord = iota // the record from the main file, in that file's format
	rawSource
	rawTarget
	rawBitext
	rawTree
	rawSourceTree
	rawSourceTags
	rawTargetTags
	rawTreeSide
	rawFault // the reason to reject the pair, whatever the other fields contain
	// The remaining fields come only from a table. rawWeight and the fields after it are binary
	// data, not text.
	rawPossible // possible links, from a separate column
	rawID
	rawWeight
	rawKey
	rawCells
	rawFields
)

// A rawPair holds the unparsed text of one sentence pair, collected from the main file and any
// parallel files.
type rawPair struct {
	fields [rawFields][]byte // nil for a field that is absent
	// The lines on which the record, the sentences and the trees begin in their own files, counting
	// from 0.
	line, sentenceLine int64
	treeLines          [2]int64 // for rawTree and rawSourceTree
	id                 int64    // the pair's number, or -1
}

// An assembler parses the fields of a rawPair and combines them into a [record.Pair]. It reuses its
// buffers, so each pair is valid only until the next is assembled.
type assembler struct {
	*Pairs
	sentences      bool // each record is a source sentence, with no links
	parser         *alignfmt.Parser
	trees          [2]penn.Parser
	source, target []string // never nil, because nil means that a pair lacks that side
	leaves         [2][]string
	pair           record.Pair
	numbers        [rawTreeSide]int64 // the sentence number in each field, or -1
	bare           rawPair            // see cutNumbers
}

func newAssembler(format *alignfmt.Format, pairs *Pairs) *assembler {
	return &assembler{Pairs: pairs, sentences: format == alignfmt.Sentences, parser: format.NewParser(pairs.Keys), source: []string{}, target: []string{}}
}

// names returns the name of the parallel file for each field of a rawPair, or "" for a field that
// has none.
func (o *PairOptions) names() [rawFields]string {
	return [rawFields]string{
		rawSource: o.Source, rawTarget: o.Target, rawBitext: o.Bitext, rawTree: o.Trees, rawSourceTree: o.SourceTrees, rawSourceTags: o.Tags[0], rawTargetTags: o.Tags[1],
	}
}

func isTree(field int) bool { return field == rawTree || field == rawSourceTree }

// place returns "file:line" for the parallel file that the given field of raw came from. It returns
// "" if the field came from the main file.
func (o *PairOptions) place(raw *rawPair, field int) string {
	name, line := o.names()[field], raw.sentenceLine
	if isTree(field) {
		line = raw.treeLines[field-rawTree]
	}
	if name == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d", name, line+1)
}

// blame prefixes err with the parallel file and line that the given field of raw came from, if any.
func (o *PairOptions) blame(raw *rawPair, field int, err error) error {
	if place := o.place(raw, field); place != "" {
		return fmt.Errorf("%s: %w", place, err)
	}
	return err
}

// assemble parses raw into a pair. It swaps the links if Swap is set, but does not check them or
// change their base: settle does that. For a line that is not a record, it returns nil and no
// error.
func (a *assembler) assemble(raw *rawPair) (*record.Pair, error) {
	if fault := raw.fields[rawFault]; fault != nil {
		return nil, errors.New(string(fault))
	}
	if a.Numbered[rawRecord] && scan.IsBlank(raw.fields[rawRecord]) {
		return nil, nil
	}
	raw, err := a.cutNumbers(raw)
	if err != nil {
		return nil, err
	}
	parsed, err := a.parser.Parse(raw.fields[rawRecord])
	if parsed == nil {
		return nil, err
	}
	p := &a.pair
	*p = record.Pair{Pair: *parsed, Line: raw.line, Weight: 1, Text: raw.fields[rawRecord]}
	if a.sentences {
		a.numbers[rawRecord] = max(a.numbers[rawRecord], p.ID)
	}
	if text := raw.fields[rawPossible]; text != nil {
		if p.Links, err = a.parser.AddPossible(text); err != nil {
			return nil, err
		}
	}
	if p.ID < 0 {
		p.ID = raw.id
	}
	if err := cmp.Or(a.addSentences(raw), a.agreeOnNumber(raw)); err != nil {
		return nil, err
	}
	if text := raw.fields[rawTree]; text != nil {
		p.TreeText, p.TreeSide = text, cmp.Or(string(raw.fields[rawTreeSide]), a.TreeSide, record.TargetSide)
		if err := a.addTree(text, p.TreeSide); err != nil {
			return nil, a.blame(raw, rawTree, err)
		}
	}
	if text := raw.fields[rawSourceTree]; text != nil {
		if err := a.addTree(text, record.SourceSide); err != nil {
			return nil, a.blame(raw, rawSourceTree, err)
		}
	}
	for side, words := range [2][]string{p.Source, p.Target} {
		if text := raw.fields[rawSourceTags+side]; text != nil {
			if p.Tags[side] = multitree.Fields(string(text)); len(p.Tags[side]) != len(words) {
				return nil, a.blame(raw, rawSourceTags+side, fmt.Errorf("there are %d tags for %d words", len(p.Tags[side]), len(words)))
			}
		}
	}
	if a.NoLinks {
		p.Links = p.Links[:0]
	}
	if a.Swap {
		for i, l := range p.Links {
			p.Links[i].Source, p.Links[i].Target = l.Target, l.Source
		}
	}
	return p, nil
}

func (a *assembler) addSentences(raw *rawPair) (err error) {
	p := &a.pair
	from := [2]int{rawSource, rawTarget}
	if text := raw.fields[rawBitext]; text != nil {
		if a.source, a.target, err = alignfmt.ParseBitext(a.source[:0], a.target[:0], text); err != nil {
			return a.blame(raw, rawBitext, err)
		}
		p.Source, p.Target, from = a.source, a.target, [2]int{rawBitext, rawBitext}
	}
	for i, side := range [2]struct {
		name       string
		words, buf *[]string
	}{{record.SourceSide, &p.Source, &a.source}, {record.TargetSide, &p.Target, &a.target}} {
		if text := raw.fields[rawSource+i]; text != nil {
			var number int64
			if *side.buf, number, err = alignfmt.ParseSentence((*side.buf)[:0], text); err != nil {
				return a.blame(raw, from[i], err)
			}
			*side.words, a.numbers[rawSource+i] = *side.buf, max(a.numbers[rawSource+i], number)
		}
		switch n := len(*side.words); {
		case n == 0 && *side.words != nil:
			return a.blame(raw, from[i], fmt.Errorf("the %s sentence is empty", side.name))
		case n > alignment.MaxWords:
			return a.blame(raw, from[i], fmt.Errorf("the %s sentence is longer than the limit of %d words", side.name, alignment.MaxWords))
		}
	}
	return nil
}

// addTree parses text and attaches the tree to the given side of the pair. Parsers respell some
// words, such as "(" as -LRB-, so the leaves are replaced by the words of the sentence. If most of
// the leaves differ from those words, the files must be out of step, and addTree returns an error.
func (a *assembler) addTree(text []byte, side string) error {
	n := slices.Index([]string{record.SourceSide, record.TargetSide}, side)
	if n < 0 {
		return fmt.Errorf("the tree's side is %.20q, not source or target", side)
	}
	tree, err := a.trees[n].Parse(text)
	if err != nil {
		return err
	}
	words, leaves := [...]*[]string{&a.pair.Source, &a.pair.Target}[n], a.leaves[n][:0]
	for _, s := range tree {
		if s.Kind == scfg.Word {
			leaves = append(leaves, s.Text)
		}
	}
	switch a.pair.Trees[n], a.leaves[n] = tree, leaves; {
	case *words == nil:
		*words = leaves
		return nil
	case len(leaves) != len(*words):
		return fmt.Errorf("the tree has %d words, but the %s sentence has %d", len(leaves), side, len(*words))
	}
	leaf, different := 0, 0
	for i, s := range tree {
		if s.Kind == scfg.Word {
			if word := (*words)[leaf]; word != s.Text && !penn.SameWord(s.Text, word) {
				different++
			}
			tree[i].Text = (*words)[leaf]
			leaf++
		}
	}
	if 2*different > leaf {
		return fmt.Errorf("most of the tree's words differ from the %s sentence; check that the trees and sentences are in the same order", side)
	}
	return nil
}

// settle finishes the pair that was just assembled. It checks that the links are in range, converts
// them to count from 0, and drops the possible links if SureOnly is set.
func (a *assembler) settle() error {
	p, base := &a.pair, int32(max(a.Base, 0))
	if base == 1 {
		// When words count from 1, index 0 means NULL. A link to NULL is the same as no link.
		p.Links = slices.DeleteFunc(p.Links, func(l alignment.Link) bool { return (l.Source == 0) != (l.Target == 0) })
	}
	if p.Source != nil || p.Target != nil || base > 0 {
		sources, targets := limit(p.Source), limit(p.Target)
		if i := outOfRange(p.Links, base, sources, targets); i >= 0 {
			return a.rangeError(p.Links[i], base, sources, targets)
		}
		for i := range p.Links {
			p.Links[i].Source -= base
			p.Links[i].Target -= base
		}
	}
	if a.SureOnly {
		p.Links = slices.DeleteFunc(p.Links, func(l alignment.Link) bool { return l.Possible })
	}
	return nil
}

// limit returns the number of positions that a link can refer to in a sentence. If words is nil,
// the sentence is unknown, and the limit is the maximum length of a sentence.
func limit(words []string) uint32 {
	if words == nil {
		return alignment.MaxWords
	}
	return uint32(len(words))
}

func outOfRange(links []alignment.Link, base int32, sources, targets uint32) int {
	return slices.IndexFunc(links, func(l alignment.Link) bool {
		return uint32(l.Source-base) >= sources || uint32(l.Target-base) >= targets
	})
}

func (a *assembler) rangeError(l alignment.Link, base int32, sources, targets uint32) error {
	if min(l.Source, l.Target) < base {
		return errors.New("there is a link 0-0, but the file's links count from 1")
	}
	side, word, words := record.SourceSide, l.Source-base+1, sources
	if uint32(word) <= sources {
		side, word, words = record.TargetSide, l.Target-base+1, targets
	}
	err := fmt.Errorf("a link is out of range: it refers to %s word %d, counting from %d, but that sentence has %s", side, word-1+base, base, wording.Counted(int64(words), "word"))
	if outOfRange(a.pair.Links, base, targets, sources) < 0 {
		return fmt.Errorf("%w; the links would fit with source and target swapped, so %s", err, a.swapAdvice())
	}
	return err
}

func (o *PairOptions) swapAdvice() string {
	if o.Swap {
		return "try without --swap"
	}
	return "try --swap"
}
