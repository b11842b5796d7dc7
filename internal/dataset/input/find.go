package input

import (
	"context"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/record"
)

// Find calls use with the record that begins on the given line, counting from 1. splits must be the
// splits of one file, which Find reads from the start until it reaches that line. It returns an
// error if the record was rejected, or if no record begins there.
func Find[B record.Rows[R], R any, P interface {
	*R
	record.Record
}](ctx context.Context, splits []Split, line int64, use func(P) error) (found error) {
	var reader Reader
	name, left := splits[0].File.Name, line-1
	for _, split := range splits {
		a := record.Account{Keep: func(r record.Reject, _ []byte) error {
			if r.Line == left {
				found = fmt.Errorf("%s:%d: %s", name, line, r.Cause)
			}
			return nil
		}}
		err := Read(ctx, &reader, split, Need{Detail: Whole}, &a, func(b B) error {
			for r := range b.All() {
				if record.LineOf(P(r)) == left {
					found = use(r)
					return errEnough
				}
			}
			return nil
		})
		if errors.Is(err, errEnough) || found != nil {
			return found
		} else if err != nil {
			return split.Locate(ctx, err)
		}
		left -= a.Lines
	}
	return fmt.Errorf("%s: no record begins on line %d", name, line)
}
