package store

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/rulefold/rulefold/internal/progress"
)

// A StagedFile is a complete file in a staging folder, waiting to be published.
type StagedFile struct {
	Path     string
	Size     int64
	Checksum string
	// Name is the name that the file will have in the output folder. It is empty if the output is
	// this single file.
	Name string
}

// Staged describes the new content of an output.
type Staged struct {
	// Files is either a single file with no Name, or the files of a folder. A folder's files
	// replace all of its previous content. In Cloud Storage, only the last file may have the same
	// name as a file of the previous output.
	Files []StagedFile
	// Withdrawn means that publishing deletes the file at the output's path instead of writing one.
	Withdrawn bool
}

// Unfinished is the name of a marker file that exists in a Cloud Storage folder while the folder is
// being published. Cloud Storage cannot rename a folder, so the files are copied one by one. The
// last file to be copied, the manifest, determines which of the others belong to the output.
const Unfinished = "_unfinished"

// A publication holds the state of one attempt to publish an output.
type publication struct {
	Staging
	before func() error
}

// Publish moves the staged files to the output's path. If before is not nil, Publish calls it just
// before the output becomes visible, and stops if it returns an error.
func (s *Staging) Publish(ctx context.Context, staged Staged, before func() error) error {
	p := &publication{*s, before}
	switch {
	case staged.Withdrawn:
		return p.withdraw(ctx)
	case len(staged.Files) == 0:
		return nil
	case s.IsStream():
		return p.toStream(ctx, staged.Files[0])
	}
	last := staged.Files[len(staged.Files)-1]
	if p.Overwrite = p.Overwrite || p.Repeatable && p.has(ctx, last); last.Name == "" {
		return systemOf(s.Target).publishFile(ctx, p, last)
	}
	return systemOf(s.Target).publishFolder(ctx, p, staged.Files)
}

// has reports whether the output already contains a file with the same size and checksum as file.
// This is the case when an earlier attempt has published it.
func (p *publication) has(ctx context.Context, file StagedFile) bool {
	path := p.Target
	if file.Name != "" {
		path = Join(path, file.Name)
	}
	f, err := Open(ctx, path)
	if err != nil {
		return false
	}
	defer f.Close()
	if f.Size() != file.Size {
		return false
	}
	checksum, err := f.Checksum()
	return err == nil && checksum == file.Checksum
}

// lastCheck runs immediately before the output becomes visible. It checks that the job has not been
// cancelled and that the path is still free, and then calls p.before.
func (p *publication) lastCheck(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := p.stillFree(ctx); err != nil || p.before == nil {
		return err
	}
	return p.before()
}

func (p *publication) stillFree(ctx context.Context) error {
	if p.Overwrite {
		return nil
	}
	return p.checkFree(ctx, lostRace(p.Name))
}

// A lostRace is the error for an output that another process created while this job was running.
// Its value is the name of the output.
type lostRace string

func (e lostRace) Error() string {
	return string(e) + " was created by another run or program while this job was running; use --overwrite to replace it"
}

func (lostRace) NamesFile() {}

func (p *publication) toStream(ctx context.Context, file StagedFile) error {
	if err := p.lastCheck(ctx); err != nil {
		return err
	}
	return unlessDone(ctx, func() error {
		w, err := p.stream()
		if err != nil {
			return err
		}
		printed := progress.Bytes(ctx, progress.Printing, file.Size)
		return errors.Join(Copy(ctx, io.MultiWriter(w, printed), file.Path), w.Close())
	})
}

// Unmark deletes the [Unfinished] marker from the output folder. A repeated attempt to publish can
// leave that marker behind in a folder that is already complete.
func (s *Staging) Unmark(ctx context.Context) {
	if IsRemote(s.Target) {
		RemoveTemp(ctx, Join(s.Target, Unfinished))
	}
}

// HasFile reports whether there is a file at the output's path.
func (s *Staging) HasFile(ctx context.Context) (bool, error) {
	if s.IsStream() || IsDir(s.Absolute) {
		return false, nil
	}
	return Exists(ctx, s.Absolute)
}

func (p *publication) withdraw(ctx context.Context) error {
	if err := p.lastCheck(ctx); err != nil {
		return err
	}
	if IsRemote(p.Absolute) {
		return cloud{}.removeObject(ctx, p.Absolute)
	}
	if err := os.Remove(p.Absolute); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}
