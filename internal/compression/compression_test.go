package compression

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func compress(tb testing.TB, name, text string) []byte {
	tb.Helper()
	var buf bytes.Buffer
	w, err := NewWriter(name, &buf)
	if err != nil {
		tb.Fatal(err)
	}
	if _, err := io.WriteString(w, text); err != nil {
		tb.Fatal(err)
	}
	if err := w.Close(); err != nil {
		tb.Fatal(err)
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

func TestBomb(t *testing.T) {
	const part = 16 << 20
	for parts, want := range map[int]error{freeBytes / part: nil, 2 * freeBytes / part: ErrBomb} {
		r, err := NewReader("zstd", bytes.NewReader(bytes.Repeat(compress(t, "zstd", strings.Repeat("a", part)), parts)))
		if err != nil {
			t.Fatal(err)
		}
		if n, err := io.Copy(io.Discard, r); !errors.Is(err, want) {
			t.Errorf("%d parts: %v after %d bytes, want %v", parts, err, n, want)
		}
	}
}

// FuzzRead checks that whatever can be read comes back the same once compressed again.
func FuzzRead(f *testing.F) {
	for name := range codecs {
		f.Add(compress(f, name, "2 4 1 3\n1 2\n1 2\n1 2\n"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		name := Detect(data[:min(len(data), MagicLen)])
		r, err := NewReader(name, bytes.NewReader(data))
		if err != nil {
			return
		}
		text, err := io.ReadAll(io.LimitReader(r, 1<<16))
		if cmp.Or(err, r.Close()) != nil {
			return
		}
		if again, err := decompress(compress(t, name, string(text))); err != nil || again != string(text) {
			t.Errorf("%q came back as %q, %v", text, again, err)
		}
	})
}
