package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A fakeServer is a job server that accepts one job and runs nothing.
type fakeServer struct {
	jobpb.UnimplementedJobServiceServer
	jobpb.UnimplementedArtifactStagingServiceServer
	JobServer // a client that is configured to use this server
	// watched is called when a client asks for the job's messages. It returns the job's next state.
	watched func() jobpb.JobState_Enum

	mu      sync.Mutex
	state   jobpb.JobState_Enum // UNSPECIFIED if the server does not know the job
	options map[string]any
}

func startServer(t *testing.T) *fakeServer {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	worker := t.TempDir() + "/worker"
	if err := os.WriteFile(worker, []byte(smallProgram), 0o666); err != nil {
		t.Fatal(err)
	}
	f, server := new(fakeServer), grpc.NewServer()
	f.JobServer = JobServer{Job: Job{Name: "name", WorkerBinary: worker, Warn: func(string) {}}, Endpoint: listener.Addr().String(), EnvironmentType: Docker}
	jobpb.RegisterJobServiceServer(server, f)
	jobpb.RegisterArtifactStagingServiceServer(server, f)
	go server.Serve(listener) //nolint:errcheck // The server stops when the test ends.
	t.Cleanup(server.Stop)
	return f
}

func (f *fakeServer) submit(ctx context.Context) (string, error) {
	p, s := beam.NewPipelineWithRoot()
	beam.Impulse(s)
	return f.JobServer.Run(ctx, p)
}

func (f *fakeServer) enter(state jobpb.JobState_Enum) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.state = state
}

func (f *fakeServer) DescribePipelineOptions(context.Context, *jobpb.DescribePipelineOptionsRequest) (*jobpb.DescribePipelineOptionsResponse, error) {
	return &jobpb.DescribePipelineOptionsResponse{Options: []*jobpb.PipelineOptionDescriptor{
		{Name: "max_bundle_size", Type: jobpb.PipelineOptionType_INTEGER}, {Name: "files_to_stage", Type: jobpb.PipelineOptionType_ARRAY},
	}}, nil
}

func (f *fakeServer) Prepare(_ context.Context, r *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.options = r.GetPipelineOptions().AsMap()
	return &jobpb.PrepareJobResponse{ArtifactStagingEndpoint: &pipepb.ApiServiceDescriptor{Url: f.Endpoint}}, nil
}

func (f *fakeServer) ReverseArtifactRetrievalService(stream jobpb.ArtifactStagingService_ReverseArtifactRetrievalServiceServer) error {
	_, err := stream.Recv()
	return err
}

func (f *fakeServer) Run(context.Context, *jobpb.RunJobRequest) (*jobpb.RunJobResponse, error) {
	f.enter(jobpb.JobState_RUNNING)
	return &jobpb.RunJobResponse{JobId: "7"}, nil
}

func (f *fakeServer) GetMessageStream(_ *jobpb.JobMessagesRequest, stream jobpb.JobService_GetMessageStreamServer) error {
	if state, _ := f.GetState(stream.Context(), nil); state.GetState() == jobpb.JobState_RUNNING {
		next := f.watched()
		if next == jobpb.JobState_RUNNING {
			<-stream.Context().Done()
			return nil
		}
		f.enter(next)
	}
	return nil
}

func (f *fakeServer) GetState(context.Context, *jobpb.GetJobStateRequest) (*jobpb.JobStateEvent, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.state == jobpb.JobState_UNSPECIFIED {
		return nil, status.Error(codes.NotFound, "no such job")
	}
	return &jobpb.JobStateEvent{State: f.state}, nil
}

func (f *fakeServer) Cancel(context.Context, *jobpb.CancelJobRequest) (*jobpb.CancelJobResponse, error) {
	f.enter(jobpb.JobState_CANCELLED)
	return new(jobpb.CancelJobResponse), nil
}

func TestJobEndsAsItsStateSays(t *testing.T) {
	for state, want := range map[jobpb.JobState_Enum]string{
		jobpb.JobState_DONE:        "<nil>",
		jobpb.JobState_FAILED:      "the job 7 failed",
		jobpb.JobState_CANCELLED:   "the job 7 was stopped",
		jobpb.JobState_UNSPECIFIED: "the job 7 may still be running",
	} {
		f := startServer(t)
		f.watched = func() jobpb.JobState_Enum { return state }
		if id, err := f.submit(t.Context()); id != "7" || !strings.HasPrefix(fmt.Sprint(err), want) || errors.Is(err, ErrLostSight) != (state == jobpb.JobState_UNSPECIFIED) {
			t.Errorf("%v: job %q, error %v", state, id, err)
		}
	}
}

func TestOnlyAnInterruptionCancels(t *testing.T) {
	for cause, want := range map[error]jobpb.JobState_Enum{context.Canceled: jobpb.JobState_CANCELLED, ErrLeave: jobpb.JobState_RUNNING} {
		f := startServer(t)
		ctx, cancel := context.WithCancelCause(t.Context())
		f.watched = func() jobpb.JobState_Enum {
			cancel(cause)
			return jobpb.JobState_RUNNING
		}
		if _, err := f.submit(ctx); err == nil || f.state != want || errors.Is(err, ErrLostSight) != (want == jobpb.JobState_RUNNING) {
			t.Errorf("%v: the job is %v, with the error %v", cause, f.state, err)
		}
	}
}

func TestOptionsReachTheServer(t *testing.T) {
	f := startServer(t)
	f.Async, f.BeamOptions = true, []string{"max_bundle_size=5", "files_to_stage=a,b", "files_to_stage=c=d"}
	if id, err := f.submit(t.Context()); id != "7" || err != nil || f.state != jobpb.JobState_RUNNING {
		t.Fatalf("job %q is %v, with the error %v", id, f.state, err)
	}
	for name, want := range map[string]string{"max_bundle_size": "5", "files_to_stage": "[a b c=d]", "go_options": "default_remote_logging", "environment_cache_millis": "500"} {
		if got := fmt.Sprint(f.options["beam:option:"+name+":v1"]); !strings.Contains(got, want) {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	if got := fmt.Sprint(f.options["beam:option:go_options:v1"]); !strings.Contains(got, outboxOption) {
		t.Errorf("workers have no outbox among %s", got)
	}
	f.options, f.BeamOptions = nil, []string{"maxBundleSize=5"}
	if _, err := f.submit(t.Context()); !strings.Contains(fmt.Sprint(err), "has no such option") || f.options != nil {
		t.Errorf("got %v, and the server was sent %v", err, f.options)
	}
}
