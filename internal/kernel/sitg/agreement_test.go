package sitg

import (
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// FuzzHMMRule checks that any rule for the HMMs that is accepted gives a pair a finite weight.
func FuzzHMMRule(f *testing.F) {
	f.Add("1 100", strings.Repeat("1 ", 22))
	f.Add("1 1e18", strings.Repeat("1e-9 1e18 ", 11))
	f.Add("1 1e-9", strings.Repeat("1e-9 ", 22))
	f.Add("1 NaN", strings.Repeat("0 ", 22))
	f.Add("2", "")
	side := func(text string) (s scfg.Side) {
		for word := range strings.FieldsSeq(text) {
			s = append(s, scfg.Symbol{Text: word})
		}
		return s
	}
	f.Fuzz(func(t *testing.T, source, target string) {
		m, _, err := Load(t.Context(), weighted.Grammar{}, nil, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if m.addRule(&scfg.Rule{LHS: hmmLabel, Source: side(hmmWord + " " + source), Target: side(target)}, 1) != nil || m.hmms == nil {
			return
		}
		var p record.Pair
		var result schemas.Aligned
		p.Source, p.Target = strings.Fields("a b c d e f g h"), strings.Fields("h b x a")
		if err := m.fillHMMs(); err != nil {
			t.Fatal(err)
		}
		if err := (&Aligner{Model: m}).Align(t.Context(), &p, &result); err != nil || result.Viterbi == nil || math.IsNaN(*result.Viterbi) || math.IsInf(*result.Viterbi, 0) {
			t.Errorf("got %+v, %v", result, err)
		}
	})
}
