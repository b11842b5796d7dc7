package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// stored returns text as a gzip file with no actual compression, so that the file is large enough
// to be cut into pieces.
func stored(text string) []byte {
	var buf bytes.Buffer
	w, _ := gzip.NewWriterLevel(&buf, gzip.NoCompression)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buf.Bytes()
}

// piecesOf returns the pieces that [Split.Cut] emits for whole, and the error that Cut returns.
func piecesOf(t *testing.T, whole Split) (pieces []Split, _ error) {
	t.Helper()
	err := whole.Cut(t.Context(), func(piece Split) error {
		pieces = append(pieces, piece)
		return nil
	})
	return pieces, err
}

// readAll reads splits of rules or productions, and returns their receipts and their text. If
// reading fails, err names the file and line.
func readAll(t *testing.T, planned, splits []Split) (receipts []record.Receipt, text []byte, err error) {
	t.Helper()
	for _, split := range splits {
		a := record.Account{Receipt: record.Receipt{Split: split.Index}}
		need := Need{Detail: Whole, UTF8: true}
		if split.File.Rules == nil {
			err = Read(t.Context(), new(Reader), split, need, &a, func(*record.ProductionBatch) error { return nil })
		} else {
			err = Read(t.Context(), new(Reader), split, need, &a, func(b *record.RuleBatch) error {
				text = append(text, b.Text[:b.Lead]...)
				for r := range b.All() {
					text = append(append(text, r.Text...), r.After...)
				}
				return nil
			})
		}
		if err != nil {
			return nil, text, Locate(t.Context(), planned, split.Index, err)
		}
		receipts = append(receipts, a.Receipt)
	}
	return receipts, text, nil
}

// wideRule is a long line, so that few lines are needed to fill a piece.
var wideRule = "[X] ||| " + strings.Repeat("a", 1010) + " ||| b ||| 1\n"

func TestPiecesAgainstStream(t *testing.T) {
	// fill returns lines whose total length is exactly the size of the first piece.
	fill := func(line, ending string) string {
		text := strings.Repeat(line, firstPieceBytes/len(line)-1)
		return text + strings.Repeat(" ", firstPieceBytes-len(text)-len(ending)) + ending
	}
	full, rest := fill(wideRule, "\n"), wideRule+"bad\n\n"+wideRule
	whole := stored(full + rest)
	for name, c := range map[string]struct {
		file   []byte
		pieces int
		want   string // text expected in the summary or the error
	}{
		"one piece":          {stored(full), 1, ""},
		"no final ending":    {stored(BOM + full + BOM + rest + "bad"), 2, "f:4073"},
		"CRLF across pieces": {stored(fill(wideRule, "\r") + "\n" + rest), 2, "f:4070"},
		"bare CRs":           {stored(strings.ReplaceAll(full+rest, "\n", "\r")), 2, "f:4070"},
		"Ctrl-Z":             {stored(fill(wideRule, "\x1a\n") + rest + "\x1a\r\n"), 2, "f:4068"},
		"a long line":        {stored(wideRule + strings.Repeat("a", keptLineBytes+bufferBytes) + "\x00\x00\n" + rest), 2, "longer than the limit"},
		"productions":        {stored(fill("S\t"+strings.Repeat("A", 1000)+"\tB\t01\t1\n", "\n") + "bad\n"), 2, "f:4153"},
		"not UTF-8":          {stored(full + rest + "[X] ||| \xff ||| b ||| 1\n"), 2, "f:4073: the line is not UTF-8"},
		"zeros":              {stored(full + rest + "\x00\x00\x00\n"), 2, "f:4073: the line has a run of zero bytes"},
		"cut short":          {whole[:len(whole)-100], 2, "f: the gzip file is cut short"},
	} {
		t.Run(name, func(t *testing.T) {
			planned := mustPlan(t, c.file, request{})
			outcome := func(splits []Split, last error) (string, []byte) {
				receipts, text, err := readAll(t, planned, splits)
				if err != nil {
					return err.Error(), text
				} else if last != nil {
					return last.Error(), text
				}
				accounts, err := NewAccounts(planned, receipts)
				if err != nil {
					t.Fatal(err)
				}
				return fmt.Sprint(accounts.Summary()), text
			}
			pieces, err := piecesOf(t, planned[0])
			var share int64
			for _, piece := range pieces {
				share += piece.Bytes
			}
			if len(pieces) != c.pieces || pieces[0].Piece == nil || err == nil && share != planned[0].Bytes {
				t.Errorf("%d pieces share %d of %d bytes", len(pieces), share, planned[0].Bytes)
			}
			pieces[0] = *sent(t, &pieces[0])
			got, gotText := outcome(pieces, err)
			want, wantText := outcome(planned, nil)
			if got != want || !strings.Contains(got, c.want) || !bytes.Equal(gotText, wantText) {
				t.Errorf("got %s and %d bytes\nwant %s and %d bytes, with %q", got, len(gotText), want, len(wantText), c.want)
			}
		})
	}
}

func TestAccountsOfPieces(t *testing.T) {
	const rules = 2*firstPieceBytes/1000 + 1
	folder{"d/a": string(stored(strings.Repeat(wideRule, rules))), "d/b": string(gzipped(hieroLine))}.enter(t)
	l, around := mustList(t, "d", request{})
	planned, err := l.Plan(t.Context(), around)
	if err != nil {
		t.Fatal(err)
	}
	pieces, _ := piecesOf(t, planned[0])
	small, _ := piecesOf(t, planned[1])
	receipts, _, err := readAll(t, planned, slices.Concat(pieces, small))
	if err != nil || len(receipts) != 4 || small[0].Piece != nil {
		t.Fatalf("got the receipts %v, and %v", receipts, err)
	}
	second := planned[1].Index
	a, err := NewAccounts(planned, receipts, record.Receipt{Split: 2, Records: -1}, record.Receipt{Split: 3, Records: -1})
	if err != nil {
		t.Fatal(err)
	}
	if a.Rules(0, second) != rules-1 || a.Rules(second, MaxSplits) != 1 || a.File(2).Name != planned[0].File.Name || a.File(3) != nil || a.Locate(second, 0).Line != 1 {
		t.Errorf("the accounts are %+v", a.Summary())
	}
	for i, r := range receipts {
		if _, err := NewAccounts(planned, slices.Delete(slices.Clone(receipts), i, i+1)); err == nil {
			t.Errorf("the receipt of split %d is not missed", r.Split)
		}
		if _, err := NewAccounts(planned, append(slices.Clone(receipts), r)); err == nil {
			t.Errorf("the receipt of split %d can come twice", r.Split)
		}
	}
}
