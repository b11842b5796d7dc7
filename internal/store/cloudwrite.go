package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"

	gcs "cloud.google.com/go/storage"
	"golang.org/x/sync/errgroup"
)

// chunkBytes is how much data an upload buffers in memory so that it can retry. Most shards fit in
// one chunk, and are then uploaded in a single request.
const chunkBytes = 17 << 20

// An upload is the sink for a Cloud Storage object. The object appears only when the upload is
// complete.
type upload struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	object *gcs.ObjectHandle
	writer *gcs.Writer
	size   int64
}

// guarded returns o unchanged if replace is set. Otherwise it adds the precondition that the object
// does not exist yet.
func guarded(o *gcs.ObjectHandle, replace bool) *gcs.ObjectHandle {
	if replace {
		return o
	}
	return o.If(gcs.Conditions{DoesNotExist: true})
}

func (c cloud) create(ctx context.Context, path string, replace bool) (sink, error) {
	o, err := c.object(path)
	if err != nil {
		return nil, err
	}
	u := &upload{object: o}
	u.ctx, u.cancel = context.WithCancelCause(ctx)
	u.writer = guarded(o, replace).NewWriter(u.ctx)
	u.writer.ChunkSize, u.writer.ChunkRetryDeadline, u.writer.ContentType = bufferBytes, patience, "application/octet-stream"
	return u, nil
}

// watch starts a timer that cancels the upload as stalled after the time limit patience. The caller
// stops the timer when its operation returns.
func (u *upload) watch() *time.Timer {
	return time.AfterFunc(patience, func() { u.cancel(errStalled) })
}

func (u *upload) Write(p []byte) (int, error) {
	defer u.watch().Stop()
	if u.size == 0 && len(p) >= bufferBytes { // A shorter first write from a Writer is the whole file.
		u.writer.ChunkSize = chunkBytes
	}
	n, err := u.writer.Write(p)
	u.size += int64(n)
	return n, explain(u.ctx, err)
}

func (u *upload) complete(crc uint32) error {
	defer u.watch().Stop()
	err := explain(u.ctx, u.writer.Close())
	return confirm(u.ctx, u.object, u.writer.Attrs(), err, &gcs.ObjectAttrs{Size: u.size, CRC32C: crc})
}

func (u *upload) abandon() { u.cancel(nil) }

// confirm checks the outcome (got, err) of a write to o, and returns nil if the object has the size
// and checksum in want. A conflict may have been caused by the write's own first attempt, so after
// a conflict confirm fetches the object's attributes and compares those.
func confirm(ctx context.Context, o *gcs.ObjectHandle, got *gcs.ObjectAttrs, err error, want *gcs.ObjectAttrs) error {
	mismatch := errors.New("the object was damaged on its way to Cloud Storage; run the job again")
	if errors.Is(err, errConflict) {
		mismatch = err
		got, err = call(ctx, o.Attrs)
	}
	if err == nil && (got.Size != want.Size || got.CRC32C != want.CRC32C) {
		return mismatch
	}
	return err
}

// copyObject copies a staged object to the Cloud Storage path to. Unless overwrite is set, it fails
// if an object with different content already exists there.
func (c cloud) copyObject(ctx context.Context, from StagedFile, to string, overwrite bool) error {
	source, err := c.object(from.Path)
	if err != nil {
		return err
	}
	target, err := c.object(to)
	if err != nil {
		return err
	}
	crc, err := strconv.ParseUint(from.Checksum, 16, 32)
	if err != nil {
		return err
	}
	// A copy within one bucket shares the underlying data, so a large object copies as quickly as a
	// small one.
	got, err := call(ctx, guarded(target, overwrite).CopierFrom(source).Run)
	if errors.Is(err, fs.ErrNotExist) {
		return Named(from.Path, err)
	}
	return confirm(ctx, target, got, err, &gcs.ObjectAttrs{Size: from.Size, CRC32C: uint32(crc)})
}

func (c cloud) removeObject(ctx context.Context, path string) error {
	o, err := c.object(path)
	if err == nil {
		_, err = call(ctx, func(ctx context.Context) (any, error) { return nil, o.Delete(ctx) })
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (c cloud) remove(ctx context.Context, path string, keep []string) error {
	objects, err := c.below(ctx, path)
	if err != nil {
		return err
	}
	if len(objects) == 0 {
		return c.removeObject(ctx, path)
	}
	objects = slices.DeleteFunc(objects, func(e Entry) bool { return slices.Contains(keep, strings.TrimPrefix(e.Path, Join(path, ""))) })
	return inParallel(ctx, objects, func(ctx context.Context, e Entry) error { return c.removeObject(ctx, e.Path) })
}

func inParallel[T any](ctx context.Context, all []T, request func(context.Context, T) error) error {
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(requests)
	for _, one := range all {
		g.Go(func() error { return request(ctx, one) })
	}
	return g.Wait()
}

func (c cloud) publishFile(ctx context.Context, s *publication, file StagedFile) error {
	return c.publishLast(ctx, s, file, s.Target)
}

// publishLast copies the object that makes the output visible: the output file itself, or the
// manifest of an output folder.
func (c cloud) publishLast(ctx context.Context, s *publication, from StagedFile, to string) error {
	if err := s.lastCheck(ctx); err != nil {
		return err
	}
	err := c.copyObject(context.WithoutCancel(ctx), from, to, s.Overwrite)
	if errors.Is(err, errConflict) {
		return lostRace(s.Name)
	}
	return err
}

func (c cloud) publishFolder(ctx context.Context, s *publication, files []StagedFile) error {
	marker, last := Join(s.Target, Unfinished), files[len(files)-1]
	if err := s.stillFree(ctx); err != nil {
		return err
	}
	old, err := c.below(ctx, s.Target)
	if err != nil {
		return err
	}
	if err := Replace(ctx, marker, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "A job is writing this folder, or was stopped while it did. Only files that %s lists are whole.\n", last.Name)
		return err
	}); err != nil {
		return err
	}
	if err := inParallel(ctx, files[:len(files)-1], func(ctx context.Context, file StagedFile) error {
		return c.copyObject(ctx, file, Join(s.Target, file.Name), true)
	}); err != nil {
		return err
	}
	if err := c.publishLast(ctx, s, last, Join(s.Target, last.Name)); err != nil {
		return err
	}

	ctx = context.WithoutCancel(ctx) // The output is in place, so it is too late to cancel.
	kept := map[string]bool{marker: true}
	for _, file := range files {
		kept[Join(s.Target, file.Name)] = true
	}
	old = slices.DeleteFunc(old, func(e Entry) bool { return kept[e.Path] })
	if err = inParallel(ctx, old, func(ctx context.Context, e Entry) error { return c.removeObject(ctx, e.Path) }); err == nil {
		err = c.removeObject(ctx, marker)
	}
	if err != nil {
		return fmt.Errorf("the output was written, but leftover files could not be deleted from the folder: %w", err)
	}
	return nil
}
