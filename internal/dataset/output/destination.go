package output

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// Stdout is the path that means standard output.
const Stdout = "-"

// IsFolder reports whether the output at path is a folder of shards. That is the case if path ends
// with a slash or is an existing local folder.
func IsFolder(path string) bool {
	return os.IsPathSeparator(path[len(path)-1]) || path != Stdout && store.IsDir(path)
}

// Implied returns the format and compression implied by the extension of path. The format is ""
// unless the extension is that of a Parquet file.
func Implied(path string) (format, compressed string) {
	if IsFolder(path) {
		return "", ""
	}
	compressed, path = compression.FromPath(path)
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".parquet" || ext == ".pq" {
		format = input.Parquet
	}
	return format, compressed
}

// Resolve checks an output path against asked, the format given with --to, and returns the output's
// format and compression. The format is "" if neither the path nor asked determines it. The caller
// then chooses a format that suits the records.
func Resolve(path, asked string) (format, compressed string, err error) {
	if path == "" {
		return "", "", usage.Errorf("no output was given; use -o FILE, or -o FOLDER/ for a folder of shards")
	}
	if err := usage.Choice("--to", asked, slices.DeleteFunc(input.Formats(), func(name string) bool { return name == alignfmt.Bitext.Name })...); err != nil {
		return "", "", err
	}
	format, compressed = Implied(path)
	if format != "" && asked != "" && format != asked {
		return "", "", usage.Errorf("%s has the extension of a %s file, but --to is %s; change the name or --to", path, format, asked)
	}
	if format = cmp.Or(asked, format); format == "" && IsFolder(path) {
		format = input.Parquet
	}
	if format == input.Parquet && compressed != "" {
		return "", "", usage.Errorf("%s: Parquet has its own compression, and cannot be compressed with %s as well; remove the last extension from the name", path, compressed)
	}
	return format, compressed, nil
}

// A Role is the purpose of an output file within its job. It determines when the file is published.
type Role int

// The roles of output files. Main is the role of an output that contains records.
const (
	Main Role = iota
	// A Side file, such as the rejects file, accompanies the main output. If this run stages
	// nothing for it, any file that an earlier run left at its path is deleted, because that file
	// would be misleading.
	Side
	// An Attached file is a side file that the submitting process writes.
	Attached
	// The Result file is published after all the other files.
	Result
)

// A Destination is an output that is being built. [Files.Open] sets Spec.Dir, and the caller sets
// the rest of the Spec.
type Destination struct {
	Spec
	*store.Staging
	Role Role
	// Provenance is recorded in the manifest, if the output is a Folder.
	Provenance schemas.Provenance
	Folder     bool
	Path       string
	Staged     store.Staged
}

// Prepare stages the output from shards, which must be in the order of the records. It returns a
// description of the output for the job's summary.
func (d *Destination) Prepare(ctx context.Context, shards []Shard) (_ *schemas.Output, err error) {
	result := &schemas.Output{Path: d.Path, Format: d.Format, Compression: d.Compression, Kind: d.Kind}
	for _, shard := range shards {
		result.Records += shard.Records
	}
	switch {
	case d.Folder:
		shards = d.withContent(shards)
		result.Shards, err = len(shards), d.prepareFolder(ctx, shards)
	case len(shards) == 1 && store.Within(shards[0].Path, d.Staging.Dir):
		d.Staged.Files = []store.StagedFile{shards[0].staged("")}
	default:
		return result, d.Fill(ctx, func(w io.Writer) error { return d.join(ctx, w, shards) })
	}
	if err != nil {
		return nil, store.Named(d.Path, err)
	}
	return result, nil
}

func (s Shard) staged(name string) store.StagedFile {
	return store.StagedFile{Path: s.Path, Size: s.Bytes, Checksum: s.Checksum, Name: name}
}

// Fill stages the output as a single file, and calls write to produce its content.
func (d *Destination) Fill(ctx context.Context, write func(io.Writer) error) error {
	file, err := d.Write(ctx, write)
	if err != nil {
		return store.Named(d.Path, err)
	}
	d.Staged.Files = []store.StagedFile{file}
	return nil
}

// join concatenates the shards into one file, which it writes to w.
func (d *Destination) join(ctx context.Context, w io.Writer, shards []Shard) error {
	progress.Expect(ctx, progress.Joining, int64(len(shards)))
	paths := func(yield func(string) bool) {
		for _, shard := range shards {
			if !yield(shard.Path) {
				return
			}
			if !d.Repeatable && !store.IsRemote(shard.Path) {
				store.RemoveTemp(ctx, shard.Path) // This avoids having the whole output on disk twice.
			}
			progress.Advance(ctx, progress.Joining, 1)
		}
	}
	if d.Format == input.Parquet {
		return columnar.Join(ctx, w, paths)
	}
	i, unterminated := 0, false
	for path := range paths {
		if shards[i].Records > 0 && unterminated {
			if err := d.writeNewline(w); err != nil {
				return err
			}
			unterminated = false
		}
		if err := store.Copy(ctx, w, path); err != nil {
			return err
		}
		i, unterminated = i+1, unterminated || shards[i].Unterminated
	}
	return nil
}

func (d *Destination) writeNewline(w io.Writer) error {
	c, err := compression.NewWriter(d.Compression, w)
	if err != nil {
		return err
	}
	_, err = io.WriteString(c, "\n")
	return cmp.Or(err, c.Close())
}
