package input

import (
	"context"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/record"
)

// Find reads the splits of one file as far as the record that begins on a line, from 1, and gives that to use.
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
