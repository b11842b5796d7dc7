package transforms_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/transforms"
)

func mustParseRule(t *testing.T, line string, options transforms.Input) *transforms.ParsedRule {
	t.Helper()
	r, err := transforms.ParseRule(line, options)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return r
}

func TestParseRuleOfEachFormat(t *testing.T) {
	for format, line := range map[string]string{
		"hiero":    "[S] ||| [A,1] mo [B,2] ||| [B,2] it's [A,1] ||| 1\r\n",
		"joshua":   "[S] ||| [A,1] mo [B,2] ||| [B,2] it's [A,1] ||| 1",
		"cdec":     "[S] ||| [A] mo [B] ||| [2] it's [1] ||| F=-1",
		"cicada":   "[x]([x,1] mo [x,2]) ||| [S]([B,2] it's [A,1]) ||| -1",
		"moses":    "[X][A] mo [X][B] [X] ||| [X][B] it&apos;s [X][A] [S] ||| 0.36787944117144233 ||| 0-2 2-0",
		"travatar": `S ( x0:A "mo" x1:B ) ||| x1 "it's" x0 ||| p=-1`,
		"isi":      `S(x0:B C("it's") x1:A) -> x1 "mo" x0 ### p=e^-1`,
		"galley":   `S(x0:B C("it's") x1:A) -> x1 "mo" x0 ||| 0.36787944117144233`,
		"tiburon":  "S.C(x0: mo x1:) -> B.x1 it's A.x0 # e^-1",
		"niutrans": "#A mo #B ||| #2 it's #1 ||| S ||| -1 ||| 0-2 2-0",
	} {
		for _, named := range []string{"", format} {
			r := mustParseRule(t, line, transforms.Input{Format: named})
			leaves := scfg.Rule{LHS: r.LHS, Source: r.Source.AppendLeaves(nil), Target: r.Target.AppendLeaves(nil)}
			if scores := r.Scores(); leaves.String() != "S -> A:1 mo B:2, B:2 it's A:1" || r.Permutation().String() != "(2,1)" || len(scores) != 1 || scores[0].Log != -1 {
				t.Errorf("%s: got %v, %v, %v", line, &leaves, r.Permutation(), scores)
			}
			for to, want := range map[string]string{format: "", "cicada": "", "permutation": "2 1"} {
				text, _, err := transforms.FormatRule(r, to)
				if err != nil || want != "" && text != want {
					t.Fatalf("%s as %s: got %q, %v", line, to, text, err)
				}
				if back := mustParseRule(t, text, transforms.Input{Format: to}); want == "" && (back.String() != r.String() || back.Scores()[0].Log != -1) {
					t.Errorf("%s as %s: %q is read as %v, %v", line, to, text, back, back.Scores())
				}
			}
		}
	}
}

// Parsing a batch's rule agrees with ParseRule, and a job writes the same lines as FormatRule.
func TestLinesAreAsInAJob(t *testing.T) {
	for _, format := range []string{"hiero", "cdec", "moses", "travatar", "cicada"} {
		var rules []*transforms.ParsedRule
		compare := func(r transforms.Rule) bool {
			line, from := r.Text()
			got, err := r.Parse()
			want, _ := transforms.ParseRule(string(line), transforms.Input{Format: from})
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %v, %v; want %v", line, got, err, want)
			}
			rules = append(rules, got)
			return true
		}
		path := filepath.Join(t.TempDir(), "rules")
		if err := transforms.Run(t.Context(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
			read, err := openRules(ctx, job, grammar)
			if err != nil {
				return err
			}
			out, err := job.Create(ctx, transforms.OutputOptions{Path: path, Format: format})
			if err != nil {
				return err
			}
			return transforms.WriteRules(job.Scope(), transforms.Filter(job.Scope(), compare, read), out, nil)
		}); err != nil {
			t.Fatal(err)
		}
		var got strings.Builder
		for _, r := range rules {
			line, _, _ := transforms.FormatRule(r, format)
			got.WriteString(line + "\n")
		}
		if want, err := os.ReadFile(path); err != nil || len(want) == 0 || got.String() != string(want) {
			t.Errorf("%s: got\n%s\nwant\n%s%v", format, &got, want, err)
		}
	}
}

func TestFormatRule(t *testing.T) {
	read := func(line string, change func(*transforms.ParsedRule)) *transforms.ParsedRule {
		r := mustParseRule(t, line, transforms.Input{})
		if change != nil {
			change(r)
		}
		return r
	}
	const linked = "[X] ||| a b ||| c d ||| 2 ||| 0-0 1-1"
	cat := scfg.Side{{Kind: scfg.Open, Text: "N"}, {Text: "cat"}, {Kind: scfg.Close}}
	made := &transforms.ParsedRule{Rule: scfg.Rule{LHS: "N", Source: scfg.Side{{Text: "neko"}}, Target: cat}}
	for _, test := range []struct {
		rule         *transforms.ParsedRule
		format, want string
	}{
		{read("it's [X] ||| b [X] ||| 0.5 ||| 0-0", nil), "moses", "it's [X] ||| b [X] ||| 0.5 ||| 0-0"},
		{mustParseRule(t, linked, transforms.Input{Scores: "log"}), "cdec", "[X] ||| a b ||| c d ||| -2 ||| 0-0 1-1"},
		{read(linked, nil), "cicada", "[X] ||| a b ||| c d ||| -2; lost word links"},
		{read(linked, func(r *transforms.ParsedRule) { r.LHS, r.Source[0].Text = "Y", "e" }), "hiero", "[Y] ||| e b ||| c d ||| 2 ||| 0-0 1-1"},
		{read(linked, func(r *transforms.ParsedRule) { r.Source = r.Source[1:] }), "hiero", "[X] ||| b ||| c d ||| 2 ||| 0-1; lost word links"},
		{made, "isi", `N("cat") -> "neko" ###`},

		{made, "nosuch", "error: unknown rule format"},
		{made, "tiburon", "error: the tiburon format cannot represent rules with a target tree"},
		{read(linked, nil), "isi", "error: cannot be rewritten as isi"},
		{read(linked, func(r *transforms.ParsedRule) { r.Source[0].Text = "a\nb" }), "hiero", "error: line break"},
		{read(linked, func(r *transforms.ParsedRule) { r.Source[0].Kind = scfg.Nonterminal }), "hiero", "error: do not pair up"},
	} {
		got, lost, err := transforms.FormatRule(test.rule, test.format)
		if len(lost) > 0 {
			got += "; lost " + strings.Join(lost, ", ")
		}
		if cause, bad := strings.CutPrefix(test.want, "error: "); bad != (err != nil) || bad && !strings.Contains(err.Error(), cause) || !bad && got != test.want {
			t.Errorf("%v as %s: got %q, %v; want %s", test.rule, test.format, got, err, test.want)
		}
	}
}

func TestPairsReadBack(t *testing.T) {
	want := transforms.Pair{ID: -1, Source: []string{"neko", "mo"}, Target: []string{"cats", "too"}, Links: []alignment.Link{{}, {Source: 1, Target: 1}}}
	for _, format := range alignfmt.Names() {
		text, err := transforms.FormatPair(want, format)
		if err != nil {
			t.Fatal(err)
		}
		got, err := transforms.ParsePair(text, transforms.Input{Format: format})
		if err != nil || got.ID != 1 || !slices.Equal(got.Links, want.Links) || got.Source != nil && !slices.Equal(got.Target, want.Target) {
			t.Errorf("%s: %q is read as %v, %v", format, text, got, err)
		}
	}
	got, err := transforms.ParsePair("1-2", transforms.Input{Alignments: transforms.AlignmentOptions{Base: "1", Swap: true}})
	if err != nil || !slices.Equal(got.Links, []alignment.Link{{Source: 1}}) {
		t.Errorf("from 1 and swapped: got %v, %v", got, err)
	}
}

func TestProductionsReadBack(t *testing.T) {
	const line = "A_2 -> B_2 C : <x1.1 x2.1, x1.2> 3"
	p, err := transforms.ParseProduction(line, transforms.Input{})
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range []string{"lcfrs", "rcg", "rparse", "discodop"} {
		text, err := transforms.FormatProduction(p, format)
		if err != nil {
			t.Fatal(err)
		}
		back, err := transforms.ParseProduction(text, transforms.Input{Format: format})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := transforms.FormatProduction(back, "lcfrs"); got != line {
			t.Errorf("%s: %q comes back as %q, %v", format, text, got, err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadLines(t *testing.T) {
	type in = transforms.Input
	const rule = "[X] ||| a ||| b ||| 1"
	unary := &lcfrs.Production{LHS: "A", RHS: []string{"B"}, Symbols: []lcfrs.Symbol{{Child: 1, Component: 1}}}
	for _, test := range []struct {
		err    error
		cause  string
		option bool
	}{
		{errorOf(transforms.ParseRule(" \n", in{})), "blank", false},
		{errorOf(transforms.ParseRule(rule+"\n"+rule, in{})), "several lines", false},
		{errorOf(transforms.ParseRule("some words", in{})), "no format fits", false},
		{errorOf(transforms.ParseRule("[X] ||| [X,1] ||| b ||| 1", in{})), "the target has no nonterminal with index 1", false},
		{errorOf(transforms.ParseRule("% a remark", in{Format: "tiburon"})), "not a rule", false},
		{errorOf(transforms.ParseRule(rule, in{Format: "pharaoh"})), "unknown rule format", true},
		{errorOf(transforms.ParseRule(rule, in{Scores: "odds"})), "--scores", true},
		{errorOf(transforms.ParsePair("some words", in{})), "not in any known format", false},
		{errorOf(transforms.ParsePair("1-1", in{})), "no link reveals the index", true},
		{errorOf(transforms.ParsePair("0-0\n0-0", in{})), "several lines", false},
		{errorOf(transforms.ParsePair("a ||| b ||| 0-0 0-5", in{})), "out of range", false},
		{errorOf(transforms.ParsePair("0-0", in{Alignments: transforms.AlignmentOptions{Bitext: "b"}})), "parallel files", true},
		{errorOf(transforms.FormatPair(transforms.Pair{}, "multitree")), "cannot represent", true},
		{errorOf(transforms.FormatPair(transforms.Pair{Source: []string{}, Links: make([]alignment.Link, 1)}, "giza")), "out of range", false},
		{errorOf(transforms.ParseProduction("saw\tVBD 4\tNN 1", in{})), "2 productions", false},
		{errorOf(transforms.ParseProduction(rule, in{})), "not in any known format", false},
		{errorOf(transforms.ParseProduction(rule, in{Format: "hiero"})), "--format", true},
		{errorOf(transforms.FormatProduction(transforms.Production{Production: unary}, "lex")), "not a format", true},
		{errorOf(transforms.FormatProduction(transforms.Production{Production: unary, Weight: "many"}, "lcfrs")), "many", false},
		{errorOf(transforms.FormatProduction(transforms.Production{Production: &lcfrs.Production{RHS: unary.RHS}}, "lcfrs")), "never used", false},
	} {
		if _, option := errors.AsType[*transforms.OptionError](test.err); test.err == nil || !strings.Contains(test.err.Error(), test.cause) || option != test.option {
			t.Errorf("got %#v, want %q", test.err, test.cause)
		}
	}
}
