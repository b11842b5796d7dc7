package input

import (
	"reflect"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// These files have no possible links, so SureOnly changes nothing except that it rules out the fast
// path.
func TestLinksAgainstAssembledPairs(t *testing.T) {
	for _, text := range []string{
		"0-0 1-2\n\n2-1 0-0 0-0\n \n\n",
		BOM + "0-0\r\n1-1-0.5\r\n\r\n3-3",
		"0-0\n1-1 x\n2-2\n0-131072\n3-3\n\n4-4\n",
		"0-0 ||| -2.5\n1-1\n",
	} {
		split := mustPlan(t, []byte(text), request{Hints: Hints{Format: Pharaoh}})[0]
		var batches [2][]*record.PairBatch
		var accounts [2]record.Account
		for i := range batches {
			split.File.Pairs.SureOnly = i == 1
			if err := Read(t.Context(), new(Reader), split, Need{}, &accounts[i], func(b *record.PairBatch) error {
				batches[i] = append(batches[i], b)
				return nil
			}); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(batches[0], batches[1]) || !reflect.DeepEqual(accounts[0].Receipt, accounts[1].Receipt) {
			t.Errorf("%q reads as %+v, %+v; want %+v, %+v", text, batches[0][0], accounts[0], batches[1][0], accounts[1])
		}
	}
}
