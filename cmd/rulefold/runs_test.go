//go:build linux || darwin

package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// These tests check how a job treats the temporary folders of other jobs, and what it reports
// about its own.

// begin starts a job, and returns once it has made a file. The job is killed with the test.
func begin(t *testing.T, job, made string) (*exec.Cmd, io.WriteCloser, *strings.Builder) {
	t.Helper()
	var printed strings.Builder
	cmd := exec.CommandContext(t.Context(), "rulefold", strings.Fields(job)...)
	cmd.Stdout, cmd.Stderr = &printed, &printed
	stdin, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	awaitFile(made)
	return cmd, stdin, &printed
}

func kill(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	check(t, cmd.Process.Kill())
	_ = cmd.Wait() // It says only that the job was killed.
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	found, err := filepath.Glob(pattern)
	check(t, err)
	return found
}

func TestOnlyKilledJobsFoldersAreSwept(t *testing.T) {
	t.Chdir(t.TempDir())
	sh(t, "mkdir temp; echo 2 1 >in")
	t.Setenv("TMPDIR", "temp")
	live, stdin, printed := begin(t, "analyze - --json", "temp/rulefold-*/stream-*")
	resumable, _, _ := begin(t, "generate --records 10000000000 -o out/", ".rulefold-*/temp-*")
	awaitFile(".rulefold-*/shard-*")
	kill(t, resumable)

	// None of these is a folder that a job on this machine has marked.
	marker, name := filepath.Base(glob(t, "temp/*/running-*")[0]), "temp/rulefold-"+strings.Repeat("A", 25)
	sh(t, "mkdir mine temp/rulefold-mine "+name+"B "+name+"C; ln -s ../mine "+name+"D; touch "+name+"B/data "+name+"C/running-0 mine/"+marker+" temp/rulefold-mine/"+marker)
	want := glob(t, "temp/*")

	sh(t, "mkdir elsewhere")
	killed, _, _ := begin(t, "analyze - --temp_location elsewhere", "elsewhere/*/stream-*")
	kill(t, killed)
	sh(t, "mv elsewhere/* temp; rulefold analyze in")
	if got := glob(t, "temp/*"); len(want) != 6 || !slices.Equal(got, want) || len(glob(t, "mine/*")) != 1 {
		t.Errorf("left %q, want %q", got, want)
	}
	_, err := io.WriteString(stdin, "2 1\n")
	check(t, err)
	check(t, stdin.Close())
	if err := live.Wait(); err != nil || !strings.Contains(printed.String(), `"records":1,`) {
		t.Errorf("the live job: %v\n%s", err, printed)
	}
}

func TestSecondRunOnOneOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	const endless = "generate --records 10000000000 --temp_location . -o out"
	first, _, _ := begin(t, endless, ".rulefold-*/shard-*")
	want := glob(t, "*rulefold-*")
	for _, job := range []string{"generate --records 1 --temp_location . -o out --overwrite", endless + " --resume"} {
		if printed := sh(t, "! rulefold "+job); printed != "rulefold: another run is writing out; wait for it, or stop it\n" {
			t.Errorf("%s printed %s", job, printed)
		}
	}
	if got := glob(t, "*rulefold-*"); !slices.Equal(got, want) {
		t.Errorf("left %q, want %q", got, want)
	}
	kill(t, first)
	sh(t, "rulefold generate --records 1 --temp_location . -o out")
	if got := glob(t, "*"); !slices.Equal(got, []string{"out"}) {
		t.Errorf("left %q", got)
	}
}

// Where there are no locks, the run that ends first deletes the other's staging folder.
func TestLoserNamesTheCause(t *testing.T) {
	t.Chdir(t.TempDir())
	loser, _, printed := begin(t, "generate --records 10000000000 --temp_location . -o out", ".rulefold-*/shard-*")
	check(t, os.Rename(glob(t, ".rulefold-*")[0], "gone"))
	if err := loser.Wait(); err == nil || !strings.Contains(printed.String(), "another run finished writing the same output") || strings.Contains(printed.String(), "--resume") {
		t.Errorf("%v\n%s", err, printed)
	}
}

func TestFailedWriteIsNotTheInputs(t *testing.T) {
	t.Chdir(t.TempDir())
	sh(t, `mkdir temp; yes "a b c d e f g h" | head -n 20000 >words; yes "0-0 1-1" | head -n 20000 >links
		yes "a ||| b ||| 0.5" | head -n 20000 >rules; (cat rules words) >bad`)
	const (
		temp   = `cannot write in \S+/temp/rulefold-\S+: file too large; use --temp_location to choose`
		staged = `out: cannot write in \S+/\.rulefold-\S+: file too large`
	)
	for job, want := range map[string]string{
		"extract links --source words --target words --merge -o out": temp,
		"analyze - <rules":          temp,
		"analyze bad --rejects out": temp,
		"convert rules -o -":        temp,
		"convert rules -o out":      staged,
	} {
		printed := sh(t, "ulimit -f 100; ! rulefold "+job+" --temp_location temp")
		if !regexp.MustCompile("(?m)^rulefold: " + want).MatchString(printed) {
			t.Errorf("%s printed %s", job, printed)
		}
	}
}
