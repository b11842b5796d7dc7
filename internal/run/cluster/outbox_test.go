package cluster

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"testing"
	"time"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"google.golang.org/grpc"
)

// A lateReader is a runner that reads no output until a bundle has succeeded.
type lateReader struct {
	fnpb.UnimplementedBeamFnControlServer
	fnpb.UnimplementedBeamFnDataServer
	succeeded chan struct{}
	received  chan *fnpb.Elements_Data
}

func (r *lateReader) Control(stream fnpb.BeamFnControl_ControlServer) error {
	for {
		if response, err := stream.Recv(); err != nil {
			return err
		} else if response.GetError() == "" {
			close(r.succeeded)
		}
	}
}

func (r *lateReader) Data(stream fnpb.BeamFnData_DataServer) error {
	for <-r.succeeded; ; {
		m, err := stream.Recv()
		if err != nil {
			return err
		}
		r.received <- m.GetData()[0]
	}
}

func TestOutputWaitsForItsResponse(t *testing.T) {
	const messages, size = 40, 1 << 20 // more in total than gRPC buffers
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	runner, server := &lateReader{succeeded: make(chan struct{}), received: make(chan *fnpb.Elements_Data, 2*messages)}, grpc.NewServer()
	fnpb.RegisterBeamFnControlServer(server, runner)
	fnpb.RegisterBeamFnDataServer(server, runner)
	go server.Serve(listener) //nolint:errcheck // The server stops when the test ends.
	defer server.Stop()

	ctx, cancel := context.WithTimeout(withOutbox(t.Context()), time.Minute)
	defer cancel()
	conn, err := grpcx.Dial(ctx, listener.Addr().String(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // The test is over.
	control, errControl := fnpb.NewBeamFnControlClient(conn).Control(ctx)
	data, err := fnpb.NewBeamFnDataClient(conn).Data(ctx)
	buf := make([]byte, size) // Reuse one buffer, as Beam's worker does.
	for i := 0; cmp.Or(err, errControl) == nil && i < 2*messages; i++ {
		buf[0] = byte(i / 2)
		err = data.Send(&fnpb.Elements{Data: []*fnpb.Elements_Data{{InstructionId: fmt.Sprint(i % 2), Data: buf}}})
	}
	if err := cmp.Or(err, errControl); err != nil {
		t.Fatal(err)
	}
	if err := cmp.Or(control.Send(&fnpb.InstructionResponse{InstructionId: "0", Error: "failure"}), control.Send(&fnpb.InstructionResponse{InstructionId: "1"})); err != nil {
		t.Fatal(err)
	}
	for i := range messages {
		select {
		case got := <-runner.received:
			if got.GetInstructionId() != "1" || len(got.GetData()) != size || got.GetData()[0] != byte(i) {
				t.Fatalf("message %d is number %d of the bundle %s", i, got.GetData()[0], got.GetInstructionId())
			}
		case <-ctx.Done():
			t.Fatalf("only %d messages came", i)
		}
	}
}
