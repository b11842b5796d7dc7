package store

import (
	"context"
	"os"

	"golang.org/x/sync/errgroup"
)

// requests is how many are made at once, where Cloud Storage needs many.
const requests = 16

// A Part is a range of a file that never changes.
type Part struct {
	Path         string
	Offset, Size int64
}

// Fetch copies parts of objects, end to end, into a file on this machine, for a
// reader whose many small reads would each be a request. The copy is deleted when
// it is closed, or ctx is done.
func Fetch(ctx context.Context, parts []Part) (*File, error) {
	local, err := os.CreateTemp("", "rulefold-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(local.Name()) // Where that works, not even a kill leaves it behind.
	discard := func() {
		_ = local.Close()
		_ = os.Remove(local.Name())
	}
	stop := context.AfterFunc(ctx, discard)
	f := &File{ctx: ctx, data: local, release: func() {
		if stop() {
			discard()
		}
	}}

	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(requests)
	for _, part := range parts {
		for done := int64(0); done < part.Size; done += requestBytes {
			at := f.size + done
			g.Go(func() error {
				buf := make([]byte, min(requestBytes, part.Size-done))
				if _, err := ReadAt(ctx, part.Path, buf, part.Offset+done); err != nil {
					return Named(part.Path, err)
				}
				_, err := local.WriteAt(buf, at)
				return err
			})
		}
		f.size += part.Size
	}
	if err := g.Wait(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}
