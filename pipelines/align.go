package pipelines

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/schemas"
)

// AlignOptions are the options of [Align].
type AlignOptions struct {
	// Input is a bitext. If it has no Paths, its parallel files are the input.
	Input InputOptions
	// Grammar is a stochastic ITG. If it has no Path, one is first trained on the input,
	// as the Schedule says.
	Grammar  GrammarOptions
	Schedule ScheduleOptions
	SITG     SITGOptions
	// Gold is a file of alignments to score against, parallel to the last input. The
	// input's options for links are about this file.
	Gold string
	// Compare runs both searches, to count the pairs for which the enlarged one is better.
	Compare bool
	// Output is in Pharaoh format, unless its name or its Format says otherwise.
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Align writes the links of each pair's best tree under a stochastic inversion
// transduction grammar (Gascó, Sánchez and Benedí 2010). A pair without a tree has none.
func Align(ctx context.Context, o AlignOptions) (*schemas.Aligning, error) {
	format, compression, err := o.Output.resolve()
	if err := cmp.Or(err, o.SITG.check(), o.Schedule.check(GrammarOptions{}), o.Input.checkStdin(o.Grammar.Path, o.Gold)); err != nil {
		return nil, err
	}
	format = cmp.Or(format, pairFormatOf(o.Output.Path), input.Pharaoh)
	if format != input.Parquet && input.KindOf(format) != input.Alignments {
		return nil, optionErrorf("align writes links, and %s is no format of those", format)
	}
	if o.Grammar.Path != "" && len(setFlags(o.Schedule)) > 0 {
		return nil, optionErrorf("align trains only if it has no --grammar; train re-estimates one")
	}
	return runJob(ctx, newProvenance("align", o), o.Run, func(ctx context.Context, j *job) (_ *schemas.Aligning, err error) {
		m, t := steps.Model{SITG: o.SITG.forTraining()}, steps.Aligning{Compare: o.Compare}
		if m.Grammar, err = j.addGrammar(ctx, o.Grammar, o.Input.Encoding, false); err != nil {
			return nil, err
		}
		if t.FirstGold, err = j.addSentences(ctx, o.Input, o.Gold); err != nil {
			return nil, err
		}
		if o.Gold != "" && j.items[t.FirstGold].File.Pairs.Base == input.UnknownBase {
			return nil, errUnknownBase(o.Gold)
		}
		if err := j.prepare(ctx, o.Output.Path, o.Input.Rejects); err != nil {
			return nil, err
		}
		j.out.Format, j.out.Compression, j.out.Aligned, j.out.BaseKnown = format, compression, true, true

		a := &schemas.Aligning{Search: cmp.Or(o.SITG.Search, "enlarged")}
		if o.Grammar.Path == "" {
			if _, a.Iterations, err = j.train(ctx, &m, o.Schedule); err != nil {
				return nil, err
			}
		}
		m.SITG, t.Output = o.SITG.forAligning(), j.out.Spec
		j.expect(ctx, progress.Reading)
		outcome, err := j.run(ctx, steps.AlignPairs(j.scope, j.items, j.workspace(), m, t))
		if err != nil {
			return nil, err
		}
		if format == "naacl" {
			if err := j.checkNumbering(output.NumberingOf(outcome.Shards)); err != nil {
				return nil, err
			}
		}
		parses := &outcome.Tally.Parses
		if a.Coverage, a.Links = parses.Coverage, parses.Links; o.Gold != "" {
			a.Gold = parses.GoldScore()
		}
		if o.Compare {
			a.Comparison = parses.Compared(outcome.summary.Records)
		}
		a.Summary, err = j.commit(ctx, outcome, len(j.items))
		return a, err
	})
}

// pairFormatOf returns the format of alignments that a file's extension names, or "".
func pairFormatOf(path string) string {
	_, name := compression.FromPath(path)
	ext := strings.TrimPrefix(filepath.Ext(name), ".")
	if format, err := alignfmt.Lookup(ext); err != nil || format.Unlinked {
		return ""
	}
	return ext
}
