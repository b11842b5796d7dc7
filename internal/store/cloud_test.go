package store

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/googleapis/gax-go/v2"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
)

const root = "gs://" + fakegcs.Bucket + "/"

func init() { backoff = gax.Backoff{Initial: time.Millisecond, Max: time.Millisecond} }

func noise(size int) string {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return string(b)
}

func writing(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func always(fault fakegcs.Fault) func(*http.Request) fakegcs.Fault {
	return func(*http.Request) fakegcs.Fault { return fault }
}

// once returns a function that injects fault into the first attempt at each request.
func once(fault fakegcs.Fault) func(*http.Request) fakegcs.Fault {
	seen := map[string]bool{}
	return func(r *http.Request) fakegcs.Fault {
		key := r.Method + r.URL.String() + r.Header.Get("Content-Range")
		if seen[key] {
			return fakegcs.None
		}
		seen[key] = true
		return fault
	}
}

func TestCloudListsAsDiskDoes(t *testing.T) {
	names := []string{"d/b", "d/a", "d/a.b", "d/sub/c", "d/sub.c", "d/_SUCCESS", "d/sub/_manifest.json", "d/.a.crc", "d/_tmp/e", "dd/a", "x[1]", "x1", "x#1", "empty/_SUCCESS"}
	for i := range 30 {
		names = append(names, fmt.Sprintf("many/%d.txt", i))
	}
	enter(t, names...)
	server := fakegcs.Start(t)
	for _, name := range append(names, "d/", "d/sub/") {
		server.Put(name, name)
	}
	server.Flaky(4)
	describe := func(path, prefix string) string {
		entries, err := List(t.Context(), prefix+path)
		for i, e := range entries { // The form of a version depends on the storage system.
			f, err := Open(t.Context(), e.Path)
			if err != nil {
				t.Fatal(err)
			}
			if f.Close(); f.Version() != e.Version {
				t.Errorf("%s is listed at version %q, and opened at %q", e.Path, e.Version, f.Version())
			}
			entries[i].Version = ""
		}
		return strings.ReplaceAll(filepath.ToSlash(fmt.Sprint(entries, err)), root, "")
	}
	for _, path := range []string{"d", "d/", "d/*", "d/**", "**/c", "d/{b,a}", "d/_SUCCESS", "d/_S*", "x[1]", "x[12]", "x#1", "d/*.gz", "empty", "many", "many/?.txt", "d?/a", "d/["} {
		if got, want := describe(path, root), describe(path, ""); got != want {
			t.Errorf("%s:\n got %s\nwant %s", path, got, want)
		}
	}
}

func TestCloudGetsOverEachFault(t *testing.T) {
	for _, size := range []int{0, 1000, chunkBytes + 1000} {
		for _, fault := range fakegcs.Transient {
			t.Run(fmt.Sprint(size, "/", fault), func(t *testing.T) {
				server, content := fakegcs.Start(t), noise(size)
				server.Inject(once(fault))
				s, err := NewStaging(t.Context(), root+"out", false, "")
				if err != nil {
					t.Fatal(err)
				}
				staged, err := s.Write(t.Context(), writing(content))
				if err := errors.Join(err, s.Publish(t.Context(), Staged{Files: []StagedFile{staged}}, nil)); err != nil {
					t.Fatal(err)
				}
				RemoveTemp(t.Context(), s.Dir)
				var got bytes.Buffer
				if err := Copy(t.Context(), &got, root+"out"); err != nil || got.String() != content {
					t.Errorf("read %d bytes, error %v", got.Len(), err)
				}
				if names := server.Names(); !slices.Equal(names, []string{"out"}) {
					t.Errorf("the bucket has %q", names)
				}
			})
		}
	}
}

func TestCloudGivesUpInOneLine(t *testing.T) {
	defer func(p time.Duration) { patience = p }(patience)
	for fault, want := range map[fakegcs.Fault]string{
		fakegcs.Unavailable: "no answer from Cloud Storage in 12 attempts: status 503: Service Unavailable",
		fakegcs.Forbidden:   "status 403: Forbidden",
		fakegcs.Stall:       "no answer from Cloud Storage: a request has stalled",
	} {
		server := fakegcs.Start(t)
		server.Put("a", "content")
		f, err := Open(t.Context(), root+"a")
		if err != nil {
			t.Fatal(err)
		}
		if patience = time.Minute; fault == fakegcs.Stall {
			patience = 50 * time.Millisecond
		}
		server.Inject(always(fault))
		_, reading := f.ReadAt(make([]byte, 1), 0)
		_, listing := Names(t.Context(), root)
		for i, err := range []error{reading, listing, Replace(t.Context(), root+"b", writing("content"))} {
			if i == 2 {
				want = "cannot write in gs://bucket: " + want
			}
			if fmt.Sprint(err) != want || IsOutage(err) == (fault == fakegcs.Forbidden) {
				t.Errorf("got %q, want %q", err, want)
			}
		}
		patience = time.Minute
	}
}

func TestCloudReadsOnlyThePlannedGeneration(t *testing.T) {
	server := fakegcs.Start(t)
	server.Put("a", "before")
	f, err := Open(t.Context(), root+"a")
	if err != nil {
		t.Fatal(err)
	}
	server.Put("a", "after!")
	_, reading := f.ReadAt(make([]byte, 3), 0)
	again, opening := OpenVersion(t.Context(), root+"a", f.Version(), f.Size())
	if opening == nil {
		_, opening = again.Checksum()
	}
	if !errors.Is(reading, ErrChanged) || !errors.Is(opening, ErrChanged) {
		t.Errorf("reading: %v; opening: %v", reading, opening)
	}
}

func TestCloudMakesFewRequests(t *testing.T) {
	server, content := fakegcs.Start(t), noise(requestBytes+3<<20)
	server.Put("a", content)
	planned, err := Open(t.Context(), root+"a")
	if err != nil {
		t.Fatal(err)
	}
	size := len(content)
	read := func(r io.Reader, from, to int) {
		got := make([]byte, to-from)
		if _, err := io.ReadFull(bufio.NewReaderSize(r, 1<<20), got); err != nil || string(got) != content[from:to] {
			t.Errorf("the bytes from %d to %d are wrong, with the error %v", from, to, err)
		}
	}
	readAt := func(r io.ReaderAt, from, to int) { read(io.NewSectionReader(r, int64(from), int64(to-from)), from, to) }
	for name, c := range map[string]struct {
		use             func(*File)
		requests, bytes int
	}{
		"a split and its last line": {func(f *File) { read(f.Through(999, 1000+16<<20), 999, 1100+16<<20) }, 2, 1 + 16<<20 + probeBytes},
		"the whole":                 {func(f *File) { read(f.Through(0, f.Size()), 0, size) }, 2, size},
		"the start, twice":          {func(f *File) { read(f.From(0), 0, 4); read(f.From(0), 0, 1000) }, 1, probeBytes},
		"a footer":                  {func(f *File) { readAt(f, size-8, size); readAt(f, size-5000, size-8) }, 1, probeBytes},
		"two neighbours and a far one": {func(f *File) {
			a, b, far := Buffered(f, 2<<20, 3<<20), Buffered(f, 0, 2<<20-10), Buffered(f, 9<<20, 10<<20)
			readAt(far, 9<<20, 10<<20)
			readAt(a, 2<<20, 3<<20)
			readAt(b, 0, 2<<20-10)
		}, 2, 4 << 20},
	} {
		server.Traffic()
		f, err := OpenVersion(t.Context(), root+"a", planned.Version(), planned.Size())
		if err != nil {
			t.Fatal(err)
		}
		c.use(f)
		if seen := server.Traffic(); len(seen.Requests) != c.requests || seen.Bytes != c.bytes {
			t.Errorf("%s: the requests %v fetched %d bytes", name, seen.Requests, seen.Bytes)
		}
	}
	for length, requests := range map[int]int{0: 1, 1000: 1, size: 2} {
		server.Put("b", content[:length])
		var got strings.Builder
		if err, seen := Copy(t.Context(), &got, root+"b"), server.Traffic(); err != nil || got.String() != content[:length] || len(seen.Requests) != requests {
			t.Errorf("a copy of %d bytes has %d, after the requests %v, with the error %v", length, got.Len(), seen.Requests, err)
		}
	}
}

func TestCloudReadsEncodedObjectAsStored(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if err := errors.Join(writing(noise(1<<20))(w), w.Close()); err != nil {
		t.Fatal(err)
	}
	server := fakegcs.Start(t)
	server.PutEncoded("a", packed.String(), "gzip")
	for _, fault := range []fakegcs.Fault{fakegcs.BodyCut, fakegcs.BodyShort, fakegcs.RangeIgnored} {
		server.Inject(once(fault))
		got := make([]byte, 500_000)
		_, err := ReadAt(t.Context(), root+"a", got, 1000)
		if right := bytes.Equal(got, packed.Bytes()[1000:501_000]); right != (err == nil) || right == (fault == fakegcs.RangeIgnored) {
			t.Errorf("fault %d: the bytes are right: %v, with the error %v", fault, right, err)
		}
	}
}

func TestCloudKeepsObjectThatAppearsAtTheLastMoment(t *testing.T) {
	server := fakegcs.Start(t)
	s, err := NewStaging(t.Context(), root+"out", false, "")
	if err != nil {
		t.Fatal(err)
	}
	staged, err := s.Write(t.Context(), writing("ours"))
	if err != nil {
		t.Fatal(err)
	}
	server.Inject(func(r *http.Request) fakegcs.Fault {
		if strings.Contains(r.URL.Path, "rewriteTo") {
			server.Put("out", "theirs")
		}
		return fakegcs.None
	})
	if err := s.Publish(t.Context(), Staged{Files: []StagedFile{staged}}, nil); !strings.Contains(fmt.Sprint(err), "was created by another run") || server.Objects("out")[""] != "theirs" {
		t.Errorf("Publish returned %v, and out holds %q", err, server.Objects("out"))
	}
}

func TestCloudLeavesNothingOfAnAbandonedFile(t *testing.T) {
	server, failure := fakegcs.Start(t), errors.New("failure")
	err := Replace(t.Context(), root+"a", func(w io.Writer) error { return errors.Join(writing(noise(chunkBytes+bufferBytes))(w), failure) })
	if !errors.Is(err, failure) || len(server.Names()) > 0 {
		t.Errorf("got %v, and the bucket has %q", err, server.Names())
	}
}
