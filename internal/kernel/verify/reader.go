package verify

import (
	"bytes"

	"github.com/zeebo/xxh3"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// A ruleReader decodes synchronous rules. Interpreting a rule's scores takes as long as all the
// rest, so it remembers the fields of scores that it has seen recently. All virtual rules have the
// same scores, and so do many of the rules that were extracted only once.
type ruleReader struct {
	decoder record.Decoder
	scores  []rulefmt.Score

	notation    record.Notation // of the rules in recent
	independent bool            // in that notation, the scores depend on no other field
	recent      [1 << 10]struct{ field, encoded []byte }
	encoded     []byte
}

// read returns r with plain spellings, because the other grammar's format may spell the same rule
// differently, and its encoded scores. For columns, see [Sorter.Columns]. The results are valid
// until the next call.
func (x *ruleReader) read(r *record.Rule, columns *rulefmt.Format) (_ *scfg.Rule, scores []byte, _ error) {
	if r.Notation != x.notation {
		format, _ := rulefmt.Lookup(r.Format)
		x.notation, x.independent = r.Notation, format != nil && format.IndependentScores()
		clear(x.recent[:])
	}
	encoded := &x.encoded
	_, parsed := rulefmt.Offset(r.Text, r.Scores)
	known := &x.recent[xxh3.Hash(r.Scores)%uint64(len(x.recent))]
	remembers := x.independent && parsed && r.StoredCount == 0 && r.Merged.Count == 0
	if remembers && bytes.Equal(known.field, r.Scores) {
		rule, err := x.decoder.Sides(r)
		return rule, known.encoded, err
	}

	e, err := x.decoder.Decode(r)
	if err != nil {
		return nil, nil, err
	}
	if e.Normalize(); columns != nil {
		x.scores = e.AppendScoresAs(x.scores[:0], columns)
	} else {
		x.scores = e.AppendScores(x.scores[:0])
	}
	if remembers && len(r.Scores) <= maxRememberedBytes {
		known.field, encoded = append(known.field[:0], r.Scores...), &known.encoded
	}
	*encoded = (*encoded)[:0]
	for _, s := range x.scores {
		*encoded = appendScore(*encoded, s.Name, s.Text, s.Log)
	}
	return &e.Rule, *encoded, nil
}

// maxRememberedBytes bounds the memory of a ruleReader. Longer fields of scores seldom repeat.
const maxRememberedBytes = 256
