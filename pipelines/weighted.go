package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
)

// GrammarOptions name a weighted grammar to parse with.
type GrammarOptions struct {
	// Path is a rule file in any format, with <eps> for an empty side.
	Path string `flag:"grammar"`
	// Score picks among a rule's scores, by its name or its place from 1.
	Score string
	// Scores is the scale of that score. By default a lone one is a probability.
	Scores string
	// Starts are the labels that a tree may have at its root. The default is the first
	// rule's left-hand side.
	Starts []string `flag:"start"`
}

// addGrammar plans the grammar, if there is one. It is no part of the job's items, but
// is among the files that the job depends on and must not replace. If guided is set, it
// may be one that only the guided parser reads. It has the input's encoding, unless it is
// UTF-8, as those are that rulefold has made from that input.
func (j *job) addGrammar(ctx context.Context, o GrammarOptions, encoding string, guided bool) (g weighted.Grammar, err error) {
	if o.Path == "" {
		return g, refuseFlags(o, "goes with --grammar")
	}
	if err := cmp.Or(checkChoice("--scores", o.Scores, "probability", "cost", "log"), j.checkVisible(o.Path)); err != nil {
		return g, err
	}
	options := input.Options{Kind: input.Rules, Scores: o.Scores, Encoding: encoding, KeepUTF8: true, Whole: true, Constraints: true, Notations: guided}
	options.Stdin, options.TempDir, options.Warn = j.Stdin, j.temp, j.Warn
	if j.grammar, err = input.Plan(ctx, []string{o.Path}, options); err != nil {
		return g, err
	}
	for _, item := range j.grammar {
		if item.File.Format == input.PermutationFormat {
			return g, fmt.Errorf("%s holds bare permutations, and a grammar needs labels and words", item.File.Name)
		}
		if format, first := item.File.Format, &j.grammar[0].File; format != first.Format && (input.IsNotation(format) || input.IsNotation(first.Format)) {
			return g, fmt.Errorf("%s and %s are no parts of one grammar", first.Name, item.File.Name)
		}
		if item.Start == 0 {
			j.provenance.Inputs = append(j.provenance.Inputs, item.File.Sources...)
		}
	}
	switch g = (weighted.Grammar{Items: j.grammar, Score: o.Score, Starts: o.Starts}); g.Format() {
	case input.FlatFormat:
		o.Path = ""
		err = refuseFlags(o, "does not apply to a flat model")
	case input.KuhnFormat:
		err = refuseFlags(GrammarOptions{Score: o.Score, Scores: o.Scores}, "does not apply to Kuhn's notation, which has one probability")
	}
	return g, err
}
