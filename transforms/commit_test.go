package transforms_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

const bucket = "gs://" + fakegcs.Bucket + "/"

// runnerOf adds a runner for one test, and returns its name.
func runnerOf(t *testing.T, execute func(context.Context, *beam.Pipeline) error) string {
	t.Helper()
	transforms.AddRunner(t.Name(), execute)
	return t.Name()
}

// A runner that has lost a worker may restart the job from the beginning, even after the commit.
func TestJobThatRunsTwiceIsCommittedOnce(t *testing.T) {
	twice := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		return errors.Join(cluster{}.execute(ctx, p), cluster{}.execute(ctx, p))
	})
	for name, c := range commands(t) {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			same(t, c.outcome(t, out, transforms.RunOptions{Runner: twice, TempLocation: out}), c.outcome(t, t.TempDir(), transforms.RunOptions{}))
		})
	}
}

// binarizeInCloud runs a small job against an empty storage server, and returns the job's result
// and the bucket's final content.
func binarizeInCloud(t *testing.T, server *fakegcs.Server, runner string) string {
	t.Helper()
	server.Put("in", "[X] ||| [A,1] [A,2] [A,3] ||| [A,1] [A,2] [A,3]\n"+badRule)
	b := must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{
		Input: from(bucket + "in"), Output: transforms.OutputOptions{Path: bucket + "rules/", Format: "hiero"},
		Run: transforms.RunOptions{Runner: runner, TempLocation: bucket + "temp", Result: bucket + "result.json"},
	}))(t)
	return asJSON(t, b) + inputVersion.ReplaceAllString(fmt.Sprint(server.Objects("")), "")
}

// stride returns the distance between the requests at which a test disturbs the commit.
func stride() int {
	if testing.Short() {
		return 5
	}
	return 1
}

// A worker that the runner presumes dead pauses at one request while a second worker runs the whole
// job. The test repeats this for each request.
func TestCommitSurvivesBeingOvertakenAtAnyRequest(t *testing.T) {
	want := binarizeInCloud(t, fakegcs.Start(t), "direct")
	var pause int64
	var requests atomic.Int64
	var server *fakegcs.Server
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		host := os.Getenv("STORAGE_EMULATOR_HOST")
		front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if (requests.Load() > 0 || strings.HasSuffix(r.URL.Path, "/outcome")) && requests.Add(1) == pause {
				if err := (cluster{}).execute(ctx, p); err != nil {
					t.Error(err)
				}
			}
			r.Host = host
			server.ServeHTTP(w, r)
		}))
		t.Cleanup(front.Close)
		t.Setenv("STORAGE_EMULATOR_HOST", front.Listener.Addr().String())
		defer t.Setenv("STORAGE_EMULATOR_HOST", host)
		return cluster{}.execute(ctx, p)
	})
	for pause = 1; pause == 1 || requests.Swap(0) >= pause; pause += int64(stride()) {
		server = fakegcs.Start(t)
		same(t, binarizeInCloud(t, server, runner), want)
	}
	if pause < 20 {
		t.Errorf("the commit made only %d requests", pause)
	}
}

// The worker dies at one request of its commit. The test repeats this for each request.
func TestCommitSurvivesItsWorkerAtAnyRequest(t *testing.T) {
	var server *fakegcs.Server
	binarize := func(runner string) string {
		server = fakegcs.Start(t)
		return binarizeInCloud(t, server, runner)
	}
	want, lives, requests := binarize("direct"), 0, 0
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		requests = 0
		server.Inject(func(r *http.Request) fakegcs.Fault {
			if requests > 0 || strings.HasSuffix(r.URL.Path, "/outcome") {
				requests++
			}
			if requests > lives {
				return fakegcs.Forbidden
			}
			return fakegcs.None
		})
		_ = cluster{}.execute(ctx, p)
		server.Inject(nil)
		err := cluster{}.execute(ctx, p)
		if left := slices.DeleteFunc(server.Names(), func(name string) bool { return !strings.Contains(name, "rulefold-") }); len(left) != 1 || !strings.HasSuffix(left[0], "/outcome") {
			t.Errorf("after %d requests, the pipeline has left %q", lives, left)
		}
		return err
	})
	for died := true; died; lives += stride() {
		same(t, binarize(runner), want)
		died = requests > lives
	}
	if lives < 20 {
		t.Errorf("the commit made only %d requests", lives)
	}
}

// inputVersion matches the part of a manifest that differs between two servers.
var inputVersion = regexp.MustCompile(`"version": ".*"`)

func TestPipelineWithoutStepsIsCommitted(t *testing.T) {
	for _, runner := range []string{"direct", "repeating"} {
		result := t.TempDir() + "/result.json"
		check(t, tryJob(t, transforms.RunOptions{Runner: runner, Result: result}, func(job) error { return nil }))
		if text := read(t, result); !strings.Contains(text, `"run"`) {
			t.Errorf("on %s the result is %s", runner, text)
		}
	}
}

// A job succeeds even if the runner fails after the commit.
func TestFailureAfterTheCommitIsNone(t *testing.T) {
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		return errors.Join(cluster{}.execute(ctx, p), errors.New("a task manager is lost"))
	})
	c := commands(t)["binarize"]
	same(t, c.outcome(t, t.TempDir(), transforms.RunOptions{Runner: runner}), c.outcome(t, t.TempDir(), transforms.RunOptions{}))
}

func TestCancelledJobThatRunsOnPublishesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var pipeline *beam.Pipeline
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		pipeline = p
		return cluster{watch: func(element any) {
			if r, ok := element.(*run.Result); ok && strings.HasSuffix(r.Step, "-Write") {
				cancel()
			}
		}}.execute(ctx, p)
	})
	out := t.TempDir() + "/"
	if _, err := commands(t)["convert"](ctx, out, transforms.RunOptions{Runner: runner, TempLocation: t.TempDir()}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	wantError(t, cluster{}.execute(t.Context(), pipeline), "/job")
	if _, err := os.Stat(out + "rules.gz"); err == nil {
		t.Error("the output was published")
	}
}

func TestRefusalOfAGeneratedRuleFailsTheJob(t *testing.T) {
	out := t.TempDir()
	_, err := pipelines.Generate(t.Context(), pipelines.GenerateOptions{Records: 5, Output: transforms.OutputOptions{Path: out + "/rules", Format: "niutrans"}})
	wantError(t, err, "the pipeline made was rejected")
	same(t, filesIn(t, out), "")
}

func TestResumingReplacesNoResultFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c, out := commands(t)["binarize"], t.TempDir()+"/"
	o := transforms.RunOptions{Resume: true, TempLocation: t.TempDir(), Progress: func(phase string, _, _ int64) {
		if phase == "merging" {
			cancel()
		}
	}}
	if _, err := c(ctx, out, o); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	o.Result = write(t, "mine")
	_, err := c(t.Context(), out, o)
	wantError(t, err, o.Result+" already exists")
}

// The submitter returns before the runner has started the job.
func TestJobThatNobodyWaitsForSaysWhyItFailed(t *testing.T) {
	var pipeline *beam.Pipeline
	runner := runnerOf(t, func(_ context.Context, p *beam.Pipeline) error {
		pipeline = p
		return &transforms.Pending{Submission: schemas.Submission{ID: "1"}}
	})
	defer transforms.ReplaceRunner("flink", runner)()
	in, out, result := write(t, "[X] ||| th\xe9 ||| tea\n"), t.TempDir()+"/out.parquet", write(t, "an earlier result")
	_, err := pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(in), Output: to(out), Run: transforms.RunOptions{
		Runner: "flink", JobServer: transforms.JobServerOptions{Endpoint: "localhost:0", SharedFileSystem: true},
		Async: true, Overwrite: true, Result: result, TempLocation: t.TempDir(),
	}})
	if _, ok := errors.AsType[*transforms.Pending](err); !ok {
		t.Fatalf("got %v", err)
	}
	wantError(t, cluster{}.execute(t.Context(), pipeline), in+":1: ")
	_, err = pipelines.Results(t.Context(), pipelines.ReportOptions{Results: []string{result}})
	wantError(t, err, "its job has failed (though the runner may still be retrying): "+in+":1: ")

	var warnings string
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{
		Input: from(write(t, someRules(0, 1))), Output: to(out), Run: transforms.RunOptions{Warn: func(w string) { warnings += w }},
	}))(t)
	if !strings.Contains(warnings, "may still be writing this output") {
		t.Errorf("a second job on that output was warned of %q", warnings)
	}
}

func TestReportToADeviceOnACluster(t *testing.T) {
	report := t.TempDir() + "/report.md"
	if os.Symlink(os.DevNull, report) != nil {
		t.Skip("there are no links")
	}
	must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(write(t, someRules(0, 5))), Reports: []string{report}, Run: transforms.RunOptions{Runner: "repeating"}}))(t)
}

func TestResultFileHasWhatTheJobReturns(t *testing.T) {
	for name, c := range commands(t) {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir() + "/"
			var warnings []string
			result := must(c(t.Context(), out, transforms.RunOptions{Runner: "repeating", Result: out + "result.json", Warn: func(w string) { warnings = append(warnings, w) }}))(t)
			if a, ok := result.(*schemas.Analysis); ok {
				result, _ = a.Result()
			}
			var got, want map[string]any
			var saved struct{ Run schemas.Run }
			text := []byte(read(t, out+"result.json"))
			check(t, errors.Join(json.Unmarshal(text, &got), json.Unmarshal(text, &saved), json.Unmarshal([]byte(asJSON(t, result)), &want)))
			delete(got, "run")
			same(t, asJSON(t, got), asJSON(t, want))
			if r := saved.Run; r.Version != schemas.RunVersion || r.Job != strings.Fields(name)[0] || !slices.Equal(r.Warnings, warnings) {
				t.Errorf("the run is %+v, and the warnings were %q", r, warnings)
			}
		})
	}
}

// A cluster's runner loses the entries that it was grouping, so a resumed job recomputes their
// splits. It must still reuse the shards that were written.
func TestResumingOnAClusterWritesNoShardAgain(t *testing.T) {
	c, out, failing := commands(t)["binarize"], t.TempDir(), true
	written := map[string]bool{}
	runner := runnerOf(t, func(ctx context.Context, p *beam.Pipeline) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		return cluster{watch: func(element any) {
			r, ok := element.(*run.Result)
			if ok && strings.HasSuffix(r.Step, "-Write") && !r.Reused && r.Files != nil {
				written[fmt.Sprint(r.Part[0])] = true
			}
			if failing && len(written) == 3 {
				cancel()
			}
		}}.execute(ctx, p)
	})
	o := transforms.RunOptions{Runner: runner, Resume: true, TempLocation: t.TempDir()}
	if _, err := c(t.Context(), out+"/", o); err == nil {
		t.Fatal("the first attempt succeeded")
	}
	first := slices.Sorted(maps.Keys(written))
	clear(written)
	failing = false
	same(t, c.outcome(t, out, o), c.outcome(t, t.TempDir(), transforms.RunOptions{}))
	if !slices.Equal(first, []string{"0", "1", "2"}) || len(written) != 1 || written["0"] {
		t.Errorf("the first attempt wrote the splits %q, and the second %v", first, written)
	}
}
