package transforms_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/transforms"
)

// A command runs one job of package pipelines, with its output in the folder out.
type command func(ctx context.Context, out string, o transforms.RunOptions) (any, error)

// commands returns every job, each with an input of several work items.
func commands(t *testing.T) map[string]command {
	t.Helper()
	rules := from(write(t, someRules(0, 200)+badRule), write(t, someRules(1, 200)), write(t, someRules(0, 100)))
	pairs := from(write(t, somePairs(0, 40, true)), write(t, somePairs(1, 40, true)+"a ||| x ||| 0-7\n"))
	bitext := from(write(t, somePairs(0, 15, false)), write(t, somePairs(1, 15, false)))
	productions := from(write(t, someProductions(0, 40)), write(t, someProductions(1, 40)))
	const tree = "1\ta\t_\tA\t_\t_\t3\tx\t_\t_\n2\tb\t_\tB\t_\t_\t0\troot\t_\t_\n3\tc\t_\tC\t_\t_\t2\ty\t_\t_\n\n"
	treebank := from(write(t, tree+tree), write(t, tree))
	binarized := t.TempDir() + "/binarized"
	must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(rules.Paths[1:]...), Output: to(binarized)}))(t)
	return map[string]command{
		"analyze": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: rules, Annotate: out + "verdicts/", Run: o})
		},
		"analyze pairs": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: pairs, Annotate: out + "verdicts.parquet", Run: o})
		},
		"analyze LCFRS": func(ctx context.Context, _ string, o transforms.RunOptions) (any, error) {
			return pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: from(slices.Concat(productions.Paths, treebank.Paths)...), Run: o})
		},
		"convert": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Convert(ctx, pipelines.ConvertOptions{Input: rules, Output: to(out + "rules.gz"), Run: o})
		},
		"generate": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Generate(ctx, pipelines.GenerateOptions{Records: 100, Output: to(out + "rules"), Run: o})
		},
		"binarize": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Binarize(ctx, pipelines.BinarizeOptions{Input: rules, NonBinarizable: "drop", Output: to(out + "rules"), Run: o})
		},
		"binarize LCFRS": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Binarize(ctx, pipelines.BinarizeOptions{Input: productions, Output: to(out + "grammar"), Run: o})
		},
		"extract and merge": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: pairs, Merge: true, Output: to(out + "rules"), Run: o})
		},
		"extract LCFRS": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Extract(ctx, pipelines.ExtractOptions{Input: treebank, Output: to(out + "grammar.rules"), Run: o})
		},
		"verify": func(ctx context.Context, _ string, o transforms.RunOptions) (any, error) {
			return pipelines.Verify(ctx, pipelines.VerifyOptions{Original: rules, Rewritten: from(binarized), Run: o})
		},
		"train": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Train(ctx, pipelines.TrainOptions{Input: bitext, Schedule: transforms.ScheduleOptions{LexicalIterations: 1, Iterations: 1}, Output: to(out + "sitg"), Run: o})
		},
		"align": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Align(ctx, pipelines.AlignOptions{Input: bitext, Schedule: transforms.ScheduleOptions{LexicalIterations: 1, Iterations: -1}, Output: to(out + "links"), Run: o})
		},
		"train flat": func(ctx context.Context, out string, o transforms.RunOptions) (any, error) {
			return pipelines.Train(ctx, pipelines.TrainOptions{Model: "flat", Input: pairs, Schedule: transforms.ScheduleOptions{Iterations: -1}, Output: to(out + "model"), Run: o})
		},
	}
}

// outcome runs a command to its end, and returns its result and its files.
func (c command) outcome(t *testing.T, out string, o transforms.RunOptions) string {
	t.Helper()
	result := must(c(t.Context(), out+"/", o))(t)
	return strings.ReplaceAll(asJSON(t, result)+filesIn(t, out), out, "OUT")
}

func TestRepeatedWorkItemsCountOnce(t *testing.T) {
	for name, c := range commands(t) {
		t.Run(name, func(t *testing.T) {
			same(t, c.outcome(t, t.TempDir(), transforms.RunOptions{Runner: "repeating"}), c.outcome(t, t.TempDir(), transforms.RunOptions{}))
		})
	}
}

// Each attempt is cancelled later than the one before, and some records of its finished work are
// lost.
func TestInterruptedAttemptsCountOnce(t *testing.T) {
	all := commands(t)
	for _, name := range []string{"analyze", "binarize", "binarize LCFRS", "extract and merge", "train"} {
		t.Run(name, func(t *testing.T) {
			c, out, rng := all[name], t.TempDir(), rand.New(rand.NewPCG(1, 2))
			steps := 0
			want := c.outcome(t, t.TempDir(), transforms.RunOptions{Progress: func(string, int64, int64) { steps++ }})
			o, cancelled, truncated := transforms.RunOptions{Resume: true, Overwrite: true, TempLocation: t.TempDir()}, 0, 0
			for _, left := range []int{2, 4, 6, steps / 2, steps * 3 / 4, steps - 2} {
				ctx, cancel := context.WithCancel(t.Context())
				attempt := o
				attempt.Progress = func(string, int64, int64) {
					if left--; left < 0 {
						cancel()
					}
				}
				if _, err := c(ctx, out+"/", attempt); errors.Is(err, context.Canceled) {
					cancelled++
				} else {
					check(t, err)
				}
				cancel()
				for _, path := range must(filepath.Glob(out + "/*/done-*"))(t) {
					if truncated == 0 || rng.IntN(3) == 0 {
						check(t, os.Truncate(path, 10))
						truncated++
					}
				}
			}
			if same(t, c.outcome(t, out, o), want); cancelled < 3 || truncated == 0 {
				t.Errorf("only %d attempts were cancelled, and %d records truncated", cancelled, truncated)
			}
		})
	}
}

// resultsOf annotates the permutations, and returns the results of the tasks in each round of the
// search.
func resultsOf(t *testing.T, permutations string) map[string][]*run.Result {
	t.Helper()
	results := map[string][]*run.Result{}
	transforms.AddRunner("watched", cluster{watch: func(element any) {
		if r, ok := element.(*run.Result); ok && r.Searches > 0 && len(r.Measures.Loads) > 0 {
			step := r.Step[strings.LastIndex(r.Step, "-")+1:]
			results[step] = append(results[step], r)
		}
	}}.execute)
	must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{
		Input: from(write(t, permutations)), Search: transforms.SearchOptions{Objectives: []string{"parse"}, MaxWork: 1},
		Annotate: t.TempDir() + "/verdicts/", Run: transforms.RunOptions{Runner: "watched"},
	}))(t)
	return results
}

// hardRank is a rank at which the first round of the search defers a simple permutation.
const hardRank = 22

// There are more hard rules than partitions, so some rules share a partition.
func TestHardRulesOfOnePartitionAreSearchedApart(t *testing.T) {
	const hard = record.Partitions + 1
	var text strings.Builder
	for g, i := synthetic.New(1, 0), 0; i < hard; i++ {
		text.WriteString(strings.Repeat(fmt.Sprintln(g.Simple(hardRank)), 2))
	}
	if got := len(resultsOf(t, text.String())["SearchHardest"]); got != hard {
		t.Errorf("%d work items have searched %d permutations", got, hard)
	}
}

// writeHeavy writes a file of rules that each have the greatest allowed weight, and returns its
// path. A count overflows at about 9.2 million such rules.
func writeHeavy(t *testing.T, rows int) string {
	t.Helper()
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
		N           int64   `parquet:"n,delta"`
	}
	path := t.TempDir() + "/heavy.parquet"
	f := must(os.Create(path))(t)
	w, some := parquet.NewGenericWriter[row](f), slices.Repeat([]row{{N: 1e12}}, 10_000)
	for range rows / len(some) {
		must(w.Write(some))(t)
	}
	check(t, errors.Join(w.Close(), f.Close()))
	return path
}

// An overflow within one split is detected by record.Account, which has its own tests.
func TestWeightsThatWouldWrapAcrossSplitsFail(t *testing.T) {
	var paths []string
	content := read(t, writeHeavy(t, 930_000))
	for range 10 {
		paths = append(paths, write(t, content))
	}
	_, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(paths...), Weight: "n"})
	if wantError(t, err, paths[9]); !errors.Is(err, transforms.ErrOverflow) {
		t.Errorf("got %#v", err)
	}
}

func TestErrorsKeepTheirKindFileAndLine(t *testing.T) {
	good, latin1 := write(t, someRules(0, 10)), write(t, "\n[X] ||| a ||| b\n[X] ||| th\xe9 ||| tea\n")
	onBothRunners(t, func(t *testing.T, runner string) {
		t.Helper()
		out, o := t.TempDir(), transforms.RunOptions{Runner: runner}
		err := tryJob(t, o, func(j job) error {
			j.writeRules(j.rules(good, latin1), out+"/rules.parquet")
			return nil
		})
		if wantError(t, err, latin1+":3: "); !errors.Is(err, transforms.ErrNotUTF8) || filesIn(t, out) != "" {
			t.Errorf("got %#v, and the files %q", err, filesIn(t, out))
		}

		err = tryJob(t, o, func(j job) error {
			path := write(t, someRules(0, 10))
			j.tally(j.rules(path))
			return os.Remove(path)
		})
		if !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("for a file that has gone, got %v", err)
		}
	})
}
