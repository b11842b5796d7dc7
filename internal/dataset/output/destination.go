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
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// Stdout is the path that stands for standard output.
const Stdout = "-"

// IsFolder reports whether an output path asks for a folder of shards.
func IsFolder(path string) bool {
	return os.IsPathSeparator(path[len(path)-1]) || path != Stdout && store.IsDir(path)
}

// Implied returns the format and compression that an output's name asks for.
// The format is "" if the name leaves it open.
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

// Resolve checks the path and the format that a user has named. It returns the output's compression,
// and its format unless that is left to the records.
func Resolve(path, asked string) (format, compressed string, err error) {
	if path == "" {
		return "", "", usage.Errorf("no output: name a file or a folder/ with -o")
	}
	if err := usage.Choice("--to", asked, slices.DeleteFunc(input.Formats(), func(name string) bool { return name == alignfmt.Bitext.Name })...); err != nil {
		return "", "", err
	}
	format, compressed = Implied(path)
	if format != "" && asked != "" && format != asked {
		return "", "", usage.Errorf("%s is named as a %s file, but --to is %s", path, format, asked)
	}
	if format = cmp.Or(asked, format); format == "" && IsFolder(path) {
		format = input.Parquet
	}
	if format == input.Parquet && compressed != "" {
		return "", "", usage.Errorf("%s: a Parquet file is compressed inside, and cannot be %s as well", path, compressed)
	}
	return format, compressed, nil
}

// A Destination is an output that is being built. Its user sets the Spec, except for Dir.
type Destination struct {
	Spec
	*store.Staging
	// Provenance goes in a folder's manifest.
	Provenance schemas.Provenance
	Path       string
	staged     string // the whole of a side file, once it has been made
}

// Commit makes the output from its shards, which are in order.
func (d *Destination) Commit(ctx context.Context, shards []Shard) (*schemas.Output, error) {
	result := &schemas.Output{Path: d.Path, Format: d.Format, Compression: d.Compression, Kind: d.Kind}
	for _, shard := range shards {
		result.Records += shard.Records
	}
	if IsFolder(d.Path) {
		shards = d.withContent(shards)
		result.Shards = len(shards)
		return result, d.commitFolder(ctx, shards)
	}
	staged, err := d.joined(ctx, shards)
	if err := cmp.Or(err, ctx.Err(), d.CheckReplaceable(ctx)); err != nil {
		return nil, err
	}
	return result, d.Publish(ctx, staged)
}

// joined stages the shards as one file, and returns its path.
func (d *Destination) joined(ctx context.Context, shards []Shard) (string, error) {
	if len(shards) == 1 && store.Within(shards[0].Path, d.Staging.Dir) {
		return shards[0].Path, nil
	}
	return d.Write(ctx, func(w io.Writer) error { return d.join(ctx, w, shards) })
}

// join writes the shards as one file.
func (d *Destination) join(ctx context.Context, w io.Writer, shards []Shard) error {
	progress.Expect(ctx, progress.Joining, int64(len(shards)))
	paths := func(yield func(string) bool) {
		for _, shard := range shards {
			if !yield(shard.Path) {
				return
			}
			if !store.IsRemote(shard.Path) {
				store.RemoveTemp(ctx, shard.Path) // The output then needs little more disk than its own size.
			}
			progress.Advance(ctx, progress.Joining, 1)
		}
	}
	if d.Format == input.Parquet {
		return d.layout().Join(ctx, w, paths)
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
