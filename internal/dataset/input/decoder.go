package input

import (
	"cmp"
	"errors"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A Decoder takes rules apart, whatever format each has. Its zero value is ready
// to use.
type Decoder struct {
	format string
	parser *rulefmt.Parser
}

// Decode returns all that a rule's line holds, valid until the next call. Its
// error is a [Refusal].
func (d *Decoder) Decode(r *Rule) (*rulefmt.Entry, error) {
	e, err := d.decode(r)
	if e == nil {
		return nil, Refuse(cmp.Or(err, errors.New("the row's text is no rule")))
	}
	if r.StoredCount > 0 {
		e.SetCount(r.StoredCount)
	}
	return e, nil
}

func (d *Decoder) decode(r *Rule) (*rulefmt.Entry, error) {
	if r.parser != nil {
		r.parser.Under(r.Root)
		r.parser.Expect(r.frequencies)
		return r.parser.DecodeParsed(r.Text, string(r.Scale))
	}
	if d.parser == nil || string(r.Format) != d.format {
		format, err := rulefmt.Lookup(string(r.Format))
		if err != nil {
			return nil, err
		}
		d.format, d.parser = format.Name, format.NewParser(false)
	}
	d.parser.Under(r.Root)
	d.parser.Expect(r.frequencies)
	return d.parser.Decode(r.Text, string(r.Scale))
}
