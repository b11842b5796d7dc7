package rulefmt

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A flaw is what is wrong with a line that has the outline of its format. Such
// a line is rejected like any other, but [Detect] counts it for the format.
type flaw string

func (f flaw) Error() string { return string(f) }

var errRank = flaw(fmt.Sprintf("the rule has more than %d nonterminals, which is the limit", MaxRank))

// errNoRecord passes from a format to [Parser.Parse], and no further.
var errNoRecord = errors.New("the line is no record")

// fail rejects the line, unless that has been done. A nil err does nothing.
func (p *Parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// failf rejects a line that does not have the outline of its format.
func (p *Parser) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// flawf rejects a line for a [flaw].
func (p *Parser) flawf(format string, args ...any) {
	if p.err == nil {
		p.err = flaw(fmt.Sprintf(format, args...))
	}
}

// expected rejects a line that has the start of rest in the place of want.
func (p *Parser) expected(want string, rest []byte) {
	if p.err == nil {
		p.err = scan.Expected(want, firstToken(rest))
	}
}

// disown makes an error no sign of the format, for a line that has no other mark of it.
func (p *Parser) disown() {
	if f, ok := errors.AsType[flaw](p.err); ok {
		p.err = errors.New(string(f))
	}
}
