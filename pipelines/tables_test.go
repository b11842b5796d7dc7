package pipelines_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// This file tests Parquet tables that another program wrote, with the user's own columns.

func writeTable[T any](t *testing.T, path string, rows ...T) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), parquet.WriteFile(path, rows, parquet.MaxRowsPerRowGroup(20))); err != nil {
		t.Fatal(err)
	}
	return path
}

// columnsIn returns the named columns of a file as text, with a semicolon between rows. A missing
// column appears as question marks.
func columnsIn(t *testing.T, path string, names ...string) string {
	t.Helper()
	var rows []string
	for _, row := range must(parquet.ReadFile[any](path))(t) {
		var cells []string
		for _, name := range names {
			value, ok := row.(map[string]any)[name]
			if !ok {
				value = "?"
			}
			cells = append(cells, fmt.Sprint(value))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, "; ")
}

func wantColumns(t *testing.T, path, names, want string) {
	t.Helper()
	if got := columnsIn(t, path, strings.Fields(names)...); got != want {
		t.Errorf("%s has, in %s:\n%s\nand should have:\n%s", path, names, got, want)
	}
}

// annotate writes out.parquet, and returns the result and the warnings.
func annotate(t *testing.T, o pipelines.AnalyzeOptions) (a *schemas.Analysis, warnings string) {
	t.Helper()
	o.Annotate, o.Run = "out.parquet", pipelines.RunOptions{Overwrite: true, Warn: func(message string) { warnings += message + "\n" }}
	a = must(pipelines.Analyze(t.Context(), o))(t)
	return a, warnings
}

type note struct {
	By   string  `parquet:"by"`
	Tags []int32 `parquet:"tags,list"`
}

type usersRule struct {
	Permutation []int64 `parquet:"permutation,list"`
	Rank        string  `parquet:"rank"`
	Note        *note   `parquet:"note"`
}

// writePartitioned writes a table of permutations in Hive folders, with a bad row, and a part without rows.
func writePartitioned(t *testing.T, dir string, n int) {
	t.Helper()
	rows := make([]usersRule, n)
	for i := range rows {
		rows[i] = usersRule{[][]int64{{2, 4, 1, 3}, {2, 1}, {1, 2, 3}}[i%3], fmt.Sprint("r", i), &note{"a", []int32{int32(i)}}}
	}
	rows[1].Permutation, rows[2].Note = []int64{2, 2}, nil
	writeTable(t, dir+"/lang=de/year=9/0.parquet", rows...)
	writeTable(t, dir+"/lang=pt%2FBR/year=__HIVE_DEFAULT_PARTITION__/0.parquet", rows[0])
	writeTable[struct{ Other bool }](t, dir+"/lang=fr/year=10/0.parquet")
}

func TestColumnsAreCarried(t *testing.T) {
	t.Chdir(t.TempDir())
	writePartitioned(t, "t", 4)
	const names, de = "input_rank note lang year input_row input_file Other", " t/lang=de/year=9/0.parquet ?; "
	const carried = "r0 map[by:a tags:[0]] de 9 1" + de + "r2 <nil> de 9 3" + de + "r3 map[by:a tags:[3]] de 9 4" + de +
		"r0 map[by:a tags:[0]] pt/BR <nil> 1 t/lang=pt%2FBR/year=__HIVE_DEFAULT_PARTITION__/0.parquet ?"
	a, warnings := annotate(t, pipelines.AnalyzeOptions{Input: from("t")})
	if wantColumns(t, "out.parquet", names, carried); warnings != "" || fmt.Sprint(a.Rules.Output.Renamed) != "map[rank:input_rank]" {
		t.Errorf("renamed %v, with the warnings %q", a.Rules.Output.Renamed, warnings)
	}
	wantColumns(t, "out.parquet", "rank binarizable", "4 false; 3 true; 4 false; 4 false")

	// A copy of the annotated file still records where its rows originally came from.
	convert(t, "copy.parquet", "out.parquet")
	wantColumns(t, "copy.parquet", names, carried)
	annotate(t, pipelines.AnalyzeOptions{Input: from("copy.parquet")})
	wantColumns(t, "out.parquet", "input_binarizable input_input_row input_row", "? 1 1; ? 3 2; ? 4 3; ? 1 4")

	// Binarizing drops the result columns, which no longer describe the top rules. A virtual rule
	// has no input row.
	must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from("copy.parquet"), Output: to("binary.parquet")}))(t)
	wantColumns(t, "binary.parquet", "input_rank input_row binarizable optimal_parse", "r0 1 ? ?; r2 3 ? ?; r3 4 ? ?; r0 1 ? ?; <nil> <nil> ? ?")
}

func TestPartsOfOneColumnDifferInType(t *testing.T) {
	type row[T any] struct {
		Permutation []int32 `parquet:"permutation,list"`
		N           T       `parquet:"n"`
	}
	t.Chdir(t.TempDir())
	_, warnings := annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "a", row[int64]{N: 1}), writeTable(t, "b", row[string]{N: "x"}), "a")})
	if wantColumns(t, "out.parquet", "n input_n", "1 <nil>; <nil> x; 1 <nil>"); !strings.HasPrefix(warnings, `b: the column "n" contains STRING here`) {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestRowsOfTextAreItsLines(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"2 1", "0-0"} {
		// There are several splits. The rejects and blank lines between the records each count as a
		// line.
		const n = 20
		write(t, "long", strings.Repeat(line+strings.Repeat(" ", 1<<20)+"\n?\n", n))
		annotate(t, pipelines.AnalyzeOptions{Input: pipelines.InputOptions{Paths: []string{"long"}, Format: map[string]string{"2 1": "permutation", "0-0": "pharaoh"}[line]}})
		var want []string
		for i := range n {
			want = append(want, fmt.Sprint("long ", 2*i+1))
		}
		wantColumns(t, "out.parquet", "input_file input_row", strings.Join(want, "; "))
	}
}

type withID[T any] struct {
	ID    T      `parquet:"id"`
	Links string `parquet:"links"`
}

func idTable[T any](t *testing.T, path string, ids ...T) string {
	t.Helper()
	var rows []withID[T]
	for _, id := range ids {
		rows = append(rows, withID[T]{id, "0-0"})
	}
	return writeTable(t, path, rows...)
}

func TestIDsStay(t *testing.T) {
	t.Chdir(t.TempDir())
	text := func(path, content string) string {
		write(t, path, content)
		return path
	}
	for path, want := range map[string]string{
		idTable(t, "signed", 3, -7, 2):                                                           "3 ?; -7 ?; 2 ?",
		idTable(t, "null", new(int32(3)), nil):                                                   "3 ?; <nil> ?",
		idTable(t, "large", uint64(math.MaxUint64), 2):                                           fmt.Sprint("<nil> ", int64(-1), "; 2 2"), // parquet-go reads it as signed
		idTable(t, "float", 3, 0.5):                                                              "3 3; <nil> 0.5",
		idTable(t, "string", "b", "a"):                                                           "1 b; 2 a",
		text("zero", `{"id":0,"links":"0-0"}`+"\n"+`{"id":1,"links":"0-0"}`):                     "0 ?; 1 ?",
		text("named", `[{"id":"b","links":"0-0"},{"links":"0-0"}]`):                              "1 b; 2 <nil>",
		text("mixed", `{"id":7,"links":"0-0"}`+"\n"+`{"id":18446744073709551615,"links":"0-0"}`): "7 7; <nil> 18446744073709551615",
		text("sheet", "id,source,target,links\n0,a,x,0-0\n-4,b,y,0-0\n"):                         "0 ?; -4 ?",
		text("padded", "ID,source,target,links\n007,a,x,0-0\n"):                                  "1 007",
	} {
		if _, warnings := annotate(t, pipelines.AnalyzeOptions{Input: from(path)}); warnings != "" {
			t.Errorf("%s: %s", path, warnings)
		}
		wantColumns(t, "out.parquet", "id input_id", want)
	}
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("sheet"), Output: pipelines.OutputOptions{Path: "places", Format: "naacl"}}))(t)
	if got := read(t, "places"); got != "1 1 1 S\n2 1 1 S\n" {
		t.Errorf("NAACL has %q", got)
	}
	summary := must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("null"), Output: pipelines.OutputOptions{Path: "naacl", Format: "naacl"}}))(t)
	if got := read(t, "naacl"); got != "3 1 1 S\n" || summary.Rejected != 1 {
		t.Errorf("%d were rejected, and NAACL has %q", summary.Rejected, got)
	}
}

func TestShapesOfPairs(t *testing.T) {
	t.Chdir(t.TempDir())
	type link struct {
		Target int16 `parquet:"tgt_index"`
		Source int16 `parquet:"src_index"`
		Sure   bool  `parquet:"sure"`
	}
	type structs struct {
		Source []string `parquet:"src_tokens,list"`
		Target string   `parquet:"tgt"`
		Links  []link   `parquet:"word_alignment,list"`
	}
	type pairs struct {
		Source   string    `parquet:"de"`
		Target   []string  `parquet:"en,list"`
		Links    [][]int64 `parquet:"alignment,list"`
		Possible [][]int64 `parquet:"possible,list"`
	}
	type strs struct {
		Source string   `parquet:"source"`
		Target string   `parquet:"target"`
		Links  []string `parquet:"links,list"`
	}
	keyed := from(writeTable(t, "pairs",
		pairs{"a b", []string{"x", "y"}, [][]int64{{0, 1}}, [][]int64{{0, 1}, {1, 0}}}, pairs{"a", []string{"x"}, [][]int64{{0}}, nil}, pairs{"c", []string{"z"}, nil, nil}))
	keyed.Alignments.Keys = []string{"de", "en"}
	for cause, in := range map[string]pipelines.InputOptions{
		"a word is empty": from(writeTable(t, "structs",
			structs{[]string{"a", "b"}, "x y", []link{{1, 0, true}, {0, 1, false}}}, structs{[]string{""}, "x", nil}, structs{[]string{"c"}, "z", nil})),
		"a link must be two non-negative integers, but this one is [0]": keyed,
		"out of range": from(writeTable(t, "strings", strs{"a b", "x y", []string{"0-1", "1p0"}}, strs{"a", "x", []string{"0-5"}}, strs{"c", "z", nil})),
	} {
		a, _ := annotate(t, pipelines.AnalyzeOptions{Input: in})
		if rejects := a.Alignments.FirstRejects; len(rejects) != 1 || rejects[0].Line != 2 || !strings.Contains(rejects[0].Cause, cause) {
			t.Errorf("%s has the rejects %v", in.Paths, rejects)
		}
		wantColumns(t, "out.parquet", "source target links", "a b x y 0-1 1p0; c z ")
		// The copied columns do not confuse the next job that reads the file.
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("out.parquet"), Output: to("again.tsv"), Run: pipelines.RunOptions{Overwrite: true}}))(t)
		if got := read(t, "again.tsv"); got != "a b\tx y\t0-1 1p0\nc\tz\t\n" {
			t.Errorf("%s comes back as %q", in.Paths, got)
		}
	}
}

func TestNamesakesBesideLinks(t *testing.T) {
	type row struct {
		Links  string `parquet:"links"`
		Source string `parquet:"source"`
		Src    string `parquet:"src"`
		Tgt    string `parquet:"tgt"`
		Tree   string `parquet:"tree"`
	}
	type spaced struct {
		Links  string `parquet:"links"`
		Source string `parquet:"source"`
		Target string `parquet:"target"`
	}
	t.Chdir(t.TempDir())
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "in", row{"0-0 1-0", "wiki", "a b", "x", "oak"}))})
	wantColumns(t, "out.parquet", "source input_source input_tree input_links", "a b wiki oak ?")
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "in", spaced{"0?0", "a  b", "x"}))})
	wantColumns(t, "out.parquet", "links input_links source input_source input_target", "0p0 0?0 a b a  b ?")
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "in", spaced{"0-0 1-1", "[X,1] b", "[X,1] y"}))})
	wantColumns(t, "out.parquet", "links source", "0-0 1-1 [X,1] b")
	type languages struct {
		Links    string `parquet:"links"`
		Src      string `parquet:"src"`
		Tgt      string `parquet:"tgt"`
		Possible string `parquet:"possible"`
	}
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "in", languages{"0-0 1-1", "de", "en", "yes"}))})
	wantColumns(t, "out.parquet", "links source src possible", "0-0 1-1 <nil> de yes")
	annotate(t, pipelines.AnalyzeOptions{Input: from(idTable(t, "src=de/tgt=en/0", 1))})
	wantColumns(t, "out.parquet", "source src", "<nil> de")
}

func TestWeightedPairs(t *testing.T) {
	type row struct {
		Links string  `parquet:"links"`
		N     float64 `parquet:"n"`
	}
	t.Chdir(t.TempDir())
	const hard = "0-1 1-3 2-0 3-2"
	weighted, _ := annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "weighted", row{hard, 3}, row{"0-0", 0.5}, row{"0-0", 1})), Weight: "n"})
	wantColumns(t, "out.parquet", "weight n", "3 3; 1 1")
	repeated, _ := annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "repeated", row{Links: hard}, row{Links: hard}, row{Links: hard}, row{Links: "0-0"}))})
	if got, want := weighted.Alignments, repeated.Alignments; got.Records != 4 || got.Rejected != 1 || asJSON(t, got.AlignmentTable) != asJSON(t, want.AlignmentTable) {
		t.Errorf("got %s, and want %s", asJSON(t, got), asJSON(t, want))
	}
}

func TestPermutationsFromZero(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "text", "1 3 0 2\n()\n0\n0 0\n")
	write(t, "sheet", "name,permutation\na,1 3 0 2\nb,()\nc,0\nd,0 0\n")
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
	}
	for _, path := range []string{"text", "sheet", writeTable(t, "table", row{[]int32{1, 3, 0, 2}}, row{}, row{[]int32{0}}, row{[]int32{0, 0}})} {
		for _, base := range []string{"", "0"} {
			in := from(path)
			in.Alignments.Base = base
			a, _ := annotate(t, pipelines.AnalyzeOptions{Input: in})
			wantColumns(t, "out.parquet", "permutation text", "[2 4 1 3] 2 4 1 3; [] (); [1] 1")
			counted := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: in}))(t).Rules
			if read := counted.Inputs[0]; tables(t, counted) != tables(t, a.Rules) || read.Base == nil || *read.Base != 0 || read.Rejected != 1 {
				t.Errorf("%s with the base %q: %s", path, base, asJSON(t, counted))
			}
		}
	}
	// When some permutations count from 1, those that count from 0 are rejected and do not change
	// the base.
	write(t, "mixed", "1 0\n1 0\n2 1\n")
	if a := analyze(t, "mixed"); a.Records != 1 || a.Rejected != 2 {
		t.Errorf("got %s", asJSON(t, a.Summary))
	}
}

const twoRules = "[S] ||| [A,1] a [B,2] ||| [B,2] [A,1] ||| 0.5 1\n[A] ||| b ||| y ||| 2 3\n"

func TestShapesOfRules(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "text", twoRules)
	convert(t, "own.parquet", "text")
	own := must(parquet.ReadFile[schemas.Rule]("own.parquet"))(t)
	type parts struct {
		LHS    string    `parquet:"lhs"`
		Source []string  `parquet:"src,list"`
		Target string    `parquet:"target"`
		Scores []float64 `parquet:"scores,list"`
	}
	type bare struct {
		Permutation []int32 `parquet:"permutation,list"`
		Text        string  `parquet:"text"`
	}
	type line struct {
		Text string `parquet:"text"`
	}
	writeTable(t, "by/lhs=S/0", bare{own[0].Permutation, own[0].Text})
	writeTable(t, "by/z/lhs=A/0", bare{own[1].Permutation, own[1].Text})
	const names = "permutation lhs source target scores score_scale format text"
	for _, path := range []string{
		"by", writeTable(t, "copy", own...), writeTable(t, "lines", line{own[0].Text}, line{own[1].Text}),
		writeTable(t, "parts", parts{"S", strings.Fields(own[0].Source), own[0].Target, []float64{0.5, 1}}, parts{"[A]", []string{"b"}, "y", []float64{2, 3}}),
	} {
		if _, warnings := annotate(t, pipelines.AnalyzeOptions{Input: from(path)}); warnings != "" {
			t.Errorf("%s: %s", path, warnings)
		}
		wantColumns(t, "out.parquet", names, columnsIn(t, "own.parquet", strings.Fields(names)...))
	}

	// namesakes has columns with the same names as rulefold's columns, but other meanings.
	type namesakes struct {
		Permutation []int32 `parquet:"permutation,list"`
		Text        string  `parquet:"text"`
		Source      string  `parquet:"source"`
		Target      string  `parquet:"target"`
		Format      string  `parquet:"format"`
	}
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "namesakes", namesakes{[]int32{2, 1}, "a remark", "europarl", "en", "short"}))})
	wantColumns(t, "out.parquet", "text input_text input_source input_target input_format", "2 1 a remark europarl en short")
	type verdicts struct {
		Text        string `parquet:"Text"`
		Format      string `parquet:"format"`
		After       string `parquet:"after"`
		Rank        int32  `parquet:"rank"`
		Tree        string `parquet:"tree"`
		Binarizable string `parquet:"binarizable"`
		Monotone    string `parquet:"monotone"`
	}
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "namesakes", verdicts{own[1].Text, "hiero", "noon", 7, "oak", "?!", "no"}))})
	wantColumns(t, "out.parquet", "lhs after input_after input_rank input_tree input_binarizable input_monotone", "A \n noon 7 oak ?! no")
}

func TestLabelsOfPermutations(t *testing.T) {
	t.Chdir(t.TempDir())
	annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "lhs=A/0", usersRule{Permutation: []int64{2, 1}}))})
	wantColumns(t, "out.parquet", "lhs input_lhs", "A ?")
	must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from("lhs=A"), Output: to("binary.parquet")}))(t)
	wantColumns(t, "binary.parquet", "lhs input_lhs", "X A")
}

func TestOtherColumnsDoNotChangeTraining(t *testing.T) {
	type row struct {
		Source string `parquet:"source"`
		Target string `parquet:"target"`
		Note   string `parquet:"note"`
	}
	t.Chdir(t.TempDir())
	for _, note := range []string{"", strings.Repeat("long", 500)} {
		var rows []row
		for i := range 12 {
			rows = append(rows, row{fmt.Sprint("a ", i%3, " b", i%4), fmt.Sprint(i%5, " x y", i%4), note})
		}
		in, out := from(writeTable(t, "in", rows...)), to(fmt.Sprint(len(note)))
		must(pipelines.Train(t.Context(), pipelines.TrainOptions{Input: in, Output: out, Schedule: pipelines.ScheduleOptions{LexicalIterations: 1, Iterations: 1}}))(t)
	}
	if read(t, "0") != read(t, "2000") {
		t.Error("the grammars differ")
	}
}

func TestPartsShareTheirFormat(t *testing.T) {
	type parts struct {
		Source string `parquet:"source"`
		Target string `parquet:"target"`
		Scores string `parquet:"scores"`
	}
	t.Chdir(t.TempDir())
	writeTable(t, "t/lhs=A/0", parts{"a", "x", "0.5"})
	writeTable(t, "t/lhs=C/0", parts{"#A b", "#1", "0.5"})
	annotate(t, pipelines.AnalyzeOptions{Input: from("t/lhs=A", "t/lhs=C")})
	wantColumns(t, "out.parquet", "lhs rank format", "A 0 niutrans; C 1 niutrans")
}

func TestContradictionsAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "text", twoRules)
	convert(t, "own.parquet", "text")
	own := must(parquet.ReadFile[schemas.Rule]("own.parquet"))(t)
	for column, edit := range map[string]func(*schemas.Rule){
		"scores":      func(r *schemas.Rule) { r.Scores = "9 9" },
		"lhs":         func(r *schemas.Rule) { r.LHS = "B" },
		"target":      func(r *schemas.Rule) { r.Target = "z" },
		"permutation": func(r *schemas.Rule) { r.Permutation = []int32{2, 4, 1, 3} },
	} {
		// In the second table, the edited row comes after the rows that are sampled.
		for _, before := range []int{0, 1100} {
			rows := append(slices.Repeat(own[:1], before), own...)
			edit(&rows[before+1])
			a, warnings := annotate(t, pipelines.AnalyzeOptions{Input: from(writeTable(t, "edited", rows...))})
			if !strings.HasPrefix(warnings, fmt.Sprintf("edited:%d: the column %q contains ", before+2, column)) || !strings.Contains(warnings, `rulefold uses "text"`) || a.Rules.Binarizable != a.Rules.Records {
				t.Errorf("%s after %d rows: the warnings are %q", column, before, warnings)
			}
			if before == 0 {
				wantColumns(t, "out.parquet", column, columnsIn(t, "own.parquet", column))
				wantColumns(t, "out.parquet", "input_"+column, columnsIn(t, "edited", column))
			}
		}
	}
}

func TestTableOfProductions(t *testing.T) {
	type row struct {
		Production string `parquet:"production"`
		Count      int64  `parquet:"count"`
		Lang       string `parquet:"lang"`
	}
	t.Chdir(t.TempDir())
	if got := analyzeLCFRS(t, "count", writeTable(t, "in", row{"S\tA\tB\t01\t3", 5, "nl"})).Records; got != 5 {
		t.Errorf("the weight is %d", got)
	}
	var warning string
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("in"), Output: to("out.parquet"), Run: pipelines.RunOptions{Warn: func(w string) { warning = w }}}))(t)
	if wantColumns(t, "out.parquet", "count input_count lang input_row", "3 5 nl 1"); !strings.HasPrefix(warning, `in:1: the column "count" contains "5", but the column "production" implies "3"`) {
		t.Errorf("the warning is %q", warning)
	}
}

func TestMissingColumnsAreListed(t *testing.T) {
	t.Chdir(t.TempDir())
	in := from(idTable(t, "lang=de/0", 1))
	keyed, named := in, in
	keyed.Alignments.Keys, named.Column = []string{"nosuch", "links"}, "nosuch"
	for _, o := range []pipelines.AnalyzeOptions{{Input: keyed}, {Input: named}, {Input: in, Weight: "nosuch"}, {Input: in, GroupBy: []string{"nosuch"}}} {
		if _, err := pipelines.Analyze(t.Context(), o); !strings.Contains(fmt.Sprint(err), `no column is named "nosuch" (the columns are ["id" "links" "lang"])`) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}
