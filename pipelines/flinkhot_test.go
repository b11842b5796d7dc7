//go:build cluster

package pipelines_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// peaks monitors the task managers' hosts until stop is called. That returns three peaks, in MB:
// "java" is the resident memory of a task manager, "worker" the resident memory of a worker, and
// "disk" the disk space used.
func (c flinkCluster) peaks(t *testing.T) (stop func() map[string]int) {
	t.Helper()
	const script = `cat /proc/[0-9]*/status 2>/dev/null | awk '/^Name:/ { name = $2 } /^VmHWM:/ { print name, $2 }'; echo disk $(du -sk /tmp 2>/dev/null)`
	peaks, done := map[string]int{}, make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		for {
			for _, h := range taskManagers {
				printed, _ := c.Shell(t.Context(), h, script) // Other checks notice a dead host.
				for line := range strings.Lines(printed) {
					var name string
					var kB int
					if _, err := fmt.Sscan(line, &name, &kB); err == nil {
						peaks[name] = max(peaks[name], kB>>10)
					}
				}
			}
			select {
			case <-done:
				return
			case <-time.After(time.Second):
			}
		}
	})
	return func() map[string]int {
		close(done)
		wg.Wait()
		return peaks
	}
}

// Flink gathers all the values of a key in one list, so using a whole source side as one key would
// fill the heap.
func TestFlinkMergesOneLargeSourceSide(t *testing.T) {
	rules, err := strconv.Atoi(os.Getenv("RULEFOLD_HOT_RULES"))
	if err != nil {
		t.Skip("this takes minutes; make test-flink-hot runs it")
	}
	c := startCluster(t)

	// The source "hot" occurs with every target, and twice with some. The source "cold" occurs with
	// a few of the same targets.
	count := func(source string, target int) int {
		switch {
		case source == "hot" && target%10 == 0:
			return 2
		case source == "hot", source == "cold" && target%1001 == 0:
			return 1
		}
		return 0
	}
	var corpus strings.Builder
	ofSource, distinct := map[string]int{}, 0
	for pass := range 2 { // so that the two occurrences of a rule are far apart
		for target := range rules {
			for _, source := range []string{"hot", "cold"} {
				if count(source, target) > pass {
					fmt.Fprintf(&corpus, "%s\tw%d\t0-0\n", source, target)
					ofSource[source]++
					distinct += 1 - pass
				}
			}
		}
	}
	c.storage.Put("pairs.tsv", corpus.String())

	start, stop := time.Now(), c.peaks(t)
	_, err = pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from(bucket + "pairs.tsv"), Merge: true, Output: to(bucket + "rules/"), Run: onCluster()})
	peaks := stop()
	t.Logf("%v; at most %d MB for a task manager, %d MB for a worker, and %d MB of disk", time.Since(start).Round(time.Second), peaks["java"], peaks["worker"], peaks["disk"])
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range taskManagers {
		if log := must(c.Log(h))(t); strings.Contains(log, "OutOfMemoryError:") || strings.Count(log, "Starting TaskManager (") != 1 {
			t.Errorf("%s did not last the job", h)
		}
	}

	type row struct {
		schemas.Frequency
		Source string `parquet:"source"`
		Target string `parquet:"target"`
	}
	seen := map[string][]bool{"hot": make([]bool, rules), "cold": make([]bool, rules)}
	for name, content := range c.storage.Objects("rules/part-") {
		for _, r := range must(parquet.Read[row](strings.NewReader(content), int64(len(content))))(t) {
			target := must(strconv.Atoi(strings.TrimPrefix(r.Target, "w")))(t)
			n := count(r.Source, target)
			want := schemas.Frequency{
				Count:             int64(n),
				TargetGivenSource: float64(n) / float64(ofSource[r.Source]),
				SourceGivenTarget: float64(n) / float64(count("hot", target)+count("cold", target)),
				RuleGivenLHS:      float64(n) / float64(ofSource["hot"]+ofSource["cold"]),
			}
			if r.Frequency != want || seen[r.Source][target] {
				t.Fatalf("part-%s has %+v; want %+v, once", name, r, want)
			}
			seen[r.Source][target] = true
			distinct--
		}
	}
	if distinct != 0 {
		t.Errorf("%d rules are missing", distinct)
	}
}
