package pipelines_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/protobuf/proto"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/pipelines"
)

// A fakeDataflow accepts jobs, and reports whatever state the test chooses. It runs a job only when
// the test calls play.
type fakeDataflow struct {
	pipelines.RunOptions // options that submit to this fake

	mu         sync.Mutex
	job        *df.Job
	staged     map[string]string // the staged objects at the time the job was created
	state      func() string
	cancelled  bool
	loseAnswer bool // drop the answer to the first request for each job
}

// smallProgram is the header of a Linux executable. The submitter checks nothing but the header.
var smallProgram = "\x7fELF\x02\x01\x01" + strings.Repeat("\x00", 9) + "\x02\x00\x3e\x00\x01" + strings.Repeat("\x00", 43)

func startDataflow(t *testing.T, storage *fakegcs.Server) *fakeDataflow {
	t.Helper()
	d, mux := &fakeDataflow{state: func() string { return "JOB_STATE_FAILED" }}, http.NewServeMux()
	handle := func(method, path string, answer func(*df.Job) any) {
		mux.HandleFunc(method+" /v1b3/projects/project/locations/region/jobs"+path, func(w http.ResponseWriter, r *http.Request) {
			d.mu.Lock()
			defer d.mu.Unlock()
			var sent df.Job
			_ = json.NewDecoder(r.Body).Decode(&sent) // Not every request has a body.
			if err := json.NewEncoder(w).Encode(answer(&sent)); err != nil || r.Header.Get("Authorization") != "" {
				t.Errorf("%v, with the headers %v", err, r.Header)
			}
		})
	}
	handle("POST", "", func(job *df.Job) any {
		if first := d.job == nil || d.job.ClientRequestId != job.ClientRequestId; first && d.loseAnswer {
			d.job = job
			panic(http.ErrAbortHandler)
		}
		d.job, d.staged = job, storage.Objects("staging/")
		return df.Job{Id: "7"}
	})
	handle("GET", "/7", func(*df.Job) any {
		if d.cancelled {
			return df.Job{CurrentState: "JOB_STATE_CANCELLED"}
		}
		return df.Job{CurrentState: d.state()}
	})
	handle("PUT", "/7", func(job *df.Job) any {
		d.cancelled = job.RequestedState == "JOB_STATE_CANCELLED"
		return job
	})
	handle("GET", "/7/messages", func(*df.Job) any {
		return df.ListJobMessagesResponse{JobMessages: []*df.JobMessage{{MessageText: "Workflow failed."}, {MessageText: "in stage 2:\nthe cause"}}}
	})
	service := httptest.NewServer(mux)
	t.Cleanup(service.Close)

	worker := t.TempDir() + "/worker"
	write(t, worker, smallProgram)
	d.RunOptions = pipelines.RunOptions{Runner: "dataflow", WorkerBinary: worker, Dataflow: pipelines.DataflowOptions{
		Endpoint: service.URL, Project: "project", Region: "region", StagingLocation: bucket + "staging", NumWorkers: 3, WorkerMachineType: "large",
	}}
	return d
}

// model finds the pipeline of the last job among the staged objects.
func (d *fakeDataflow) model(objects map[string]string) (*pipepb.Pipeline, error) {
	var options struct {
		Options struct{ PipelineURL, PipelineProtoHash string }
	}
	if err := json.Unmarshal(d.job.Environment.SdkPipelineOptions, &options); err != nil {
		return nil, err
	}
	staged, model := []byte(objects[strings.TrimPrefix(options.Options.PipelineURL, bucket+"staging/")]), new(pipepb.Pipeline)
	if fmt.Sprintf("%x", sha256.Sum256(staged)) != options.Options.PipelineProtoHash {
		return nil, fmt.Errorf("%s is not the job's model", options.Options.PipelineURL)
	}
	return model, proto.Unmarshal(staged, model)
}

// play runs the last job from the objects that are currently staged, and returns its final state.
func (d *fakeDataflow) play(t *testing.T, storage *fakegcs.Server) string {
	t.Helper()
	model, err := d.model(storage.Objects("staging/"))
	if err == nil {
		err = play(t.Context(), model)
	}
	if worker := d.job.Environment.WorkerPools[0].Packages[0].Location; storage.Objects(strings.TrimPrefix(worker, bucket))[""] != smallProgram {
		t.Errorf("%s has gone before the job has ended", worker)
	}
	if err != nil {
		t.Log(err)
		return "JOB_STATE_FAILED"
	}
	return "JOB_STATE_DONE"
}

func TestDataflowAgreesWithDirect(t *testing.T) {
	server, in := fakegcs.Start(t), writeInputs(t, 1)
	upload(t, in)
	d := startDataflow(t, server)
	d.state = func() string { return d.play(t, server) }
	t.Run("waiting", func(t *testing.T) {
		agreeWithDirect(t, jobsNamed("annotate", "convert fails", "extract and merge"), in, func(t *testing.T, j testJob) string {
			t.Helper()
			return j.describeRemote(t, server, d.RunOptions)
		})
		if left := server.Objects("staging/"); len(left) > 0 {
			t.Errorf("%d files are still staged", len(left))
		}
	})
	t.Run("async", func(t *testing.T) {
		agreeWithDirect(t, jobsNamed("analyze", "convert", "binarize", "verify", "train", "parse"), in, func(t *testing.T, j testJob) string {
			t.Helper()
			return d.leave(t, server, j).describeRemote(t, server, d.RunOptions)
		})
	})
}

// leave returns a variant of j that is submitted with Async, runs after the submitter has returned,
// and reads its result from the result file.
func (d *fakeDataflow) leave(t *testing.T, storage *fakegcs.Server, j testJob) testJob {
	t.Helper()
	return testJob{j.name, func(ctx context.Context, in, out string, run pipelines.RunOptions) (any, error) {
		run.Async, run.Result, run.TempLocation = true, bucket+"results/"+j.name, bucket+"temp/"+j.name
		_, err := j.run(ctx, in, out, run)
		if p, ok := errors.AsType[*pipelines.Pending](err); !ok || p.ID != "7" || p.Name != d.job.Name || p.Result != run.Result {
			return nil, fmt.Errorf("submitting gives %s: %w", asJSON(t, p), err)
		}
		if state := d.play(t, storage); state != "JOB_STATE_DONE" {
			return nil, errors.New(state)
		}
		if left := storage.Objects("temp/" + j.name + "/"); len(left) != 1 { // Only the outcome file should remain.
			t.Errorf("the temporary files %q are left", slices.Collect(maps.Keys(left)))
		}
		saved, err := pipelines.Results(ctx, pipelines.ReportOptions{Results: []string{run.Result}})
		if err != nil {
			return nil, err
		}
		return saved[0].Result, nil
	}}
}

func TestDryRunOnlyReadsTheInputs(t *testing.T) {
	server := fakegcs.Start(t)
	upload(t, writeInputs(t, 1))
	service := httptest.NewUnstartedServer(nil)
	service.Config.ConnState = func(net.Conn, http.ConnState) { t.Error("the service was contacted") }
	service.Start()
	defer service.Close()
	dataflow := startDataflow(t, server).RunOptions
	dataflow.Dataflow.Endpoint = service.URL
	flink := pipelines.RunOptions{
		Runner: "flink", TempLocation: bucket + "temp", WorkerBinary: dataflow.WorkerBinary,
		JobServer: pipelines.JobServerOptions{Endpoint: service.Listener.Addr().String()},
	}
	direct := pipelines.RunOptions{TempLocation: t.TempDir()}
	for i, j := range everyJob {
		run := []pipelines.RunOptions{dataflow, flink, direct}[i%3]
		run.DryRun, run.Result = true, bucket+"out/result.json"
		server.Traffic()
		_, err := j.run(t.Context(), bucket+"in/", bucket+"out/", run)
		if p, ok := errors.AsType[*pipelines.Pending](err); !ok || p.ID != "" || p.GraphBytes == 0 || len(p.Steps) == 0 || (p.Files == 0) != (j.name == "generate") {
			t.Errorf("%s on %q gives %s: %v", j.name, run.Runner, asJSON(t, p), err)
		}
		for _, r := range server.Traffic().Requests {
			if r.Kind.Writes() || !strings.HasPrefix(r.Object, "in/") {
				t.Errorf("%s on %q makes the request %v", j.name, run.Runner, r)
			}
		}
	}
	if left := must(os.ReadDir(direct.TempLocation))(t); len(left) > 0 {
		t.Errorf("%v is left", left)
	}

	write(t, flink.WorkerBinary, "MZ, as on Windows")
	flink.DryRun = true
	if _, err := jobsNamed("generate")[0].run(t.Context(), "", bucket, flink); !strings.Contains(fmt.Sprint(err), "not a Linux program") {
		t.Errorf("with a bad worker: %v", err)
	}
}

func TestEveryJobTranslatesForDataflow(t *testing.T) {
	server := fakegcs.Start(t)
	upload(t, writeInputs(t, 1))
	d, inputs := startDataflow(t, server), server.Names()
	for _, j := range everyJob {
		t.Run(j.name, func(t *testing.T) {
			d.job = nil
			if _, err := j.run(t.Context(), bucket+"in/", bucket+"out/", d.RunOptions); fmt.Sprint(err) != "the Dataflow job 7 failed: Workflow failed. in stage 2: the cause" {
				t.Fatalf("got %v", err)
			}
			if left := server.Names(); !slices.Equal(left, inputs) {
				t.Errorf("the bucket has %q", left)
			}
			pool := d.job.Environment.WorkerPools[0]
			worker := pool.Packages[0]
			if d.job.Type != "JOB_TYPE_BATCH" || pool.NumWorkers != 3 || pool.MachineType != "large" || !strings.HasPrefix(d.job.Environment.TempStoragePrefix, bucket+"staging/") ||
				d.staged[strings.TrimPrefix(worker.Location, bucket+"staging/")] != smallProgram || worker.Sha256 != fmt.Sprintf("%x", sha256.Sum256([]byte(smallProgram))) {
				t.Errorf("the job is %s", asJSON(t, d.job))
			}

			model := must(d.model(d.staged))(t)
			var artifact pipepb.ArtifactUrlPayload
			must(0, proto.Unmarshal(model.GetComponents().GetEnvironments()["go"].GetDependencies()[0].GetTypePayload(), &artifact))(t)
			names := map[string]bool{}
			for _, transform := range model.GetComponents().GetTransforms() {
				names[transform.GetUniqueName()] = true
			}
			// Dataflow rejects a job in which two steps have the same name.
			if artifact.GetUrl() != worker.Location || len(names) < 10 || len(names) != len(model.GetComponents().GetTransforms()) {
				t.Errorf("the model runs %s, and has the transforms %v", artifact.GetUrl(), names)
			}
		})
	}
}

func TestInterruptionCancelsDataflowJob(t *testing.T) {
	d := startDataflow(t, fakegcs.Start(t))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	polls := 0
	d.loseAnswer = true
	d.state = func() string {
		if polls++; polls == 2 {
			cancel()
		}
		return "JOB_STATE_RUNNING"
	}
	if _, err := jobsNamed("generate")[0].run(ctx, "", bucket, d.RunOptions); !errors.Is(err, context.Canceled) || !d.cancelled {
		t.Errorf("got %v, and cancelled is %v", err, d.cancelled)
	}
}

func TestBeamOptionsReachDataflow(t *testing.T) {
	d := startDataflow(t, fakegcs.Start(t))
	submit := func(options ...string) error {
		d.job, d.BeamOptions = nil, options
		_, err := jobsNamed("generate")[0].run(t.Context(), "", bucket, d.RunOptions)
		return err
	}
	if err := submit(`labels={"a":"1"}`, `labels={"b":"2"}`, "dataflow_kms_key=key", "dataflow_service_options=x,y=z", "number_of_worker_harness_threads=4"); d.job == nil {
		t.Fatal(err)
	}
	e := d.job.Environment
	if got := fmt.Sprintln(d.job.Labels, e.ServiceKmsKeyName, e.ServiceOptions, e.WorkerPools[0].NumThreadsPerWorker); got != "map[a:1 b:2] key [x y=z] 4\n" ||
		!strings.HasPrefix(e.WorkerPools[0].WorkerHarnessContainerImage, "gcr.io/") || !strings.Contains(string(e.SdkPipelineOptions), "default_remote_logging") {
		t.Errorf("the job is %s", asJSON(t, d.job))
	}
	for option, want := range map[string]string{
		"label=a": "is not one of", "labels=a": "JSON object", "labels": "NAME=VALUE", "flexrs_goal=cheap": "FLEXRS_COST_OPTIMIZED",
		"num_workers=2": "flag of its own", "go_options=": "rulefold sets",
	} {
		err := submit(option)
		if _, usage := errors.AsType[*pipelines.OptionError](err); !usage || !strings.Contains(err.Error(), want) || d.job != nil {
			t.Errorf("%s gives %v", option, err)
		}
	}
}

func TestLocalPathsAreRefusedBeforeSubmission(t *testing.T) {
	server := fakegcs.Start(t)
	server.Put("rules", "[X] ||| a ||| b\n")
	d := startDataflow(t, server)
	flink := pipelines.RunOptions{Runner: "flink", TempLocation: bucket + "temp", JobServer: pipelines.JobServerOptions{Endpoint: webPort(t)}}
	local := t.TempDir() + "/local"
	write(t, local, "[X] ||| a ||| b\n")
	for name, change := range map[string]func(*pipelines.BinarizeOptions){
		"input":    func(o *pipelines.BinarizeOptions) { o.Input.Paths = append(o.Input.Paths, local) },
		"parallel": func(o *pipelines.BinarizeOptions) { o.Input.Alignments.Trees = local },
		"output":   func(o *pipelines.BinarizeOptions) { o.Output.Path = local + ".out" },
		"rejects":  func(o *pipelines.BinarizeOptions) { o.Input.Rejects = local + ".rejects" },
		"dropped":  func(o *pipelines.BinarizeOptions) { o.NonBinarizable, o.Dropped = "drop", local+".dropped" },
		"temp":     func(o *pipelines.BinarizeOptions) { o.Run.TempLocation = local + ".temp" },
	} {
		refused := func(run pipelines.RunOptions) bool {
			o := pipelines.BinarizeOptions{Input: from(bucket + "rules"), Output: to(bucket + "out"), Run: run}
			change(&o)
			_, err := pipelines.Binarize(t.Context(), o)
			_, usage := errors.AsType[*pipelines.OptionError](err)
			return usage && strings.Contains(err.Error(), "see "+local)
		}
		shared, loopback := flink, flink
		shared.JobServer.SharedFileSystem, loopback.JobServer.EnvironmentType = true, "loopback"
		if got := []bool{refused(d.RunOptions), refused(flink), refused(shared), refused(loopback)}; !slices.Equal(got, []bool{true, true, false, false}) || d.job != nil {
			t.Errorf("%s: refused on Dataflow, Flink, a shared file system and loopback: %v", name, got)
		}
	}
}

// webPort returns the address of a server that speaks only HTTP, like Flink's web interface.
func webPort(t *testing.T) string {
	t.Helper()
	web := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(web.Close)
	return web.Listener.Addr().String()
}

func TestEndpointHasToBeAJobServer(t *testing.T) {
	_, err := jobsNamed("generate")[0].run(t.Context(), "", t.TempDir()+"/", pipelines.RunOptions{
		Runner: "flink", JobServer: pipelines.JobServerOptions{Endpoint: webPort(t), EnvironmentType: "LOOPBACK"},
	})
	if !strings.Contains(fmt.Sprint(err), "no Beam job server answers there") {
		t.Errorf("got %v", err)
	}
}

func TestWorkerHasToBeALinuxProgram(t *testing.T) {
	d := startDataflow(t, fakegcs.Start(t))
	write(t, d.WorkerBinary, "MZ, as on Windows")
	if _, err := jobsNamed("generate")[0].run(t.Context(), "", bucket, d.RunOptions); !strings.Contains(fmt.Sprint(err), "not a Linux program") || d.job != nil {
		t.Errorf("got %v", err)
	}
}
