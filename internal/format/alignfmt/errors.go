package alignfmt

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// errNoRecord is how a format tells [Parser.Parse] to skip a record. Parse never returns it.
var errNoRecord = errors.New("the line is no record")

var errNoWords = errors.New("it has links but no words")

// joinedHint is appended to errors that suggest two records on one line. That happens when cat
// joins files and one of them lacks its final line break.
const joinedHint = "; two lines may have been joined"

// A limitError reports a record that is well formed, but has an index beyond the maximum sentence
// length.
type limitError struct{ error }

// pastLimit returns the [limitError] for token.
func pastLimit[T scan.Text](token T) error {
	return limitError{fmt.Errorf("%q is past the limit of %d words in a sentence", scan.Clip(token), alignment.MaxWords)}
}
