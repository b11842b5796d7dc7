package store

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
)

// enter changes to a new temporary directory, and creates the named files in it.
func enter(t *testing.T, names ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	files := fstest.MapFS{}
	for _, name := range names {
		files[name] = &fstest.MapFile{Data: []byte(name)}
	}
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
}

func link(t *testing.T, target, name string) {
	t.Helper()
	if err := os.Symlink(target, name); err != nil {
		t.Skip(err)
	}
}

func TestList(t *testing.T) {
	enter(t, "d/b", "d/a", "d/sub/c", "d/_SUCCESS", "d/.a.crc", "d/_tmp/e", "x[1]", "x1", "empty/_SUCCESS")
	for path, want := range map[string]string{
		"d":          "d/a d/b d/sub/c",
		"d/*":        "d/a d/b d/sub/c",
		"d/**":       "d/a d/b d/sub/c",
		"**/c":       "d/sub/c",
		"d/{b,a}":    "d/a d/b",
		"d/_SUCCESS": "d/_SUCCESS",
		"x[1]":       "x[1]",
		"x[12]":      "x1",
		"d/*.gz":     "d/*.gz: no file matches this pattern",
		"empty":      "empty: no files to read (names that begin with . or _ are skipped)",
		"s3://b/k":   "s3://b/k: only local paths and gs://BUCKET/NAME can be used",
	} {
		var got []string
		entries, err := List(t.Context(), path)
		if err != nil {
			got = append(got, err.Error())
		}
		for _, e := range entries {
			got = append(got, filepath.ToSlash(e.Path))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("List(%q) = %q, want %q", path, got, want)
		}
	}
}

func TestListEndsInLoopOfLinks(t *testing.T) {
	enter(t, "d/a")
	link(t, "..", "d/up")
	if _, err := List(t.Context(), "d"); err == nil || !strings.Contains(err.Error(), "leads back") {
		t.Errorf("got %v", err)
	}
}

func TestWithin(t *testing.T) {
	enter(t, "d/a", "dd/a")
	link(t, "d", "alias")
	if err := os.Link("d/a", "hard"); err != nil {
		t.Skip(err)
	}
	for _, c := range []struct {
		path, outer string
		want        bool
	}{
		{"d/a", "./d/../d/a", true},
		{"d/a", "d/", true},
		{"d/a", "alias", true},
		{"alias/new", "d/new", true},
		{"d/a", "hard", true},
		{"new/file", "new/", true},
		{"dd/a", "d", false},
		{"d", "d/a", false},
		{"d/a", "new", false},
	} {
		if got := Within(c.path, c.outer); got != c.want {
			t.Errorf("Within(%q, %q) = %v", c.path, c.outer, got)
		}
	}
}

func TestStagingKeepsFileThatAppearsMeanwhile(t *testing.T) {
	enter(t)
	s, err := NewStaging(t.Context(), "out", false, "")
	if err != nil {
		t.Fatal(err)
	}
	staged, err := s.Write(t.Context(), func(io.Writer) error { return nil })
	if err := errors.Join(err, os.WriteFile("out", []byte("theirs"), 0o666)); err != nil {
		t.Fatal(err)
	}
	err = s.Publish(t.Context(), Staged{Files: []StagedFile{staged}}, nil)
	if text, _ := os.ReadFile("out"); err == nil || string(text) != "theirs" {
		t.Errorf("Publish returned %v, and out holds %q", err, text)
	}
}

func TestSpoolLeavesBlockedPipe(t *testing.T) {
	r, w := io.Pipe()
	t.Cleanup(func() { _ = w.Close() })
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Spool(ctx, t.TempDir(), func() (io.ReadCloser, error) {
		cancel()
		return r, nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// mute wraps an error and hides its message. The wrapped error can still be found by its type.
type mute struct{ error }

func (mute) Error() string   { return "" }
func (m mute) Unwrap() error { return m.error }

func TestFailuresKeepTheirTypes(t *testing.T) {
	dir := t.TempDir()
	_, unwritable := CreateIn(t.Context(), Join(dir, "missing"), "a")
	full := &os.PathError{Op: "write", Path: "a", Err: syscall.ENOSPC}
	for _, c := range []struct {
		err            error
		outage, failed bool
	}{
		{unwritable, false, true},
		{writeFailure(Join(dir, "a"), full), true, true},
		{writeFailure(Join(dir+"2", "a"), full), true, false},
		{full, true, false},
		{errStalled, true, false},
		{ErrChanged, false, false},
	} {
		err := mute{Named("input", c.err)}
		if IsOutage(err) != c.outage || FailedIn(err, dir) != c.failed {
			t.Errorf("%v: IsOutage is %v, and FailedIn %v", c.err, IsOutage(err), FailedIn(err, dir))
		}
	}
}
