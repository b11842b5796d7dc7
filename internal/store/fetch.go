package store

import (
	"context"
	"io"
	"os"

	"golang.org/x/sync/errgroup"
)

// requests is the maximum number of concurrent requests in one bulk operation on Cloud Storage.
const requests = 16

// A Part is a byte range of a file. The file must never change, since its version is not checked.
type Part struct {
	Path         string
	Offset, Size int64
}

// download writes the part, which must be in Cloud Storage, to w. It returns [io.EOF] if the object
// ends before the part does.
func (p Part) download(ctx context.Context, w io.Writer) error {
	o, err := cloud{}.object(p.Path)
	if err != nil {
		return err
	}
	attrs, err := download(ctx, o, w, p.Offset, p.Size)
	if err == nil && p.Size > 0 && attrs.Size < p.Offset+p.Size {
		return io.EOF
	}
	return err
}

// Fetch downloads parts of Cloud Storage objects and concatenates them in a local temporary file.
// Use it when a reader makes many small reads, each of which would otherwise cost a request. The
// temporary file is deleted when the result is closed or ctx is done.
func Fetch(ctx context.Context, parts []Part) (*File, error) {
	local, err := os.CreateTemp("", "rulefold-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(local.Name()) // If the OS can unlink an open file, even a kill leaks nothing.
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
			piece, w := Part{part.Path, part.Offset + done, min(requestBytes, part.Size-done)}, io.NewOffsetWriter(local, f.size+done)
			g.Go(func() error {
				if err := piece.download(ctx, w); err != nil {
					return Named(part.Path, err)
				}
				return nil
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
