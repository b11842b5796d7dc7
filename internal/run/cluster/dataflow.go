package cluster

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"github.com/googleapis/gax-go/v2"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/api/googleapi"
	"google.golang.org/api/option"
	"google.golang.org/protobuf/proto"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// Dataflow is a [Service] that runs a job on Google Cloud Dataflow.
type Dataflow struct {
	Job
	// Options contains the options specific to Dataflow. The job's name and experiments are taken
	// from Job, and need not be repeated here.
	Options dataflowlib.JobOptions
	// StagingDir is where the worker binary and the pipeline are uploaded, into a new subfolder.
	// The subfolder is deleted once the job is known to have ended.
	StagingDir string
	// Endpoint, if set, replaces the default address of the service. No credentials are sent to an
	// endpoint that uses plain HTTP.
	Endpoint string
}

// A draft is a job that has been checked but whose files have not been uploaded yet.
type draft struct {
	options  *dataflowlib.JobOptions
	pipeline *pipepb.Pipeline
	binary   string
}

func (d Dataflow) draft(ctx context.Context, p *beam.Pipeline) (job draft, err error) {
	if job.options, err = d.options(); err != nil {
		return job, err
	}
	if job.binary, err = d.workerBinary(architecture(job.options.MachineType)); err != nil {
		return job, err
	}
	if job.pipeline, err = model(ctx, p, graphx.URNEnvDocker, job.options.ContainerImage); err != nil {
		return job, err
	}
	if _, err = dataflowlib.Translate(ctx, job.pipeline, job.options, "", "", ""); err != nil { // called only for its checks
		return job, usage.Errorf("%v", err)
	}
	return job, nil
}

// Check implements [Service].
func (d Dataflow) Check(ctx context.Context, p *beam.Pipeline) (graphBytes int, err error) {
	job, err := d.draft(ctx, p)
	return proto.Size(job.pipeline), err
}

// Run implements [Service].
func (d Dataflow) Run(ctx context.Context, p *beam.Pipeline) (id string, err error) {
	draft, err := d.draft(ctx, p)
	if err != nil {
		return "", err
	}
	jobs, err := d.connect(ctx)
	if err != nil {
		return "", err
	}
	dir, err := store.TempDir(ctx, d.StagingDir, d.Name+"-")
	if err != nil {
		return "", store.Named(d.StagingDir, err)
	}
	defer func() {
		// Keep the folder while the job may be running, because a machine that joins the job later
		// downloads the worker binary from it.
		if running := d.Async && err == nil || errors.Is(err, ErrLostSight); !running {
			store.RemoveTemp(ctx, dir)
		}
	}()
	job, err := draft.stage(ctx, dir)
	if err != nil {
		return "", err
	}
	if id, err = d.create(ctx, jobs, job); err != nil {
		return "", err
	}
	return id, d.follow(ctx, started{
		title: dataflowTitle(id),
		wait:  func(ctx context.Context) error { return d.wait(ctx, jobs, id) },
		cancel: func(ctx context.Context) error {
			_, err := jobs.Update(d.Options.Project, d.Options.Region, id, &df.Job{RequestedState: "JOB_STATE_CANCELLED"}).Context(ctx).Do()
			return err
		},
	})
}

func dataflowTitle(id string) string { return "the Dataflow job " + id }

// create starts job and returns its ID. It ignores the cancellation of ctx, because an interrupted
// request could start a job whose ID is never learned.
func (d Dataflow) create(ctx context.Context, jobs *df.ProjectsLocationsJobsService, job *df.Job) (id string, err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 6*answerTime)
	defer cancel()
	job.ClientRequestId = rand.Text() // With this ID, a retried request starts no second job.
	for attempt := range 4 {
		var created *df.Job
		time.Sleep(time.Duration(attempt) * time.Second / 2)
		if created, err = jobs.Create(d.Options.Project, d.Options.Region, job).Context(ctx).Do(); err == nil {
			if created.ClientRequestId != "" && created.ClientRequestId != job.ClientRequestId {
				return "", fmt.Errorf("a Dataflow job named %s is already running", d.Name)
			}
			return created.Id, nil
		}
		if answer, ok := errors.AsType[*googleapi.Error](err); ok && answer.Code < 500 && answer.Code != http.StatusTooManyRequests {
			return "", fmt.Errorf("the Dataflow service refused the job: %w", err)
		}
	}
	return "", lostSight(dataflowTitle(d.Name), fmt.Errorf("the service does not answer: %w", err))
}

func (d Dataflow) connect(ctx context.Context) (_ *df.ProjectsLocationsJobsService, err error) {
	options := []option.ClientOption{option.WithoutAuthentication()}
	if !strings.HasPrefix(d.Endpoint, "http://") {
		if options[0], err = store.Credentials(); err != nil {
			return nil, err
		}
	}
	if d.Endpoint != "" {
		options = append(options, option.WithEndpoint(d.Endpoint))
	}
	service, err := df.NewService(context.WithoutCancel(ctx), options...)
	if err != nil {
		return nil, err
	}
	return service.Projects.Locations.Jobs, nil
}

// stage uploads the worker binary and the pipeline to dir, and returns a job description that
// refers to them.
func (d draft) stage(ctx context.Context, dir string) (_ *df.Job, err error) {
	o, pipeline := d.options, d.pipeline
	// Workers require the binary to be named "worker".
	workerURL, modelURL := store.Join(dir, "worker"), store.Join(dir, "model")
	if o.WorkerHash, err = upload(ctx, workerURL, func(w io.Writer) error { return store.Copy(ctx, w, d.binary) }); err != nil {
		return nil, err
	}
	artifact := protox.MustEncode(&pipepb.ArtifactUrlPayload{Url: workerURL, Sha256: o.WorkerHash})
	if err := graphx.UpdateDefaultEnvWorkerType(graphx.URNArtifactURLType, artifact, pipeline); err != nil {
		return nil, err
	}
	modelHash, err := upload(ctx, modelURL, func(w io.Writer) error {
		_, err := w.Write(protox.MustEncode(pipeline))
		return err
	})
	if err != nil {
		return nil, err
	}
	return dataflowlib.Translate(ctx, pipeline, o, workerURL, modelURL, modelHash)
}

// upload writes a file, and returns its SHA-256.
func upload(ctx context.Context, path string, write func(io.Writer) error) (string, error) {
	hash := sha256.New()
	if err := store.Replace(ctx, path, func(w io.Writer) error { return write(io.MultiWriter(w, hash)) }); err != nil {
		return "", store.Named(path, err)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// maxSilence is the number of consecutive failed polls after which wait gives up on a job.
const maxSilence = 20

func (d Dataflow) wait(ctx context.Context, jobs *df.ProjectsLocationsJobsService, id string) error {
	pause := gax.Backoff{Initial: 100 * time.Millisecond, Max: 30 * time.Second}
	for silence := 0; ; {
		if err := gax.Sleep(ctx, pause.Pause()); err != nil {
			return err
		}
		asking, cancel := context.WithTimeout(ctx, 6*answerTime)
		job, err := jobs.Get(d.Options.Project, d.Options.Region, id).Context(asking).Do()
		if cancel(); err != nil {
			if silence++; silence == maxSilence {
				return lostSight(dataflowTitle(id), fmt.Errorf("the service does not answer: %w", err))
			}
			continue
		}
		switch silence = 0; job.CurrentState {
		case "JOB_STATE_DONE":
			return nil
		case "JOB_STATE_FAILED":
			return fmt.Errorf("%s failed: %s", dataflowTitle(id), d.errorsOf(ctx, jobs, id))
		case "JOB_STATE_CANCELLED", "JOB_STATE_DRAINED", "JOB_STATE_UPDATED":
			return fmt.Errorf("%s was stopped", dataflowTitle(id))
		}
	}
}

func (d Dataflow) errorsOf(ctx context.Context, jobs *df.ProjectsLocationsJobsService, id string) string {
	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	list, err := jobs.Messages.List(d.Options.Project, d.Options.Region, id).MinimumImportance("JOB_MESSAGE_ERROR").Context(ctx).Do()
	if err != nil || len(list.JobMessages) == 0 {
		return "see its logs"
	}
	var texts []string
	for _, m := range list.JobMessages {
		texts = append(texts, m.MessageText)
	}
	return strings.Join(texts, "\n")
}
