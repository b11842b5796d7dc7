// Package corpora finds the public corpora for tests.
package corpora

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file or folder under $RULEFOLD_CORPORA, and skips
// the test if that is not set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("RULEFOLD_CORPORA")
	if dir == "" {
		tb.Skip("RULEFOLD_CORPORA is not set")
	}
	return filepath.Join(dir, name)
}
