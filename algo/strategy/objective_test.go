package strategy

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestObjectivesKeepTheirNames(t *testing.T) {
	names := []string{"parse"}
	for m := 2; m <= MaxOrder; m++ {
		names = append(names, fmt.Sprintf("%dgram-source", m), fmt.Sprintf("%dgram-target", m))
	}
	for i, o := range objectives(names...) {
		if o.String() != names[i] {
			t.Errorf("%s is printed as %v", names[i], o)
		}
		if got, want := (Part{SourceSpans: 100, TargetSpans: 1}).spans(o), weigh(o)(100, 1); got != want {
			t.Errorf("%v weighs 100 source spans and a target span as %d, want %d", o, got, want)
		}
	}
}

func TestDefaultObjectives(t *testing.T) {
	if got, want := DefaultObjectives(), objectives("parse", "3gram-target", "3gram-source"); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadObjectives(t *testing.T) {
	for advice, names := range map[string][]string{
		"such as 3gram-target": {"", "Parse", "3gram", "3gram-", "gram-target", "Mgram-target", "3gram-english", "03gram-target", "+3gram-target"},
		"from 2 to 32":         {"1gram-target", "0gram-source", "-2gram-source", "33gram-target", "259gram-target"},
	} {
		for _, name := range names {
			if _, err := ParseObjective(name); err == nil || !strings.Contains(err.Error(), advice) {
				t.Errorf("ParseObjective(%q): got error %v, want one that says %q", name, err, advice)
			}
		}
	}
}
