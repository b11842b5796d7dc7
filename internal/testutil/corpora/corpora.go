// Package corpora locates the public corpora that some tests read. See docs/contributing.md.
package corpora

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of the named file or folder under $RULEFOLD_CORPORA. It skips the test if
// that variable is not set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("RULEFOLD_CORPORA")
	if dir == "" {
		tb.Skip("RULEFOLD_CORPORA is not set")
	}
	return filepath.Join(dir, name)
}
