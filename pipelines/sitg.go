package pipelines

import (
	"cmp"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
)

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
		return optionErrorf("--beam is from 1 to %d, and --max-exact cannot be negative", itg.MaxWords*itg.MaxWords)
	}
	return checkChoice("--search", o.Search, "enlarged", "original")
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
