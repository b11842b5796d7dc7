package output

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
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

// A Destination is an output that is being built. Its user sets the Spec, except
// for Dir, and must remove the stage.
type Destination struct {
	Spec
	*store.Stage
	// Provenance goes in a folder's manifest.
	Provenance schemas.Provenance
	path       string
}

// Open prepares an output. Nothing appears at path until Commit.
func Open(ctx context.Context, path string, overwrite bool, stdout io.Writer, temp string) (*Destination, error) {
	var stage *store.Stage
	var err error
	if path == Stdout {
		stage, err = store.NewStreamStage(ctx, stdout, temp)
	} else {
		stage, err = store.NewStage(ctx, path, overwrite, temp)
	}
	if err != nil {
		return nil, err
	}
	return &Destination{Spec: Spec{Dir: stage.Dir}, Stage: stage, path: path}, nil
}

// Commit makes the output from the shards, of which each of the job's items
// must have made exactly one.
func (d *Destination) Commit(ctx context.Context, shards []Shard, items int) (*schemas.Output, error) {
	slices.SortFunc(shards, byItem)
	for i := range max(items, len(shards)) {
		if len(shards) != items || shards[i].Item != i {
			return nil, fmt.Errorf("the runner did not return exactly one shard for each of the %d work items", items)
		}
	}
	result := &schemas.Output{Path: d.path, Format: d.Format, Compression: d.Compression, Kind: d.Kind, Losses: map[string]int64{}}
	for _, shard := range shards {
		result.Records += shard.Records
		for loss, n := range shard.Losses {
			result.Losses[loss] += n
		}
	}
	if IsFolder(d.path) {
		shards = d.withContent(shards)
		result.Shards = len(shards)
		return result, d.commitFolder(ctx, shards)
	}
	staged, err := d.Join(ctx, shards)
	if err := cmp.Or(err, ctx.Err(), d.CheckReplaceable(ctx)); err != nil {
		return nil, err
	}
	return result, d.Publish(ctx, staged)
}

// Join stages the shards as one file, and returns its path.
func (d *Destination) Join(ctx context.Context, shards []Shard) (string, error) {
	if len(shards) == 1 && store.Within(shards[0].Path, d.Stage.Dir) {
		return shards[0].Path, nil
	}
	slices.SortFunc(shards, byItem)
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
