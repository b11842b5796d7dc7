package rulefmt

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// errNoRecord passes from a format to [Parser.Parse], and no further.
var errNoRecord = errors.New("the line is no record")

var errBothEmpty = errors.New("both sides are empty")

// A flaw is what is wrong with a line that has the outline of its format. Such
// a line is rejected like any other, but [Detect] counts it for the format.
type flaw string

func (f flaw) Error() string { return string(f) }

func flawf(format string, args ...any) error {
	return flaw(fmt.Sprintf(format, args...))
}

var errRank = flawf("the rule has more than %d nonterminals, which is the limit", MaxRank)

// missingField is the error for a line that ends too soon.
func missingField(name string) error {
	return fmt.Errorf(`the line ends before its %s field; fields are separated by "|||"`, name)
}

// expected is the error for finding the start of rest in the place of want.
func expected(want string, rest []byte) error {
	token, _ := cutToken(rest)
	return scan.Expected(want, token)
}
