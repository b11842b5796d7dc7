package alignfmt

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/rulefold/rulefold/algo/alignment"
)

// errNoRecord passes from a format to [Parser.Parse], and no further.
var errNoRecord = errors.New("the line is no record")

var errNoWords = errors.New("it has links but no words")

// expected is the error for finding a token, or nothing, in the place of want.
func expected[T text](want string, found T) error {
	if len(found) == 0 {
		return fmt.Errorf("expected %s, found nothing", want)
	}
	return fmt.Errorf("expected %s, found %q", want, clip(found))
}

// pastLimit is the error for a token with an index that no sentence may reach.
func pastLimit[T text](token T) error {
	return fmt.Errorf("%q is past the limit of %d words in a sentence", clip(token), alignment.MaxWords)
}

// maxQuoted is how many bytes of a token an error shows.
const maxQuoted = 40

// clip shortens s for an error, without cutting a UTF-8 character in two.
func clip[T text](s T) string {
	if len(s) <= maxQuoted {
		return string(s)
	}
	n := maxQuoted
	for n > maxQuoted-utf8.UTFMax && !utf8.RuneStart(s[n]) {
		n--
	}
	return string(s[:n]) + "..."
}
