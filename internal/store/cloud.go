package store

// This file relies on the following behaviour of cloud.google.com/go/storage 1.71:
//
//   - The client retries after statuses 408, 429 and 5xx, and after a broken connection. By
//     default it retries for ever and has no time limit (invoke.go), so this file limits both the
//     attempts and the time.
//   - By default it retries a write, copy or delete only if the request has a precondition
//     (writer.go, copy.go, storage.go). If an attempt succeeded but its response was lost, the
//     retry fails with status 412. So a 412 alone does not prove that another process has written
//     the object.
//   - A reader resumes after a broken connection. However, it treats a response body that ends
//     early as complete, and it verifies no checksum when reading a range (http_client.go).
//   - Unless the request asks for the compressed bytes, an object stored with a Content-Encoding
//     is decompressed and sent in full, whatever the range. The client mistakes that response for
//     the requested range (http_client.go).

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"cloud.google.com/go/auth/credentials"
	gcs "cloud.google.com/go/storage"
	"github.com/googleapis/gax-go/v2"
	"google.golang.org/api/googleapi"
	"google.golang.org/api/option"
)

// attempts is how many times a request is tried. With the backoff between attempts, that takes
// about a minute.
const attempts = 12

var (
	backoff = gax.Backoff{Initial: 50 * time.Millisecond, Max: 30 * time.Second, Multiplier: 2.2}
	// patience is the time limit for one request, including its retries. No request transfers more
	// than a few tens of megabytes, so only a stalled request reaches the limit.
	patience = 5 * time.Minute
)

// cloud is Google Cloud Storage, or the emulator that STORAGE_EMULATOR_HOST names.
type cloud struct{}

// Credentials finds Google's application default credentials.
func Credentials() (option.ClientOption, error) {
	found, err := credentials.DetectDefault(&credentials.DetectOptions{Scopes: []string{"https://www.googleapis.com/auth/cloud-platform"}})
	if err != nil {
		cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "credentials: "), ". See")
		return nil, fmt.Errorf("no Google Cloud credentials (%s); run 'gcloud auth application-default login', or set GOOGLE_APPLICATION_CREDENTIALS", cause)
	}
	return option.WithAuthCredentials(found), nil
}

var clients struct {
	sync.Mutex
	byHost map[string]*gcs.Client
}

func (cloud) bucket(name string) (*gcs.BucketHandle, error) {
	clients.Lock()
	defer clients.Unlock()
	host := os.Getenv("STORAGE_EMULATOR_HOST")
	if clients.byHost[host] == nil {
		client, err := connect(host != "")
		if err != nil {
			return nil, err
		}
		clients.byHost = map[string]*gcs.Client{host: client}
	}
	return clients.byHost[host].Bucket(name), nil
}

func connect(emulated bool) (client *gcs.Client, err error) {
	identity := option.WithoutAuthentication()
	if !emulated {
		if identity, err = Credentials(); err != nil {
			return nil, err
		}
	}
	if client, err = gcs.NewClient(context.Background(), identity); err != nil {
		return nil, err
	}
	// Retrying is always safe, because every request that this package sends without a precondition
	// is idempotent.
	client.SetRetry(gcs.WithPolicy(gcs.RetryAlways), gcs.WithMaxAttempts(attempts), gcs.WithBackoff(backoff))
	return client, nil
}

func (c cloud) object(path string) (*gcs.ObjectHandle, error) {
	bucketName, name := cutBucket(path)
	bucket, err := c.bucket(bucketName)
	if err != nil {
		return nil, err
	}
	return bucket.Object(name).ReadCompressed(true), nil
}

// ErrUnavailable means that a request to Cloud Storage failed on every attempt, or timed out. It is
// returned wrapped, so test for it with [errors.Is].
var ErrUnavailable = errors.New("no answer from Cloud Storage")

var (
	errStalled  = fmt.Errorf("%w: a request has stalled", ErrUnavailable)
	errNoBucket = errors.New("no such bucket")
	errPastEnd  = errors.New("the object ends before the range that was asked for")
	errConflict = errors.New("another process has just written to the same path")
)

type noObjectError struct{}

func (noObjectError) Error() string        { return "no such object" }
func (noObjectError) Is(target error) bool { return target == fs.ErrNotExist }

// call runs request with the time limit patience, and passes any error through explain.
func call[T any](ctx context.Context, request func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errStalled)
	defer cancel()
	result, err := request(ctx)
	return result, explain(ctx, err)
}

// explain converts an error from the Cloud Storage client to one of this package's errors, or else
// to an error with a one-line message.
func explain(ctx context.Context, err error) error {
	answer, answered := errors.AsType[*googleapi.Error](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, gcs.ErrBucketNotExist):
		return errNoBucket
	case errors.Is(err, gcs.ErrObjectNotExist):
		return noObjectError{}
	case answered && answer.Code == http.StatusPreconditionFailed:
		return errConflict
	case answered && answer.Code == http.StatusRequestedRangeNotSatisfiable:
		return errPastEnd
	case errors.As(err, new(*fs.PathError)): // from the local file that receives the download
		return err
	}
	text := err.Error()
	if answered {
		text = fmt.Sprintf("status %d: %s", answer.Code, cmp.Or(answer.Message, http.StatusText(answer.Code)))
	}
	if text, _, _ = strings.Cut(text, "\n"); gcs.ShouldRetry(err) {
		return fmt.Errorf("%w in %d attempts: %s", ErrUnavailable, attempts, text)
	}
	return errors.New(text)
}

func (c cloud) open(ctx context.Context, path, version string) (*File, error) {
	o, err := c.object(path)
	if err != nil {
		return nil, err
	}
	if generation, err := strconv.ParseInt(version, 10, 64); err == nil {
		o = o.Generation(generation)
	}
	attrs, err := call(ctx, o.Attrs)
	if version != "" {
		err = changed(err)
	}
	if err != nil {
		return nil, err
	}
	return openObject(ctx, o, attrs.Generation, attrs.Size, func() (string, error) { return formatChecksum(attrs.CRC32C), nil }), nil
}

// openKnown opens an object whose generation and size are already known. It sends no request.
func (c cloud) openKnown(ctx context.Context, path string, generation, size int64) (*File, error) {
	o, err := c.object(path)
	if err != nil {
		return nil, err
	}
	return openObject(ctx, o, generation, size, func() (string, error) {
		attrs, err := call(ctx, o.Generation(generation).Attrs)
		if err != nil {
			return "", changed(err)
		}
		return formatChecksum(attrs.CRC32C), nil
	}), nil
}

func openObject(ctx context.Context, o *gcs.ObjectHandle, generation, size int64, checksum func() (string, error)) *File {
	data := &object{ctx: ctx, handle: o.Generation(generation), size: size, checksum: checksum}
	return &File{ctx: ctx, data: data, release: func() {}, size: size, version: strconv.FormatInt(generation, 10)}
}

// copy writes the object at path to w. It needs no metadata request, because the first download
// also reports the object's size and generation. Each response is buffered in full before it is
// written to w, since a slow w could otherwise make the request time out.
func (c cloud) copy(ctx context.Context, w io.Writer, path string) error {
	o, err := c.object(path)
	if err != nil {
		return err
	}
	var buf bytes.Buffer
	for offset := int64(0); ; offset += requestBytes {
		attrs, err := download(ctx, o, &buf, offset, requestBytes)
		if offset > 0 {
			err = changed(err)
		}
		if err == nil {
			_, err = buf.WriteTo(w)
		}
		if err != nil || offset+requestBytes >= attrs.Size {
			return err
		}
		o = o.Generation(attrs.Generation)
	}
}
