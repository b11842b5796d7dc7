package transforms

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/arpa"
	"github.com/rulefold/rulefold/internal/kernel/decoding"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*readStep[*record.SentenceBatch]]()
	run.Register[*translateStep]()
	run.Register[*writeStep[*record.SentenceBatch]]()
	registerConcluder[*translating]()
	registerConcluder[*writing[*record.SentenceBatch]]()
}

// Decode translates the sentences of d with a grammar, and writes the translations to out. The
// result is filled in when the job has succeeded.
//
// The rules may have any rank, and may have been binarized. They can come from a file, or straight
// from a transform such as [Extract]. The pipeline first keeps those that the sentences can use, and
// each worker process then loads those rules and the language model once. A translation would be
// wrong if a rule were missing, so the job fails if any rule of a file is rejected.
//
// As text, the output has one translation on each line or, with [DecoderOptions.NBest], is a list in
// the format of Moses. It can also be JSON Lines of [schemas.Translation], or Parquet rows of
// [schemas.TranslationRow].
func Decode(s beam.Scope, d *Decoder, grammar Rules, out *Output) (_ *schemas.Decoding, err error) {
	if out == nil {
		return nil, errNoOutput
	}
	config := d.config
	if out.dest.Format, err = config.formatFor(out); err != nil {
		return nil, err
	}
	config.Prefix = cmp.Or(config.Prefix, grammar.flow.Columns.Virtual, DefaultPrefix)
	needsUTF8 := out.dest.Format == input.Parquet || out.dest.Format == alignfmt.JSONLines
	s = s.Scope("Decode")
	selected, err := selectRules(s, grammar.flow, &config, needsUTF8)
	if err != nil {
		return nil, err
	}

	f := d.sentences.beginReading(progress.Translating)
	f.need.UTF8 = needsUTF8
	f.stream = readSplits[*record.SentenceBatch](s, f, f.splits(s, selected, splitter{}))
	translated := apply(s, &f, "Translate", &translateStep{&config})
	result := conclude(f, &translating{config.setupPath(), config.binarization(), config.beam(), len(config.References) > 0, translated.Ref()})
	w := new(writing[*record.SentenceBatch])
	return result, write(s, f, out, schemas.TranslationSchema, &result.Summary, w, w)
}

func (o DecoderOptions) binarization() string { return cmp.Or(o.Binarization, rewrite.Synchronous) }

func (o DecoderOptions) beam() int { return max(cmp.Or(o.Beam, DefaultDecodingBeam), 0) }

type translating struct {
	Setup, Binarization string
	Beam                int
	HasReferences       bool
	Tally               run.Ref[decoding.Tally]
}

func (c *translating) conclude(ctx context.Context, e *ended) (*schemas.Decoding, error) {
	setup, err := run.Load[*decoderSetup](ctx, c.Setup)
	if err != nil {
		return nil, err
	}
	for _, warning := range setup.Warnings {
		e.warn(warning)
	}
	t := run.Sum(e.results, c.Tally)
	d := &schemas.Decoding{
		Summary: e.summary, Grammar: setup.Grammar, UsableRules: setup.Usable, Binarization: c.Binarization, Beam: c.Beam,
		Translated: t.Translated, PassedThrough: t.PassedThrough, Edges: t.Edges,
	}
	if c.HasReferences {
		d.BLEU, d.BLEUCounts = new(t.BLEU.Score()), &schemas.BLEUCounts{Matches: t.BLEU.Matches[:], Totals: t.BLEU.Totals[:], ReferenceWords: t.BLEU.ReferenceWords}
	}
	return d, nil
}

type translateStep struct{ Config *decoderConfig }

type loadedSystem struct {
	*decoding.System
	warnings []string
}

func (step *translateStep) Run(ctx context.Context, t *run.Task[*record.SentenceBatch, *record.SentenceBatch]) (tally decoding.Tally, _ error) {
	system, err := run.Shared(step.Config.slot(), "system", func() (loadedSystem, error) { return step.Config.loadSystem(ctx) })
	if err != nil {
		return tally, err
	}
	if t.Split == 0 {
		t.Warnings = system.warnings
	}
	err = t.Map(func(b *record.SentenceBatch) (*record.SentenceBatch, error) {
		return system.Translate(ctx, b, &t.Account, &tally)
	})
	return tally, err
}

func (c *decoderConfig) loadSystem(ctx context.Context) (loaded loadedSystem, _ error) {
	progress.Enter(ctx, progress.Loading)
	defer progress.Enter(ctx, progress.Translating)
	setup, err := run.Load[*decoderSetup](ctx, c.setupPath())
	if err != nil {
		return loaded, err
	}
	m := decoder.Model{Weights: setup.Weights, SourceSide: c.Binarization == record.SourceSide, DropNonBinarizable: c.NonBinarizable == rewrite.Drop, VirtualPrefix: c.Prefix}
	if c.Model != nil {
		p := arpa.Parser{Room: int(c.Model.Rows.Size)}
		if err := c.Model.Parse(ctx, &p); err != nil {
			return loaded, err
		}
		m.LM = p.Model
		for _, warning := range p.Warnings() {
			loaded.warnings = append(loaded.warnings, fmt.Sprintf("%s:%s", c.Model.Rows.Name, warning))
		}
	}
	o := decoder.Options{Beam: c.beam(), MaxSpan: c.MaxSpan, NBest: c.NBest, Starts: setup.Starts, PassLabels: c.PassLabels}
	if loaded.System, err = decoding.NewSystem(m, o, setup.Listed, runtime.GOMAXPROCS(0), func(yield func(*decoding.Selection, error) bool) {
		for _, path := range setup.Selections {
			if !yield(run.Load[*decoding.Selection](ctx, path)) {
				return
			}
		}
	}); err != nil {
		return loaded, err
	}
	loaded.References, err = c.readReferences(ctx)
	return loaded, err
}
