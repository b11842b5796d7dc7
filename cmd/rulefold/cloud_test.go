package main

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
)

func wantOneLine(t *testing.T, command, want string) {
	t.Helper()
	out, err := exec.Command("rulefold", strings.Fields(command)...).CombinedOutput()
	if err == nil || strings.Count(string(out), "\n") != 1 || !strings.Contains(string(out), want) {
		t.Errorf("%s: %v, having printed\n%s", command, err, out)
	}
}

func TestMissingBucket(t *testing.T) {
	fakegcs.Start(t).Put("rules", "2 1\n")
	wantOneLine(t, "analyze gs://none/rules", "gs://none/rules: no such bucket")
	wantOneLine(t, "analyze gs://none/*.gz", "gs://none/*.gz: no such bucket")
	wantOneLine(t, "analyze gs://bucket/none", "gs://bucket/none: no such object")
	wantOneLine(t, "convert gs://bucket/rules -o gs://none/out/", "gs://none/out: no such bucket")
	wantOneLine(t, "analyze gs://bucket/rules --temp_location gs://none/temp", "gs://none/temp: no such bucket")
}

// When the environment names a credentials file, Google's library reads only that file, so this
// test never searches for real credentials. If the library did search, it would reach only the
// test's own server.
func TestMissingCredentials(t *testing.T) {
	metadata := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("asked for %s", r.URL) }))
	defer metadata.Close()
	t.Setenv("GCE_METADATA_HOST", metadata.Listener.Addr().String())
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", filepath.Join(t.TempDir(), "none.json"))
	t.Setenv("STORAGE_EMULATOR_HOST", "")
	wantOneLine(t, "analyze gs://bucket/rules", "gs://bucket/rules: no Google Cloud credentials")
}
