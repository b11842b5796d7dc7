package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/googleapis/gax-go/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/rulefold/rulefold/internal/usage"
)

// The environment types, which tell a job server where to run DoFns.
const (
	Docker   = "DOCKER"
	Process  = "PROCESS"
	External = "EXTERNAL"
	Loopback = "LOOPBACK" // in this process
)

// A JobServer is a [Service] that submits a job to a Beam job server, such as Flink's.
type JobServer struct {
	Job
	Endpoint                           string
	EnvironmentType, EnvironmentConfig string
	// If one of these is 0, the server uses its own default.
	Parallelism, WorkerParallelism int
}

// draft returns the pipeline in the form that is sent to the server, and the path of the worker
// binary.
func (s JobServer) draft(ctx context.Context, p *beam.Pipeline) (pipeline *pipepb.Pipeline, binary string, err error) {
	binary, urn, config := os.DevNull, graphx.URNEnvExternal, s.EnvironmentConfig
	switch s.EnvironmentType {
	case Docker:
		urn, config = graphx.URNEnvDocker, cmp.Or(config, core.DefaultDockerImage)
	case Process:
		urn = graphx.URNEnvProcess
	}
	if s.EnvironmentType != Loopback {
		// A job server does not report the architecture of its machines, so accept any.
		if binary, err = s.workerBinary(""); err != nil {
			return nil, "", err
		}
	}
	pipeline, err = model(ctx, p, urn, config)
	return pipeline, binary, err
}

// Check implements [Service]. It does not check BeamOptions, because only the server knows which
// options exist.
func (s JobServer) Check(ctx context.Context, p *beam.Pipeline) (graphBytes int, err error) {
	pipeline, _, err := s.draft(ctx, p)
	return proto.Size(pipeline), err
}

// Run implements [Service].
func (s JobServer) Run(ctx context.Context, p *beam.Pipeline) (id string, err error) {
	if s.EnvironmentType == Loopback {
		workers, err := extworker.StartLoopback(withOutbox(ctx), 0)
		if err != nil {
			return "", err
		}
		defer workers.Stop(ctx) //nolint:errcheck // Stop never fails.
		s.EnvironmentConfig = workers.EnvironmentConfig(ctx)
	}
	pipeline, binary, err := s.draft(ctx, p)
	if err != nil {
		return "", err
	}
	conn, err := s.dial(ctx)
	if err != nil {
		return "", err
	}
	defer conn.Close() //nolint:errcheck // An error here does not affect the job.
	client := jobpb.NewJobServiceClient(conn)
	if id, err = s.submit(ctx, client, pipeline, binary); err != nil {
		return "", err
	}
	// Listen for the job's messages only once. After the first listener has disconnected, Beam's
	// server may send nothing to a second.
	listen := sync.OnceValue(func() error { return runnerlib.WaitForCompletion(ctx, client, id) })
	return id, s.follow(ctx, started{
		title: "the job " + id,
		wait:  func(ctx context.Context) error { return s.wait(ctx, client, id, listen()) },
		cancel: func(ctx context.Context) error {
			_, err := client.Cancel(ctx, &jobpb.CancelJobRequest{JobId: id})
			return err
		},
	})
}

// wait polls the job's state until the job ends. The argument failure is the error with which the
// job's message stream ended. That error explains why a job failed, but it cannot show whether the
// job failed, because the stream also ends if it is cancelled or the connection breaks.
func (s JobServer) wait(ctx context.Context, client jobpb.JobServiceClient, id string, failure error) error {
	if _, broken := status.FromError(failure); broken {
		failure = nil
	}
	for {
		asking, release := context.WithTimeout(ctx, answerTime)
		answer, err := client.GetState(asking, &jobpb.GetJobStateRequest{JobId: id})
		if release(); err != nil {
			return lostSight("the job "+id, fmt.Errorf("the job server at %s no longer reports the job's state (%s)", s.Endpoint, status.Convert(err).Message()))
		}
		switch answer.GetState() {
		case jobpb.JobState_DONE:
			return nil
		case jobpb.JobState_FAILED:
			return cmp.Or(failure, fmt.Errorf("the job %s failed; see its logs", id))
		case jobpb.JobState_CANCELLED, jobpb.JobState_DRAINED, jobpb.JobState_UPDATED:
			return fmt.Errorf("the job %s was stopped", id)
		}
		if err := gax.Sleep(ctx, time.Second); err != nil {
			return err
		}
	}
}

// dial connects to the server, and sends a request that only a job server can answer. A wrong
// endpoint is thus reported at once.
func (s JobServer) dial(ctx context.Context) (*grpc.ClientConn, error) {
	conn, err := grpc.NewClient("passthrough:///"+s.Endpoint,
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	_, err = jobpb.NewJobServiceClient(conn).GetState(ctx, &jobpb.GetJobStateRequest{JobId: "none"})
	switch status.Code(err) {
	case codes.Unavailable, codes.DeadlineExceeded, codes.Unimplemented, codes.Canceled:
		_ = conn.Close()
		return nil, fmt.Errorf("--endpoint %s: no Beam job server answers there; check that one is running, and that this is its port (usually 8099) and not Flink's web port (%s)",
			s.Endpoint, status.Convert(err).Message())
	}
	return conn, nil
}

func (s JobServer) submit(ctx context.Context, client jobpb.JobServiceClient, pipeline *pipepb.Pipeline, binary string) (id string, err error) {
	if err := runnerlib.UpdateGoEnvironmentWorker(binary, pipeline); err != nil {
		return "", err
	}
	options, err := s.options(ctx, client)
	if err != nil {
		return "", err
	}
	prepared, err := client.Prepare(ctx, &jobpb.PrepareJobRequest{Pipeline: pipeline, PipelineOptions: options, JobName: s.Name})
	if err != nil && len(s.BeamOptions) > 0 { // Flink does not explain a value of the wrong type.
		return "", fmt.Errorf("the job server refused the job, possibly because a --beam_option has an invalid value; see the server's log: %w", err)
	} else if err != nil {
		return "", fmt.Errorf("the job server refused the job: %w", err)
	}
	token, err := runnerlib.Stage(ctx, prepared.GetPreparationId(), prepared.GetArtifactStagingEndpoint().GetUrl(), binary, prepared.GetStagingSessionToken())
	if err != nil {
		return "", err
	}
	// Ignore cancellation here. An interrupted request could start a job whose ID is never learned.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 6*answerTime)
	defer cancel()
	job, err := client.Run(ctx, &jobpb.RunJobRequest{PreparationId: prepared.GetPreparationId(), RetrievalToken: token})
	switch status.Code(err) {
	case codes.OK:
		return job.GetJobId(), nil
	case codes.Unavailable, codes.DeadlineExceeded:
		return "", lostSight("the job "+s.Name, fmt.Errorf("the job server does not answer: %w", err))
	}
	return "", fmt.Errorf("the job server refused the job: %w", err)
}

// options returns the job's options, under the names that the server uses.
func (s JobServer) options(ctx context.Context, client jobpb.JobServiceClient) (*structpb.Struct, error) {
	options := map[string]any{}
	set := func(name string, value any, wanted bool) {
		if wanted {
			options["beam:option:"+name+":v1"] = value
		}
	}
	// Without this option Flink stops and restarts its workers between every two stages. But Flink
	// caches a dead worker for just as long, so the time must be shorter than Flink's delay before
	// it restarts a failed job, which is one second by default.
	set("environment_cache_millis", 500, s.EnvironmentType != Loopback)
	passed, err := s.passedOn(ctx, client)
	if err != nil {
		return nil, err
	}
	for name, value := range passed {
		set(name, value, true)
	}
	goOptions := beam.PipelineOptions.Export()
	if s.EnvironmentType != Loopback { // With Loopback, the hooks would capture this process's logs.
		goOptions = workerOptions()
		goOptions.Options[outboxOption] = "true"
	}
	set("go_options", goOptions, true)
	set("app_name", s.Name, true)
	set("experiments", append([]string{"beam_fn_api"}, s.Experiments...), true)
	set("parallelism", s.Parallelism, s.Parallelism > 0)
	set("sdk_worker_parallelism", s.WorkerParallelism, s.WorkerParallelism > 0)
	return tools.OptionsToProto(options)
}

// passedOn returns BeamOptions as a map from name to value. A server silently ignores unknown
// options, so passedOn checks the names against the server's list of options, if the server
// provides a list. The server converts strings to every type except arrays, so only array values
// are converted here.
func (s JobServer) passedOn(ctx context.Context, client jobpb.JobServiceClient) (map[string]any, error) {
	if len(s.BeamOptions) == 0 {
		return nil, nil
	}
	ctx, release := context.WithTimeout(ctx, 6*answerTime)
	defer release()
	described, err := client.DescribePipelineOptions(ctx, new(jobpb.DescribePipelineOptionsRequest))
	if err != nil && status.Code(err) != codes.Unimplemented {
		return nil, fmt.Errorf("could not get the job server's list of options: %w", err)
	}
	types := map[string]jobpb.PipelineOptionType_Enum{}
	for _, option := range described.GetOptions() {
		types[option.GetName()] = option.GetType()
	}
	passed := map[string]any{}
	for _, option := range s.BeamOptions {
		name, value, _ := strings.Cut(option, "=")
		switch kind, known := types[name]; {
		case kind == jobpb.PipelineOptionType_ARRAY:
			list, _ := passed[name].([]string)
			passed[name] = append(list, strings.Split(value, ",")...)
			continue
		case len(types) == 0:
			s.Warn(fmt.Sprintf("the job server does not list its options, and may ignore --beam_option %s", name))
		case !known:
			return nil, usage.Errorf("--beam_option %s: the job server has no such option; write names with underscores, as in max_bundle_size", name)
		}
		passed[name] = value
	}
	return passed, nil
}
