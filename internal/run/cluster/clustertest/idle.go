// Package clustertest provides a fake job server, for measuring the submitting process without
// running the job.
package clustertest

import (
	"context"
	"net"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"google.golang.org/grpc"
)

// StartIdle starts a job server on the loopback interface that accepts every job and runs none.
func StartIdle() (endpoint string, stop func(), _ error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	idle, server := &idleServer{address: listener.Addr().String()}, grpc.NewServer()
	jobpb.RegisterJobServiceServer(server, idle)
	jobpb.RegisterArtifactStagingServiceServer(server, idle)
	go server.Serve(listener) //nolint:errcheck // If serving fails, so does the submission.
	return idle.address, server.Stop, nil
}

type idleServer struct {
	jobpb.UnimplementedJobServiceServer
	jobpb.UnimplementedArtifactStagingServiceServer
	address string
}

func (*idleServer) GetState(context.Context, *jobpb.GetJobStateRequest) (*jobpb.JobStateEvent, error) {
	return new(jobpb.JobStateEvent), nil
}

func (s *idleServer) Prepare(context.Context, *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	return &jobpb.PrepareJobResponse{ArtifactStagingEndpoint: &pipepb.ApiServiceDescriptor{Url: s.address}}, nil
}

func (*idleServer) ReverseArtifactRetrievalService(stream jobpb.ArtifactStagingService_ReverseArtifactRetrievalServiceServer) error {
	_, err := stream.Recv()
	return err
}

func (*idleServer) Run(context.Context, *jobpb.RunJobRequest) (*jobpb.RunJobResponse, error) {
	return &jobpb.RunJobResponse{JobId: "1"}, nil
}
