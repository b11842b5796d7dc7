package alignfmt

import "testing"

func TestNAACL(t *testing.T) {
	testRecords(t, naacl.NewParser(Keys{}), []recordTest{
		{"", ""},
		{"# gold links", "skip"},
		{"0031 2 1 S\n31 1 3 P\n031\t4\t4", "#31 1-0 0p2 3-3"},
		{"0 1 1 0.5\n# unsure\n\n 0 2 2 P 1 ", "#0 0-0 1p1"},
		{"4 0 1 P\n4 2 0 S", "#4"},
		{"4 131072 1", "#4 131071-0"},
		{"4 1 131073", `error: "131073" is past the limit`},
		{"4 1 1\n5 1 1", "error: sentence 5 is among the links of sentence 4"},
		{"four 1 1", `error: expected a sentence number, found "four"`},
		{"9223372036854775808 1 1", "error: expected a sentence number"},
		{"4 1", "error: expected a word's position, found nothing"},
		{"4 -1 1", `error: found "-1"`},
		{"4 1 1 X", `error: expected S, P or a confidence, found "X"`},
		{"4 1 1 7", `error: expected a confidence from 0 to 1, found "7"`},
		{"4 1 1 S 12.5 6", `error: expected the end of the line, found "6"`},
		{"4 1 1 S 0.5 6", `error: expected the end of the line, found "6"`},
	})
}

func TestSentenceNumber(t *testing.T) {
	for line, want := range map[string]int64{"0031 1 1 S": 31, " 0\t1 1": 0, "8 damaged": 8, "": -1, "# 8": -1, "8-1": -1} {
		if got, ok := SentenceNumber([]byte(line)); ok != (want >= 0) || ok && got != want {
			t.Errorf("%q: got %d, %v; want %d", line, got, ok, want)
		}
	}
}
