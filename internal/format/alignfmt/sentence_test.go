package alignfmt

import (
	"fmt"
	"slices"
	"testing"
)

func TestOnlySpaceAndTabSplitWords(t *testing.T) {
	got, _, _ := ParseSentence([]string{"kept"}, []byte(" 雨 \u3000\t10\u00a0km  \x85\xa0 a\vb "))
	if want := []string{"kept", "雨", "\u3000", "10\u00a0km", "\x85\xa0", "a\vb"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParseSentence(t *testing.T) {
	for _, test := range []recordTest{
		{"il pleut", "[il pleut]"},
		{"", "[]"},
		{"<s> a </s>", "[<s> a </s>]"},
		{"<s snum=0070> a > b  </s> ", "#70 [a > b]"},
		{` <s snum="3">a </s> b</s>`, "#3 [a </s> b]"},
		{"<s snum=3></s>", "#3 []"},
		{"<s snum=x> a </s>", `error: expected a number after "snum=", found "x"`},
		{"<s snum=3> a", `error: does not end in "</s>"`},
		{"<s snum=3> a </s><s snum=4> b </s>", "error: two lines may have been joined"},
		{"<s snum=3", `error: does not end in "</s>"`},
	} {
		words, id, err := ParseSentence(nil, []byte(test.record))
		test.check(t, show(&Pair{ID: id, Source: words}), err)
	}
}

func TestParseBitext(t *testing.T) {
	for _, test := range []recordTest{
		{"a b ||| x", "[a b] [x] false"},
		{" ||| y", "[] [y] false"},
		{"a\t|||", "[a] [] false"},
		{"a|||b |||| ||| x ||| y", "[a|||b ||||] [x ||| y] false"},
		{"a|||x", `error: the line has no "|||"`},
		{"", `error: the line has no "|||"`},
	} {
		source, target, err := ParseBitext(nil, nil, []byte(test.record))
		test.check(t, fmt.Sprint(source, target, source == nil || target == nil), err)
	}
}
