package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

func gzipped(text string) []byte {
	var buf bytes.Buffer
	w, _ := gzip.NewWriterLevel(&buf, gzip.BestSpeed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buf.Bytes()
}

// manyBlocks returns a rule table that fills many blocks, and includes some blank lines and some
// bad ones.
func manyBlocks() string {
	var text strings.Builder
	for i, row := range randomLists(20 * blockLines) {
		switch {
		case i%1000 == 500:
			text.WriteString("\n1\r1\n")
		case len(row.Permutation) < 100:
			fmt.Fprintln(&text, row.Permutation)
		}
	}
	return text.String()
}

func TestBlocksAgainstPlainText(t *testing.T) {
	lateStart := strings.Repeat("% a comment\n", 2*blockLines) + "q\n" + strings.Repeat("q.A(x0: x1:) -> q.x1 q.x0 # 1\nq\n", 2*blockLines)
	for format, text := range map[string]string{record.PermutationFormat: manyBlocks(), Tiburon: lateStart} {
		plain, stream := mustPlan(t, []byte(text), request{Hints: Hints{Format: format}}), mustPlan(t, gzipped(text), request{Hints: Hints{Format: format}})
		for _, detail := range []Detail{Counts, Permutations, Whole} {
			if got, want := mustRead(t, stream, detail), mustRead(t, plain, detail); !got.sameRules(want) || got.text != want.text || got.rejects == "" {
				t.Errorf("%s differs at detail %d", format, detail)
			}
		}
		var accounts [2]record.Account
		for i, split := range []Split{plain[0], stream[0]} {
			if err := Read(t.Context(), new(Reader), split, Need{}, &accounts[i], func(*record.RuleBatch) error { return nil }); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(accounts[0], accounts[1]) {
			t.Errorf("%s has the receipt %+v, and as plain text %+v", format, accounts[1], accounts[0])
		}
	}
}

func TestBlocksFailInOrder(t *testing.T) {
	const rule, rules = "[X] ||| a ||| b ||| 1\n", 3*blockLines + 5
	file := gzipped(strings.Repeat(rule, rules) + "[X] ||| \xff ||| b ||| 1\n" + strings.Repeat(rule, 2*blockLines))
	split := mustPlan(t, file[:len(file)-20], request{})[0]
	for _, c := range []struct {
		need    Need
		before  int64
		emitted error
		want    string
	}{
		{want: "f: the gzip file is cut short"},
		{need: Need{UTF8: true}, want: fmt.Sprintf("f:%d: the line is not UTF-8", rules+1)},
		{before: 1<<63 - rules, want: fmt.Sprintf("f:%d: the weights add up", rules)},
		{emitted: errors.New("a later step's"), want: "a later step's"},
	} {
		a := record.Account{Receipt: record.Receipt{Records: c.before}}
		err := split.Locate(t.Context(), Read(t.Context(), new(Reader), split, c.need, &a, func(*record.RuleBatch) error { return c.emitted }))
		if !strings.HasPrefix(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
