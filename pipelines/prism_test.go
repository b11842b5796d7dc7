//go:build prism

package pipelines_test

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
)

// Prism serializes every DoFn and element, as clusters do, so it finds faults
// that the direct runner hides.
func TestPrismAgreesWithDirect(t *testing.T) {
	for _, i := range must(net.Interfaces())(t) {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			t.Fatalf("Prism would listen on %s; run this with make test-prism", i.Name)
		}
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))

	in := t.TempDir()
	generate(t, in+"/a.txt", pipelines.GenerateOptions{Records: 140_000, Rank: 8}) // is split, and spills
	generate(t, in+"/b.parquet", pipelines.GenerateOptions{Records: 30_000})
	write(t, in+"/c.txt", "[X] ||| a ||| b\n[X] ||| [X,1] ||| b\n")
	write(t, in+"/d.txt", "")
	latin1 := t.TempDir() + "/latin1.txt"
	write(t, latin1, "[X] ||| a ||| b\n[X] ||| [X,1] [X,2] [X,3] [X,4] th\xe9 ||| [X,2] [X,4] [X,1] [X,3]\n")

	pairs := writeCorpus(t, t.TempDir(), 12_000) // is zipped into several items
	grammars := writeSplitGrammars(t, 80_000)

	for name, job := range map[string]func(pipelines.RunOptions) (any, error){
		"analyze": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(in, latin1), Run: run})
		},
		"analyze nothing": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(in + "/d.txt"), Run: run})
		},
		"annotate": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(in), Annotate: "out/", Run: run})
		},
		"convert": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(in), Output: pipelines.OutputOptions{Path: "out.gz"}, Run: run})
		},
		"convert fails": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(latin1), Output: pipelines.OutputOptions{Path: "out.parquet"}, Run: run})
		},
		"analyze alignments": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: pairs, Annotate: "out.parquet", Run: run})
		},
		"convert alignments": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: pairs, Output: pipelines.OutputOptions{Path: "out.jsonl"}, Run: run})
		},
		"extract": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: pairs, Output: pipelines.OutputOptions{Path: "out.txt"}, Run: run})
		},
		"extract and merge": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: pairs, Merge: true, Output: pipelines.OutputOptions{Path: "out.parquet"}, Run: run})
		},
		"binarize": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{
				Input: from(in+"/b.parquet", in+"/c.txt"), NonBinarizable: "drop", Output: pipelines.OutputOptions{Path: "out.txt", Format: "moses"}, Run: run,
			})
		},
		"verify": func(run pipelines.RunOptions) (any, error) {
			grammars.Run = run
			return pipelines.Verify(t.Context(), grammars)
		},
		"generate": func(run pipelines.RunOptions) (any, error) {
			return pipelines.Generate(t.Context(), pipelines.GenerateOptions{
				Records: 300_000, Seed: 1<<64 - 1, Bare: true, Output: pipelines.OutputOptions{Path: "out.parquet"}, Run: run,
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			var outcomes []string
			for _, runner := range []string{"direct", "prism"} {
				t.Chdir(t.TempDir())
				result, err := job(pipelines.RunOptions{Runner: runner})
				if (err != nil) != strings.HasSuffix(name, "fails") {
					t.Fatalf("%s: error %v", runner, err)
				}
				outcomes = append(outcomes, fmt.Sprintln(asJSON(t, result), err, checksums(t)))
			}
			if outcomes[0] != outcomes[1] {
				t.Errorf("direct: %sprism:  %s", outcomes[0], outcomes[1])
			}
		})
	}
}

// checksums describes every file below the working directory.
func checksums(t *testing.T) (files []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS("."), ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			files = append(files, fmt.Sprintf("%s %x", path, sha256.Sum256([]byte(read(t, path)))))
		}
		return err
	})
	return must(files, err)(t)
}
