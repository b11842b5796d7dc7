package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// FinishOptions make a grammar of synchronous rules fit to decode with. [Extract], [Convert] and
// [Binarize] share them, and the zero value changes nothing.
type FinishOptions struct {
	// Filter is a file of sentences. Only the rules that can translate a part of one are kept.
	Filter string
	// The fields from MaxRank to DropUnaryCycles are documented in [transforms.TrimOptions]. In
	// Binarize they apply to the original rules.
	MaxRank         int `flag:"max-rank"`
	MinCount        int `flag:"min-count"`
	Top             int
	TopBy           string `flag:"top-by"`
	DropUnaryCycles bool   `flag:"drop-unary-cycles"`
	// Features chooses, names and orders the scores. See [transforms.ChooseScores].
	Features []string
	// Glue is a file in which to write the glue rules for the output's toolkit.
	Glue string
}

// open opens the file of sentences, if there is one, and returns the options for trimming. It must
// be called before the output is created.
func (o FinishOptions) open(ctx context.Context, j *transforms.Job, in InputOptions, prefix string) (t transforms.TrimOptions, err error) {
	t = transforms.TrimOptions{MaxRank: o.MaxRank, MinCount: o.MinCount, Top: o.Top, TopBy: o.TopBy, DropUnaryCycles: o.DropUnaryCycles, Prefix: prefix}
	a := in.Alignments
	if err := cmp.Or(t.Check(), usage.StdinOnce(append([]string{o.Filter, a.Source, a.Target, a.Bitext, a.Trees, a.SourceTrees}, in.Paths...)...)); err != nil || o.Filter == "" {
		return t, err
	}
	t.Filter, err = j.OpenSentences(ctx, o.Filter, in.Encoding)
	return t, err
}

// write chooses the scores of the rules, and writes the rules and their glue.
func (o FinishOptions) write(ctx context.Context, s beam.Scope, rules transforms.Rules, out *transforms.Output, summary *schemas.Summary) error {
	rules, err := transforms.ChooseScores(s, rules, o.Features, out)
	if err != nil {
		return err
	}
	if err := transforms.WriteRules(s, rules, out, summary); err != nil || o.Glue == "" {
		return err
	}
	return transforms.WriteGlue(ctx, s, rules, out, o.Glue)
}

// refuseOnlyRules returns an error if any of the options is set, in a job that has no synchronous
// rules.
func refuseOnlyRules(options any) error {
	return usage.Refuse(options, "applies only to synchronous rules")
}

// refuseForLCFRS returns an error if an option is set that needs an output of synchronous rules.
func (o FinishOptions) refuseForLCFRS() error {
	return usage.Refuse(FinishOptions{Features: o.Features, Glue: o.Glue}, "does not apply when the output is an LCFRS")
}

// readRules reads the rules of a source, and trims them.
func readRules(s beam.Scope, source *transforms.Source, o transforms.TrimOptions) (transforms.Rules, error) {
	rules, err := transforms.ReadRuleBatches(s, source)
	if err != nil {
		return rules, err
	}
	return transforms.Trim(s, rules, o)
}
