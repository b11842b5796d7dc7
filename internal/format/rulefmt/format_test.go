package rulefmt

import (
	"slices"
	"strings"
	"testing"
)

func TestLookup(t *testing.T) {
	_, unknown := Lookup("phrasal")
	if unknown == nil {
		t.Fatal("an unknown name gave no error")
	}
	for _, name := range Names() {
		f, err := Lookup(name)
		if err != nil || f.Name != name {
			t.Fatalf("Lookup(%q) = %v, %v", name, f, err)
		}
		if !strings.Contains(unknown.Error(), name) {
			t.Errorf("%q does not offer %s", unknown, name)
		}
		if scored := slices.Contains([]string{"probability", "cost", "log"}, f.Scale); scored == (f == permutation) {
			t.Errorf("%s has scale %q", name, f.Scale)
		}
	}
}

func TestWritableAs(t *testing.T) {
	for _, f := range formats {
		for _, g := range formats {
			want := f == g || f == hiero && (g == joshua || g == cdec || g == cicada)
			if got := f.WritableAs(g); got != want {
				t.Errorf("%s.WritableAs(%s) = %v", f.Name, g.Name, got)
			}
		}
	}
}
