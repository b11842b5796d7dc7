package input

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

const (
	longArray     = `[{"src":"th\u00e9 ]","tgt":"\" \\","links":[[0,0],[1,1]]},{"src":["1\/2"],"tgt":["x"],"links":"0-0"}]`
	longArrayRead = `1[thé ]] [" \](0-0 1-1) 2[1/2] [x](0-0)`
)

func TestJSONArray(t *testing.T) {
	var indented bytes.Buffer
	if err := json.Indent(&indented, []byte(longArray), "", "  "); err != nil {
		t.Fatal(err)
	}
	const pair = `{"links":"0-0"}`
	for file, want := range map[string]string{
		longArray:                longArrayRead,
		indented.String() + "\n": longArrayRead,
		BOM + strings.ReplaceAll(indented.String(), "\n", "\r"): longArrayRead,
		"[" + pair + "][]\n[" + pair + "]":                      "1(0-0) 2(0-0)",
		"[" + pair + ",null," + pair + "]":                      `1(0-0) 2! expected a JSON object, found "null" 3(0-0)`,
		"[" + pair + "," + pair + pair + "]":                    "1(0-0) 2! bad JSON…",
		"[" + pair + "," + pair:                                 "error: the JSON array is cut short, in element 2",
		"[" + pair + "]" + pair:                                 "error: unexpected text follows the JSON array, after element 1",
		"[" + pair + "}," + pair + "]":                          "error: the brackets in element 1 …",
		"[" + pair + ",{\"links\n:[]}]":                         "error: element 2 … no closing quotation mark on its line",
	} {
		if got := transcript(t, file, request{}); !fits(got, want) {
			t.Errorf("%q:\n got %s\nwant %s", file, got, want)
		}
	}
}

func TestJSONArrayLongerThanALine(t *testing.T) {
	pair := `{"links":"0-0","note":"` + strings.Repeat("x", MaxLineBytes/16) + `"}`
	splits := mustPlan(t, []byte("["+strings.Repeat(pair+",", 19)+pair+"]"), request{})
	if c := mustRead(t, splits, Whole); c.counts["{-1 [] [] [{0 0 false}] <nil>}"] != 20 || c.rejects != "" {
		t.Errorf("got %v, with the rejects %.100q", c.counts, c.rejects)
	}
}

// FuzzArray checks that the lines from an arrayReader match the array elements that encoding/json
// finds.
func FuzzArray(f *testing.F) {
	f.Add([]byte(longArray))
	f.Add([]byte("[ 1 ,\n[\"\\\\\"] ]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := io.ReadAll(&arrayReader{r: iotest.OneByteReader(bytes.NewReader(text))})
		var elements []json.RawMessage
		if json.Unmarshal(text, &elements) != nil || elements == nil {
			return
		}
		lines := bytes.Split(got, []byte("\n"))
		if err != nil || len(lines) != len(elements)+1 {
			t.Fatalf("got %q, with error %v", got, err)
		}
		for i, element := range elements {
			var a, b bytes.Buffer
			if json.Compact(&a, element) != nil || json.Compact(&b, lines[i]) != nil || a.String() != b.String() {
				t.Fatalf("%q became %q", element, lines[i])
			}
		}
	})
}
