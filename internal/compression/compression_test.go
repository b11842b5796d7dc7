package compression

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"testing"
)

func compress(t *testing.T, name, text string) []byte {
	t.Helper()
	var buf bytes.Buffer
	w, err := NewWriter(name, &buf)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return buf.Bytes()
}

func decompress(data []byte) (string, error) {
	r, err := NewReader(Detect(data[:min(len(data), MagicLen)]), bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	return string(text), cmp.Or(err, r.Close())
}

func TestJoinedStreams(t *testing.T) {
	for name, c := range codecs {
		if got, _ := FromPath("rules" + c.ext); got != name {
			t.Errorf("FromPath(%s) = %q", c.ext, got)
		}
		joined := slices.Concat(compress(t, name, ""), compress(t, name, "1 2\n"), compress(t, name, ""), compress(t, name, "2 1\n"))
		if got, err := decompress(joined); got != "1 2\n2 1\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for name := range codecs {
		whole := compress(t, name, "2 4 1 3\n1 2\n")
		for n := 6; n < len(whole); n++ {
			if got, err := decompress(whole[:n]); err == nil {
				t.Errorf("%s cut to %d of %d bytes reads as %q", name, n, len(whole), got)
			}
		}
	}
}

func TestWordsAreNotMagic(t *testing.T) {
	if name := Detect([]byte("BZh9 ||| a")); name != "" {
		t.Errorf("detected %s", name)
	}
}
