package output

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// NBestFormat is the name of Moses' format for lists of translations.
const NBestFormat = "nbest"

// WriteTranslations writes batches of translated sentences to a new shard. Every sentence gets at
// least one line or row, even if it was rejected or has no translation.
func (s Writer) WriteTranslations(ctx context.Context, batches iter.Seq[*record.SentenceBatch]) (Shard, error) {
	each := func(shard *Shard, write func(number int64, s *record.Sentence) error) error {
		for b := range batches {
			for _, sentence := range b.Sentences {
				if shard.Records++; sentence.Translation.Rejected {
					shard.Gaps++
				}
				if err := write(b.First+sentence.Line, &sentence); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if s.Format == input.Parquet {
		return s.writeRows(ctx, func(file *rows, shard *Shard) error { return each(shard, file.translations) })
	}
	return s.writeText(ctx, func(out stream, shard *Shard) error {
		return each(shard, func(number int64, sentence *record.Sentence) error {
			switch t := &sentence.Translation; s.Format {
			case alignfmt.JSONLines:
				return out.writeLine(compactJSON(t))
			case NBestFormat:
				return out.writeNBest(number, hypotheses(t))
			default:
				return out.writeLine([]byte(hypotheses(t)[0].Translation))
			}
		})
	})
}

// hypotheses returns the translations to write for a sentence. If it has none, that is one
// hypothesis with no words and no features.
func hypotheses(t *schemas.Translation) []schemas.Hypothesis {
	switch {
	case t.Translation == nil:
		return make([]schemas.Hypothesis, 1)
	case len(t.NBest) > 0:
		return t.NBest
	}
	return []schemas.Hypothesis{{Translation: *t.Translation, Score: *t.Score, Features: t.Features}}
}

func compactJSON(value any) []byte {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(value) // Only a number that is not finite could fail, and the decoder refuses those.
	return bytes.TrimSuffix(b.Bytes(), []byte("\n"))
}

// writeNBest writes lines such as "0 ||| green tea ||| Glue= 1 Words= 2 ||| -2.5". Moses' tools cut
// a line at any three bars, so those are escaped as Moses escapes a bar.
func (s stream) writeNBest(number int64, all []schemas.Hypothesis) (err error) {
	escape := func(text string) string { return strings.ReplaceAll(text, "|||", "&#124;&#124;&#124;") }
	for _, h := range all {
		fmt.Fprintf(s, "%d ||| %s |||", number, escape(h.Translation))
		for _, name := range slices.Sorted(maps.Keys(h.Features)) {
			fmt.Fprintf(s, " %s= %.10g", escape(name), h.Features[name])
		}
		_, err = fmt.Fprintf(s, " ||| %.10g\n", h.Score)
	}
	return err
}

// translations writes the rows of [schemas.TranslationRow] for one sentence.
func (w *rows) translations(number int64, s *record.Sentence) error {
	for i, h := range hypotheses(&s.Translation) {
		w.Int64(number + 1)
		w.Int(i + 1)
		w.String(s.Text)
		if s.Translation.Translation == nil {
			w.Null()
			w.Null()
			w.Null()
		} else {
			w.String([]byte(h.Translation))
			w.Float(h.Score)
			w.String(compactJSON(h.Features))
		}
		w.Int64(s.Translation.Edges)
		w.Bool(s.Translation.Rejected)
		if err := w.EndRow(); err != nil {
			return err
		}
	}
	return nil
}
