package rulefmt

import (
	"net/url"
	"testing"

	"pgregory.net/rapid"
)

func spelled(f *Format, label string) string {
	w := writer{format: f}
	w.label(label)
	return string(w.line)
}

func TestLabelSpelling(t *testing.T) {
	for _, test := range []struct {
		format      *Format
		label, want string
	}{
		{joshua, ",", "%2C"},
		{joshua, ":", ":"},
		{cdec, "-LRB-", "-LRB-"},
		{cdec, `$+PRN/NP\S`, `$+PRN/NP\S`},
		{cdec, "%2C", "%252C"},
		{cicada, `S[dcl]\NP`, "S%5Bdcl%5D%5CNP"},
		{moses, ",", ","},
		{moses, "A,1", "A%2C1"},
		{travatar, ",", ","},
		{travatar, "$(", "$%28"},
		{isi, ":", ":"},
		{isi, "$$$", "%24$$"},
		{tiburon, "A B", "A%20B"},
		{niutrans, ":", "%3A"},
		{niutrans, "NP=2", "NP%3D2"},
		{niutrans, "2A", "%32A"},
		{niutrans, "INF", "%49NF"},
	} {
		if got := spelled(test.format, test.label); got != test.want {
			t.Errorf("%s spells %q as %q, want %q", test.format.Name, test.label, got, test.want)
		}
	}
}

func TestLabelSpellingIsReversible(t *testing.T) {
	seedRapid(t)
	rapid.Check(t, func(t *rapid.T) {
		label := drawText(t, awkwardLabels)
		for _, f := range formats {
			if f == permutation {
				continue
			}
			if back, err := url.PathUnescape(spelled(f, label)); back != label {
				t.Fatalf("%s: %q comes back as %q, %v", f.Name, label, back, err)
			}
		}
	})
}
