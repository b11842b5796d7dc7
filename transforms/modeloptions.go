package transforms

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// GrammarOptions name a weighted grammar, and say how to read its weights.
type GrammarOptions struct {
	// Path is a file of rules in any format. An empty side of a rule is written as <eps>.
	Path string `flag:"grammar"`
	// Score selects which of a rule's scores is its weight, by name or by position counted from 1.
	Score string
	// Scores is the scale of the selected score: "probability", "cost" or "log". By default, a
	// rule's only score is read as a probability.
	Scores string
	// Starts lists the labels that are allowed at the root of a tree. The default is the left-hand
	// side of the first rule.
	Starts []string `flag:"start"`
}

// SITGOptions control the search for a pair's best tree under a [SITGModel]. All the fields are
// optional. They apply to the search by the weights of the rules, so any value other than the default
// selects that search: [Train] then runs inside-outside, and [Align] ignores a grammar's HMMs.
type SITGOptions struct {
	// Search is "enlarged" (the default), which considers every tree, or "original", the search of
	// Wu (1997), which misses some trees that have unlinked words.
	Search string
	// MaxExact is the greatest sentence length, in words, that is searched exactly. For longer
	// pairs the search is pruned, and keeps Beam target spans for each source span. If only Beam is
	// set, every pair is pruned.
	//
	// Aligning defaults to [itg.DefaultBeam] and [itg.DefaultMaxExact]. Training is slower, so it
	// defaults to [TrainingBeam] and [TrainingMaxExact].
	Beam     int
	MaxExact int `flag:"max-exact"`
}

// These are the defaults for the Beam and MaxExact of [SITGOptions] during training.
const (
	TrainingBeam     = 4
	TrainingMaxExact = 8
)

func (o SITGOptions) check() error {
	if min(o.Beam, o.MaxExact) < 0 || o.Beam > itg.MaxWords*itg.MaxWords {
		return usage.Errorf("--beam must be from 1 to %d, and --max-exact cannot be negative", itg.MaxWords*itg.MaxWords)
	}
	return usage.Choice("--search", o.Search, "enlarged", "original")
}

func (o SITGOptions) given() bool { return o.Search == "original" || o.Beam > 0 || o.MaxExact > 0 }

func (o SITGOptions) forAligning() sitg.Options {
	return sitg.Options{Original: o.Search == "original", Beam: o.Beam, MaxExact: o.MaxExact, OwnWeights: o.given()}
}

func (o SITGOptions) forTraining() sitg.Options {
	if o.Beam == 0 {
		o.Beam, o.MaxExact = TrainingBeam, cmp.Or(o.MaxExact, TrainingMaxExact)
	}
	return o.forAligning()
}

// GuideOptions control Kuhn's parser, which uses a pair's word links to guide its search. They
// apply to a [FlatModel]. All the fields are optional.
type GuideOptions struct {
	// Master is the sentence that the parser scans from left to right: "source", "target" or
	// "auto". The default is "auto", which picks the sentence with more unlinked words.
	Master string
	// Discontinuous allows a constituent to have gaps in the sentence that is not the master.
	// Unguided ignores the links, so that any word may be paired with any other. MaxChart is the
	// chart size at which the parser gives up on a pair, and defaults to [earley.DefaultMaxChart].
	Discontinuous bool `flag:"continuity=false"`
	Unguided      bool
	MaxChart      int `flag:"max-chart"`
}

func (o GuideOptions) resolve() (*earley.Options, error) {
	masters := []string{earley.Auto: "auto", earley.Source: record.SourceSide, earley.Target: record.TargetSide}
	if o.MaxChart < 0 || o.MaxChart > earley.MaxChartLimit {
		return nil, usage.Errorf("--max-chart must be from 1 to %d", earley.MaxChartLimit)
	}
	master := earley.Master(max(slices.Index(masters, o.Master), 0))
	return &earley.Options{Master: master, Discontinuous: o.Discontinuous, Unguided: o.Unguided, MaxChart: o.MaxChart}, usage.Choice("--master", o.Master, masters...)
}
