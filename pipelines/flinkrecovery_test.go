//go:build cluster

package pipelines_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
)

// A moment reports whether a request to storage is the point at which the test should act.
type moment func(*http.Request) bool

func atUpload(prefix string) moment {
	return func(r *http.Request) bool { return uploads(r, prefix) }
}

// atCopy matches a request that copies an object into place, under a base name that begins with
// prefix.
func atCopy(prefix string) moment {
	return func(r *http.Request) bool {
		return strings.Contains(r.URL.Path, "/rewriteTo/") && strings.HasPrefix(path.Base(r.URL.Path), prefix)
	}
}

func atDelete(r *http.Request) bool { return r.Method == http.MethodDelete }

// after matches m only once other has matched an earlier request.
func (m moment) after(other moment) moment {
	passed := false
	return func(r *http.Request) bool {
		if passed {
			return m(r)
		}
		passed = other(r)
		return false
	}
}

// killHost and killWorker kill the sender of a request. The request still takes effect, but the
// sender never learns that.
func (c flinkCluster) killHost(h localflink.Host, _ *http.Request) error { return c.Kill(h) }

func (c flinkCluster) killWorker(h localflink.Host, r *http.Request) error {
	_, port, _ := net.SplitHostPort(r.RemoteAddr)
	printed, err := c.Shell(context.WithoutCancel(r.Context()), h, fmt.Sprintf(`kill -KILL $(ss --tcp --processes sport = :%s | grep -oP 'pid=\K\d+')`, port))
	if err != nil {
		return fmt.Errorf("%w: %s", err, printed)
	}
	return nil
}

// The comparison with the direct runner includes temporary files, of which that runner leaves none.
func (c flinkCluster) testKilled(t *testing.T) {
	for _, test := range []struct {
		name, job string
		kill      func(localflink.Host, *http.Request) error
		at        moment
	}{
		{"a worker", "binarize", c.killWorker, atUpload("shard-")},
		{"midway", "binarize", c.killHost, atUpload("shard-").after(atUpload("done-"))},
		{"midway, after a grouping", "extract and merge", c.killHost, atUpload("shard-")},
		{"during the commit, at a shard", "binarize", c.killHost, atCopy("part-00001")},
		{"during the commit, at the manifest", "binarize", c.killHost, atCopy("_manifest")},
		{"during the commit, at the file", "extract and merge", c.killHost, atCopy("rules.parquet")},
		{"after the commit, clearing up", "binarize", c.killHost, moment(atDelete).after(atUpload("outcome"))},
		{"after the commit, at the outcome", "extract and merge", c.killHost, atUpload("outcome")},
	} {
		t.Run(test.name, func(t *testing.T) {
			agreeWithDirect(t, jobsNamed(test.job), c.in, func(t *testing.T, j testJob) string {
				t.Helper()
				came, killed := false, errors.New("the moment never came")
				stop := c.watch(t, func(h localflink.Host, r *http.Request) {
					if !came && h != localflink.Submitter && test.at(r) {
						came, killed = true, test.kill(h, r)
					}
				})
				got := j.describeRemote(t, c.storage, onCluster())
				if stop(); killed != nil {
					t.Error(killed)
				}
				return got
			})
		})
	}
}

// virtualRule matches the left-hand side of a virtual rule in Moses format.
var virtualRule = regexp.MustCompile(` \[V_[^\]]+\] \|\|\|`)

// hasVirtualRules reports whether the body of r contains a virtual rule. The body can still be read
// afterwards.
func hasVirtualRules(r *http.Request) bool {
	body, _ := io.ReadAll(r.Body) // The body is in memory, so this cannot fail.
	r.Body = io.NopCloser(bytes.NewReader(body))
	return virtualRule.Match(body)
}

func (c flinkCluster) testResumed(t *testing.T) {
	agreeWithDirect(t, jobsNamed("binarize"), c.in, func(t *testing.T, j testJob) string {
		t.Helper()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		c.storage.Inject(func(r *http.Request) fakegcs.Fault {
			if uploads(r, "shard-") && hasVirtualRules(r) {
				cancel()
				return fakegcs.Stall
			}
			return fakegcs.None
		})
		defer c.storage.Inject(nil)
		run, dir := onCluster(), bucket+"out/"+t.Name()+"/"
		run.TempLocation = dir
		if _, err := j.run(ctx, bucket+"in/", dir, run); !errors.Is(err, context.Canceled) {
			t.Fatalf("the first run: %v", err)
		}

		var top, virtual int
		stop := c.watch(t, func(_ localflink.Host, r *http.Request) {
			switch {
			case !uploads(r, "shard-"):
			case hasVirtualRules(r):
				virtual++
			default:
				top++
			}
		})
		run.Resume = true
		got := j.describeRemote(t, c.storage, run)
		if stop(); top > 0 || virtual == 0 {
			t.Errorf("the second run wrote %d shards of top rules, and %d of virtual ones", top, virtual)
		}
		return got
	})
}
