package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

type request struct {
	Hints
	Wants
}

// plan returns the splits of a file with the given content.
func plan(ctx context.Context, dir string, content []byte, o request) ([]Split, error) {
	path := filepath.Join(dir, "f")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		return nil, err
	}
	o.Pairs.Base = record.UnknownBase
	splits, err := Plan(ctx, []string{path}, o.Hints, o.Wants, Surroundings{TempDir: dir, Warn: func(string) {}})
	for i := range splits {
		splits[i].File.Name = "f"
	}
	return splits, err
}

func mustPlan(t *testing.T, content []byte, o request) []Split {
	t.Helper()
	splits, err := plan(t.Context(), t.TempDir(), content, o)
	if err != nil {
		t.Fatal(err)
	}
	return splits
}

// content holds everything that reading a list of splits produces.
type content struct {
	counts  map[string]int64 // how often each permutation occurs
	first   map[string]int64 // the line on which each permutation first occurs
	text    string           // the text read, at the Whole level of detail only
	rejects string
}

func read(ctx context.Context, dir string, splits []Split, detail Detail) (content, error) {
	c := content{counts: map[string]int64{}, first: map[string]int64{}}
	var reader Reader
	var text, rejects strings.Builder
	var receipts []record.Receipt
	var lines int64
	for _, split := range splits {
		var kept []byte
		a := record.Account{Receipt: record.Receipt{Split: split.Index}, Keep: func(r record.Reject, text []byte) error {
			kept = r.Append(kept, text)
			return nil
		}}
		var err error
		switch need := (Need{Detail: detail}); {
		case split.File.Kind == record.Alignments:
			err = Read(ctx, &reader, split, need, &a, func(b *record.PairBatch) error {
				for p := range b.All() {
					c.counts[fmt.Sprint(p.Pair)]++
				}
				return nil
			})
		case split.File.IsTreebank():
			err = Read(ctx, &reader, split, need, &a, func(b *record.TreeBatch) error {
				c.counts["trees"] += int64(b.Len())
				return nil
			})
		case split.File.Kind == record.LCFRS:
			err = Read(ctx, &reader, split, need, &a, func(b *record.ProductionBatch) error {
				for p := range b.All() {
					c.counts["productions"] += p.Weight
				}
				return nil
			})
		default:
			err = Read(ctx, &reader, split, need, &a, func(b *record.RuleBatch) (err error) {
				text.Write(b.Text[:b.Lead])
				for r := range b.All() {
					p := r.Perm.String()
					if c.counts[p] == 0 {
						c.first[p] = lines + r.Line + 1
					}
					c.counts[p] += r.Count
					text.Write(r.Text)
					text.Write(r.After)
					err = cmp.Or(err, r.Perm.Validate())
				}
				return err
			})
		}
		a.RejectsPath = filepath.Join(dir, fmt.Sprint("rejects", split.Index))
		if err := cmp.Or(split.Locate(ctx, err), os.WriteFile(a.RejectsPath, kept, 0o666)); err != nil {
			return c, err
		}
		receipts, lines = append(receipts, a.Receipt), lines+a.Lines
	}
	accounts, err := NewAccounts(splits, receipts)
	if err != nil {
		return c, err
	}
	err = accounts.WriteRejects(ctx, &rejects)
	c.text, c.rejects = text.String(), rejects.String()
	return c, err
}

func mustRead(t *testing.T, splits []Split, detail Detail) content {
	t.Helper()
	c, err := read(t.Context(), t.TempDir(), splits, detail)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func (c content) sameRules(other content) bool {
	return maps.Equal(c.counts, other.counts) && maps.Equal(c.first, other.first) && c.rejects == other.rejects
}

// cut divides whole, a split that covers an entire text file, at the given byte offsets.
func cut(whole Split, offsets ...int64) []Split {
	var splits []Split
	for i, end := range append(offsets, whole.End) {
		split := whole
		split.Index, split.End = i, end
		splits, whole.Start = append(splits, split), end
	}
	return splits
}

// cutRows divides whole, a split that covers an entire Parquet file, into its first groups row
// groups and the rest.
func cutRows(whole Split, groups int) []Split {
	first := Split{File: whole.File}
	for _, r := range whole.Ranges[:groups] {
		first.extend(r)
	}
	whole.Index, whole.Start, whole.Ranges = 1, first.End, whole.Ranges[groups:]
	return []Split{first, whole}
}

func TestEveryCutOfText(t *testing.T) {
	const text = BOM + "2 1\r\n\n1 1\n  \n2 4 1 3\n()\nx\n1"
	for _, text := range []string{text, text + "\n", strings.NewReplacer("\r\n", "\r", "\n", "\r").Replace(text)} {
		splits := mustPlan(t, []byte(text), request{Hints: Hints{Format: record.PermutationFormat}})
		whole := mustRead(t, splits, Whole)
		if want := map[string]int64{"(2,1)": 1, "(2,4,1,3)": 5, "()": 6, "(1)": 8}; !maps.Equal(whole.first, want) ||
			!strings.HasPrefix(whole.rejects, "f:3: ") || !strings.Contains(whole.rejects, "\t1 1\nf:7: ") {
			t.Fatalf("%q reads as %+v", text, whole)
		}
		dir := t.TempDir()
		for i := int64(1); i < int64(len(text)); i++ {
			for j := i + 1; j < int64(len(text)); j++ {
				if got, err := read(t.Context(), dir, cut(splits[0], i, j), Whole); err != nil || !got.sameRules(whole) || got.text != whole.text {
					t.Fatalf("%q cut at %d and %d reads as %+v, %v", text, i, j, got, err)
				}
			}
		}
	}
}

func TestErrorNamesLineOfFile(t *testing.T) {
	const text = "1\n1\n1\n2 1\n1\n"
	splits := mustPlan(t, []byte(text), request{})
	for offset := range int64(strings.Index(text, "2")) {
		split := cut(splits[0], offset+1)[1]
		err := split.Locate(t.Context(), Read(t.Context(), new(Reader), split, Need{}, new(record.Account), func(b *record.RuleBatch) error {
			return record.Each(t.Context(), new(record.Account), slices.Values([]*record.RuleBatch{b}), func(r *record.Rule) error {
				if len(r.Perm) == 2 {
					return record.Errorf("no")
				}
				return nil
			})
		}))
		if fmt.Sprint(err) != "f:4: no" {
			t.Errorf("cut at %d: got %v", offset+1, err)
		}
	}
}

func TestLongLines(t *testing.T) {
	long := make(perm.Perm, 100_000) // longer than the buffer
	for i := range long {
		long[i] = int32(i + 1)
	}
	text := fmt.Sprintf("2 1\n%s\n%s\n1\n", rulefmt.AppendPermutation(nil, long), strings.Repeat("1 ", MaxLineBytes+1))
	splits := mustPlan(t, []byte(text), request{})
	c := mustRead(t, splits, Whole)
	if len(splits) < 3 || !maps.Equal(c.first, map[string]int64{"(2,1)": 1, long.String(): 2, "(1)": 4}) {
		t.Errorf("%d splits have %d permutations", len(splits), len(c.first))
	}
	if !strings.HasPrefix(c.rejects, "f:3: the line is longer than the limit") || len(c.rejects) > 2000 {
		t.Errorf("rejects: %.200q", c.rejects)
	}
}

func TestEncodings(t *testing.T) {
	const text = "[X] ||| 茶 [X,1] ||| [X,1] tea ||| 1\n[X] ||| 水\u3000 ||| water ||| 1\n"
	eucJP, _ := japanese.EUCJP.NewEncoder().String(text)
	marked, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	unmarked, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(text)
	for _, c := range []struct{ name, file, encoding, want, rejects string }{
		{"bytes are kept", eucJP, "", eucJP, ""},
		{"converted", eucJP, "EUC-JP", text, ""},
		{"not in the encoding", eucJP + "[X] ||| \xff ||| a\n", "euc-jp", text, "f:3: the line is not valid euc-jp; check the file's encoding\t[X] ||| \uFFFD ||| a\n"},
		{"cut in a character", marked[:len(marked)-1], "", strings.SplitAfter(text, "\n")[0], "f:2: the line is not valid utf-16be; check the file's encoding\t" + strings.Split(text, "\n")[1] + "\uFFFD\n"},
		{"mixed line endings", "1\n1\r2 1\n", "", "1\n", "f:2: the line has a line ending (CR or LF) inside it\t1\\r2 1\n"},
		{"a word like a magic number", "PAR1 ||| a ||| 0.5\n", "", "PAR1 ||| a ||| 0.5\n", ""},
		{"mark", marked, "", text, ""},
		{"mark outranks the flag", marked, "latin1", text, ""},
		{"no mark", unmarked, "utf-16le", text, ""},
		{"a stray NUL", "[X] ||| a ||| bc\x00\n", "", "[X] ||| a ||| bc\x00\n", ""},
		{"another", "[X] ||| a ||| b\x00\n", "", "[X] ||| a ||| b\x00\n", ""},
		{"no mark and no flag", unmarked, "", text, ""},
	} {
		if got := mustRead(t, mustPlan(t, []byte(c.file), request{Hints: Hints{Encoding: c.encoding}}), Whole); got.text != c.want || got.rejects != c.rejects {
			t.Errorf("%s: got %q with rejects %q", c.name, got.text, got.rejects)
		}
	}
}

func parquetOf[T any](tb testing.TB, rows []T, options ...parquet.WriterOption) []byte {
	tb.Helper()
	var buf bytes.Buffer
	if err := parquet.Write(&buf, rows, options...); err != nil {
		tb.Fatal(err)
	}
	return buf.Bytes()
}

type listRow struct {
	Permutation []int64 `parquet:"permutation,list"`
}

// randomLists returns n lists, most of which are short permutations. Some of the others are invalid
// in ways that would go unnoticed if each number were truncated to a byte.
func randomLists(n int) []listRow {
	rng := rand.New(rand.NewPCG(1, 2))
	rows := make([]listRow, n)
	for i := range rows {
		rank := []int{0, 1, 2, 3, 4, 7, 8, 8, 9, 10}[rng.IntN(10)]
		if i%5000 == 4999 {
			rank = 20_000 // longer than columnar.Stride
		}
		for _, v := range rng.Perm(rank) {
			if rng.IntN(200) == 0 {
				v += []int{-1, 1, 254, 256, -256, 1 << 30}[rng.IntN(6)]
			}
			rows[i].Permutation = append(rows[i].Permutation, int64(v+1))
		}
	}
	return rows
}

// TestListsAgainstText checks that both ways of reading a list column (counting, and row by row)
// give the same result as reading the same lists as text.
func TestListsAgainstText(t *testing.T) {
	rows := randomLists(20_000)
	var text []byte
	for _, row := range rows {
		text = fmt.Appendln(text, row.Permutation)
	}
	want := mustRead(t, mustPlan(t, text, request{}), Permutations)
	lines := func(rejects string) (lines []string) {
		for line := range strings.Lines(rejects) {
			lines = append(lines, strings.Fields(line)[0])
		}
		return lines
	}
	// Row groups that contain a long list get a large dictionary, and the others get a small one.
	for _, e := range []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary} {
		file := parquetOf(t, rows, parquet.MaxRowsPerRowGroup(3000), parquet.PageBufferSize(100_000), parquet.DefaultEncoding(e))
		splits := cutRows(mustPlan(t, file, request{})[0], 2)
		for _, detail := range []Detail{Counts, Permutations, Whole} {
			got := mustRead(t, splits, detail)
			if !maps.Equal(got.counts, want.counts) || !maps.Equal(got.first, want.first) {
				t.Errorf("%v, detail %d: the permutations differ", e, detail)
			}
			if got := lines(got.rejects); len(got) < 100 || !slices.Equal(got, lines(want.rejects)) {
				t.Errorf("%v, detail %d: the %d rejects differ", e, detail, len(got))
			}
		}
	}
}

func TestNulls(t *testing.T) {
	type row struct {
		Permutation []*int64 `parquet:"permutation,list,optional"`
	}
	one, huge := new(int64(1)), new(int64(1<<32+1))
	splits := mustPlan(t, parquetOf(t, []row{{[]*int64{one}}, {[]*int64{}}, {nil}, {[]*int64{one, nil}}, {[]*int64{huge}}}), request{})
	const rejects = "f:3: the row is null\tnull\nf:4: the list contains a null\t1 null\nf:5: the list contains a number too large to be a position\toverflow\n"
	for _, detail := range []Detail{Counts, Whole} {
		if c := mustRead(t, splits, detail); !maps.Equal(c.first, map[string]int64{"(1)": 1, "()": 2}) || c.rejects != rejects {
			t.Errorf("detail %d: got %+v", detail, c)
		}
	}
}

func TestListPastLimit(t *testing.T) {
	splits := mustPlan(t, parquetOf(t, []listRow{{make([]int64, 2*rulefmt.MaxRank)}, {[]int64{2, 1}}}), request{})
	if c := mustRead(t, splits, Counts); c.first["(2,1)"] != 2 || !strings.HasPrefix(c.rejects, "f:1: the list is longer than the limit") {
		t.Errorf("got %+v", c)
	}
}

func TestNewerSchemaIsRefused(t *testing.T) {
	file := parquetOf(t, randomLists(1), parquet.KeyValueMetadata("rulefold.schema", "rules"), parquet.KeyValueMetadata("rulefold.version", "2"))
	if _, err := plan(t.Context(), t.TempDir(), file, request{}); !strings.Contains(fmt.Sprint(err), "upgrade rulefold") {
		t.Errorf("got %v", err)
	}
}

func TestChangedFileIsRefused(t *testing.T) {
	splits := mustPlan(t, []byte("1\n2 1\n"), request{})
	if err := os.Truncate(splits[0].File.Path, 2); err != nil {
		t.Fatal(err)
	}
	if _, err := read(t.Context(), t.TempDir(), splits, Counts); !errors.Is(err, store.ErrChanged) {
		t.Errorf("got %v", err)
	}
}

// FuzzFile reads arbitrary bytes as a file. Reading may fail, but it must not panic, accept an
// invalid permutation, or give results that depend on the level of detail.
func FuzzFile(f *testing.F) {
	f.Add([]byte(BOM + "2 1\r\n\n1 1\n"))
	f.Add([]byte("\xff\xfe1\x00\n\x00"))
	f.Add([]byte("q\nq.A(x0: x1:) -> q.x1 q.x0 # 1\n"))
	f.Add([]byte("1 1 2 S\n2 0 1\n1 2 1 P\n"))
	f.Add([]byte("a b ||| x ||| 1-1 2p1\n\n"))
	f.Add([]byte("# Sentence pair (1) source length 1 target length 1 alignment score : 1\nx\nNULL ({ }) a ({ 1 })\n"))
	f.Add([]byte("S\tA_2\tB\t010\t2\n"))
	f.Add([]byte("#BOS 1\nrain\tN\t--\tHD\t0\n#EOS 1\n"))
	f.Add([]byte("<alpino_ds><node begin='0' end='1' pos='n' word='a'/></alpino_ds>"))
	f.Add([]byte("id,rule\n1,\"[X] ||| [X,1] a ||| [X,1]\"\n"))
	f.Add([]byte("sentence;source;target\n1;1;2\n"))
	f.Add(parquetOf(f, randomLists(10)))
	f.Add(parquetOf(f, randomLists(10), parquet.DataPageVersion(1), parquet.DefaultEncoding(&parquet.RLEDictionary)))
	f.Add(parquetOf(f, []struct {
		Text string `parquet:"permutation"`
	}{{"2 1"}, {"1"}}))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, file []byte) {
		splits, err := plan(t.Context(), dir, file, request{})
		if err != nil {
			return
		}
		scratch := t.TempDir()
		counted, countErr := read(t.Context(), scratch, splits, Counts)
		whole, err := read(t.Context(), scratch, splits, Whole)
		if strings.Contains(fmt.Sprint(countErr, err), "a permutation of rank") {
			t.Fatalf("a bad permutation was accepted: %v, %v", countErr, err)
		}
		if err == nil && (countErr != nil || !counted.sameRules(whole)) {
			t.Fatalf("counted: %+v, %v\nwhole: %+v", counted, countErr, whole)
		}
	})
}
