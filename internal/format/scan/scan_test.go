package scan_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/scan"
)

func TestOnlySpaceAndTabSplitTokens(t *testing.T) {
	var got []string
	for token, rest := scan.Token(" \ta\u00a0b\t\u3000  c\v "); token != ""; token, rest = scan.Token(rest) {
		got = append(got, token)
	}
	if want := []string{"a\u00a0b", "\u3000", "c\v"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPrefixIsTheLongestOfWholeCharacters(t *testing.T) {
	const s = "aé日\U0001F600z"
	for n := range len(s) + 2 {
		want := s[:min(n, len(s))]
		for !utf8.ValidString(want) {
			want = want[:len(want)-1]
		}
		if got := scan.Prefix(s, n); got != want {
			t.Errorf("Prefix(%d) = %q, want %q", n, got, want)
		}
	}
	if got := scan.Prefix(strings.Repeat("\x80", 50), 40); len(got) < 40-utf8.UTFMax {
		t.Errorf("text that is not UTF-8 keeps %d bytes of 40", len(got))
	}
}
