package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// maxResults is the most that are set side by side. Each adds columns to every table.
const maxResults = 32

// ReportOptions are the options of [Report].
type ReportOptions struct {
	// Results are files that each hold the JSON of one analysis. A folder or a glob
	// stands for several, and "-" for standard input.
	Results []string
	// Output, if set, is the file to write. It has the format of its extension: .html,
	// .md, .csv, .tex or .json, or .svg or .pdf for the charts alone.
	Output string
	Run    RunOptions
}

// Report reads results that [Analyze] has saved, and writes a report that sets them side
// by side. It is not a corpus job, and runs no pipeline.
func Report(ctx context.Context, o ReportOptions) ([]schemas.SavedAnalysis, error) {
	if len(o.Results) == 0 {
		return nil, optionErrorf("no results: name a file that 'rulefold analyze --report FILE.json' has saved")
	}
	if err := cmp.Or(checkStdinOnce(o.Results), checkReports(optional(o.Output), report.Extensions())); err != nil {
		return nil, err
	}
	var results []schemas.SavedAnalysis
	_, err := runJob(ctx, schemas.Provenance{}, o.Run, func(ctx context.Context, j *job) (_ *struct{}, err error) {
		if results, err = j.readResults(ctx, o.Results); err != nil {
			return nil, err
		}
		if len(results) > 1 && extension(o.Output) == report.JSON {
			return nil, optionErrorf("a JSON file holds one result, and there are %d", len(results))
		}
		reports, err := j.openReports(ctx, optional(o.Output))
		if err != nil {
			return nil, err
		}
		if err := j.stageReports(ctx, reports, results...); err != nil {
			return nil, err
		}
		return nil, j.publishSideFiles(ctx)
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

// readResults also makes their files the job's items, so that no report replaces one.
func (j *job) readResults(ctx context.Context, paths []string) (results []schemas.SavedAnalysis, err error) {
	for _, path := range paths {
		entries := []store.Entry{{Path: input.StdinName, Stream: true}}
		if path != "-" {
			if entries, err = store.List(ctx, path); err != nil {
				return nil, err
			}
		}
		for _, e := range entries {
			if e.Paperwork || e.InFolder && extension(e.Path) != report.JSON {
				continue // such as an earlier report on the same folder
			}
			if len(results) == maxResults {
				return nil, fmt.Errorf("at most %d results can be set side by side", maxResults)
			}
			open := e.OpenStream
			if path == "-" {
				open = func() (io.ReadCloser, error) { return io.NopCloser(j.Stdin), nil }
			}
			a, err := j.readResult(ctx, e, open)
			if err != nil {
				return nil, store.Named(e.Path, err)
			}
			results = append(results, schemas.SavedAnalysis{File: e.Path, Analysis: a})
			j.items = append(j.items, input.Item{File: input.File{Name: e.Path}})
		}
	}
	if results == nil {
		return nil, fmt.Errorf("%s: no file is named *%s", strings.Join(paths, ", "), report.JSON)
	}
	return results, nil
}

func (j *job) readResult(ctx context.Context, e store.Entry, openStream func() (io.ReadCloser, error)) (a schemas.Analysis, err error) {
	if e.Stream { // Unlike a pipe, a copy of one can be interrupted.
		copied, err := store.Spool(ctx, j.temp, func() (io.ReadCloser, error) {
			r, err := openStream()
			return struct {
				io.Reader
				io.Closer
			}{io.LimitReader(r, report.MaxSavedBytes+1), r}, err
		})
		if err != nil {
			return a, err
		}
		e.Path = copied.Path()
	}
	f, err := store.Open(ctx, e.Path)
	if err != nil {
		return a, err
	}
	defer f.Close()
	text, err := input.ReadText(f.From(0), report.MaxSavedBytes)
	if err != nil {
		return a, err
	}
	if a, err = report.Decode(text); errors.Is(err, report.ErrNoAnalysis) {
		if guess := input.Guess(ctx, e.Path, j.temp); guess != "" {
			err = fmt.Errorf("%w: %s", err, guess)
		}
	}
	return a, err
}

// optional returns a list of the path, if it is set.
func optional(path string) []string {
	if path == "" {
		return nil
	}
	return []string{path}
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkReports returns an error unless each path is a file of its own, with one of the
// extensions.
func checkReports(paths, extensions []string) error {
	for i, path := range paths {
		switch {
		case !slices.Contains(extensions, extension(path)):
			return optionErrorf("cannot tell a format from the name %q; end it in %s", path, strings.Join(extensions, ", "))
		case output.IsFolder(path):
			return optionErrorf("%s is a folder; name a file", path)
		case slices.ContainsFunc(paths[:i], func(other string) bool { return store.Within(path, other) || store.Within(other, path) }):
			return optionErrorf("%s is named twice", path)
		}
	}
	return nil
}

// openReports prepares them, once the job's other files are prepared.
func (j *job) openReports(ctx context.Context, paths []string) (reports []sideFile, err error) {
	for _, path := range paths {
		for _, other := range []string{j.outPath, j.rejectsPath} {
			if other != "" && store.Within(path, other) {
				return nil, optionErrorf("the report %s would be written over, by %s", path, other)
			}
		}
		f := sideFile{path: path}
		if f.Destination, err = j.openHere(ctx, path); err != nil {
			return nil, err
		}
		reports = append(reports, f)
	}
	return reports, nil
}

func (j *job) stageReports(ctx context.Context, reports []sideFile, results ...schemas.SavedAnalysis) error {
	return j.stage(ctx, reports, func(w io.Writer, path string) error { return report.Write(w, extension(path), results...) })
}

// stage has write fill each of some files, which are then among the job's side files.
func (j *job) stage(ctx context.Context, files []sideFile, write func(w io.Writer, path string) error) (err error) {
	for _, f := range files {
		if f.staged, err = f.Write(ctx, func(w io.Writer) error { return write(w, f.path) }); err != nil {
			return store.Named(f.path, err)
		}
		j.sideFiles = append(j.sideFiles, f)
	}
	return nil
}
