package rulefmt

import (
	"errors"
	"fmt"
	"unicode/utf8"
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

// A nonlinear flaw is that of a transducer rule which is sound, but not synchronous.
type nonlinear struct{ error }

func (n nonlinear) Unwrap() error { return n.error }

// IsNonlinear reports whether err rejects a transducer rule because it copies or
// deletes a variable.
func IsNonlinear(err error) bool {
	_, ok := errors.AsType[nonlinear](err)
	return ok
}

var errRank = flawf("the rule has more than %d nonterminals, which is the limit", MaxRank)

// missingField is the error for a line that ends too soon.
func missingField(name string) error {
	return fmt.Errorf(`the line ends before its %s field; fields are separated by "|||"`, name)
}

// expected is the error for finding the start of rest in the place of want.
func expected(want string, rest []byte) error {
	token, _ := cutToken(rest)
	if len(token) == 0 {
		return fmt.Errorf("expected %s, found nothing", want)
	}
	return fmt.Errorf("expected %s, found %q", want, clip(token))
}

// maxQuoted is how many bytes of a token an error shows.
const maxQuoted = 40

// clip shortens text for an error, without cutting a UTF-8 character in two.
func clip(text []byte) string {
	if len(text) <= maxQuoted {
		return string(text)
	}
	n := maxQuoted
	for n > maxQuoted-utf8.UTFMax && !utf8.RuneStart(text[n]) {
		n--
	}
	return string(text[:n]) + "..."
}
