package verify

import (
	"context"
	"encoding/binary"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/shuffle"
)

// A Role is what a file is to the comparison.
type Role int

// The roles.
const (
	Original Role = iota
	Rewritten
	Dropped // counts as rewritten, but has nothing to expand
)

// rememberedLabels bounds the labels that a Sorter knows it has passed on.
const rememberedLabels = 1 << 16

// topBatch is how many neighbouring top rules go to one partition. They are
// dealt out so that even a file that cannot be split is expanded on every core.
const topBatch = 1 << 10

// A Sorter sends each rule of a work item down the lanes that it belongs in.
type Sorter struct {
	claimant
	item   int
	role   Role
	labels finder // the original's

	decoder input.Decoder
	passed  map[string]bool

	body             body
	hasVirtual       bool
	scores           []rulefmt.Score
	lhs, label, tree []byte
}

// NewSorter returns the sorter of an item. Only a [Rewritten] one needs the
// original's labels.
func NewSorter(entries *shuffle.Writer, item int, role Role, labels *Index) *Sorter {
	s := &Sorter{item: item, role: role, labels: finder{index: labels}, passed: map[string]bool{}}
	if s.entries = entries; role != Original {
		s.grammar = rewritten
	}
	return s
}

// Add passes on one rule.
func (s *Sorter) Add(ctx context.Context, r *input.Rule) error {
	e, err := s.decoder.Decode(r)
	if err != nil {
		return err
	}
	e.Normalize() // The other grammar's format may spell it another way.
	if err := s.encode(ctx, e); err != nil {
		return err
	}
	tag, err := s.classify(ctx, e.LHS)
	if err != nil {
		return err
	}
	at := Place{s.item, r.Line}
	switch {
	case tag == virtual:
		s.key, s.value = appendLabelKey(s.key[:0], s.lhs), s.body.append(at.append(s.value[:0]))
		return s.entries.Add(ctx, Virtual.partition(shuffle.Partition(s.lhs)), s.key, s.value)
	case s.hasVirtual:
		s.key = binary.BigEndian.AppendUint64(s.key[:0], uint64(r.Line))
		s.value = s.body.append(shuffle.AppendField(at.append(s.value[:0]), s.lhs))
		return s.entries.Add(ctx, Top.partition((s.item+int(r.Line/topBatch))%shuffle.Partitions), s.key, s.value)
	}
	s.tree = s.tree[:0]
	if e.Source.IsTree() || e.Target.IsTree() {
		s.tree = appendNodes(appendNodes(s.tree, e.Source), e.Target)
	}
	return s.claim(ctx, at, s.lhs, s.body, s.tree)
}

// encode sets s.lhs, s.body and s.hasVirtual.
func (s *Sorter) encode(ctx context.Context, e *rulefmt.Entry) error {
	b := body{source: s.body.source[:0], target: s.body.target[:0], scores: s.body.scores[:0]}
	s.lhs, s.hasVirtual = append(s.lhs[:0], e.LHS...), false
	for _, symbol := range e.Source {
		switch symbol.Kind {
		case scfg.Word:
			b.source = appendSymbol(b.source, word, symbol.Text)
		case scfg.Nonterminal:
			tag, err := s.classify(ctx, symbol.Text)
			if err != nil {
				return err
			}
			b.source, b.rank = appendSymbol(b.source, tag, symbol.Text), b.rank+1
			s.hasVirtual = s.hasVirtual || tag == virtual
		}
	}
	for _, symbol := range e.Target {
		switch symbol.Kind {
		case scfg.Word:
			b.target = appendSymbol(b.target, word, symbol.Text)
		case scfg.Nonterminal:
			b.target = appendLink(b.target, int(symbol.Index)-1)
		}
	}
	s.scores = e.AppendScores(s.scores[:0])
	for _, score := range s.scores {
		b.scores = appendScore(b.scores, score.Name, score.Text, score.Log)
	}
	s.body = b
	return nil
}

// classify says whether a label is virtual. One of the original's never is, and
// is passed on so that the rewritten grammar's can be told from it.
func (s *Sorter) classify(ctx context.Context, label string) (tag int, err error) {
	s.label = append(s.label[:0], label...)
	switch {
	case s.role == Rewritten:
		if _, found, err := s.labels.find(s.label); !found {
			return virtual, err
		}
	case s.role == Original && !s.passed[label]:
		if len(s.passed) == rememberedLabels {
			clear(s.passed)
		}
		s.passed[strings.Clone(label)] = true
		s.key = appendLabelKey(s.key[:0], s.label)
		err = s.entries.Add(ctx, Labels.partition(shuffle.Partition(s.label)), s.key, nil)
	}
	return nonterminal, err
}

// appendNodes appends what a side has besides the text of its leaves.
func appendNodes(dst []byte, side scfg.Side) []byte {
	for _, symbol := range side {
		if dst = append(dst, byte(symbol.Kind)); symbol.Kind == scfg.Open {
			dst = appendSymbol(dst, nonterminal, symbol.Text)
		}
	}
	return dst
}
