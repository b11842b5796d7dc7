package transforms_test

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

func (j job) createAs(path, format string) *transforms.Output {
	return must(j.Create(j.ctx, transforms.OutputOptions{Path: path, Format: format}))(j.t)
}

func TestTwoWritersMayRefuseOneRule(t *testing.T) {
	in, out := write(t, "[X] ||| a#b ||| b ||| 0.5\n[X] ||| a ||| b ||| 0.5\n"), t.TempDir()
	var summaries [2]schemas.Summary
	check(t, tryJob(t, transforms.RunOptions{}, func(j job) error {
		rules := j.rules(in)
		return cmp.Or(
			transforms.WriteRules(j.s, rules, j.createAs(out+"/a", "niutrans"), &summaries[0]),
			transforms.WriteRules(j.s, rules, j.createAs(out+"/b", "niutrans"), &summaries[1]),
		)
	}))
	for _, s := range summaries {
		if s.Records != 1 || s.Rejected != 1 {
			t.Errorf("%d records and %d rejects", s.Records, s.Rejected)
		}
	}
}

func TestMisuseLeavesNoOutput(t *testing.T) {
	grammar := write(t, "S -> A B : <x1.1 x2.1> 3\nA -> : <\"a\"> 1\nB -> : <\"b\"> 1\n")
	pairs := write(t, "a ||| x ||| 0-0\n")
	for want, build := range map[string]func(j job, out string) error{
		"do not keep increasing": func(j job, out string) error {
			twice, once := j.pairs(pairs, pairs), j.pairs(pairs)
			return cmp.Or(transforms.WritePairs(j.s, twice, j.createAs(out+"/first", "naacl"), nil), transforms.WritePairs(j.s, once, j.create(out+"/second"), nil))
		},
		"would miss the lexicon": func(j job, out string) error {
			productions, o := j.productions(grammar), j.create(out+"/g.rules")
			productions, _, err := transforms.BinarizeProductions(j.ctx, j.s, productions, transforms.BinarizeOptions{}, o)
			kept := transforms.Filter(j.s, func(p transforms.Production) bool { return p.LHS != "A" }, productions)
			return cmp.Or(err, transforms.WriteProductions(j.ctx, j.s, kept, o, nil))
		},
		"is read twice": func(j job, out string) error {
			source := j.open(pairs)
			must(transforms.ReadPairBatches(j.s, source))(t)
			return transforms.WritePairs(j.s, must(transforms.ReadPairBatches(j.s, source))(t), j.create(out+"/pairs"), nil)
		},
	} {
		out := t.TempDir()
		err := tryJob(t, transforms.RunOptions{}, func(j job) error { return build(j, out) })
		if left := must(os.ReadDir(out))(t); !strings.Contains(fmt.Sprint(err), want) || len(left) > 0 {
			t.Errorf("got %v, want %s; left %v", err, want, left)
		}
	}
}

func TestTwoVerificationsKeepTheirTablesApart(t *testing.T) {
	var results []*schemas.Verification
	check(t, tryJob(t, transforms.RunOptions{}, func(j job) error {
		for _, label := range []string{"A", "B"} {
			in := func(text string) transforms.Input {
				return transforms.Input{Paths: []string{write(t, strings.ReplaceAll(text, "L", label))}}
			}
			original, rewritten := in("[L] ||| a b ||| x ||| 1\n"), in("[L] ||| a [VL,1] ||| [VL,1] ||| 1\n[VL] ||| b ||| x ||| 0\n")
			results = append(results, must(transforms.Verify(j.ctx, j.s, j.Job, original, rewritten, ""))(t))
		}
		return nil
	}))
	for _, v := range results {
		if !v.Equivalent || v.Matched != 1 {
			t.Errorf("got %+v", v)
		}
	}
}
