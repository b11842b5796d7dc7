package alignfmt

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// errNoRecord passes from a format to [Parser.Parse], and no further.
var errNoRecord = errors.New("the line is no record")

var errNoWords = errors.New("it has links but no words")

// joinedHint ends the error for what cat leaves when a file lacks its last line break.
const joinedHint = "; two lines may have been joined"

// A limitError is about a record that has its format's form, but an index that no sentence may reach.
type limitError struct{ error }

// pastLimit is the error for a token with an index that no sentence may reach.
func pastLimit[T scan.Text](token T) error {
	return limitError{fmt.Errorf("%q is past the limit of %d words in a sentence", scan.Clip(token), alignment.MaxWords)}
}
