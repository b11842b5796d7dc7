package alignfmt

import "testing"

var pharaohTests = []recordTest{
	{"", ""},
	{" \t", ""},
	{"5-0 0-12 5-0", "5-0 0-12 5-0"},
	{"\t 007-1\t2-3  ", "7-1 2-3"},
	{"5p6 5?6 5-6-P 5-6P P5-6", "5p6 5p6 5p6 5p6 5p6"},
	{"5-6S S5-6 5-6-S", "5-6 5-6 5-6"},
	{"5-6-0.25 5-6-1 5-6-1.0000002 5-6-3.0E-4 5-6-.5", "5-6 5-6 5-6 5-6 5-6"},
	{"1234-56 78p9012 12345-6 1-12345 1234-567 987-654", "1234-56 78p9012 12345-6 1-12345 1234-567 987-654"},
	{"131071-131071", "131071-131071"},
	{"131072-0", `error: "131072-0" is past the limit of 131072 words`},
	{"0p131072", "error: past the limit"},
	{"0-4294967297", "error: past the limit"},
	{"18446744073709551617-0", "error: past the limit"},
	{"00000000000000000000001-99999", "1-99999"},
	{"0-0 1-10-0 1-1", `error: found "1-10-0"; two lines may have been joined`},
	{"1-10-1", "error: two lines may have been joined"},
	{"0p0 1-13-2", "error: two lines may have been joined"},
	{"1-10-1 2-11-1", "1-10 2-11"},
	{"0-0 1-10-1 2-11-.87", "0-0 1-10 2-11"},
	{"0-0 1-", `error: expected a link like 0-1, found "1-"`},
	{"0-0 1", `error: found "1"`},
	{"0-0\u00a01-1", "error: expected a link"},
}

func TestPharaoh(t *testing.T) {
	p := pharaoh.NewParser(Keys{})
	testRecords(t, p, pharaohTests)
	for _, token := range []string{
		"-", "P", "-1-2", "1--2", "1:2", "1-2,", "1-2-", "1-2x", "1-2.5", "x1-2", "1-2-PP",
		"S1p2", "P1-2S", "1p2-S", "1p2-0.5", "1-2-nan", "1-2--0.5", "2024-05-17",
	} {
		testRecords(t, p, []recordTest{{"0-0 " + token + " 3-3", `error: found "` + token + `"`}})
	}
}

func TestPharaohWithNumberOrScore(t *testing.T) {
	testRecords(t, pharaoh.NewParser(Keys{}), []recordTest{
		{"0\t0-0 1-1 10-9 2-2", "#0 0-0 1-1 10-9 2-2"},
		{"12\t0-0-.87 1-10-.0", "#12 0-0 1-10"},
		{"3\t", "#3"},
		{"0\t0-0 1-11\t0-0", "error: second tab after its number"},
		{"0-1 1-3 ||| -14.2", "0-1 1-3"},
		{" ||| -7.5e+02", ""},
		{"0-1 ||| -14.20-0 ||| -3", "error: expected one score"},
		{"0-1 ||| 1-1", "error: expected one score"},
	})
}

func TestParseLinks(t *testing.T) {
	p := giza.NewParser(Keys{})
	pair, _ := p.Parse([]byte(examples[giza]))
	before := show(pair)
	for _, test := range pharaohTests {
		links, err := p.ParseLinks([]byte(test.record))
		test.check(t, string(AppendLinks(nil, links)), err)
	}
	if after := show(pair); after != before {
		t.Errorf("the pair changed from %s to %s", before, after)
	}
}
