package output

import (
	"context"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/store"
)

// Files are all that one job writes. Everything is staged before anything is published.
type Files struct {
	Overwrite bool
	Stdin     io.Reader
	Stdout    io.Writer
	TempDir   string
	Warn      func(string)
	// Inputs are the names of the files that no output may replace.
	Inputs []string
	// All has those that were opened. The job must release and remove their staging folders.
	All []*Destination

	side []*Destination
}

// CheckNotInput returns an error if writing to path would replace an input.
func (f *Files) CheckNotInput(path string) error {
	for _, name := range f.Inputs {
		stdin := name == "-" || name == input.StdinName
		if path != Stdout && (stdin && store.Is(f.Stdin, path) || !stdin && store.Within(name, path)) {
			return fmt.Errorf("writing %s would replace the input %s", path, name)
		}
	}
	return nil
}

// Open prepares an output. Nothing appears at path until it is committed.
func (f *Files) Open(ctx context.Context, path string) (*Destination, error) {
	err := f.CheckNotInput(path)
	d := &Destination{Path: path}
	if err == nil && path == Stdout {
		d.Staging, err = store.NewStreamStaging(ctx, f.Stdout, f.TempDir)
	} else if err == nil {
		d.Staging, err = store.NewStaging(ctx, path, f.Overwrite, f.TempDir)
	}
	if err != nil {
		return nil, err
	}
	d.Spec.Dir, f.All = d.Staging.Dir, append(f.All, d)
	return d, nil
}

// Beside makes a file go with the output, as its rejects do. If it is never filled, one that an
// earlier run left would mislead, and is deleted.
func (f *Files) Beside(d *Destination) { f.side = append(f.side, d) }

// Fill gives such a file what write writes.
func (d *Destination) Fill(ctx context.Context, write func(io.Writer) error) (err error) {
	if d.staged, err = d.Write(ctx, write); err != nil {
		return store.Named(d.Path, err)
	}
	return nil
}

// FillFrom gives it the records of some shards.
func (d *Destination) FillFrom(ctx context.Context, shards []Shard) (err error) {
	if d.staged, err = d.joined(ctx, shards); err != nil {
		return store.Named(d.Path, err)
	}
	return nil
}

// PublishSide publishes those files, if that has not been done.
func (f *Files) PublishSide(ctx context.Context) error {
	for ; len(f.side) > 0; f.side = f.side[1:] {
		d := f.side[0]
		var err error
		if d.staged != "" {
			err = d.Publish(ctx, d.staged)
		} else if deleted, failure := d.Withdraw(ctx); failure != nil {
			err = failure
		} else if deleted {
			f.Warn(d.Path + ": deleted, as the new output has no such file")
		}
		if err != nil {
			return store.Named(d.Path, err)
		}
	}
	return nil
}
