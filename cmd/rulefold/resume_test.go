//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sh runs a script, which must succeed, and returns all that it prints.
func sh(t *testing.T, script string) string {
	t.Helper()
	out, err := exec.Command("sh", "-ec", script).CombinedOutput()
	if err != nil {
		t.Fatalf("%s\n%v\n%s", script, err, out)
	}
	return string(out)
}

// contents returns the files at or below a path.
func contents(t *testing.T, path string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, filepath.WalkDir(path, func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := os.ReadFile(name)
		files[name] = string(content)
		return err
	}))
	return files
}

// enterGrammar makes a working directory whose folder "in" has many work items,
// and a bad record.
func enterGrammar(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	sh(t, `mkdir in work
		rulefold generate --records 24000 --rank 5 -o all
		echo '[X] ||| [X,1] ||| a' >>all
		split -l 2001 all in/`)
}

var reusedItems = regexp.MustCompile(`resumed with (\d+) of`)

func TestKilledAtRandomMoments(t *testing.T) {
	enterGrammar(t)
	rng := rand.New(rand.NewPCG(1, 2))
	for _, out := range []string{"work/out/", "work/out.gz"} {
		job := "rulefold binarize in --allow-rejects --json --overwrite --temp_location work -o " + out
		start := time.Now()
		result := sh(t, job+" 2>/dev/null")
		duration, whole, want := time.Since(start), contents(t, "work"), contents(t, out)

		reused := false
		for round := range 5 {
			sh(t, "rulefold convert all --allow-rejects --overwrite -o "+out)
			earlier := contents(t, out)
			for range 1 + round%2 {
				cmd := exec.Command("rulefold", append(strings.Fields(job)[1:], "--resume")...)
				check(t, cmd.Start())
				if round == 0 { // The first round is sure to leave finished work to reuse.
					awaitFile("work/.rulefold-*/done-*-Write-*")
				} else {
					time.Sleep(time.Duration(rng.Int64N(int64(duration))))
				}
				_ = cmd.Process.Signal([]os.Signal{syscall.SIGKILL, syscall.SIGKILL, os.Interrupt}[rng.IntN(3)]) // It may have ended.
				_ = cmd.Wait()
				if got := contents(t, out); !maps.Equal(got, earlier) && !maps.Equal(got, want) {
					t.Fatalf("%s is neither the earlier output nor the new", out)
				}
			}
			printed := sh(t, job+" --resume")
			if !strings.Contains(printed, result) || !maps.Equal(contents(t, out), want) {
				t.Fatalf("the resumed job printed\n%s\nand not\n%s\nor its output differs", printed, result)
			}
			if stages, _ := filepath.Glob("work/.rulefold-*"); len(stages) > 0 || !maps.Equal(contents(t, "work"), whole) {
				t.Fatalf("files are left over: %s", sh(t, "find work"))
			}
			reused = reused || reusedItems.FindStringSubmatch(printed)[1] != "0"
		}
		if !reused {
			t.Errorf("%s: no run had work to reuse", out)
		}
		sh(t, "rm -r work/*")
	}
}

// stopAfterItems runs a job under a limit on file size, which simulates a full disk. The job
// finishes its small inputs, and fails on the last one, which is large.
func stopAfterItems(t *testing.T, job string) {
	t.Helper()
	out, _ := exec.Command("sh", "-c", "ulimit -f 2000; GOMAXPROCS=1 exec "+job).CombinedOutput()
	if !bytes.Contains(out, []byte("file too large")) || !bytes.Contains(out, []byte("--resume")) {
		t.Fatalf("the job printed\n%s", out)
	}
}

func TestResumeRedoesOnlyWhatIsMissing(t *testing.T) {
	enterGrammar(t)
	const job = "rulefold convert in all --allow-rejects --to hiero --temp_location work -o work/out/"
	sh(t, job)
	want := contents(t, "work")
	sh(t, "rm -r work/*")
	stopAfterItems(t, job)

	shards, err := filepath.Glob("work/.rulefold-*/shard-*")
	if check(t, err); len(shards) != 12 {
		t.Fatalf("the stage has the shards %q", shards)
	}
	// One shard is lost, and one is damaged. The last input's shard was never finished.
	text, err := os.ReadFile(shards[1])
	check(t, err)
	check(t, os.WriteFile(shards[1], bytes.ToUpper(text), 0o666))
	check(t, os.Remove(shards[0]))
	if printed := sh(t, job+" --resume"); !strings.Contains(printed, "resumed with 10 of 13 work items") || !maps.Equal(contents(t, "work"), want) {
		t.Errorf("the job printed\n%s\nand left\n%s", printed, sh(t, "find work"))
	}
}

func TestResumeRefusesAnotherJob(t *testing.T) {
	enterGrammar(t)
	const job = "rulefold convert in all --allow-rejects --temp_location work -o work/out"
	stopAfterItems(t, job)
	kept := contents(t, "work")
	for _, c := range [][2]string{
		{job + " --to moses", `--to was "", and is now "moses"`},
		{job + " in/aa", "it read 13 files instead of 14"},
		{strings.Replace(job, "in all", "all in", 1), "it read in/aa instead of all"},
		{strings.Replace(job, "convert", "binarize", 1), "it was a run of convert"},
		{"sed 's/S,/Z,/' in/ab >new; mv new in/ab; " + job, "in/ab has changed"},
	} {
		if printed := sh(t, fmt.Sprintf("if (%s --resume); then exit 1; fi", c[0])); !strings.Contains(printed, c[1]) || !maps.Equal(contents(t, "work"), kept) {
			t.Errorf("%s\nprinted %s", c[0], printed)
		}
	}
	// Starting again clears away what the first run left.
	if sh(t, job); len(contents(t, "work")) != 2 {
		t.Errorf("files are left over: %s", sh(t, "find work"))
	}
}

// Only the second work item has a translation that is too large for the disk.
func TestResumedDecodingNeedsTheSameWeights(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("in", []byte("a\na\na\na\n"+strings.Repeat("b ", 25)+"\n"), 0o666))
	long := strings.Repeat("y", 100_000)
	check(t, os.WriteFile("rules", []byte("[X] ||| a ||| x ||| 1\n[X] ||| b ||| "+long+" ||| 1\n"), 0o666))
	sh(t, "echo PhraseModel_0 -1 >weights; mkdir work")
	const job = "rulefold decode in --grammar rules --weights weights --temp_location work -o work/out"
	stopAfterItems(t, job)

	printed := sh(t, "mv weights kept; echo Words 1 >weights; if "+job+" --resume; then exit 1; fi; mv kept weights")
	if !strings.Contains(printed, "weights has changed") {
		t.Errorf("with other weights, the job printed\n%s", printed)
	}
	printed = sh(t, job+" --resume")
	want := map[string]string{"work/out": "x\nx\nx\nx\n" + strings.Repeat(long+" ", 24) + long + "\n"}
	if reused := reusedItems.FindStringSubmatch(printed); reused == nil || reused[1] == "0" || !maps.Equal(contents(t, "work"), want) {
		t.Errorf("the job printed\n%s\nand left\n%s", printed, sh(t, "find work"))
	}
}
