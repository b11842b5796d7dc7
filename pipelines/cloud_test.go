package pipelines_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/pipelines"
)

const bucket = "gs://" + fakegcs.Bucket + "/"

// describeRemote is like describe, with all the files in Cloud Storage.
func (j testJob) describeRemote(t *testing.T, server *fakegcs.Server, run pipelines.RunOptions) string {
	t.Helper()
	dir := "out/" + t.Name() + "/"
	run.TempLocation = bucket + dir
	return j.describe(t, bucket+"in/", bucket+dir, run, func() map[string]string { return server.Objects(dir) })
}

func TestEveryJobSurvivesFlakyCloudStorage(t *testing.T) {
	server, in := fakegcs.Start(t), writeInputs(t, 2)
	upload(t, in)
	server.Flaky(12)
	agreeWithDirect(t, everyJob, in, func(t *testing.T, j testJob) string {
		t.Helper()
		return j.describeRemote(t, server, pipelines.RunOptions{})
	})
	if seen := server.Traffic().Faults; len(seen) != len(fakegcs.Transient)+1 {
		t.Errorf("the faults injected were only %v", seen)
	}
}

func TestAnalyzeFetchesOnlyThePermutations(t *testing.T) {
	server, local := fakegcs.Start(t), t.TempDir()+"/rules.parquet"
	generate(t, local, pipelines.GenerateOptions{Records: 300_000})
	content := read(t, local)
	server.Put("rules.parquet", content)
	got, want := analyze(t, bucket+"rules.parquet"), analyze(t, local)
	if tables(t, got) != tables(t, want) {
		t.Errorf("got %s\nwant %s", tables(t, got), tables(t, want))
	}
	seen := server.Traffic()
	if t.Logf("%d requests fetched %d of %d bytes", seen.Downloads, seen.Bytes, len(content)); seen.Bytes > len(content)/4 || seen.Downloads > 60 {
		t.Fail()
	}
}

func TestObjectReplacedAfterPlanning(t *testing.T) {
	server := fakegcs.Start(t)
	server.Put("rules", "1 2\n")
	downloads := 0
	server.Inject(func(r *http.Request) fakegcs.Fault {
		if fakegcs.IsDownload(r) {
			downloads++
		}
		if downloads == 2 { // The first download was for the plan.
			server.Put("rules", "2 1\n")
		}
		return fakegcs.None
	})
	_, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(bucket + "rules")})
	if want := bucket + "rules: the file changed while it was being read; run the job again when nothing is writing to it"; fmt.Sprint(err) != want {
		t.Errorf("got %v", err)
	}
}

// Publishing a folder in Cloud Storage takes many steps. This test stops a job at each step,
// without letting it clean up, and then resumes it.
func TestCloudFolderStoppedAtEveryStep(t *testing.T) {
	for _, replacing := range []bool{false, true} {
		for step, finished := 0, false; !finished; step++ {
			server := fakegcs.Start(t)
			for name, content := range map[string]string{"old/a": "1\n", "old/b": "1\n", "old/c": "1\n", "new/a": "2 1\n", "new/b": "1 2\n"} {
				server.Put(name, content)
			}
			run := func(in string, resume bool) error {
				_, err := pipelines.Convert(t.Context(), pipelines.ConvertOptions{
					Input: from(bucket + in), Output: to(bucket + "out/"), Run: pipelines.RunOptions{Overwrite: replacing, Resume: resume},
				})
				return err
			}
			state := func() string {
				a, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(bucket + "out/")})
				if err != nil {
					return "nothing"
				}
				return asJSON(t, a.Rules.Rank)
			}
			if replacing {
				must(0, run("old", false))(t)
			}
			before, after, writes := state(), `{"2":2}`, 0
			server.Inject(func(r *http.Request) fakegcs.Fault {
				if r.Method != http.MethodGet {
					writes++
				}
				if writes > step {
					return fakegcs.Forbidden
				}
				return fakegcs.None
			})
			_ = run("new", false) // Only the files that it leaves matter.
			server.Inject(nil)
			finished = writes <= step

			switch now := state(); {
			case now != before && now != after:
				t.Fatalf("stopped at step %d, the folder reads as %s: %q", step, now, server.Names())
			case now == after && !replacing:
				continue
			}
			must(0, run("new", true))(t)
			if left := slices.DeleteFunc(server.Names(), func(name string) bool { return !strings.HasPrefix(name, ".") }); state() != after || len(left) > 0 || len(server.Objects("out/")) != 3 {
				t.Fatalf("resumed from step %d, the bucket has %q", step, slices.Sorted(maps.Keys(server.Objects(""))))
			}
		}
	}
}

func TestFailedCommitLeavesSideFilesAndCanBeResumed(t *testing.T) {
	server := fakegcs.Start(t)
	server.Put("old", "[X] ||| a ||| b\n")
	server.Put("new", "[X] ||| [A,1] [A,2] [A,3] [A,4] ||| [A,2] [A,4] [A,1] [A,3]\n[X] ||| [A,1] ||| a\n")
	var warnings []string
	run := func(in string) error {
		_, err := pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{
			Input: from(bucket + in), NonBinarizable: "drop", Output: to(bucket + "out/"),
			Run: pipelines.RunOptions{Overwrite: true, Resume: true, Warn: func(w string) { warnings = append(warnings, w) }},
		})
		return err
	}
	must(0, run("old"))(t)
	server.Inject(func(r *http.Request) fakegcs.Fault {
		if strings.Contains(r.URL.Path, "/o/out/part-00000") {
			return fakegcs.Forbidden
		}
		return fakegcs.None
	})
	if err := run("new"); err == nil || !maps.Equal(server.Objects("out."), map[string]string{"dropped": ""}) {
		t.Errorf("got %v, and the side files %q", err, server.Objects("out."))
	}
	server.Inject(nil)
	if must(0, run("new"))(t); !slices.Contains(warnings, "resumed with 2 of 2 work items already done") || len(server.Objects("out.")) != 2 {
		t.Errorf("warned %q, and left %q", warnings, server.Names())
	}
}
