package cluster

// This file prevents a deadlock between a worker and Beam's Java runners, such as Flink's.
//
// Those runners do not read a bundle's output until they have received the worker's response for
// the bundle. Until then they queue 100 messages, which is about 400 MB, and accept no more (see
// SdkHarnessClient and BeamFnDataInboundObserver in Beam 2.77). Beam's worker, however, responds
// only after it has sent all the output. Smaller bundles are not a way out: in a Flink batch job,
// the whole input of a Flink task is one bundle, regardless of max_bundle_size.
//
// A worker therefore writes a bundle's output to a file, sends its response, and only then sends
// the output. The outbox does this by intercepting the worker's gRPC streams.

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/encoding/protodelim"
)

// outboxOption is the pipeline option that enables the outbox in a worker that runs in another
// process. A worker in this process gets its outbox from its context instead; see withOutbox.
const outboxOption = "rulefold_outbox"

type outboxKey struct{}

func withOutbox(ctx context.Context) context.Context {
	return context.WithValue(ctx, outboxKey{}, new(outbox))
}

func init() {
	usual, ofProcess := grpcx.Dial, new(outbox)
	grpcx.Dial = func(ctx context.Context, endpoint string, timeout time.Duration) (*grpc.ClientConn, error) {
		o, ok := ctx.Value(outboxKey{}).(*outbox)
		if !ok && beam.PipelineOptions.Get(outboxOption) == "" {
			return usual(ctx, endpoint, timeout)
		}
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		//nolint:staticcheck // Block until connected, as Beam's own Dial does.
		return grpc.DialContext(ctx, endpoint, grpc.WithBlock(), grpc.WithTransportCredentials(insecure.NewCredentials()),
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)), grpc.WithStreamInterceptor(cmp.Or(o, ofProcess).intercept))
	}
}

// An outbox stores the output of the bundles whose responses have not been sent yet.
type outbox struct{ held sync.Map } // maps bundle to *output

type bundle struct{ worker, instruction string }

// An output is a file containing the messages of one bundle. Only one goroutine at a time writes to
// it.
type output struct {
	file *os.File
	to   *workerStream
}

func (o *outbox) intercept(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
	stream, err := open(ctx, desc, conn, method, options...)
	if err != nil {
		return nil, err
	}
	sent, _ := metadata.FromOutgoingContext(ctx)
	return &workerStream{ClientStream: stream, outbox: o, worker: strings.Join(sent.Get("worker_id"), ",")}, nil
}

// A workerStream wraps a gRPC stream from a worker to its runner.
type workerStream struct {
	grpc.ClientStream
	*outbox
	worker  string
	sending sync.Mutex // serializes the sends of released outputs
}

func (s *workerStream) SendMsg(message any) error {
	switch m := message.(type) {
	case *fnpb.Elements: // Beam's worker never mixes bundles in one message.
		if len(m.GetData()) > 0 {
			return s.hold(m.GetData()[0].GetInstructionId(), m)
		}
		return s.hold(m.GetTimers()[0].GetInstructionId(), m)
	case *fnpb.InstructionResponse:
		if held, ok := s.held.LoadAndDelete(bundle{s.worker, m.GetInstructionId()}); ok {
			go held.(*output).release(m.GetError() == "")
		}
	}
	return s.ClientStream.SendMsg(message)
}

func (s *workerStream) hold(instruction string, m *fnpb.Elements) error {
	held, ok := s.held.Load(bundle{s.worker, instruction})
	if !ok {
		file, err := os.CreateTemp("", "rulefold-")
		if err != nil {
			return err
		}
		_ = os.Remove(file.Name()) // Where an open file can be deleted, a kill leaves nothing.
		held = &output{file, s}
		s.held.Store(bundle{s.worker, instruction}, held)
	}
	_, err := protodelim.MarshalTo(held.(*output).file, m)
	return err
}

// release sends the stored messages if wanted is set, and then deletes their file.
func (o *output) release(wanted bool) {
	defer os.Remove(o.file.Name()) //nolint:errcheck // On most systems it is already deleted.
	defer o.file.Close()           //nolint:errcheck // Its contents are no longer needed.
	for in := bufio.NewReader(io.NewSectionReader(o.file, 0, math.MaxInt64)); wanted; {
		m := new(fnpb.Elements)
		err := protodelim.UnmarshalOptions{MaxSize: -1}.UnmarshalFrom(in, m)
		if errors.Is(err, io.EOF) {
			return
		}
		o.to.sending.Lock()
		if err == nil {
			err = o.to.ClientStream.SendMsg(m)
		}
		if wanted = err == nil; !wanted {
			log.Errorf(o.to.Context(), "a bundle's output could not be sent: %v", err)
			_ = o.to.CloseSend() // Make the runner fail the bundle instead of waiting forever.
		}
		o.to.sending.Unlock()
	}
}
