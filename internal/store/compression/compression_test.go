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
			if got, err := decompress(whole[:n]); err == nil || name != "xz" && !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("%s cut to %d of %d bytes reads as %q, %v", name, n, len(whole), got, err)
			}
		}
	}
}

// This matches the command-line tools: gzip and bzip2 accept any number of trailing zeros, xz
// accepts a multiple of four, and zstd accepts none.
func TestPadding(t *testing.T) {
	for name := range codecs {
		whole := slices.Concat(compress(t, name, "1 2\n"), compress(t, name, "2 1\n"))
		for _, n := range []int{1, 2, 3, 4, 9, 10, 11, 512, 3 * bufferBytes} {
			got, err := decompress(slices.Concat(whole, make([]byte, n)))
			if want := name != "zstd" && (name != "xz" || n%4 == 0); want != (err == nil) || want && got != "1 2\n2 1\n" {
				t.Errorf("%s with %d zeros: got %q, %v", name, n, got, err)
			}
		}
	}
}

func TestPaddingHidesNoLoss(t *testing.T) {
	for name := range codecs {
		whole, zeros := compress(t, name, "2 4 1 3\n1 2\n"), make([]byte, 513)
		for _, rest := range [][]byte{[]byte("1"), []byte("1\n"), []byte("1 2 3 4 5 6 7\n"), slices.Concat([]byte("1"), zeros), slices.Concat(zeros, whole)} {
			if got, err := decompress(slices.Concat(whole, rest)); err == nil || name != "xz" && len(rest) > 4 && !errors.Is(err, errTrailing) {
				t.Errorf("%s followed by %.20q: got %q, %v", name, rest, got, err)
			}
		}
		for n := MagicLen; n < len(bytes.TrimRight(whole, "\x00")); n++ {
			if got, err := decompress(slices.Concat(whole[:n], zeros)); err == nil {
				t.Errorf("%s with zeros from byte %d reads as %q", name, n, got)
			}
		}
	}
}

func TestWindowPastTheLimit(t *testing.T) {
	for _, frame := range []string{
		"\x28\xb5\x2f\xfd\x00\x98\x09\x00\x00a",             // declares 512 MiB
		"\x28\xb5\x2f\xfd\xa0\x00\x00\x00\x10\x09\x00\x00a", // is one segment of 256 MiB
	} {
		if _, err := decompress([]byte(frame)); err == nil || !strings.Contains(err.Error(), "window size exceeds the limit of 128 MiB") {
			t.Errorf("%q: got %v", frame, err)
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

// FuzzRead checks that any data that decompresses successfully survives another round trip.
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
