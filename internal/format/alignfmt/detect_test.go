package alignfmt

import (
	"bytes"
	"strings"
	"testing"
)

func detect(file string) string {
	if f := Detect(bytes.Split([]byte(file), []byte("\n"))); f != nil {
		return f.Name
	}
	return "nothing"
}

func TestDetectExamples(t *testing.T) {
	for f, record := range examples {
		for _, file := range []string{record, "some damage\n\n" + record, strings.Repeat(record+"\n", 50) + record[:5]} {
			if got := detect(file); got != f.Name {
				t.Errorf("got %s, want %s, for\n%s", got, f.Name, file)
			}
		}
	}
}

func TestDetect(t *testing.T) {
	for want, files := range map[string][]string{
		"pharaoh":      {"1p1", "0-0\t1-1\t2-2", "S0-0 P1-1", "0\t0-0\n1\t", "0-1 ||| -3", "0-0 131072-1"},
		"naacl":        {"5\t1\t1", "# a\n# b\n# c\n0005 0 1 P"},
		"giza":         {"# Sentence pair (1) source length 1 target length 1\n0-0\nNULL ({ }) a ({ 1 })"},
		"tsv":          {"src\ttgt\tlinks\na\tx\t\nb\ty\t\nc\tz\t0-0", "1\t2\t0-0"},
		"symal":        {"ALIGN_ERR {##} ALIGN_ERR {##} 0-0"},
		"bitext-links": {"a ||| x |||", "a ||| x ||| 0-0 ||| -3", "a [1] ||| x [1] ||| 0-0", "0-0 ||| 1-1 ||| 0-0", "NULL ({ ||| a {##} {##} ||| 0-0"},
		"jsonl":        {`{"links":[]}`, `{"links":[[0.0,1.0]]}`, `{"fr":"a","en":"x","gold":[[0,0]]}`},
		"nothing": {
			"", "plain words", "3", "a\nb\n1998-1999\nc", "# a remark",
			"a ||| x", "a ||| 0-0", "a\tx", "a\tx\t", `{"src":"a","tgt":"x","tags":[]}`,
			"<s snum=1> a </s>", "(S (N rain))", "# text = go\n1\tgo\tgo\tVERB\t_\t_\t0\troot\t_\t_",
			"a ||| x ||| 0.5 ||| 0-0", "[X] ||| a ||| x ||| 0.5", "2 1\n3 1 4 2 5 6", "2024-05-17",
			"a ||| x ||| 0-0 ||| 0.5", "a [X] ||| x [X] ||| 0-0", "a [X] ||| x [X] ||| 0-0 ||| -1", "[X] ||| a ||| ||| -1",
			"0 ||| a cat ||| LM0= -3 ||| -3", "1\t", "7 200000 1",
		},
	} {
		for _, file := range files {
			if got := detect(file); got != want {
				t.Errorf("got %s, want %s, for\n%s", got, want, file)
			}
		}
	}
}
