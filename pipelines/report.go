package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// maxResults is the greatest number of results in one report. Each result adds columns to every
// table.
const maxResults = 32

// ReportOptions are the options of [Report] and [Results].
type ReportOptions struct {
	// Results names JSON files that each contain one saved result. A folder or a glob selects
	// several files, and "-" means standard input.
	Results []string
	// Output, if set, is the file to write. Its extension selects the format: .html, .md, .csv,
	// .tex or .json, or .svg or .pdf for the charts alone.
	Output string
	Run    RunOptions
}

// Report reads saved results of [Analyze] and returns them. If o.Output is set, it also writes a
// report that shows them side by side. It does not read the original inputs, and runs no pipeline.
func Report(ctx context.Context, o ReportOptions) ([]schemas.SavedAnalysis, error) {
	results, err := Results(ctx, o)
	if err != nil {
		return nil, err
	}
	return report.OnlyAnalyses(results)
}

// Results is like [Report], but also accepts the result file of any other job (see the Result field
// of [RunOptions]). A result that is not an analysis cannot be compared or written as a report. It
// must therefore be the only result, and o.Output must be empty.
func Results(ctx context.Context, o ReportOptions) ([]schemas.SavedResult, error) {
	if len(o.Results) == 0 {
		return nil, usage.Errorf("no results: name a file saved by 'rulefold analyze --report FILE.json', or by --result FILE on any job")
	}
	if err := cmp.Or(usage.StdinOnce(o.Results...), checkReports(optional(o.Output), report.Extensions())); err != nil {
		return nil, err
	}
	var results []schemas.SavedResult
	err := transforms.Run(ctx, o.Run, func(ctx context.Context, j *transforms.Job) (err error) {
		results, err = readResults(ctx, j, o.Results, cmp.Or[io.Reader](o.Run.Stdin, os.Stdin))
		if err != nil || len(results) == 1 && o.Output == "" {
			return err
		}
		analyses, err := report.OnlyAnalyses(results)
		switch {
		case err != nil || o.Output == "":
			return err
		case len(results) > 1 && extension(o.Output) == report.JSON:
			return usage.Errorf("a JSON file can contain only one result, but there are %d", len(results))
		}
		return j.Attach(ctx, o.Output, func(w io.Writer) error { return report.Write(w, extension(o.Output), analyses...) })
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

// readResults reads the saved results at paths, and protects their files from being overwritten by
// the report.
func readResults(ctx context.Context, j *transforms.Job, paths []string, stdin io.Reader) (results []schemas.SavedResult, err error) {
	for _, path := range paths {
		entries := []store.Entry{{Path: input.StdinName, Stream: true}}
		if path != "-" {
			if entries, err = store.List(ctx, path); err != nil {
				return nil, explainMissing(ctx, path, err)
			}
		}
		for _, e := range entries {
			if e.Metadata || e.InFolder && extension(e.Path) != report.JSON {
				continue // for example, an earlier report saved in the same folder
			}
			if len(results) == maxResults {
				return nil, fmt.Errorf("at most %d results can be compared in one report", maxResults)
			}
			open := e.OpenStream
			if path == "-" {
				open = func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }
			}
			saved, err := readResult(ctx, j.TempDir(), e, open)
			if err != nil {
				return nil, store.Named(e.Path, err)
			}
			saved.File = e.Path
			results = append(results, saved)
			if err := j.Protect(e.Path); err != nil {
				return nil, err
			}
		}
	}
	if results == nil {
		return nil, fmt.Errorf("%s: no file is named *%s", strings.Join(paths, ", "), report.JSON)
	}
	return results, nil
}

// explainMissing improves the error for a missing result file. If the job that should have written
// the file left a failure message, it returns that message. Otherwise it returns err.
func explainMissing(ctx context.Context, path string, err error) error {
	var failure strings.Builder
	if !errors.Is(err, fs.ErrNotExist) || store.Copy(ctx, &failure, path+schemas.FailureSuffix) != nil {
		return err
	}
	return fmt.Errorf("%s: no result, because its job has failed (though the runner may still be retrying): %s", path, strings.TrimSpace(failure.String()))
}

func readResult(ctx context.Context, temp string, e store.Entry, openStream func() (io.ReadCloser, error)) (saved schemas.SavedResult, err error) {
	if e.Stream { // Copy the stream first, because copying can be cancelled and a plain read cannot.
		copied, err := store.Spool(ctx, temp, func() (io.ReadCloser, error) {
			r, err := openStream()
			return struct {
				io.Reader
				io.Closer
			}{io.LimitReader(r, report.MaxSavedBytes+1), r}, err
		})
		if err != nil {
			return saved, err
		}
		e.Path = copied.Path()
	}
	f, err := store.Open(ctx, e.Path)
	if err != nil {
		return saved, err
	}
	defer f.Close()
	text, err := input.ReadText(f.From(0), report.MaxSavedBytes)
	if err != nil {
		return saved, err
	}
	if saved, err = report.Decode(text); errors.Is(err, report.ErrNoAnalysis) {
		if guess := input.Guess(ctx, e.Path, temp); guess != "" {
			err = fmt.Errorf("%w: %s", err, guess)
		}
	}
	return saved, err
}

// optional returns a list that contains path, or nil if path is empty.
func optional(path string) []string {
	if path == "" {
		return nil
	}
	return []string{path}
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkReports returns an error unless the paths name distinct files, each with one of the
// extensions.
func checkReports(paths, extensions []string) error {
	for i, path := range paths {
		switch {
		case !slices.Contains(extensions, extension(path)):
			return usage.Errorf("cannot tell a format from the name %q; end it in %s", path, strings.Join(extensions, ", "))
		case output.IsFolder(path):
			return usage.Errorf("%s is a folder; name a file", path)
		case slices.ContainsFunc(paths[:i], func(other string) bool { return store.Within(path, other) || store.Within(other, path) }):
			return usage.Errorf("%s is named twice", path)
		}
	}
	return nil
}
