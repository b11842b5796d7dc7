package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// text times analyze on a plain-text grammar, against only splitting the file into lines.
func (s *suite) text(ctx context.Context) error {
	in, err := s.grammar(ctx, 5)
	if err != nil {
		return err
	}
	seconds, err := race(
		s.analyzing(ctx, in),
		wholly(func() error { return scanLines(in, runtime.GOMAXPROCS(0), nil) }),
		wholly(func() error { return scanLines(in, 1, nil) }),
	)
	if err != nil {
		return err
	}
	s.table(fmt.Sprintf("Plain text, %s composed rules", wording.Count(in.records)),
		against(seconds, "rulefold analyze", "bare line scan, every core", "bare line scan, one core"))
	s.atMost("text: analyze / bare line scan on every core", seconds[0]/seconds[1], 10)
	return nil
}

// scanLines reads every line of the input, with one part of the file for each core. If newVisitor
// is not nil, each core creates a visitor and passes it the complete lines of its part.
func scanLines(in input, cores int, newVisitor func() func(line []byte) error) error {
	f, err := os.Open(in.path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // The file is only read.
	info, err := f.Stat()
	if err != nil {
		return err
	}
	var lines atomic.Int64
	var g errgroup.Group
	for i := range int64(cores) {
		g.Go(func() error {
			start, end := info.Size()*i/int64(cores), info.Size()*(i+1)/int64(cores)
			r := bufio.NewReaderSize(io.NewSectionReader(f, start, end-start), 256<<10)
			var visit func([]byte) error
			if newVisitor != nil {
				visit = newVisitor()
			}
			for n := int64(0); ; n++ {
				line, err := r.ReadSlice('\n')
				if err == nil && visit != nil && (n > 0 || start == 0) {
					err = visit(line[:len(line)-1])
				}
				if err != nil {
					lines.Add(n)
					return ignoreEOF(err)
				}
			}
		})
	}
	if err := g.Wait(); err != nil {
		return err
	}
	return in.check("the line scan", lines.Load())
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
