package decoding

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/weights"
	"github.com/rulefold/rulefold/internal/format/wording"
)

// Weights are the entries of a file of weights.
type Weights struct {
	File    string
	Entries []weights.Entry
}

// tableName matches the names that Moses' users give to the vector of a table's columns.
var tableName = regexp.MustCompile(`^(TM|TranslationModel|PhraseModel)0?$`)

// element returns the name of feature i of a vector.
func element(vector string, i int) string {
	if tableName.MatchString(vector) {
		return rulefmt.ColumnName(i)
	}
	return fmt.Sprintf("%s_%d", vector, i)
}

// Sought returns the names that a [Survey] must look for: the given labels, and every feature that
// the weights could refer to.
func (w Weights) Sought(labels []string) map[string]bool {
	sought := map[string]bool{}
	for _, label := range labels {
		sought[label] = true
	}
	for _, e := range w.Entries {
		sought[e.Name] = true
		for i := 0; e.IsVector && i <= len(e.Values); i++ { // One more shows that the vector is too short.
			sought[element(e.Name, i)] = true
		}
	}
	return sought
}

// A Weighing is the result of matching weights with features.
type Weighing struct {
	Weights map[string]float64
	// Listed names the features that every translation lists, in order.
	Listed   []string
	Warnings []string
}

// Weigh matches the weights with the features of a grammar and the decoder's own. It returns an
// error if a vector has the wrong length, or if a feature gets two weights.
func (w Weights) Weigh(s *Survey, hasLM bool) (*Weighing, error) {
	own := []string{decoder.Glue, decoder.PassThrough, decoder.Words}
	if hasLM {
		own = append(own, decoder.LanguageModel)
	}
	features := map[string]bool{}
	maps.Copy(features, s.Features)
	for _, name := range own {
		features[name] = true
	}
	result := &Weighing{Weights: map[string]float64{}, Listed: own}
	if len(s.Features) <= denseFeatures {
		result.Listed = slices.Collect(maps.Keys(features))
	}
	slices.Sort(result.Listed)

	var unused []weights.Entry
	for _, e := range w.Entries {
		names := featuresOf(e, features)
		if len(names) == 0 {
			unused = append(unused, e)
		} else if len(names) != len(e.Values) {
			return nil, fmt.Errorf("%s:%d: %s has %s, but there %s for it", w.File, e.Line, scan.Clip(e.Name), wording.Counted(int64(len(e.Values)), "weight"), thereAre(len(names)))
		}
		for i, name := range names {
			if _, twice := result.Weights[name]; twice {
				return nil, fmt.Errorf("%s:%d: the feature %s already has a weight", w.File, e.Line, scan.Clip(name))
			}
			result.Weights[name] = e.Values[i]
		}
	}
	if len(unused) > 0 {
		result.Warnings = append(result.Warnings, w.describeUnused(unused, result.Listed))
	}
	if _, weighted := result.Weights[decoder.LanguageModel]; hasLM && !weighted {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%s has no weight for %s, so the language model has no effect", w.File, decoder.LanguageModel))
	}
	return result, nil
}

func thereAre(scores int) string {
	if scores == 1 {
		return "is 1 score"
	}
	return fmt.Sprintf("are %d scores", scores)
}

// featuresOf returns the features that an entry refers to.
func featuresOf(e weights.Entry, features map[string]bool) (names []string) {
	if features[e.Name] {
		return []string{e.Name}
	}
	for e.IsVector && features[element(e.Name, len(names))] {
		names = append(names, element(e.Name, len(names)))
	}
	return names
}

// shownNames is how many names of weights or features a message lists.
const shownNames = 30

func (w Weights) describeUnused(unused []weights.Entry, features []string) string {
	var names []string
	hint := ""
	for _, e := range unused {
		if names = append(names, e.Name); e.Name == decoder.LanguageModel {
			hint = " (for " + e.Name + ", name a model with --lm)"
		}
	}
	return fmt.Sprintf("%s:%d: no feature has the name of these weights, so they are ignored: %s%s; the features are %s", w.File, unused[0].Line, some(names), hint, some(features))
}

func some(names []string) string {
	var shown []string
	for _, name := range names[:min(len(names), shownNames)] {
		shown = append(shown, scan.Clip(name))
	}
	if len(names) > shownNames {
		shown = append(shown, fmt.Sprint("and ", len(names)-shownNames, " more"))
	}
	return strings.Join(shown, ", ")
}
