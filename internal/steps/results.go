package steps

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/store"
)

func init() {
	register.DoFn3x1[context.Context, []byte, func(*beam.T) bool, error](&saveFn{})
	register.Iter1[beam.T]()
}

// Collect brings a small collection back to the program that runs the
// pipeline, by way of a file at path. Once the pipeline has finished, the
// function returned gives the elements, in no particular order.
func Collect[T any](s beam.Scope, col beam.PCollection, path string) func(context.Context) ([]T, error) {
	s = s.Scope("Collect")
	t := reflect.TypeFor[T]()
	beam.ParDo0(s, &saveFn{Path: path, Type: beam.EncodedType{T: t}}, beam.Impulse(s), beam.SideInput{Input: col})

	return func(ctx context.Context) ([]T, error) {
		f, err := store.Open(ctx, path)
		if err != nil {
			return nil, fmt.Errorf("the job ended without a result: %w", err)
		}
		defer f.Close()
		var all []T
		r, decoder := bufio.NewReader(f.Through(0, f.Size())), beam.NewElementDecoder(t)
		for {
			if _, err := r.Peek(1); errors.Is(err, io.EOF) {
				return all, nil
			}
			element, err := decoder.Decode(r)
			if err != nil {
				return nil, store.Named(path, err)
			}
			all = append(all, element.(T))
		}
	}
}

type saveFn struct {
	Path string
	Type beam.EncodedType
}

func (fn *saveFn) ProcessElement(ctx context.Context, _ []byte, next func(*beam.T) bool) error {
	return store.Replace(ctx, fn.Path, func(w io.Writer) error {
		encoder := beam.NewElementEncoder(fn.Type.T)
		for _, element := range collect(next) {
			if err := encoder.Encode(element, w); err != nil {
				return err
			}
		}
		return nil
	})
}
