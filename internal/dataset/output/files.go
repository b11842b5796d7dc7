package output

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/store"
)

// Files tracks all the files that one job writes. Every file is staged before any is published.
type Files struct {
	// Overwrite and Repeatable have the same meaning as in [store.Staging]. If DryRun is set,
	// nothing is created, and only the checks that need no network are made.
	Overwrite, Repeatable, DryRun bool
	// Resumed is set if the job is resuming an earlier run. That run may already have published the
	// files that come before the first output, so existing files may be overwritten. The Result
	// file is the exception.
	Resumed bool

	Stdin   io.Reader
	Stdout  io.Writer
	TempDir string
	// Inputs are the names of the files that no output may replace.
	Inputs []string
	// All lists the destinations opened so far. The job must release and remove their staging
	// folders.
	All []*Destination
}

// CheckNotInput returns an error if writing to path would replace an input.
func (f *Files) CheckNotInput(path string) error {
	for _, name := range f.Inputs {
		stdin := name == "-" || name == input.StdinName
		if path != Stdout && (stdin && store.Is(f.Stdin, path) || !stdin && store.Within(name, path)) {
			return fmt.Errorf("writing %s would replace the input %s; choose another name for the output", path, name)
		}
	}
	return nil
}

// Open creates the Destination for an output at path. Nothing appears at path until the output is
// published.
func (f *Files) Open(ctx context.Context, path string, role Role) (*Destination, error) {
	if err := f.CheckNotInput(path); err != nil {
		return nil, err
	}
	staging, err := f.stage(ctx, path, f.Overwrite || f.Resumed && role != Result)
	if err != nil {
		return nil, err
	}
	d := &Destination{Spec: Spec{Dir: staging.Dir}, Staging: staging, Role: role, Path: path, Folder: IsFolder(path)}
	d.Repeatable, f.All = f.Repeatable, append(f.All, d)
	if role != Main || !f.Reaches(path) {
		return d, nil
	}
	return d, d.CheckReplaceable(ctx)
}

// Reaches reports whether the job may access path. A dry run may not access Cloud Storage.
func (f *Files) Reaches(path string) bool { return !f.DryRun || !store.IsRemote(path) }

func (f *Files) stage(ctx context.Context, path string, overwrite bool) (*store.Staging, error) {
	switch {
	case path == Stdout:
		return store.NewStreamStaging(ctx, f.Stdout, f.TempDir)
	case !f.DryRun:
		return store.NewStaging(ctx, path, overwrite, f.TempDir)
	}
	s, err := store.Foresee(path, overwrite)
	if err == nil && f.Reaches(path) {
		err = s.CheckFree(ctx)
	}
	return s, err
}

// Publish moves the staged files into place, in this order: every Main output except the first,
// then the Side and Attached files, then the first Main output, and finally the Result file. So
// whenever the first output exists, the files that accompany it exist too.
func Publish(ctx context.Context, files []*Destination) error {
	publish := func(ctx context.Context, roles ...Role) error {
		for _, d := range files {
			if slices.Contains(roles, d.Role) {
				if err := d.publish(ctx, nil); err != nil {
					return err
				}
			}
		}
		return nil
	}
	first := slices.IndexFunc(files, func(d *Destination) bool { return d.Role == Main })
	if first < 0 {
		return publish(ctx, Side, Attached, Result)
	}
	for _, d := range files[first+1:] {
		if d.Role == Main {
			if err := d.publish(ctx, nil); err != nil {
				return err
			}
		}
	}
	late := context.WithoutCancel(ctx) // Once a file has appeared, it is too late to cancel.
	if err := files[first].publish(ctx, func() error { return publish(late, Side, Attached) }); err != nil {
		return err
	}
	return publish(late, Result)
}

func (d *Destination) publish(ctx context.Context, before func() error) error {
	var err error
	if d.Role == Main && !d.Folder {
		err = d.CheckReplaceable(ctx)
	}
	if err == nil {
		err = d.Publish(ctx, d.Staged, before)
	}
	if err != nil {
		return store.Named(d.Path, err)
	}
	return nil
}
