package decoding

import (
	"cmp"
	"maps"
	"strings"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/scfg"
)

// denseFeatures is the greatest number of features for which a translation lists even those that
// are 0. A grammar with sparse features can have millions.
const denseFeatures = 100

// A Survey describes the rules of a grammar, whether or not the sentences can use them.
type Survey struct {
	// Selected counts the rules that a sentence can use, and NoSource those with an empty source
	// side.
	Selected, NoSource int64
	// FirstLabel is the left-hand side of the first rule.
	FirstLabel string
	// Labels contains the sought labels that are the left-hand side of a rule. Features contains
	// the sought features that a rule has, and enough others to show if there are more than
	// denseFeatures.
	Labels, Features map[string]bool
}

func (s *Survey) add(r *scfg.Rule, features []decoder.Feature, sought map[string]bool) {
	if s.FirstLabel == "" {
		s.FirstLabel = r.LHS
	}
	if len(r.Source) == 0 {
		s.NoSource++
	}
	if sought[r.LHS] {
		s.Labels[r.LHS] = true
	}
	for _, f := range features {
		if !s.Features[f.Name] && (len(s.Features) <= denseFeatures || sought[f.Name]) {
			s.Features[strings.Clone(f.Name)] = true
		}
	}
}

// Merge adds the survey of later rules to s.
func (s *Survey) Merge(later Survey) {
	if s.Labels == nil {
		s.Labels, s.Features = map[string]bool{}, map[string]bool{}
	}
	s.Selected, s.NoSource, s.FirstLabel = s.Selected+later.Selected, s.NoSource+later.NoSource, cmp.Or(s.FirstLabel, later.FirstLabel)
	maps.Copy(s.Labels, later.Labels)
	maps.Copy(s.Features, later.Features)
}
