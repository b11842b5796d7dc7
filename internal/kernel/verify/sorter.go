package verify

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/spelling"
	"github.com/rulefold/rulefold/internal/record"
)

// A Role says which part a file plays in the comparison.
type Role int

// The roles.
const (
	Original Role = iota
	Rewritten
	Dropped // counts as part of the rewritten grammar, but has no virtual nonterminals
)

// A Sorter reads the rules of one split, and sends each rule to the groupings that need it.
type Sorter struct {
	// Columns, if set, is a format whose lines do not name their relative frequencies. The relative
	// frequencies of both grammars are then compared by the columns that they have in that format.
	Columns *rulefmt.Format
	// Surveyor, if set, receives the text of each synchronous rule.
	Surveyor *rulefmt.Surveyor
	// Asks makes each rule send requests for its virtual children. Set it if there will be rounds
	// of [Fetch].
	Asks bool

	claimant
	split  int
	role   Role
	labels finder // looks up the original's labels

	reader ruleReader
	passed memory

	body                    body
	hasVirtual              bool
	virtualNames            []string // the virtual labels in the current rule
	fanOuts, numbers        []int    // indexed by child
	lhs, label, tree, asker []byte
}

// NewSorter returns a Sorter for one split. The index of the original's labels is needed only if
// role is [Rewritten].
func NewSorter(entries record.Entries, split int, role Role, labels *Index) *Sorter {
	s := &Sorter{split: split, role: role, labels: finder{index: labels}, passed: memory{}}
	if s.entries = entries; role != Original {
		s.grammar = rewritten
	}
	return s
}

// Add processes one synchronous rule.
func (s *Sorter) Add(ctx context.Context, r *record.Rule) error {
	rule, scores, err := s.reader.read(r, s.Columns)
	if err != nil {
		return err
	}
	tag, err := s.encodeRule(ctx, rule)
	if err != nil {
		return err
	}
	if s.body.scores = append(s.body.scores, scores...); s.Surveyor != nil {
		s.Surveyor.Add(r.Text)
	}
	if rule.Source.IsTree() || rule.Target.IsTree() {
		s.tree = appendNodes(appendNodes(s.tree, rule.Source), rule.Target)
	}
	return s.pass(ctx, tag, Place{s.split, r.Line})
}

// IsVirtual reports whether label, spelled as in the rule's file, is a virtual nonterminal of the
// rule that is being added.
func (s *Sorter) IsVirtual(label []byte) bool {
	if len(s.virtualNames) == 0 {
		return false
	}
	s.label = spelling.AppendPlain(s.label[:0], string(label))
	return slices.Contains(s.virtualNames, string(s.label))
}

// AddProduction processes one production of an LCFRS.
func (s *Sorter) AddProduction(ctx context.Context, p *record.Production) error {
	tag, err := s.encode(ctx, &p.Production)
	if err != nil {
		return err
	}
	for name, log := range p.EachScore {
		s.body.scores = appendScore(s.body.scores, name, "", log)
	}
	if err := s.weigh(ctx, tag, &p.Entry); err != nil {
		return err
	}
	return s.pass(ctx, tag, Place{s.split, p.Line})
}

// weigh adds the weight of the production e to s.body.scores. It stores the weight as text, because
// weights must match exactly and not just within the tolerance. The weight of a virtual production
// is added only if it is not allowed, so that it shows up as a difference.
func (s *Sorter) weigh(ctx context.Context, tag int, e *lcfrsfmt.Entry) error {
	count, _ := lcfrsfmt.ParseCount(e.Count)
	name, neutral := countName, count == 1
	if tag == virtual {
		name, neutral = virtualCountName, neutral || e.IsCertain()
	}
	if s.role == Original || tag == virtual && !neutral {
		weights, err := s.originalWeights(ctx, e.Weights())
		if err != nil {
			return err
		}
		neutral = neutral || tag == virtual && weights.AreCounts() && count > 0 && count == math.Trunc(count)
	}
	if !neutral {
		s.body.scores = appendScore(s.body.scores, name, strconv.FormatFloat(count, 'f', -1, 64), 0)
	}
	return nil
}

// originalWeights shares the evidence of whether the original's weights are counts. For the
// original grammar, it sends the evidence shown by one production. For the rewritten grammar, it
// returns the evidence from all the original's productions. Each piece of evidence is stored in the
// index as a label of fan-out 0, which cannot clash with a real nonterminal.
func (s *Sorter) originalWeights(ctx context.Context, shown lcfrsfmt.Weights) (all lcfrsfmt.Weights, _ error) {
	for _, piece := range [...]lcfrsfmt.Weights{lcfrsfmt.AboveOne, lcfrsfmt.NotWhole} {
		if s.role == Original && shown&piece == 0 {
			continue
		}
		tag, err := s.classify(ctx, string(rune(piece)), 0)
		if err != nil {
			return 0, err
		}
		if tag == nonterminal {
			all |= piece
		}
	}
	return all, nil
}

// pass sends the rule that encode has prepared. A virtual rule goes to the Virtual grouping, a top
// rule with virtual children goes to the Top grouping, and any other rule is claimed directly.
func (s *Sorter) pass(ctx context.Context, tag int, at Place) (err error) {
	switch s.value = append(s.value[:0], writtenValue); {
	case tag == virtual:
		s.value, s.asker = s.body.append(at.append(s.value)), append(append(s.asker[:0], virtualAsker), s.lhs...)
		err = s.send(ctx, Virtual, s.lhs, nil, s.value)
	case s.hasVirtual:
		s.value, s.asker = s.body.append(record.AppendField(s.value, s.lhs)), at.append(append(s.asker[:0], topAsker))
		err = s.sendTop(ctx, at, s.value)
	default:
		return s.claim(ctx, at, s.lhs, s.body, s.tree)
	}
	if s.Asks {
		for label := range s.body.virtualChildren {
			err = cmp.Or(err, s.send(ctx, Virtual, label, s.asker, nil))
		}
	}
	return err
}

// encode sets s.lhs, s.hasVirtual and s.body (except for its scores) from p. It returns the tag of
// the left-hand side, which is virtual or nonterminal.
func (s *Sorter) encode(ctx context.Context, p *lcfrs.Production) (tag int, err error) {
	s.begin()
	s.fanOuts, s.numbers = p.AppendFanOuts(s.fanOuts[:0]), append(s.numbers[:0], make([]int, p.Rank())...)
	rank, fanOut := 0, 1
	for _, symbol := range p.Symbols {
		if !symbol.IsVariable() {
			if s.body.yield = appendSymbol(s.body.yield, word, symbol.Word); symbol.Word == "" {
				fanOut++
			}
			continue
		}
		child := symbol.Child - 1
		if s.numbers[child] == 0 {
			if err := s.addChild(ctx, p.RHS[child], s.fanOuts[child]); err != nil {
				return 0, err
			}
			rank++
			s.numbers[child] = rank
		}
		s.body.yield = appendVariable(s.body.yield, s.numbers[child]-1, int(symbol.Component)-1)
	}
	return s.end(ctx, p.LHS, fanOut)
}

// encodeRule is like encode for a synchronous rule, whose sides are its two components.
func (s *Sorter) encodeRule(ctx context.Context, r *scfg.Rule) (tag int, err error) {
	s.begin()
	yield := s.body.yield
	for component, side := range [...]scfg.Side{r.Source, r.Target} {
		if component > 0 {
			yield = append(yield, separator)
		}
		for _, symbol := range side {
			switch symbol.Kind {
			case scfg.Word:
				yield = appendSymbol(yield, word, symbol.Text)
			case scfg.Nonterminal:
				if yield = appendVariable(yield, int(symbol.Index)-1, component); component == 0 && err == nil {
					err = s.addChild(ctx, symbol.Text, 2)
				}
			case scfg.Open, scfg.Close:
			}
		}
	}
	if s.body.yield = yield; err != nil {
		return 0, err
	}
	return s.end(ctx, r.LHS, 2)
}

func (s *Sorter) begin() {
	s.body = body{children: s.body.children[:0], yield: s.body.yield[:0], scores: s.body.scores[:0]}
	s.hasVirtual, s.virtualNames, s.tree = false, s.virtualNames[:0], s.tree[:0]
}

func (s *Sorter) addChild(ctx context.Context, name string, fanOut int) error {
	tag, err := s.classify(ctx, name, fanOut)
	s.body.children, s.hasVirtual = appendSymbol(s.body.children, tag, s.label), s.hasVirtual || tag == virtual
	return err
}

func (s *Sorter) end(ctx context.Context, lhs string, fanOut int) (tag int, err error) {
	tag, err = s.classify(ctx, lhs, fanOut)
	s.lhs = append(s.lhs[:0], s.label...)
	return tag, err
}

// classify encodes a label into s.label, and returns its tag, which is virtual or nonterminal. A
// label of the rewritten grammar is virtual if it is not in the index. A label of the original is
// never virtual, and is sent to the Labels grouping to build that index.
func (s *Sorter) classify(ctx context.Context, name string, fanOut int) (tag int, err error) {
	s.label = appendLabel(s.label[:0], name, fanOut)
	switch {
	case s.role == Rewritten:
		if found, err := s.labels.has(s.label); !found {
			s.virtualNames = append(s.virtualNames, name)
			return virtual, err
		}
	case s.role == Original && s.passed.add(s.label):
		err = s.send(ctx, Labels, s.label, nil, nil)
	}
	return nonterminal, err
}

// appendNodes appends the structure of side to dst: the kind of each symbol and the labels of the
// inner nodes, but not the text of the leaves.
func appendNodes(dst []byte, side scfg.Side) []byte {
	for _, symbol := range side {
		if dst = append(dst, byte(symbol.Kind)); symbol.Kind == scfg.Open {
			dst = appendSymbol(dst, nonterminal, symbol.Text)
		}
	}
	return dst
}
