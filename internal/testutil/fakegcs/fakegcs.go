// Package fakegcs runs a fake Cloud Storage service for tests and benchmarks.
//
// A [Server] is fake-gcs-server behind a local HTTP proxy. The proxy records the [Traffic], and can
// inject a [Fault] into any request to simulate an unreliable network.
package fakegcs

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/fsouza/fake-gcs-server/fakestorage"
)

// Bucket is the name of a server's only bucket.
const Bucket = "bucket"

// A Fault is a way for a request to go wrong.
type Fault int

// The faults. With AnswerLost, BodyCut, BodyShort and RangeIgnored, the request still takes effect.
// With the other faults, it never reaches the fake service.
const (
	None Fault = iota
	TooManyRequests
	Unavailable
	RequestLost
	AnswerLost
	BodyCut   // the connection breaks halfway through a download
	BodyShort // a download ends halfway, but looks complete
	RangeIgnored
	Forbidden
	Stall
)

// Transient lists the faults that a client must recover from by retrying.
var Transient = []Fault{TooManyRequests, Unavailable, RequestLost, AnswerLost, BodyCut, BodyShort}

// The number of objects in one page of a listing. servicePage is the real service's page size.
// Tests use testPage, so that even a short listing has several pages.
const (
	servicePage = 1000
	testPage    = 7
)

// A Server is a fake Cloud Storage service and the proxy in front of it.
type Server struct {
	proxy *httptest.Server
	fake  *fakestorage.Server
	page  int

	mu       sync.Mutex
	inject   func(*http.Request) Fault
	traffic  Traffic
	received map[string]*httptest.ResponseRecorder // the response to each upload chunk so far
}

// Traffic summarizes the requests that a server has received.
type Traffic struct {
	// Requests lists every request in order. Downloads counts the requests for an object's content
	// that reached the fake service.
	Requests  []Request
	Downloads int
	// Bytes is the total size of the downloads, and Uploaded the total size of the uploads.
	Bytes, Uploaded int
	Faults          map[Fault]int
}

// Start starts a server that stops when the test ends. It sets environment variables so that this
// process and its children use the server.
func Start(t *testing.T) *Server {
	t.Helper()
	return StartAt(t, "127.0.0.1:0")
}

// StartAt is like [Start], but listens on the given address.
func StartAt(t *testing.T, address string) *Server {
	t.Helper()
	s, err := Listen(address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	s.mu.Lock()
	s.page = testPage
	s.mu.Unlock()
	for _, setting := range s.Environment() {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	return s
}

// Listen starts a server for use outside a test. The caller must close it.
func Listen(address string) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	s := &Server{page: servicePage, received: map[string]*httptest.ResponseRecorder{}, traffic: Traffic{Faults: map[Fault]int{}}}
	s.proxy = &httptest.Server{Listener: listener, Config: &http.Server{Handler: s}}
	host := listener.Addr().String()
	if s.fake, err = fakestorage.NewServerWithOptions(fakestorage.Options{NoListener: true, Scheme: "http", PublicHost: host, ExternalURL: "http://" + host}); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	s.fake.CreateBucketWithOpts(fakestorage.CreateBucketOpts{Name: Bucket})
	s.proxy.Start()
	return s, nil
}

// Environment returns the environment variables, as NAME=value, that make a process use the server.
// Both are needed, or Beam's own client would look for credentials.
func (s *Server) Environment() []string {
	return []string{"STORAGE_EMULATOR_HOST=" + s.proxy.Listener.Addr().String(), "GOOGLE_CLOUD_UNIVERSE_DOMAIN=googleapis.com"}
}

// Close stops the server.
func (s *Server) Close() {
	s.proxy.CloseClientConnections()
	s.proxy.Close()
}

// Put stores an object.
func (s *Server) Put(name, content string) { s.PutEncoded(name, content, "") }

// PutEncoded stores an object with the given Content-Encoding.
func (s *Server) PutEncoded(name, content, encoding string) {
	s.fake.CreateObject(fakestorage.Object{ObjectAttrs: fakestorage.ObjectAttrs{BucketName: Bucket, Name: name, ContentEncoding: encoding}, Content: []byte(content)})
}

// Objects returns the content of every object whose name starts with prefix. The map's keys are the
// names without the prefix.
func (s *Server) Objects(prefix string) map[string]string {
	s.mu.Lock()
	defer s.mu.Unlock()
	objects := map[string]string{}
	list, _ := s.fake.ListObjectsWithOptionsPaginated(Bucket, fakestorage.ListOptions{Prefix: prefix})
	for _, attrs := range list.Objects {
		if o, err := s.fake.GetObject(Bucket, attrs.Name); err == nil {
			objects[attrs.Name[len(prefix):]] = string(o.Content)
		}
	}
	return objects
}

// Size returns the total size in bytes of the objects whose names start with prefix.
func (s *Server) Size(prefix string) (n int64) {
	list, _ := s.fake.ListObjectsWithOptionsPaginated(Bucket, fakestorage.ListOptions{Prefix: prefix})
	for _, attrs := range list.Objects {
		n += attrs.Size
	}
	return n
}

// Names returns the names of all objects, in order.
func (s *Server) Names() []string { return slices.Sorted(maps.Keys(s.Objects(""))) }

// Inject makes the server call choose to select the fault for each request. A nil function turns
// faults off. Calls to choose are never concurrent.
func (s *Server) Inject(choose func(*http.Request) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inject = choose
}

// Flaky injects a random transient fault into one request in n, on average.
func (s *Server) Flaky(n int) {
	rng := rand.New(rand.NewPCG(1, 2))
	s.Inject(func(*http.Request) Fault {
		if rng.IntN(n) > 0 {
			return None
		}
		return Transient[rng.IntN(len(Transient))]
	})
}

// Traffic returns the traffic since the previous call, and resets the counts.
func (s *Server) Traffic() Traffic {
	s.mu.Lock()
	defer s.mu.Unlock()
	seen := s.traffic
	s.traffic = Traffic{Faults: map[Fault]int{}}
	return seen
}

// IsDownload reports whether a request is for an object's content.
func IsDownload(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/"+Bucket+"/") }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	fault, answer := s.answer(r, len(body))
	if status, ok := map[Fault]int{TooManyRequests: 429, Unavailable: 503, Forbidden: 403}[fault]; ok {
		http.Error(w, "injected\nfault", status)
		return
	}
	switch fault {
	case Stall:
		<-r.Context().Done()
		return
	case RequestLost, AnswerLost:
		panic(http.ErrAbortHandler)
	}

	maps.Copy(w.Header(), answer.Header())
	content := answer.Body.Bytes()
	if fault == BodyCut || fault == BodyShort {
		content = content[:len(content)/2]
	}
	if fault == BodyShort {
		w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	}
	w.WriteHeader(answer.Code)
	if _, _ = w.Write(content); fault == BodyCut {
		w.(http.Flusher).Flush()
		panic(http.ErrAbortHandler)
	}
}

// answer records a request and chooses its fault. It forwards the request to the fake service
// unless the fault prevents that. sent is the size of the request's body.
func (s *Server) answer(r *http.Request, sent int) (fault Fault, answer *httptest.ResponseRecorder) {
	s.mu.Lock()
	defer s.mu.Unlock()
	request := describe(r)
	if s.traffic.Requests = append(s.traffic.Requests, request); request.Kind == Upload {
		s.traffic.Uploaded += sent
	}
	if s.inject != nil {
		fault = s.inject(r)
	}
	if (fault == BodyCut || fault == BodyShort) && !IsDownload(r) {
		fault = AnswerLost
	}
	if s.traffic.Faults[fault]++; fault != None && (fault < AnswerLost || fault > RangeIgnored) {
		return fault, nil
	}
	if fault == RangeIgnored {
		r.Header.Del("Range")
	}
	if answer = s.forward(r); IsDownload(r) {
		s.traffic.Downloads++
		s.traffic.Bytes += answer.Body.Len()
	}
	return fault, answer
}

// forward passes a request to fake-gcs-server. It adds two behaviours of the real service that the
// fake lacks: an upload chunk that is sent twice is stored only once, and a copy fails if its
// precondition requires a new object and the object exists.
func (s *Server) forward(r *http.Request) *httptest.ResponseRecorder {
	answer, query := httptest.NewRecorder(), r.URL.Query()
	if id := query.Get("upload_id"); id != "" {
		chunk := id + r.Header.Get("Content-Range")
		if earlier := s.received[chunk]; earlier != nil {
			return earlier
		}
		s.received[chunk] = answer
	}
	if _, target, ok := strings.Cut(r.URL.Path, "/rewriteTo/b/"+Bucket+"/o/"); ok && query.Get("ifGenerationMatch") == "0" {
		if _, err := s.fake.GetObject(Bucket, target); err == nil {
			answer.WriteHeader(http.StatusPreconditionFailed)
			return answer
		}
	}
	if query.Has("maxResults") {
		query.Set("maxResults", strconv.Itoa(s.page))
		r.URL.RawQuery = query.Encode()
	}
	s.fake.HTTPHandler().ServeHTTP(answer, r)
	return answer
}
