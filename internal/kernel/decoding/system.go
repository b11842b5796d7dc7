package decoding

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/rulefold/rulefold/algo/bleu"
	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A System is everything that is needed to translate. It is safe for concurrent use.
type System struct {
	// References contains the lines of each file of reference translations.
	References [][]string

	grammar *decoder.Grammar
	options decoder.Options
	listed  []string
	// idle keeps the decoders that no task is using, because they are costly to make and grow.
	idle chan *decoder.Decoder
}

// NewSystem builds a system from the selected rules. listed names the features that every
// translation lists, and cores is how many tasks may translate at once.
func NewSystem(m decoder.Model, o decoder.Options, listed []string, cores int, selections iter.Seq2[*Selection, error]) (*System, error) {
	b := decoder.NewBuilder(m)
	for s, err := range selections {
		if err != nil {
			return nil, err
		}
		s.addTo(b, m.LM)
	}
	o.Fold = rulefmt.Unescape
	return &System{grammar: b.Grammar(), options: o, listed: listed, idle: make(chan *decoder.Decoder, cores)}, nil
}

// A Tally counts what happened to some sentences.
type Tally struct {
	Translated, Edges, PassedThrough int64
	BLEU                             bleu.Counts
}

// Merge adds another tally to t.
func (t *Tally) Merge(other Tally) {
	t.Translated, t.Edges, t.PassedThrough = t.Translated+other.Translated, t.Edges+other.Edges, t.PassedThrough+other.PassedThrough
	t.BLEU.Merge(other.BLEU)
}

// Translate returns a copy of b in which every sentence has its translation, and adds them to the
// tally. A sentence that exceeds one of the decoder's limits is rejected in the account a.
func (s *System) Translate(ctx context.Context, b *record.SentenceBatch, a *record.Account, tally *Tally) (*record.SentenceBatch, error) {
	var d *decoder.Decoder
	select {
	case d = <-s.idle:
	default:
		d = s.grammar.NewDecoder(s.options)
	}
	translated := &record.SentenceBatch{First: b.First}
	for _, sentence := range b.Sentences {
		var words []string
		if !sentence.Translation.Rejected {
			result, err := d.Decode(ctx, scan.AppendTokens(nil, string(sentence.Text)))
			if ctx.Err() != nil {
				return nil, ctx.Err()
			} else if err == nil {
				words = s.report(result, &sentence.Translation, tally)
			} else if err := a.Settle(&sentence, record.Refuse(advise(err))); err != nil {
				return nil, err
			}
			sentence.Translation.Rejected = err != nil
		}
		if len(s.References) > 0 { // BLEU sees a missing translation as the empty line that is written.
			tally.BLEU.Merge(bleu.Count(words, s.referencesOf(b.First+sentence.Line)...))
		}
		translated.Sentences = append(translated.Sentences, sentence)
	}
	select {
	case s.idle <- d:
	default:
	}
	return translated, nil
}

func advise(err error) error {
	if errors.Is(err, decoder.ErrTooLarge) {
		return fmt.Errorf("%w; prune more, with a small --beam above 0 or with --max-span", err)
	}
	return err
}

func (s *System) referencesOf(line int64) (all [][]string) {
	for _, lines := range s.References {
		all = append(all, scan.AppendTokens(nil, lines[line]))
	}
	return all
}

// report fills in out and the tally, and returns the words of the best translation.
func (s *System) report(result decoder.Result, out *schemas.Translation, tally *Tally) []string {
	out.Edges, tally.Edges = result.Edges, tally.Edges+result.Edges
	if len(result.Translations) == 0 {
		return nil
	}
	var all []schemas.Hypothesis
	for _, t := range result.Translations {
		features := make(map[string]float64, len(s.listed))
		for _, name := range s.listed {
			features[name] = 0
		}
		for _, f := range t.Features {
			features[f.Name] = f.Value
		}
		all = append(all, schemas.Hypothesis{Translation: strings.Join(t.Words, " "), Score: t.Score, Features: features})
	}
	best := all[0]
	if out.Translation, out.Score, out.Features = &best.Translation, &best.Score, best.Features; s.options.NBest > 0 {
		out.NBest = all
	}
	tally.Translated++
	tally.PassedThrough += int64(best.Features[decoder.PassThrough])
	return result.Translations[0].Words
}
