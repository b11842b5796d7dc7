package record_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

func TestWeightsThatWouldWrapAreAnErrorWithALine(t *testing.T) {
	var a record.Account
	check(t, a.Accept(math.MaxInt64))
	a.Lines = 7
	err := a.Accept(1)
	if at, ok := errors.AsType[*record.LineError](err); !ok || at.Line != 7 || !errors.Is(err, record.ErrOverflow) {
		t.Errorf("got %#v", err)
	}
}

func TestEveryRejectIsKeptAndTheFirstAreShown(t *testing.T) {
	var file []byte
	a := record.Account{Keep: func(r record.Reject, text []byte) error {
		file = r.Append(file, text)
		return nil
	}}
	var got, want []string
	for line := range int64(20) {
		check(t, a.Reject(line, "", errors.New("bad"), []byte("a\r\n\xff")))
		want = append(want, fmt.Sprint(line, ` bad a\r\n`, "\xff"))
	}
	for in := bufio.NewReader(bytes.NewReader(file)); ; {
		r, text, err := record.ReadReject(in)
		if errors.Is(err, io.EOF) {
			break
		}
		check(t, err)
		got = append(got, fmt.Sprintf("%d %s %s", r.Line, r.Cause, text))
	}
	if same(t, got, want); a.Rejected != 20 || len(a.FirstRejects) != record.ShownRejects {
		t.Errorf("the receipt is %+v", a.Receipt)
	}
}

func TestRefusalTakesBackARecordsWeightAndRejectsItsLineOnce(t *testing.T) {
	a := record.Account{Receipt: record.Receipt{Records: 10, Copies: 1}}
	refusal := record.Refuse(errors.New("no"))
	check(t, a.Settle(&record.Rule{Line: 4, Count: 3}, refusal))
	check(t, a.Settle(&record.Rule{Line: 4, Count: 3, Copy: true}, refusal))
	if a.Records != 7 || a.Rejected != 1 || a.Copies != 0 {
		t.Errorf("the receipt is %+v", a.Receipt)
	}
}

func TestKernelsErrorGetsItsRecordsLine(t *testing.T) {
	err := new(record.Account).Settle(&record.Pair{Line: 4}, record.Errorf("%w", record.ErrNotUTF8))
	if at, ok := errors.AsType[*record.LineError](err); !ok || at.Line != 4 || !errors.Is(err, record.ErrNotUTF8) {
		t.Errorf("got %#v", err)
	}
}
