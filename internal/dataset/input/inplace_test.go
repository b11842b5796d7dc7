package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/record"
)

// pairsRead reads splits, and returns everything that a job would learn from them as text: the
// number, line and links of each pair, and the summary.
func pairsRead(t *testing.T, splits []Split) string {
	t.Helper()
	var receipts []record.Receipt
	var pairs [][]record.Pair
	for i, split := range splits {
		a := record.Account{Receipt: record.Receipt{Split: i}}
		pairs = append(pairs, nil)
		if err := Read(t.Context(), new(Reader), split, Need{Detail: Whole}, &a, func(b *record.PairBatch) error {
			for p := range b.All() {
				pairs[i] = append(pairs[i], record.Pair{Line: p.Line, Gap: p.Gap, Text: fmt.Append(nil, p.Pair)})
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		receipts = append(receipts, a.Receipt)
	}
	accounts, err := NewAccounts(splits, receipts)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for i := range pairs {
		for _, p := range pairs[i] {
			if p.Gap == 0 { // A placeholder has no line number.
				fmt.Fprint(&text, accounts.Locate(i, p.Line))
			}
			fmt.Fprintf(&text, " %v %s\n", p.Gap, p.Text)
		}
	}
	accounts.WarnOfBlankEnds(func(warning string) { text.WriteString(warning) })
	summary := accounts.Summary()
	summary.Inputs[0].Base = nil
	return fmt.Sprint(&text, summary)
}

// Pairs that will be parsed are always zipped, so toParse gives the zipped result to compare
// toWrite against.
var toWrite, toParse = request{Wants: Wants{Whole: true}}, request{Wants: Wants{Whole: true, Parsed: true}}

func TestEveryCutInPlaceAgainstZipped(t *testing.T) {
	for _, text := range []string{
		"0-0 1-1\n\n0-1\nbad\n1-0\r\n0-0\n\n\n",
		"5\t0-0\n\n7\t0-1\n9\t\n12\t1-1\n\n",
		"\na ||| b ||| 0-0\n\nc ||| d ||| 0-0\nbad\ne ||| f ||| 0-0\n\n \n",
		"a\tb\t0-0\n\nc\td\t0-0\ne\tf\t0-0",
		`{"src":"a","tgt":"b","links":[[0,0]]}` + "\n\n" + `{"id":7,"src":"a","tgt":"b","links":[]}` + "\n" + `{"src":"c","tgt":"d","links":[]}` + "\n\n",
	} {
		zipped, whole := mustPlan(t, []byte(text), toParse), mustPlan(t, []byte(text), toWrite)[0]
		if !zipped[0].File.Pairs.Zipped || !whole.File.Pairs.InPlace {
			t.Fatalf("%q is planned as %+v, and to be parsed as %+v", text, whole.File.Pairs, zipped[0].File.Pairs)
		}
		want := pairsRead(t, zipped)
		for at := int64(1); at+3 < whole.End; at++ {
			pairs := *whole.File.Pairs
			pairs.InPlace, pairs.Last = false, 0
			file := &Description{Rows: whole.File.Rows, Pairs: &pairs}
			extents := []Extent{{End: at}, {Start: at, End: at + 3}, {Start: at + 3, End: whole.End}}
			switch done, err := numberInPlace(t.Context(), PairFile{&file.Rows, &pairs}, extents, 2); {
			case err != nil || done == (at == 1 && text[0] == '\n'):
				t.Errorf("%q, cut at %d: got %v, %v", text, at, done, err)
			case done:
				if got := pairsRead(t, appendSplits(nil, file, extents)); got != want {
					t.Fatalf("%q, cut at %d:\n%s\nwant:\n%s", text, at, got, want)
				}
			}
		}
	}
}

func TestLargeFilesInPlaceAgainstZipped(t *testing.T) {
	type row struct {
		Source string  `parquet:"source,plain"`
		Target string  `parquet:"target,plain"`
		Links  *string `parquet:"links,plain"`
		ID     *int64  `parquet:"id"`
	}
	type line struct {
		Text string `parquet:"alignment,plain"`
	}
	var rows []row
	var lines []line
	var text strings.Builder
	word := strings.Repeat("a", 5000)
	for i := range pairSplitBytes/len(word) + 100 {
		r, l := row{word, "b", new("0-0"), nil}, line{word + " ||| b ||| 0-0"}
		switch i % 100 {
		case 10:
			r.Links, l.Text = nil, ""
		case 20:
			r.Links, r.ID, l.Text = new(""), new(int64(7*i)), "bad"
		}
		rows, lines = append(rows, r), append(lines, l)
		fmt.Fprintln(&text, l.Text)
	}
	small := parquet.MaxRowsPerRowGroup(30)
	for name, c := range map[string]struct {
		file   []byte
		zipped bool
	}{
		"text":            {file: []byte(text.String())},
		"columns":         {file: parquetOf(t, rows[:150], small)},
		"a column":        {file: parquetOf(t, lines[:150], small)},
		"one large page":  {file: parquetOf(t, rows, parquet.PageBufferSize(16<<20)), zipped: true},
		"compressed text": {file: gzipped(text.String()), zipped: true},
	} {
		splits := mustPlan(t, c.file, toWrite)
		if f := splits[0].File.Pairs; len(splits) < 2 || f.Zipped != c.zipped || f.InPlace == c.zipped {
			t.Errorf("%s has %d splits, and is planned as %+v", name, len(splits), f)
		}
		if !c.zipped && pairsRead(t, splits) != pairsRead(t, mustPlan(t, c.file, toParse)) {
			t.Errorf("%s differs from its zipped copy", name)
		}
	}
}
