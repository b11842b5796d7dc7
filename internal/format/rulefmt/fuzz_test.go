package rulefmt

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/scan"
)

func FuzzHiero(f *testing.F)       { fuzzParser(f, hiero) }
func FuzzJoshua(f *testing.F)      { fuzzParser(f, joshua) }
func FuzzCdec(f *testing.F)        { fuzzParser(f, cdec) }
func FuzzCicada(f *testing.F)      { fuzzParser(f, cicada) }
func FuzzMoses(f *testing.F)       { fuzzParser(f, moses) }
func FuzzTravatar(f *testing.F)    { fuzzParser(f, travatar) }
func FuzzISI(f *testing.F)         { fuzzParser(f, isi) }
func FuzzGalley(f *testing.F)      { fuzzParser(f, galley) }
func FuzzTiburon(f *testing.F)     { fuzzParser(f, tiburon) }
func FuzzNiuTrans(f *testing.F)    { fuzzParser(f, niutrans) }
func FuzzPermutation(f *testing.F) { fuzzParser(f, permutation) }

func fuzzParser(f *testing.F, format *Format) {
	f.Helper()
	for _, e := range examples {
		if e.format == format {
			f.Add([]byte(e.line))
		}
	}
	for _, l := range layouts {
		if l.format == format {
			f.Add(l.write(shuffled(maxScanned+1), noWords))
		}
	}
	// Reuse one parser for all inputs, to expose state that leaks from one line to the next.
	used := format.NewParser(false)
	f.Fuzz(func(t *testing.T, line []byte) {
		line = slices.Clip(line)
		checkDecode(t, used, line)
		checkTable(t, format, line)
		r, err := used.Parse(line)
		fresh, freshErr := format.NewParser(false).Parse(line)
		if (r == nil) != (fresh == nil) || (err == nil) != (freshErr == nil) || r != nil && !slices.Equal(r.Perm, fresh.Perm) {
			t.Fatalf("got %v, %v, but %v, %v from a new parser", r, err, fresh, freshErr)
		}
		if err != nil {
			badVerb := strings.Contains(err.Error(), "%!") && !bytes.Contains(line, []byte("%!"))
			if r != nil || badVerb || len(err.Error()) > 500 {
				t.Fatalf("got %v with error %q", r, err)
			}
		}
		if r == nil {
			return
		}
		if !slices.Equal(slices.Sorted(slices.Values(r.Perm)), identity(len(r.Perm))) {
			t.Fatalf("%v is no permutation", r.Perm)
		}
		for _, field := range [][]byte{r.LHS, r.Source, r.Target, r.Scores} {
			if at := len(line) - cap(field); len(field) > 0 && (at < 0 || at >= len(line) || &line[at] != &field[0]) {
				t.Fatalf("%q is not a slice of the line", field)
			}
		}
		checkShortcuts(t, format, line, r)
		for _, field := range [][]byte{r.Source, r.Target, r.Scores} {
			if len(scan.Trim(field)) < len(field) {
				t.Fatalf("%q is not trimmed", field)
			}
		}
	})
}

// checkShortcuts compares the ways to decode line, which has been parsed as r.
func checkShortcuts(t *testing.T, format *Format, line []byte, r *Rule) {
	t.Helper()
	want, _ := format.NewParser(false).Decode(line, "")
	if got, err := format.NewParser(false).DecodeKnown(line, r, ""); err != nil || fmt.Sprintf("%+v", fieldsOf(got)) != fmt.Sprintf("%+v", fieldsOf(want)) {
		t.Fatalf("DecodeKnown gives %+v, %v, and Decode %+v", fieldsOf(got), err, fieldsOf(want))
	}
	want.replaceTexts(plainWord, plainLabel)
	if got, err := format.NewParser(false).DecodeSides(line, r); err != nil || got.LHS != want.LHS || !slices.Equal(got.Source, want.Source) || !slices.Equal(got.Target, want.Target) {
		t.Fatalf("DecodeSides gives %v, %v, and Decode %v", got, err, &want.Rule)
	}
}

// fieldsOf hides the String method that an Entry gets from its Rule.
func fieldsOf(e *Entry) any { return struct{ entry Entry }{*e} }

// checkTable samples and surveys a table that consists of one line.
func checkTable(t *testing.T, format *Format, line []byte) {
	t.Helper()
	sample := format.Sample([][]byte{line}, "")
	if s := format.NewSurveyor(func([]byte) bool { return true }); s != nil {
		s.Add(line)
		if unmet := format.Unmet(s.Survey, Layout{Scale: sample.Scale}); strings.Contains(strings.Join(unmet, ""), "%!") {
			t.Fatalf("got %q", unmet)
		}
	}
	var finder ConstraintFinder
	if finder.Add(line); len(finder.Constraints().Readings(line)) == 0 {
		t.Fatal("the line has no reading")
	}
}

// checkDecode compares Decode with Parse, and writes the entry in each format.
func checkDecode(t *testing.T, p *Parser, line []byte) {
	t.Helper()
	e, err := p.Decode(line, "")
	r, parseErr := p.format.NewParser(false).Parse(line)
	if (e == nil) != (r == nil) || (err == nil) != (parseErr == nil) || e != nil && !slices.Equal(e.AppendPermutation(nil), r.Perm) {
		t.Fatalf("Decode gives %v, %v, and Parse %v, %v", e, err, r, parseErr)
	}
	for _, pick := range []string{"", "1", "2", weightName} {
		if e == nil {
			break
		}
		if weight, err := e.Weight(pick, false); err == nil && (!(weight >= 0) || math.IsInf(weight, 0)) {
			t.Fatalf("score %q gives the weight %v", pick, weight)
		}
	}
	if e == nil || bytes.Contains(line, []byte("\n")) {
		return // that would be two lines
	}
	for _, f := range rewritableFormats() {
		if _, fault := roundTrip(e, f.NewParser(false)); fault != nil {
			t.Fatal(fault)
		}
	}
}

func FuzzDetect(f *testing.F) {
	for _, e := range examples {
		f.Add(e.line + "\nsome words\n" + e.line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		format, err := Detect(split(text))
		blank := strings.Trim(text, " \t\n") == ""
		if format != nil && err != nil || (format == nil && err == nil) != blank {
			t.Fatalf("got %v, %v", format, err)
		}
	})
}
