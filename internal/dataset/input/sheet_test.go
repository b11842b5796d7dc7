package input

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// transcript reads a file with the given content, and describes the result as text: the warnings,
// and then the records and rejects in order of line. If reading fails, it describes the error.
func transcript(t *testing.T, content string, o request) string {
	t.Helper()
	var out []string
	dir := t.TempDir()
	path := filepath.Join(dir, "f")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	add := func(format string, args ...any) { out = append(out, fmt.Sprintf(format, args...)) }
	o.Pairs.Base = record.UnknownBase
	warn := func(message string) { add("%s", strings.TrimPrefix(message, path)) }
	splits, err := Plan(t.Context(), []string{path}, o.Hints, o.Wants, Surroundings{TempDir: dir, Warn: warn})
	for i := 0; i < len(splits) && err == nil; i++ {
		// A reject is reported before the batch that contains the records around it, so collect
		// both and sort them by line.
		byLine := map[int64][]string{}
		note := func(line int64, text string) { byLine[line] = append(byLine[line], fmt.Sprint(line+1, text)) }
		a := &record.Account{Keep: func(r record.Reject, _ []byte) error { note(r.Line, "! "+r.Cause); return nil }}
		switch f := splits[i].File; {
		case f.IsTreebank():
			err = Read(t.Context(), new(Reader), splits[i], Need{}, a, func(*record.TreeBatch) error { return nil })
		case f.Kind == record.LCFRS:
			err = Read(t.Context(), new(Reader), splits[i], Need{}, a, func(*record.ProductionBatch) error { return nil })
		case f.Kind == record.Rules:
			err = Read(t.Context(), new(Reader), splits[i], Need{Detail: Permutations}, a, func(b *record.RuleBatch) error {
				for r := range b.All() {
					note(r.Line, r.Perm.String())
				}
				return nil
			})
		default:
			err = Read(t.Context(), new(Reader), splits[i], Need{}, a, func(b *record.PairBatch) error {
				for p := range b.All() {
					words := ""
					if p.Source != nil {
						words = fmt.Sprint(p.Source, p.Target)
					}
					note(p.Line, fmt.Sprintf("%s(%s)", words, alignfmt.AppendLinks(nil, p.Links)))
				}
				return nil
			})
		}
		err = splits[i].Locate(t.Context(), err)
		for _, line := range slices.Sorted(maps.Keys(byLine)) {
			out = append(out, byLine[line]...)
		}
	}
	if err != nil {
		return "error" + strings.TrimPrefix(err.Error(), path)
	}
	return strings.Join(out, " ")
}

// fits reports whether got matches the pattern want, in which … matches any text.
func fits(got, want string) bool {
	return regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(want), "…", ".*") + "$").MatchString(got)
}

var (
	forAlign  = request{Wants: Wants{Kind: record.Alignments, Unlinked: true}}
	twoKeys   = request{Hints: Hints{Pairs: PairOptions{Keys: alignfmt.Keys{Source: "b", Target: "a"}}}, Wants: Wants{Kind: record.Alignments, Unlinked: true}}
	threeKeys = request{Hints: Hints{Pairs: PairOptions{Keys: alignfmt.Keys{Source: "b", Target: "a", Links: "gold"}}}, Wants: Wants{Kind: record.Alignments}}
)

var sheets = []struct {
	name, file string
	o          request
	want       string
}{
	{name: "header", file: "Permutation\n2 1\n1\n", want: "2(2,1) 3(1)"},
	{name: "header over commas", file: "permutation\n2,1\n[1, 2]\n", want: "2(2,1) 3(1,2)"},
	{name: "header alone", file: "id,permutation\n", want: ""},
	{name: "quotes", file: "\"2,1\"\n\"()\"\n1\n", want: "1(2,1) 2() 3(1)"},
	{name: "padding", file: "2;1;\n3;1;2\n;;\n1;;\n", want: "1(2,1) 2(3,1,2) 4(1)"},
	{name: "margin", file: ",,\n,2,1\n,1,\n", want: "2(2,1) 3(1)"},
	{name: "separator line", file: "sep=;\n2;1\n1;2\n", want: "2(2,1) 3(1,2)"},
	{name: "title and header", file: "Table 2,,\n,,\nid,permutation,n\n1,2 1,3\n", want: `:1: "Table 2" looks like a heading, so it is skipped 4(2,1)`},
	{name: "title alone", file: "German rules\n\n2 1\n1\n", want: `:1: "German rules" looks like … 3(2,1) 4(1)`},
	{name: "numbered columns", file: "id,p1,p2,p3,n\n1,2,1,,3\n2,3,1,2,4\n", want: "2(2,1) 3(3,1,2)"},
	{name: "numbered columns alone", file: "p1,p2\n", want: ""},
	{name: "numbers with points", file: "# Saved: 2024-01-05\nV1,V2\n2.0,1.0\n1.0,\n", want: ":1: … 3(2,1) 4(1)"},
	{name: "numbered columns out of order", file: "p2,p1\n2,1\n", want: `error: on line 1 the columns ["p2" "p1"] are not in the order…`},
	{name: "row numbers", file: "id\tfirst\tsecond\n1\t2\t1\n2\t1\t2\n", want: ":1: … 2(2,1) 3(1,2)"},
	{name: "unnamed cells", file: "id;permutation;;\n7;2;1;\n8;3;1;2\n", want: "2(2,1) 3(3,1,2)"},
	{name: "a count beside it", file: "permutation,count\n2 1,3\n1,2\n", want: "2(2,1) 3(1)"},
	{name: "pandas", file: ",permutation\n0,\"[2, 1]\"\n1,[1]\n", want: "2(2,1) 3(1)"},
	{name: "line break in a note", file: "permutation,note\n2 1,\"one\n\ntwo\"\n1,\n", want: "2(2,1) 5(1)"},
	{name: "files joined", file: "id,perm\n1,2 1\nid,perm\n2,1\n", want: "2(2,1) 4(1)"},
	{name: "picked column", file: "a,b\n1 2,2 1\n", o: request{Hints: Hints{Column: "b"}}, want: "2(2,1)"},
	{name: "picked rules", file: "n,text\n1,\"[X] ||| [X,1] [X,2] ||| [X,2] [X,1]\"\n", o: request{Hints: Hints{Column: "text"}}, want: "2(2,1)"},
	{name: "numbered rules", file: "id,rule\n1,\"[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| 1\"\n2,[X] ||| a ||| b ||| 1\n", want: "2(2,1) 3()"},
	{name: "rules from pandas", file: "\t0\tn\n0\t[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| 1\t5\n", want: "2(2,1)"},
	{name: "rules under a title with a comma", file: "Rules, German\n[X] ||| [X,1] a ||| [X,1] ||| 1\n[X] ||| , ||| b ||| 1\n", want: "1! … 2(1) 3()"},
	{name: "named format", file: "perm,n\n2 1,5\n", o: request{Hints: Hints{Format: record.PermutationFormat}}, want: "2(2,1)"},

	{name: "no such column", file: "aa,bb\n1 2,2 1\n", o: request{Hints: Hints{Column: "c"}}, want: `error: cannot find "c" in the header: the columns on line 1 are ["aa" "bb"]`},
	{name: "unknown columns", file: "before,after\n1 2,2 1\n2 1,1 2\n", want: `error: line 1 names the columns ["before" "after"]; use --column…`},
	{name: "no header", file: "7,\"2 1\"\n8,\"1 2\"\n", want: `error: from line 1 on, the file has several columns…column 2 "permutation" or "links"`},
	{name: "bad first record", file: "2 x 1\n2 1\n1\n", want: "1! … 2(2,1) 3(1)"},
	{name: "bad first cell", file: "x,2,1\n2,1,\n1,,\n", want: "1! … 2(2,1) 3(1)"},
	{name: "lone word", file: "oops\n2 1\n1\n", want: "1! … 2(2,1) 3(1)"},
	{name: "missing values", file: "NA,NA\n2,1\n1,2\n", want: "1! … 2(2,1) 3(1,2)"},
	{name: "bad record above a header", file: "1 1\nperm\n2 1\n1\n", want: "1! … 2! … 3(2,1) 4(1)"},
	{name: "empty cells", file: "id,permutation\n1,2,,1\n2,\n3,1\n", want: "2! a cell of the record is empty 3! a cell of the record is empty 4(1)"},
	{name: "unnamed count", file: "permutation,\n\"2 1\",3\n1,\n", want: "2! the record is in several cells… 3(1)"},
	{name: "commas without quotes", file: "permutation,n\n1,2,5\n1,5\n", want: "2! the row has 3 cells, but the table has 2 columns… 3(1)"},
	{name: "open quote", file: "permutation,n\n1,5\n\"2 1,5\n1,5\n", want: "2(1) 3! the row's quotation marks…"},

	{name: "links", file: "links\n0-0 1-1\n\n\"0-1\"\n", want: "2(0-0 1-1) 3() 4(0-1)"},
	{name: "a link to a cell", file: "0-0,1p1\n,\n0-1,\n", want: "1(0-0 1p1) 2() 3(0-1)"},
	{name: "links and numbers", file: "id;Word alignment\n1;0-0\n;\n2;\n", want: "2(0-0) 4()"},
	{name: "a link made a date", file: "links\n0-0\n2-Jan\n", want: `2(0-0) 3! …"2-Jan"`},
	{name: "NAACL", file: "sentence,source,target,type\n1,1,2,S\n1,2,1,P\n", want: "2(0-1 1p0)"},
	{name: "NAACL by names", file: ",target,sentence,source,remark,kind\n0,2,1,1,a b,S\n1,1,1,2,c,P\n2,,2,1,d,S\n", want: "2(0-1 1p0) 4! a cell of the record is empty"},
	{name: "NAACL with a failed formula", file: "sentence,source,target\n#DIV/0!,1,2\n1,2,1\n#N/A,1,1\n# a note\n2,1,1\n2,2,2\n2,3,3\n", want: `2! …"#DIV/0!" 3(1-0) 4! …"#N/A" 6(0-0 1-1 2-2)`},
	{name: "NAACL with decimal commas", file: "sentence;source;target;confidence\n1;1;2;0,5\n", want: "2(0-1)"},
	{name: "NAACL like a permutation", file: "sentence,source,target\n1,2,3\n", want: "2(1-2)"},
	{name: "NAACL from pandas", file: ",snt,english,foreign\n0,7,1,2\n1,7,2,1\n", want: ":1: … 2(0-1 1-0)"},
	{name: "a permutation like NAACL", file: "1 2 3\n2 1 3\n1 2 2\n", want: "1(1,2,3) 2(2,1,3) 3! …"},
	{name: "columns numbered by pandas", file: "0,1,2\n2,1,3\n3,1,2\n", want: "1! … 2(2,1,3) 3(3,1,2)"},
	{name: "an empty row under a title", file: "My links\n\n0-0 1-1\n\n0-1\n", want: ":1: … 3(0-0 1-1) 4() 5(0-1)"},
	{name: "marks where files were joined", file: BOM + "a\tx\t0-0\n" + BOM + "b\ty\t0-0\n", want: "1[a] [x](0-0) 2[b] [y](0-0)"},
	{name: "Spark's quotes", file: `source,target,links` + "\n" + `"\" a \\",x \ y,1-0` + "\n", want: `2[" a \] [x \ y](1-0)`},
	{name: "quoted rules", file: "\"[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| 1\"\n[X] ||| a ||| b ||| 1\n", want: "1(2,1) 2()"},
	{name: "rules with tabs between scores", file: "[X] ||| a ||| b |||\t0\t0\t4.5\n", want: "1()"},
	{name: "pairs", file: "\"a , b\",x,0-0\nc,\"\"\" y\",0-1\n", want: `1[a , b] [x](0-0) 2[c] [" y](0-1)`},
	{name: "columns in another order", file: "target\tsource\tlinks\nx y\ta\t0-1\n", want: "2[a] [x y](0-1)"},
	{name: "languages", file: "id;fr;en;links;note\n1;a;x;0-0;good\n2;b;y;0-0;\n3;c;z;;\n", want: "2[a] [x](0-0) 3[b] [y](0-0) 4[c] [z]()"},
	{name: "keys", file: "a,b,gold\nx y,c,0-1\n", o: threeKeys, want: "2[c] [x y](0-1)"},
	{name: "quoted between tabs", file: "\"\"\" a\"\tx\t1-0\n", want: `1[" a] [x](1-0)`},
	{name: "quotes as words", file: "\" a \"\tx\t2-0\n", want: `1[" a "] [x](2-0)`},
	{name: "bad first pair", file: "un chat,a cat,oops\nb,y,0-0\nc,z,0-0\n", want: "1! … 2[b] [y](0-0) 3[c] [z](0-0)"},
	{name: "wide space", file: "source,target,links\n\"\u3000 a\",x,1-0\n", want: "2[\u3000 a] [x](1-0)"},

	{name: "bitext", file: "a b\tx\n\"c\ty\n", o: forAlign, want: `1[a b] [x]() 2["c] [y]()`},
	{name: "bitext with commas", file: "\"a , b\",x\nc,y z\n", o: forAlign, want: "1[a , b] [x]() 2[c] [y z]()"},
	{name: "bitext with languages", file: "French;English\na b;x\n", o: forAlign, want: "2[a b] [x]()"},
	{name: "bitext with a note", file: "de,en,note\na b,x,good\n", o: forAlign, want: "2[a b] [x]()"},
	{name: "bitext in one cell", file: "\"a , b ||| x\"\nc ||| y\n", o: forAlign, want: "1[a , b] [x]() 2[c] [y]()"},
	{name: "bitext of quotations", file: "\" a \" ||| \" x \"\n", o: forAlign, want: `1[" a "] [" x "]()`},
	{name: "bitext with keys", file: "a,b,c\nx,w,q\n", o: twoKeys, want: "2[w] [x]()"},
	{name: "bitext with an unknown header", file: "old\tnew\na b\tx\nc d\ty\n", o: forAlign, want: ":1: this row is read as a sentence pair…1[old] [new]() 2…"},
	{name: "bitext with a stray cell", file: "a\tx\nb\ty\tz\nc\tw\n", o: forAlign, want: "1[a] [x]() 2! the row has 3 cells… 3[c] [w]()"},
	{name: "bars in a cell", file: "source,target\na ||| b,x\n", o: forAlign, want: "2! the source sentence contains the word…"},
	{name: "prose", file: "Well, it rained.\nStill, we went.\n", o: forAlign, want: "error: …this looks like plain text…"},
}

func TestSheets(t *testing.T) {
	for _, c := range sheets {
		for _, ending := range []string{"\n", "\r\n"} {
			if got := transcript(t, strings.ReplaceAll(c.file, "\n", ending), c.o); !fits(got, c.want) {
				t.Errorf("%s, %q:\n got %s\nwant %s", c.name, ending, got, c.want)
			}
		}
	}
}

func TestWrongKind(t *testing.T) {
	for _, c := range []struct {
		file string
		o    request
		want string
	}{
		{file: "PK\x03\x04\x14\x00xl/workbook.xml", want: "Excel workbook; save the sheet as CSV"},
		{file: "PK\x03\x04\x14\x00rules.txt", want: "zip archive"},
		{file: "%PDF-1.7\n1 0 obj\n", want: "PDF"},
		{file: "<!DOCTYPE html>\n<html>\n", want: "web page"},
		{file: `{"kind":"rules","records":9}`, want: "use rulefold report"},
		{file: "\xff\xfe" + strings.Join(strings.Split("{\n \"kind\": \"lcfrs\",\n \"records\": 9\n}", ""), "\x00") + "\x00", want: "use rulefold report"},
		{file: "\\data\\\nngram 1=1\n\\1-grams:\n-1.5\tcat\n", want: "ARPA"},
		{file: "a b ||| x\n", want: "a bitext, which the commands align"},
		{file: "source,target\na b,x\n", want: "a bitext, which the commands align"},
		{file: "a b\tx y\nc\tz\n", want: "a bitext, which the commands align"},
		{file: "It rained.\n", want: "plain text, which align and extract accept only after --source"},
		{file: "(S (N rain))\n", o: forAlign, want: "Penn…--trees"},
		{file: "0-0 1-1\n", o: request{Wants: Wants{Kind: record.Rules}}, want: "contains alignments…analyze, extract"},
		{file: "2 1\n", o: request{Wants: Wants{Kind: record.Alignments}}, want: "permutation rules…binarize"},
		{file: "2 1 3\n1 2 3\n", o: forAlign, want: "rules in permutation format"},
		{file: "#BOS 1\nrain\tN\t--\tHD\t0\n#EOS 1\n", o: forAlign, want: "a treebank in export format; the commands for a treebank are analyze and extract"},
		{file: "S\tA\tB\t01\t1\n", o: forAlign, want: "an LCFRS in discodop format; the commands for an LCFRS are analyze, binarize"},
	} {
		if got := transcript(t, c.file, c.o); !fits(got, "error…"+c.want+"…") {
			t.Errorf("%q: got %s, want %s", c.file, got, c.want)
		}
	}
}

// FuzzSheet reads arbitrary text as whatever sheet is detected in it, and checks that every line is
// accounted for.
func FuzzSheet(f *testing.F) {
	for _, c := range sheets {
		f.Add(c.file, c.o.Column, c.o.Unlinked)
	}
	f.Fuzz(func(t *testing.T, text, column string, unlinked bool) {
		file := Rows{Stored: Stored{Size: int64(len(text))}}
		count := func() (s sample) {
			lines, _ := file.openLines(strings.NewReader(text), 0)
			for lines.next() {
				if lines.aside || lines.fault != nil {
					s.seen++
				} else {
					s.add(lines.text)
				}
			}
			return s
		}
		plain := count()
		format, _ := DetectFormat(plain.lines, "")
		l, _ := findSheet(plain, format, sheetSearch{Column: column, Unlinked: unlinked})
		if l == nil {
			return
		}
		l.notes()
		file.Sheet = &l.Sheet
		if rows := count(); rows.seen != plain.seen {
			t.Errorf("%d lines became %d", plain.seen, rows.seen)
		}
	})
}
