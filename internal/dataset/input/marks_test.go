package input

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

// texts contains a few sample lines for each kind of input that takes a different path through the
// reader.
var texts = map[string]string{
	"permutations": "2 1\n1 2 3\n",
	"rules":        "le chat ||| the cat ||| 0.5\nun chien ||| a dog ||| 0.5\n",
	"links":        "0-0 1-1\n0-1 1-0\n",
	"pairs":        "a b ||| x y ||| 0-0 1-1\nb a ||| x y ||| 0-1 1-0\n",
	"giza":         "# Sentence pair (1) source length 1 target length 1 alignment score : 1\nx\nNULL ({ }) a ({ 1 })\n",
	"naacl":        "1 1 2 S\n1 2 1 P\n",
	"sheet":        "a b,x y,0-0 1-1\nb a,x y,0-1 1-0\n",
	"lcfrs":        "S -> A B : <x1.1 x2.1> 1\n",
	"export":       "#BOS 1\nrain N -- HD 0\n#EOS 1\n",
	"xml":          "<alpino_ds><node begin='0' end='1' pos='n' word='a'/></alpino_ds>\n",
}

func TestMarksAreIgnored(t *testing.T) {
	for name, text := range texts {
		want := transcript(t, text, request{})
		if strings.ContainsAny(want, "!:") {
			t.Fatalf("%s: %s", name, want)
		}
		for _, file := range []string{
			BOM + BOM + text, text + "\x1a", text + "\x1a\r\n", text + strings.Repeat("\x1a", 127), strings.TrimSpace(text) + "\x1a", text + BOM,
			utf16(unicode.LittleEndian, BOM+BOM+text+"\x1a"),
		} {
			if got := transcript(t, file, request{}); got != want {
				t.Errorf("%q: got %s, want %s", file, got, want)
			}
		}
	}
}

func TestMarksInCopies(t *testing.T) {
	const rule = "a ||| b ||| 1\r\n"
	for file, want := range map[string]string{
		BOM + BOM + rule + "\x1a":  BOM + rule,
		rule + "\x1a" + rule:       rule + rule,
		rule + "\x1a" + BOM + rule: rule + BOM + rule,
		rule + "\x1a " + rule:      rule + "\x1a " + rule,
	} {
		splits := mustPlan(t, []byte(file), request{})
		for offset := range int64(len(file) - 1) {
			if got := mustRead(t, cut(splits[0], offset+1), Whole); got.text != want || got.rejects != "" {
				t.Fatalf("%q cut at %d: got %+v", file, offset+1, got)
			}
		}
	}
}

func TestEndIsCutInAnyReads(t *testing.T) {
	for text, want := range map[string]string{"a\n\x1a\x1a\r\n": "a\n", "\x1a": "", "a\x1a\nb\x1a": "a\x1a\nb", "a\r\n\n": "a\r\n\n"} {
		for _, pace := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.DataErrReader, iotest.HalfReader} {
			if got, err := io.ReadAll(cutEnd(pace(strings.NewReader(text)))); string(got) != want || err != nil {
				t.Errorf("%q: got %q, %v", text, got, err)
			}
		}
	}
}

func utf16(order unicode.Endianness, text string) string {
	encoded, _ := unicode.UTF16(order, unicode.IgnoreBOM).NewEncoder().String(text) // Encoding to UTF-16 cannot fail.
	return encoded
}

func TestLostLinesFailTheFile(t *testing.T) {
	zeros := strings.Repeat("\x00", 4096)
	for name, text := range texts {
		for _, copies := range []int{1, 1500} { // The damage is inside the sample, and then beyond it.
			start := strings.Repeat(text, copies)
			place := fmt.Sprintf("error:%d: ", strings.Count(start, "\n")+1)
			for rest, cause := range map[string]string{
				text[:3] + zeros + text[5:]: "zero bytes",
				zeros:                       "zero bytes",
				utf16(unicode.LittleEndian, BOM+strings.Repeat(text, 50)): "UTF-16",
				utf16(unicode.BigEndian, BOM+strings.Repeat(text, 50)):    "UTF-16",
				utf16(unicode.LittleEndian, strings.Repeat(text, 50)):     "UTF-16",
				utf16(unicode.BigEndian, strings.Repeat(text, 50)):        "UTF-16",
			} {
				if name == "xml" && copies > 1 {
					cause = "not well-formed"
					place = "error:…: "
				}
				if got := transcript(t, start+rest, request{}); !fits(got, place+"…"+cause+"…") {
					t.Errorf("%d of %s and %.20q: got %.200s, want %s%s", copies, name, rest, got, place, cause)
				}
			}
		}
	}
}

func TestNarrowTextAfterWide(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, rest := range []string{texts["links"], texts["links"] + "0-0 1-11\n", "0-0 1-1\n" + utf16(order, BOM+texts["links"])} {
			if got := transcript(t, utf16(order, BOM+texts["links"])+rest, request{}); got != "error:3: "+errNarrow.Error() {
				t.Errorf("%q: got %s", rest, got)
			}
		}
	}
}

func TestDamageHasItsLineInAnyItem(t *testing.T) {
	for _, name := range []string{"rules", "export"} {
		start := strings.Repeat(texts[name], 600)
		whole := mustPlan(t, []byte(start+"a\x00\x00b\n"+texts[name]), request{})[0]
		want := fmt.Sprintf("f:%d: %v", strings.Count(start, "\n")+1, errZeroed)
		for offset := whole.End - 100; offset < whole.End; offset++ {
			if _, err := read(t.Context(), t.TempDir(), cut(whole, offset), Counts); fmt.Sprint(err) != want {
				t.Errorf("%s cut at %d: got %v, want %s", name, offset, err, want)
			}
		}
	}
}

func TestWideTextIsNotTakenForNarrow(t *testing.T) {
	for _, word := range []string{"上", "ਠਹਰ", "ठहर", "中上", "上传", "主张", "РОРОР", "кот"} {
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			text := word + " ||| a ||| 1\n"
			if got := mustRead(t, mustPlan(t, []byte(utf16(order, text)), request{}), Whole); got.text != text {
				t.Errorf("%q: got %+v", text, got)
			}
		}
	}
}
