package run

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/rulefold/rulefold/internal/store"
)

// Data that grows with the input, such as the plan, is stored in files in the temporary folder.
// This keeps the size of the pipeline's graph independent of the input.

// Save atomically writes value, a pointer to a struct, to the file at path.
func Save(ctx context.Context, path string, value any) error {
	return save(ctx, store.Replace, path, value)
}

// SaveFirst saves value at path unless a value has already been saved there. It returns whichever
// value the file then contains.
func SaveFirst[P any](ctx context.Context, path string, value P) (P, error) {
	if err := save(ctx, store.WriteFirst, path, value); err != nil {
		return value, err
	}
	return Load[P](ctx, path)
}

func save(ctx context.Context, create func(context.Context, string, func(io.Writer) error) error, path string, value any) error {
	b, err := Encode(value)
	if err != nil {
		return err
	}
	return create(ctx, path, func(w io.Writer) error {
		_, err := w.Write(b)
		return err
	})
}

// Load reads a value that was written by [Save].
func Load[P any](ctx context.Context, path string) (value P, err error) {
	var content bytes.Buffer
	if err = store.Copy(ctx, &content, path); err == nil {
		value, err = Decode[P](content.Bytes())
	}
	if err != nil {
		return value, store.Named(path, err)
	}
	return value, nil
}

// A Slot identifies one cached value, such as a model, that all the DoFns of a job share within a
// process. See [Shared].
type Slot struct {
	// TempDir is the job's temporary folder, which identifies the job. Name distinguishes the slots
	// of one job.
	TempDir, Name string
}

type slotContent struct {
	sync.Mutex
	version string
	value   any
}

var slots sync.Map

// Shared returns the value cached in slot, if that value has the given version. Otherwise it calls
// load, and caches the result in place of the old value.
func Shared[T any](slot Slot, version string, load func() (T, error)) (T, error) {
	found, _ := slots.LoadOrStore(slot, new(slotContent))
	c := found.(*slotContent)
	c.Lock()
	defer c.Unlock()
	if c.value != nil && c.version == version {
		return c.value.(T), nil
	}
	c.empty() // before loading, so that the old and new values are never both in memory
	value, err := load()
	if err == nil {
		c.version, c.value = version, value
	}
	return value, err
}

func (c *slotContent) empty() {
	if closer, ok := c.value.(interface{ Close() }); ok {
		closer.Close()
	}
	c.value = nil
}

// EmptySlots discards the values that this process has cached for the job whose temporary folder is
// tempDir. Call it when the job has ended. It calls Close on the values that have that method.
func EmptySlots(tempDir string) {
	for slot, c := range slots.Range {
		if slot.(Slot).TempDir == tempDir {
			slots.Delete(slot)
			c.(*slotContent).Lock()
			c.(*slotContent).empty()
			c.(*slotContent).Unlock()
		}
	}
}
