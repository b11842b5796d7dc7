package rulefmt

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

// This tries every text of up to 6 bytes, both alone and after enough digits to reach the code that
// tests eight bytes at a time.
func TestNumberLen(t *testing.T) {
	definition := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	var extend func(s string)
	extend = func(s string) {
		for _, text := range []string{s, "1234567" + s + "\xfa      "} {
			if got, want := numberLen([]byte(text)), len(definition.FindString(text)); got != want {
				t.Fatalf("%q: got %d, want %d", text, got, want)
			}
		}
		for _, c := range "09.e-/:" {
			if len(s) < 6 {
				extend(s + string(c))
			}
		}
	}
	extend("")
}

func TestLogOfProbability(t *testing.T) {
	for text, want := range map[string]float64{
		"0.5": -math.Ln2, "0": logOfZero, "0e-999": logOfZero,
		"1e-312": -312 * math.Ln10, "1e-320": -320 * math.Ln10, "2E-900": math.Ln2 - 900*math.Ln10, "1e400": 400 * math.Ln10,
		"0." + strings.Repeat("0", 309) + "1": -310 * math.Ln10,
	} {
		if got := logOfProbability(text); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%.20s: got %v, want %v", text, got, want)
		}
	}
	for _, text := range []string{"-0.5", "-1e-320", "nan", "one"} {
		if got := logOfProbability(text); !math.IsNaN(got) {
			t.Errorf("%s: got %v", text, got)
		}
	}
}
