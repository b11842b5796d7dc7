package alignfmt

import "testing"

func TestBitextLinks(t *testing.T) {
	testRecords(t, bitextLinks.NewParser(Keys{}), []recordTest{
		{"un chat ||| a cat ||| 1-1 2p2", "[un chat] [a cat] 1-1 2p2"},
		{"a|||b ||||\t|||\tx |||", "[a|||b ||||] [x]"},
		{"||| |||", "[] []"},
		{"caf\xe9 ||| x ||| 0-0", "[caf\xe9] [x] 0-0"},
		{" ", "skip"},
		{"a b", "error: ends before its target"},
		{"a ||| x", "error: ends before its links"},
		{"a ||| ||| x ||| 0-0", `error: found "x"`},
		{"un chat ||| a cat ||| 0-0 1-1 ||| -14.2", "[un chat] [a cat] 0-0 1-1"},
		{"a ||| x ||| ||| -inf", "[a] [x]"},
		{"a ||| ||| ||| -nan", "[a] []"},
		{"a ||| x ||| 0-0 |||", "error: expected one score after the links, found nothing"},
		{"a ||| x ||| 0-0 ||| 0.5 0.1", `error: one score after the links, found "0.5 0.1"`},
		{"a ||| x ||| 0-0b ||| y ||| 0-0", "error: 5 fields; two lines may have been joined"},
		{"a ||| x ||| 0-0 ||| -1b ||| y ||| 0-0 ||| -2", "error: 7 fields; two lines may have been joined"},
		{"a ||| x ||| 0.5", `error: found "0.5"`},
	})
}

func TestSymal(t *testing.T) {
	testRecords(t, symal.NewParser(Keys{}), []recordTest{
		{"a ||| {##} x {##} 1-0 ", "[a |||] [x] 1-0"},
		{"a {##} x {##}", "[a] [x]"},
		{"un chat noir {##} a black cat {##} 0-0 2-1 1-2", "[un chat noir] [a black cat] 0-0 2-1 1-2"},
		{"oui {##} no {##} ", "[oui] [no]"},
		{"a {##} x {##} 0-0 ||| -1", `error: found "|||"`},
		{"a {##} x {##} b {##} y {##} 0-0", "error: 5 fields; two lines may have been joined"},
		{"ALIGN_ERR {##} x {##} 0-0", "[ALIGN_ERR] [x] 0-0"},
		{"", "skip"},
		{"ALIGN_ERR {##} ALIGN_ERR {##} 0-0", `error: both sentences are "ALIGN_ERR"`},
		{"a {##} x", `error: ends before its links; fields are separated by "{##}"`},
	})
}

func TestTSV(t *testing.T) {
	testRecords(t, tsv.NewParser(Keys{}), []recordTest{
		{"a b\tx\t0-0 1?0\t\t", "[a b] [x] 0-0 1p0"},
		{"A black cat .\tUn gatto nero .\t0-0 2-1 1-2 3-3\t\t\t\t\t", "[A black cat .] [Un gatto nero .] 0-0 2-1 1-2 3-3"},
		{"a\tx\t0-0b\ty\t0-0", "error: three columns and no more"},
		{"a\tx\t", "[a] [x]"},
		{"\tx\t", "[] [x]"},
		{"source\ttarget\t0-0", "[source] [target] 0-0"},
		{"source\ttarget\tlinks", "skip"},
		{"EN\tES\tAlignment\t", "skip"},
		{"\t", "skip"},
		{"a b\tx\tlinks", `error: found "links"`},
		{"a\tx\ty", `error: found "y"`},
		{"a x 0-0", "error: ends before its target"},
		{"a\tx", "error: ends before its links"},
		{"a\tx\t0-0\t1-1", `error: three columns and no more, found "1-1"`},
	})
}
