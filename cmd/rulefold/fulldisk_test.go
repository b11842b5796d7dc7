//go:build cluster

package main

import (
	"strings"
	"testing"
)

// TestFullDisk needs to mount a file system, so it runs with the cluster's tests.
func TestFullDisk(t *testing.T) {
	enterGrammar(t)
	const job = "rulefold binarize in --allow-rejects --overwrite --temp_location work -o work/out/"
	printed := sh(t, `unshare --mount sh -ec '
		mount -t tmpfs -o size=4m none work
		rulefold convert in/aa -o work/out/
		cp -r work/out earlier
		if `+job+`; then exit 1; fi
		diff -r earlier work/out
		mount -o remount,size=200m work
		`+job+` --resume
		ls -A work >left
		rulefold verify in work/out --allow-rejects'`)
	if m := reusedItems.FindStringSubmatch(printed); m == nil || m[1] == "0" || !strings.Contains(printed, "no space left on device") || contents(t, "left")["left"] != "out\nout.rejects\n" {
		t.Errorf("printed:\n%s\nleft: %v", printed, contents(t, "left"))
	}
}
