package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
)

// The places where a job server can have DoFns run.
const (
	Docker   = "DOCKER"
	Process  = "PROCESS"
	External = "EXTERNAL"
	Loopback = "LOOPBACK" // in this process
)

// A JobServer runs a job on whatever is behind it.
type JobServer struct {
	Job
	Endpoint                           string
	EnvironmentType, EnvironmentConfig string
	// These are left to the server if they are 0.
	Parallelism, WorkerParallelism int
}

// Run runs a pipeline to its end, or cancels it when ctx is done.
func (s JobServer) Run(ctx context.Context, p *beam.Pipeline) error {
	conn, err := s.dial(ctx)
	if err != nil {
		return err
	}
	defer conn.Close() //nolint:errcheck // The job is over either way.
	client := jobpb.NewJobServiceClient(conn)

	binary, urn, config := os.DevNull, graphx.URNEnvExternal, s.EnvironmentConfig
	switch s.EnvironmentType {
	case Docker:
		urn, config = graphx.URNEnvDocker, cmp.Or(config, core.DefaultDockerImage)
	case Process:
		urn = graphx.URNEnvProcess
	}
	if s.EnvironmentType == Loopback {
		workers, err := extworker.StartLoopback(ctx, 0)
		if err != nil {
			return err
		}
		defer workers.Stop(ctx) //nolint:errcheck // It never fails.
		config = workers.EnvironmentConfig(ctx)
	} else if binary, err = s.workerBinary(); err != nil {
		return err
	}
	pipeline, err := model(ctx, p, urn, config)
	if err != nil {
		return err
	}
	id, err := s.submit(ctx, client, pipeline, binary)
	if err != nil {
		return err
	}

	if err = runnerlib.WaitForCompletion(ctx, client, id); ctx.Err() != nil {
		s.stop(ctx, id, func(ctx context.Context) error {
			_, err := client.Cancel(ctx, &jobpb.CancelJobRequest{JobId: id})
			return err
		})
	} else if status.Code(err) == codes.Unavailable {
		return fmt.Errorf("the job server at %s has gone away, and the job %s may still be running", s.Endpoint, id)
	}
	return err
}

// dial connects to the server, and asks it something that only a job server knows.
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
		return nil, fmt.Errorf("--endpoint %s has to be a Beam job server, usually on port 8099, and not Flink's web port; none answers there (%s)",
			s.Endpoint, status.Convert(err).Message())
	}
	return conn, nil
}

func (s JobServer) submit(ctx context.Context, client jobpb.JobServiceClient, pipeline *pipepb.Pipeline, binary string) (id string, err error) {
	if err := runnerlib.UpdateGoEnvironmentWorker(binary, pipeline); err != nil {
		return "", err
	}
	options, err := tools.OptionsToProto(s.options())
	if err != nil {
		return "", err
	}
	prepared, err := client.Prepare(ctx, &jobpb.PrepareJobRequest{Pipeline: pipeline, PipelineOptions: options, JobName: s.Name})
	if err != nil {
		return "", fmt.Errorf("the job server refused the job: %w", err)
	}
	token, err := runnerlib.Stage(ctx, prepared.GetPreparationId(), prepared.GetArtifactStagingEndpoint().GetUrl(), binary, prepared.GetStagingSessionToken())
	if err != nil {
		return "", err
	}
	// An interruption must not lose the name of a job that has started.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 6*answerTime)
	defer cancel()
	return runnerlib.Submit(ctx, client, prepared.GetPreparationId(), token)
}

// options returns the job's options, under the names that the server knows.
func (s JobServer) options() map[string]any {
	options := map[string]any{}
	set := func(name string, value any, wanted bool) {
		if wanted {
			options["beam:option:"+name+":v1"] = value
		}
	}
	set("go_options", beam.PipelineOptions.Export(), true)
	set("app_name", s.Name, true)
	set("experiments", append([]string{"beam_fn_api"}, s.Experiments...), true)
	set("parallelism", s.Parallelism, s.Parallelism > 0)
	set("sdk_worker_parallelism", s.WorkerParallelism, s.WorkerParallelism > 0)
	return options
}
