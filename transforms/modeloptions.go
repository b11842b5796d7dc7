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

// SITGOptions say which trees of a stochastic ITG are searched. All are optional.
type SITGOptions struct {
	// Search is "enlarged", the default, or "original".
	Search string
	// Beam and MaxExact are as in an [itg.Parser]. Training is slower than aligning, so
	// if neither is set it has [TrainingBeam] and [TrainingMaxExact].
	Beam     int
	MaxExact int `flag:"max-exact"`
}

// The search of training, unless the options say otherwise.
const (
	TrainingBeam     = 4
	TrainingMaxExact = 8
)

func (o SITGOptions) check() error {
	if min(o.Beam, o.MaxExact) < 0 || o.Beam > itg.MaxWords*itg.MaxWords {
		return usage.Errorf("--beam is from 1 to %d, and --max-exact cannot be negative", itg.MaxWords*itg.MaxWords)
	}
	return usage.Choice("--search", o.Search, "enlarged", "original")
}

func (o SITGOptions) forAligning() sitg.Options {
	return sitg.Options{Original: o.Search == "original", Beam: o.Beam, MaxExact: o.MaxExact}
}

func (o SITGOptions) forTraining() sitg.Options {
	if o.Beam == 0 {
		o.Beam, o.MaxExact = TrainingBeam, cmp.Or(o.MaxExact, TrainingMaxExact)
	}
	return o.forAligning()
}

// GuideOptions say how links guide a parser. All are optional.
type GuideOptions struct {
	// Master is "source", "target" or "auto", the default.
	Master string
	// These are as in [earley.Options].
	Discontinuous bool `flag:"continuity=false"`
	Unguided      bool
	MaxChart      int `flag:"max-chart"`
}

func (o GuideOptions) resolve() (*earley.Options, error) {
	masters := []string{earley.Auto: "auto", earley.Source: record.SourceSide, earley.Target: record.TargetSide}
	if o.MaxChart < 0 || o.MaxChart > earley.MaxChartLimit {
		return nil, usage.Errorf("--max-chart is from 1 to %d", earley.MaxChartLimit)
	}
	master := earley.Master(max(slices.Index(masters, o.Master), 0))
	return &earley.Options{Master: master, Discontinuous: o.Discontinuous, Unguided: o.Unguided, MaxChart: o.MaxChart}, usage.Choice("--master", o.Master, masters...)
}
