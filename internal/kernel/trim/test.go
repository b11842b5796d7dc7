// Package trim makes a grammar smaller.
//
// A [Test] judges each rule by itself. A [Contest] compares rules with each other: the rules enter
// it as entries of a grouping, and its verdicts name them by their [Place].
package trim

import (
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Test drops the rules that are too long, too rare, or of no use for some sentences. The zero
// value keeps every rule. It is not safe for concurrent use.
type Test struct {
	// MaxRank is nil if the rank is not limited.
	MaxRank  *int
	MinCount int64
	// Sentences, if it is not nil, must have a sentence that the rule can translate a part of.
	Sentences *scfg.SentenceIndex `json:"-"`

	source scfg.Side
}

// NewSentenceIndex returns an empty index that matches words however they are escaped.
func NewSentenceIndex() *scfg.SentenceIndex { return &scfg.SentenceIndex{Fold: rulefmt.Unescape} }

// OfSource returns the reason to drop the rules that have a certain source side, or "" if there is
// none. The reason is a key of [schemas.Summary.Trimmed].
func (t *Test) OfSource(source scfg.Side) string {
	if t.MaxRank == nil && t.Sentences == nil {
		return ""
	}
	t.source = weighted.AppendString(t.source[:0], source)
	rank := 0
	for _, s := range t.source {
		if s.Kind == scfg.Nonterminal {
			rank++
		}
	}
	switch {
	case t.MaxRank != nil && rank > *t.MaxRank:
		return schemas.TrimmedByRank
	case t.Sentences != nil && !t.Sentences.Fits(t.source):
		return schemas.TrimmedByFilter
	}
	return ""
}

// Of is like OfSource, but for a whole rule, which must have been normalized.
func (t *Test) Of(e *rulefmt.Entry) (reason string, _ error) {
	if reason = t.OfSource(e.Source); reason != "" || t.MinCount == 0 {
		return reason, nil
	}
	if e.Count() == 0 {
		return "", record.Errorf("--min-count needs the count of each rule, and this rule has none; extract --merge writes counts")
	}
	if e.Count() < float64(t.MinCount) {
		return schemas.TrimmedByCount, nil
	}
	return "", nil
}

// RefuseVirtual returns an error if e is a virtual rule. Such a rule is only a part of the rules
// that use it, so it cannot be judged, and they cannot be judged without it.
func RefuseVirtual(e *rulefmt.Entry, prefix string) error {
	if prefix == "" || !strings.HasPrefix(e.LHS, prefix) {
		return nil
	}
	return record.Errorf("the label %.60q begins with %q, so the grammar seems to be binarized, and only --filter can trim it; trim the original grammar or, if the label is not virtual, choose another --prefix", e.LHS, prefix)
}
