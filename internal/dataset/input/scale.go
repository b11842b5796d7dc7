package input

import (
	"strings"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// setScale gives f the scale that the user named, or else the one that its sample fits.
func (f *File) setScale(format *rulefmt.Format, s sample) {
	f.Sample = format.Sample(s.lines, f.Scores)
	f.Scale = f.Sample.Scale
	if place := f.Sample.Improbable(); place > 0 {
		f.notes = append(f.notes, note{s.numbers[place-1], "a score is negative, and so no probability; if the scores are logarithms, say so with --scores log"})
	}
}

// sampleStored is for a file with the columns of schemas.Rule, whose scale is not in doubt.
func (f *File) sampleStored(file *store.File, footer *columnar.File, columns [len(storedColumns)]*columnar.Column) error {
	format, _ := rulefmt.Lookup(f.Format)
	s, err := sampleColumn(file, footer, *columns[storedText])
	f.Sample = format.Sample(s.lines, f.Scale)
	if err == nil && columns[storedAfter] != nil && len(s.lines) > 0 {
		var after string
		after, err = columns[storedAfter].StringAt(file, 0)
		f.Sample.Blocks = strings.TrimSpace(after) != ""
	}
	return err
}
