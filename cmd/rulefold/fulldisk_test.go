//go:build cluster

package main

import (
	"slices"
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

// TestFullDiskIsForeseen extracts 9 MB of rules, which merging barely shrinks.
func TestFullDiskIsForeseen(t *testing.T) {
	t.Chdir(t.TempDir())
	sh(t, `mkdir small; for i in $(seq 2000); do echo "a$i b$i c$i d$i e$i ||| v$i w$i x$i y$i z$i ||| 0-0 1-1 2-2 3-3 4-4"; done >pairs`)
	// This corpus has a few megabytes of rules, most of them from its first pair.
	sh(t, `w=$(seq -s " " 500); echo "$w ||| $w ||| $(seq 0 499 | sed "s/.*/&-&/" | xargs)" >skewed; yes "a ||| x ||| 0-0" | head -n 20000 >>skewed`)
	const refusal, warning, full = `rulefold: judging by a sample of the pairs, `, `warning: judging by a sample of the pairs, `, "no space left on device"
	for _, c := range []struct {
		size, flags string
		want        []string
		left        bool // whether any file is left on the small disk
	}{
		{"2m", "pairs -o small/out", []string{refusal + "small/out would take about 9.", "a lower --max-phrase"}, false},
		{"2m", "pairs -o small/out --resume", []string{warning, full}, false},
		{"6m", "pairs -o small/out", []string{warning + "small/out would take", full}, false},
		{"2m", "pairs --merge --temp_location small -o out", []string{refusal + "the temporary files"}, false},
		{"8m", "pairs --merge --temp_location small -o small/out", []string{refusal + "small/out and the temporary files"}, false},
		{"2m", "pairs -o small/out.zst", []string{"Extracted"}, true},
		{"11m", "pairs -o small/out", []string{"Extracted"}, true},
		{"11m", "skewed -o small/out", []string{"Extracted"}, true},
	} {
		printed := sh(t, `unshare --mount sh -ec '
			mount -t tmpfs -o size=`+c.size+` none small
			rulefold extract --rules hiero `+c.flags+` || true
			ls -A small >left'`)
		missing := slices.ContainsFunc(c.want, func(want string) bool { return !strings.Contains(printed, want) })
		if left := contents(t, "left")["left"]; missing || (left != "") != c.left || c.left && strings.Contains(printed, "sample") {
			t.Errorf("%s on %s printed:\n%s\nand left %q; want %q", c.flags, c.size, printed, left, c.want)
		}
	}
}
