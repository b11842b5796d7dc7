package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/run/cluster/clustertest"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/schemas"
)

const (
	manyRules = 50_000_000
	// flat is the factor by which the cost of submitting a job may grow when the input grows from a
	// million rules to manyRules.
	flat = 1.25
)

// A ruleSet is an input made of several copies of one file of rules.
type ruleSet struct {
	input
	copies int64
}

func (r ruleSet) rules() int64 { return r.copies * r.records }

func (r ruleSet) name(i int64) string { return fmt.Sprint(i, filepath.Ext(r.path)) }

// A ruleFormat contains the inputs in one file format. small has about a million rules, some has
// several million, and many repeats the file of some until it has over manyRules.
type ruleFormat struct {
	name, to          string
	small, some, many ruleSet
	// spread has about a million rules, like small, but in as many files as many.
	spread ruleSet
}

func (s *suite) ruleFormats(ctx context.Context) ([]ruleFormat, error) {
	oneIn, err := s.oneIn()
	if err != nil {
		return nil, err
	}
	format := func(name, to string, rules func(context.Context, int) (input, error)) ruleFormat {
		small, errSmall := rules(ctx, 5*oneIn)
		some, errSome := rules(ctx, oneIn)
		few, errFew := rules(ctx, 60*oneIn)
		err = cmp.Or(err, errSmall, errSome, errFew)
		copies := manyRules/max(some.records, 1) + 1
		return ruleFormat{name, to, ruleSet{small, 1}, ruleSet{some, 1}, ruleSet{some, copies}, ruleSet{few, copies}}
	}
	formats := []ruleFormat{format("text", "joshua", s.grammar), format("Parquet", "parquet", s.composed)}
	return formats, err
}

var clusterJobs = []string{"analyze", "convert", "binarize"}

// args returns the arguments for a job that reads root/in. Any output goes to root/out, in the same
// format as the input.
func (f ruleFormat) args(job, root string) []string {
	args := []string{job, root + "/in", "--temp_location", root + "/temp", "--runner", "flink"}
	if job == "analyze" {
		return args
	}
	return append(args, "-o", root+"/out/", "--to", f.to)
}

// submitter measures the cost of submitting a job with --async.
func (s *suite) submitter(ctx context.Context) error {
	formats, err := s.ruleFormats(ctx)
	if err != nil {
		return err
	}
	endpoint, stop, err := clustertest.StartIdle()
	if err != nil {
		return err
	}
	defer stop()

	rows := []table.Row{{"job", "input", "rules", "files", "graph, KB", "CPU, s", "peak MB"}}
	var growth [3]float64
	for _, f := range formats {
		for _, job := range clusterJobs {
			var costs [4][3][]float64
			// Submitting costs time for each file that is sampled, so the first two sets, which the
			// target compares, have the same number of files. The last set has more files than are
			// sampled.
			sets := []ruleSet{f.spread, f.many, f.small, {f.many.input, 20 * f.many.copies}}
			for range rounds {
				for i, set := range sets {
					cost, err := s.submit(ctx, endpoint, f, job, set)
					if err != nil {
						return err
					}
					for k := range cost {
						costs[i][k] = append(costs[i][k], cost[k])
					}
				}
			}
			for i, c := range costs {
				rows = append(rows, table.Row{job, f.name, wording.Count(sets[i].rules()), sets[i].copies, fmt.Sprintf("%.1f", median(c[0])), fmt.Sprintf("%.2f", median(c[1])), int(median(c[2]))})
			}
			for k := range growth {
				growth[k] = max(growth[k], median(costs[1][k])/median(costs[0][k]))
			}
		}
	}
	s.table("Submitting a job", rows)
	for k, what := range []string{"the graph's size", "the submitter's CPU time", "the submitter's peak memory"} {
		s.atMost(what+", for 50 million rules / for 1 million", growth[k], flat)
	}
	return nil
}

// submit submits one job. It returns the size of the pipeline graph in KB, the submitting process's
// CPU time in seconds, and its peak memory in MB.
func (s *suite) submit(ctx context.Context, endpoint string, f ruleFormat, job string, set ruleSet) (cost [3]float64, _ error) {
	root, err := store.TempDir(ctx, s.dir, "shared-")
	if err != nil {
		return cost, err
	}
	defer store.RemoveTemp(ctx, root)
	file, err := filepath.Abs(set.path)
	err = cmp.Or(err, os.Mkdir(filepath.Join(root, "in"), 0o777))
	for i := range set.copies {
		err = cmp.Or(err, os.Symlink(file, filepath.Join(root, "in", set.name(i))))
	}
	if err := cmp.Or(err, forgetPeak()); err != nil {
		return cost, err
	}
	var plan schemas.Submission
	state, err := s.job(ctx, &plan, append(f.args(job, root), "--endpoint", endpoint, "--shared_file_system", "--async", "--result", root+"/result.json")...)
	if err != nil {
		return cost, err
	} else if plan.ID == "" || int64(plan.Files) != set.copies {
		return cost, fmt.Errorf("%s of %d files was submitted as %+v", job, set.copies, plan)
	}
	peak, err := peakBytes(state)
	return [3]float64{float64(plan.GraphBytes) / 1e3, (state.UserTime() + state.SystemTime()).Seconds(), float64(peak) / 1e6}, err
}

// requests counts the Cloud Storage requests that complete jobs make when they run on Flink.
func (s *suite) requests(ctx context.Context) error {
	formats, err := s.ruleFormats(ctx)
	if err != nil {
		return err
	}
	_, stop, err := s.startFlink(ctx)
	if err != nil {
		return err
	}
	defer stop()

	rows := []table.Row{{"job", "input", "rules", "GB in", "GB out", "requests", "of the input", "for each GB"}}
	details := []table.Row{{"job", "input", "rules", "requests"}}
	for _, f := range formats {
		for _, job := range clusterJobs {
			// Skip the largest inputs: the fake storage keeps everything in memory, and Flink keeps
			// several copies of the shuffled data on disk.
			sets := []ruleSet{f.small, f.some, f.many}
			if job == "binarize" {
				sets = sets[:1]
			} else if f.to != "parquet" {
				sets = sets[:2]
			}
			for _, set := range sets {
				seen, in, out, err := s.watch(ctx, f, job, set)
				if err != nil {
					return err
				}
				ofInput := len(slices.DeleteFunc(slices.Clone(seen), func(r fakegcs.Request) bool { return !strings.HasPrefix(r.Object, "in/") }))
				rules, rate := wording.Count(set.rules()), float64(len(seen))/(in+out)
				rows = append(rows, table.Row{job, f.name, rules, fmt.Sprintf("%.2f", in), fmt.Sprintf("%.2f", out), len(seen), ofInput, int(rate)})
				details = append(details, table.Row{job, f.name, rules, breakDown(seen)})
				s.atMost(fmt.Sprintf("%s of %s rules in %s: requests for each GB", job, rules, f.name), rate, 1000)
			}
		}
	}
	s.table("Requests to storage", rows)
	s.table("The same, by kind and object", details)
	return nil
}

// watch runs a job against a new fake Cloud Storage server. It returns the requests that the server
// received, and the sizes of the job's input and output in GB.
func (s *suite) watch(ctx context.Context, f ruleFormat, job string, set ruleSet) (seen []fakegcs.Request, in, out float64, _ error) {
	content, err := os.ReadFile(set.path)
	if err != nil {
		return nil, 0, 0, err
	}
	storage, err := fakegcs.Listen("127.0.0.1:0")
	if err != nil {
		return nil, 0, 0, err
	}
	defer storage.Close()
	for i := range set.copies {
		storage.Put("in/"+set.name(i), string(content))
	}
	with := *s
	with.env = storage.Environment()
	var summary schemas.Summary
	_, err = with.job(ctx, &summary, append(f.args(job, "gs://"+fakegcs.Bucket), "--endpoint", localflink.Endpoint, "--environment_type", "LOOPBACK", "--parallelism", "2")...)
	return storage.Traffic().Requests, float64(storage.Size("in/")) / 1e9, float64(storage.Size("out/")) / 1e9, cmp.Or(err, input{set.path, set.rules()}.check(job, summary.Records))
}

// varying matches the numbers and random strings in an object's name.
var varying = regexp.MustCompile(`[A-Z0-9]{8,}|[0-9a-f]{8,}|[0-9]+`)

// breakDown counts requests by kind and by the pattern of the object's name, most frequent first.
func breakDown(requests []fakegcs.Request) string {
	counts := map[string]int{}
	for _, r := range requests {
		counts[fmt.Sprint(r.Kind, " ", cmp.Or(varying.ReplaceAllString(r.Object, "*"), "chunk"))]++
	}
	kinds := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, kind := range kinds {
		kinds[i] = fmt.Sprint(counts[kind], " ", kind)
	}
	return strings.Join(kinds, "; ")
}
