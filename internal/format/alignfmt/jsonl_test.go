package alignfmt

import (
	"encoding/json"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestJSONL(t *testing.T) {
	testRecords(t, jsonl.NewParser(Keys{}), []recordTest{
		{` { "src" : [ "a" , "b" ] , "tgt" : "x  y" , "links" : [ [ 1 , 0 ] , [0,1] ] } `, "[a b] [x y] 1-0 0-1"},
		{`{"alignments":"0-0 1p1"}`, "0-0 1p1"},
		{`{"align\u006dent":["0-0","1?1"],"src":null}`, "0-0 1p1"},
		{`{"src":[],"tgt":"","links":[]}`, "[] []"},
		{`{"src":"a.","src_words":["a","."],"source":"web","tgt":"x","links":""}`, "[a .] [x]"},
		{`{"meta":{"links":"]}\"","n":[1,{}]},"links":[[2,3]],"n":-1e3}`, "2-3"},
		{`{"sure":[[0,0]],"possible":[[1,1],[0,0]]}`, "0-0 1p1"},
		{`{"links":[],"possible":"0-0"}`, "0p0"},
		{`{"src":["a b"," ","c\td\n"],"tgt":"x\ty\nz","links":[]}`, "[a\u00a0b \u00a0 c\u00a0d\u00a0] [x y\u00a0z]"},
		{`{"src":["\ud83c\udf27\"\/","\ud83c\u0041"],"tgt":"caf` + "\xe9" + `","links":[]}`, "[🌧\"/ \ufffdA] [caf\xe9]"},
		{" ", "skip"},
		{`[[0,0]]`, "error: expected a JSON object"},
		{`{"links":[[0,0]`, "error: bad JSON: unexpected end"},
		{`{"links":[]} {}`, "error: bad JSON"},
		{`{"src":"a","tgt":"x"}`, `error: no links under a usual key such as "alignment"`},
		{`{"links":null}`, "error: no links"},
		{`{"src":"a","links":[]}`, "error: no target"},
		{`{"tgt":"x","links":[]}`, "error: no source"},
		{`{"src":["a",""],"tgt":"x","links":[]}`, "error: a word is empty"},
		{`{"src":"a","tgt":[7],"links":[]}`, `error: expected a word in quotes, found "7"`},
		{`{"src":7,"tgt":"x","links":[]}`, "error: expected a list or a string of words"},
		{`{"links":{}}`, "error: expected a list or a string of links"},
		{`{"links":[0,1]}`, `error: expected a link like [0,1], found "0"`},
		{`{"links":[[0]]}`, `error: found "[0]"`},
		{`{"links":[[0,1,2]]}`, `error: found "[0,1,2]"`},
		{`{"links":[[-1,1]]}`, `error: found "[-1,1]"`},
		{`{"links":[[0,0.5]]}`, `error: found "[0,0.5]"`},
		{`{"links":[[0,131072]]}`, "error: past the limit"},
		{`{"links":[],"possible":"x"}`, `error: found "x"`},
	})
}

func TestChosenKeys(t *testing.T) {
	testRecords(t, jsonl.NewParser(Keys{Source: "tgt", Target: "src", Links: "gold"}), []recordTest{
		{`{"src":"a","tgt":"x","links":"0-0","gold":"1-1"}`, "[x] [a] 1-1"},
		{`{"src":"a","tgt":"x","links":"0-0"}`, `error: no links under "gold"`},
		{`{"gold":"0-0"}`, `error: no source under "tgt"`},
	})
}

func TestStringsAgreeWithTheLibrary(t *testing.T) {
	piece := rapid.SampledFrom([]string{"u", "é", `\\`, `\"`, `\/`, `\b`, `\f`, `\n`, `\r`, `\t`, `\u0000`, `\u00E9`, `\ud83c`, `\udf27`, `\ufffd`})
	rapid.Check(t, func(t *rapid.T) {
		quoted := `"` + strings.Join(rapid.SliceOf(piece).Draw(t, "pieces"), "") + `"`
		var want string
		if err := json.Unmarshal([]byte(quoted), &want); err != nil {
			t.Fatal(err)
		}
		if got := string(new(Parser).unescape(jsonValue{text: []byte(quoted[1 : len(quoted)-1])})); got != want {
			t.Fatalf("%s: got %q, want %q", quoted, got, want)
		}
	})
}
