package sitg

import (
	"context"
	"math"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/hmm"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// An Aligner aligns one sentence pair at a time, and counts the outcomes in Tally.
type Aligner struct {
	Model *Model
	// Inside also computes the inside weight of each pair. Compare also runs the search that the
	// model does not select (original or enlarged), and compares the two. Each of these doubles the
	// time. Gold treats the links in the input as gold links, and scores the result against them.
	Inside, Compare, Gold bool

	// Symmetrize, if set, asks for the links of the model's HMMs instead of a tree. It is the method
	// that combines their directions.
	Symmetrize string

	// Format, if set, is the output format. A pair that it cannot express is refused.
	Format *alignfmt.Format
	Tally  tally.Parses

	parser  itg.Parser
	reading reading
	links   []alignment.Link
	line    []byte

	linker     hmm.Linker
	sentences  [2][]string
	candidates []itg.Candidate
}

// tie is the largest difference between the log weights of two trees that is attributed to
// rounding.
const tie = 1e-9

// Align finds the best tree for p, replaces p.Links with that tree's links, fills in result, and
// adds the pair to the tally. It returns a [record.Refusal] if the pair should be rejected.
func (a *Aligner) Align(ctx context.Context, p *record.Pair, result *schemas.Aligned) error {
	if err := a.reading.read(&a.Model.lexicon, p, false); err != nil {
		return err
	}
	parse, err := a.search(ctx, p)
	if err != nil {
		return err
	}
	if a.links = a.links[:0]; a.Symmetrize != "" {
		a.links = a.linker.Links(a.links, a.Symmetrize)
	}
	for source, target := range parse.Tree.Links() {
		a.links = append(a.links, alignment.Link{Source: int32(source), Target: int32(target)})
	}
	*result = schemas.Aligned{
		Links: string(alignfmt.AppendLinks(nil, a.links)), Viterbi: finite(parse.Viterbi), Inside: finite(parse.Inside),
		Tree: schemas.Text(parse.Tree.String()), Pruned: parse.Pruned,
	}
	gold := p.Links
	if p.Links = a.links; a.Format != nil {
		if a.line, err = a.Format.AppendPair(a.line[:0], &p.Pair); err != nil {
			return record.Refuse(err)
		}
	}
	a.reading.verdict.Parsed, a.reading.verdict.Pruned = result.Viterbi != nil || a.Symmetrize != "", parse.Pruned
	a.Tally.Add(a.reading.verdict)
	a.Tally.ByPosteriors = a.Model.ByPosteriors()
	if a.Tally.Links += int64(len(a.links)); a.Gold {
		a.Tally.Score(a.links, gold)
	}
	if a.Compare {
		return a.compare(ctx, parse.Viterbi)
	}
	return nil
}

// search returns the tree of the current pair, which is p. If a.Symmetrize is set, it only computes
// the posteriors.
func (a *Aligner) search(ctx context.Context, p *record.Pair) (itg.Parse, error) {
	m := a.Model
	switch a.parser.Original, a.parser.Beam, a.parser.MaxExact = m.Original, m.Beam, m.MaxExact; {
	case a.Symmetrize != "":
		a.link(p)
		return itg.Parse{Viterbi: math.Inf(-1), Inside: math.Inf(-1)}, ctx.Err()
	case m.ByPosteriors():
		return a.decode(ctx, p)
	}
	if a.reading.findLeaves(&m.lexicon, false); a.Inside {
		return a.parser.Parse(ctx, &m.grammar, &a.reading.pair)
	}
	return a.parser.Viterbi(ctx, &m.grammar, &a.reading.pair)
}

// compare runs the other search on the current pair, and counts whether the enlarged search finds a
// better tree than the original search. The argument is the log weight that the first search found.
func (a *Aligner) compare(ctx context.Context, weight float64) error {
	a.parser.Original = !a.Model.Original
	other, err := a.parser.Viterbi(ctx, &a.Model.grammar, &a.reading.pair)
	enlarged, original := weight, other.Viterbi
	if a.Model.Original {
		enlarged, original = original, enlarged
	}
	if enlarged > original+tie {
		if a.Tally.Comparison.Better++; finite(original) == nil {
			a.Tally.Comparison.OnlyEnlarged++
		}
	}
	return err
}

func finite(log float64) *float64 {
	if math.IsInf(log, -1) {
		return nil
	}
	return &log
}
