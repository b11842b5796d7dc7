package penn

import "testing"

func TestSameWord(t *testing.T) {
	for want, pairs := range map[bool][][2]string{
		true: {
			{"-LRB-", "("}, {"-rsb-", "]"}, {"-LCB-x-RCB-", "{x}"}, {"-RRB-", "-rrb-"}, {`1\/2`, "1/2"}, {`\*`, "*"},
			{"``", `"`}, {"''", "”"}, {"``", "&quot;"}, {"`", "‘"}, {"n't", "N’T"},
			{"Été", "été"}, {"ΟΔΟΣ", "οδος"}, {"Caf\xe9", "caf\xe9"},
		},
		false: {{"-LRB-", ")"}, {"-LRB-", "["}, {"`", `"`}, {"a", "á"}, {"a", ""}, {"caf\xe9", "caf\xe8"}},
	} {
		for _, pair := range pairs {
			if SameWord(pair[0], pair[1]) != want || SameWord(pair[1], pair[0]) != want {
				t.Errorf("%q: want %v", pair, want)
			}
		}
	}
}
