package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// OutputOptions say where a job writes its records.
type OutputOptions struct {
	// Path is a file, "-" for standard output or, if it ends in a slash, a
	// folder for shards and a manifest. A file named *.gz, *.bz2, *.zst or *.xz
	// is compressed.
	Path string `flag:"-"`
	// Format is one of [Formats]. The default is Parquet for a folder or a file
	// named *.parquet, and otherwise the format that the rules have.
	Format string `flag:"to"`
}

// resolve returns the output's compression, and its format unless that is left
// to the rules.
func (o OutputOptions) resolve() (format, compression string, err error) {
	if o.Path == "" {
		return "", "", optionErrorf("no output: name a file or a folder/ with -o")
	}
	if err := checkChoice("--to", o.Format, slices.DeleteFunc(Formats(), func(name string) bool { return name == alignfmt.Bitext.Name })...); err != nil {
		return "", "", err
	}
	format, compression = output.Implied(o.Path)
	if format != "" && o.Format != "" && format != o.Format {
		return "", "", optionErrorf("%s is named as a %s file, but --to is %s", o.Path, format, o.Format)
	}
	format = cmp.Or(o.Format, format)
	if format == "" && output.IsFolder(o.Path) {
		format = input.Parquet
	}
	if format == input.Parquet && compression != "" {
		return "", "", optionErrorf("%s: a Parquet file is compressed inside, and cannot be %s as well", o.Path, compression)
	}
	return format, compression, nil
}

// checkNotInput returns an error if writing to path would replace an input.
func (j *job) checkNotInput(path string) error {
	for _, item := range slices.Concat(j.items, j.grammar) {
		if item.Start > 0 {
			continue
		}
		for _, name := range append(item.File.Pairs.Files(), item.File.Name) {
			stdin := name == "-" || name == input.StdinName
			if path != output.Stdout && (stdin && store.Is(j.Stdin, path) || !stdin && store.Within(name, path)) {
				return fmt.Errorf("writing %s would replace the input %s", path, name)
			}
		}
	}
	return nil
}

func (j *job) prepareOutput(ctx context.Context, path string) (err error) {
	if err := j.checkNotInput(path); err != nil {
		return err
	}
	if store.Is(j.Stdout, path) && path != os.DevNull {
		path = output.Stdout
	}
	if j.out, err = j.open(ctx, path); err != nil {
		return err
	}
	j.outPath, j.out.Kind, j.out.Synthetic = path, j.kind(), input.Synthetic(j.items)
	if err := j.out.CheckReplaceable(ctx); err != nil {
		return err
	}
	if output.IsFolder(path) { // whose shards are in another format by default
		j.provenance.Options["output"] = "folder"
	}
	j.out.Provenance = j.provenance
	return j.openJournal(ctx)
}

// open prepares one of the files that the job writes. Those beside the output come
// after it, and may be there already if the run that is resumed got that far.
func (j *job) open(ctx context.Context, path string) (*output.Destination, error) {
	if err := j.checkVisible(path); err != nil {
		return nil, err
	}
	return j.openHere(ctx, path)
}

// openHere is open for a file that only this process writes, and no worker has to see.
func (j *job) openHere(ctx context.Context, path string) (*output.Destination, error) {
	if err := j.checkNotInput(path); err != nil {
		return nil, err
	}
	d, err := output.Open(ctx, path, j.Overwrite || j.resumed, j.Stdout, j.temp)
	if err == nil {
		j.stages = append(j.stages, d.Stage)
	}
	return d, err
}

func (j *job) prepareRejects(ctx context.Context, path string) (err error) {
	j.keepEmpty = path != ""
	if path == "" && j.out != nil && !j.out.IsStream() {
		path = store.Beside(j.outPath, ".rejects")
	}
	switch {
	case path == "":
		return nil
	case path == output.Stdout || output.IsFolder(path):
		return optionErrorf("%s cannot take the bad records; --rejects names a file", path)
	case j.out != nil && !j.out.IsStream() && store.Within(path, j.outPath):
		return optionErrorf("the bad records cannot go in the output; --rejects names a file outside %s", store.Clean(j.outPath))
	}
	j.rejectsPath = path
	j.rejects, err = j.open(ctx, path)
	return err
}

// A sideFile goes with the output, as its rejects do. If it is not staged, one that
// an earlier run left would mislead, and is deleted.
type sideFile struct {
	*output.Destination
	path, staged string
}

func (j *job) publishSideFiles(ctx context.Context) error {
	for _, f := range j.sideFiles {
		var err error
		if f.staged != "" {
			err = f.Publish(ctx, f.staged)
		} else if deleted, failure := f.Withdraw(ctx); failure != nil {
			err = failure
		} else if deleted {
			j.Warn(f.path + ": deleted, as the new output has no such file")
		}
		if err != nil {
			return store.Named(f.path, err)
		}
	}
	return nil
}

// commit publishes what a job has made, in as many work items as given, and
// returns its summary. Everything is staged before anything is published, and the
// output comes last, so that it is never without its side files.
func (j *job) commit(ctx context.Context, o *outcome, items int) (s schemas.Summary, err error) {
	if s, err = j.stageRejects(ctx, o); err == nil {
		s.Output, err = j.publish(ctx, o, items)
	}
	return s, err
}

// stageRejects begins a commit, and returns all of the summary but its output.
func (j *job) stageRejects(ctx context.Context, o *outcome) (s schemas.Summary, err error) {
	s, j.committing = o.summary, true
	j.reportReuse()
	if j.rejects != nil {
		rejects := sideFile{Destination: j.rejects, path: j.rejectsPath}
		if s.Rejected > 0 || j.keepEmpty {
			s.RejectsFile = j.rejectsPath
			if rejects.staged, err = j.rejects.Write(ctx, func(w io.Writer) error { return o.ledger.WriteRejects(ctx, w) }); err != nil {
				return s, store.Named(j.rejectsPath, err)
			}
		}
		j.sideFiles = append(j.sideFiles, rejects)
	}
	return s, nil
}

// publish ends a commit. The output that it returns is nil if the job has none.
func (j *job) publish(ctx context.Context, o *outcome, items int) (*schemas.Output, error) {
	if j.out == nil {
		return nil, j.publishSideFiles(ctx)
	}
	j.out.Before = func() error { return j.publishSideFiles(context.WithoutCancel(ctx)) }
	out, err := j.out.Commit(ctx, o.Shards, items)
	if err != nil {
		return nil, store.Named(j.outPath, err)
	}
	for f := range j.files {
		unread := f.Unread
		if f.Sample.Counted && out.Format != input.Parquet { // The lines have what these columns do.
			unread = slices.DeleteFunc(slices.Clone(unread), func(name string) bool { return slices.Contains(input.FrequencyColumns, name) })
		}
		if len(unread) > 0 {
			j.Warn(fmt.Sprintf("%s: the columns %q are not copied to the output", f.Name, unread))
			break
		}
	}
	for _, loss := range slices.Sorted(maps.Keys(out.Losses)) {
		j.Warn(fmt.Sprintf("%s: left out of %s: %s", j.outPath, wording.Counted(out.Losses[loss], "rule"), loss))
	}
	if slices.ContainsFunc(o.Shards, func(s output.Shard) bool { return s.Omitted }) {
		j.Warn(j.outPath + ": some comments or blank lines were left out, as there was no rule near them to store them with")
	}
	return out, nil
}
