package rulefmt

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A flaw is an error in a line that has the overall structure of the format, such as a repeated
// index. The line is rejected like any other bad line, but [Detect] counts it as a vote for the
// format.
type flaw string

func (f flaw) Error() string { return string(f) }

var errRank = flaw(fmt.Sprintf("the rule has more than %d nonterminals, which is the limit", MaxRank))

// errNoRecord is how a format tells [Parser.Parse] to skip a line. Parse never returns it.
var errNoRecord = errors.New("the line is no record")

// fail rejects the line with err, unless the line already has an error. A nil err does nothing.
func (p *Parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// failf rejects a line that does not have the overall structure of the format.
func (p *Parser) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// flawf rejects a line with a [flaw].
func (p *Parser) flawf(format string, args ...any) {
	if p.err == nil {
		p.err = flaw(fmt.Sprintf(format, args...))
	}
}

// expected rejects the line because it has the first token of rest where want should be.
func (p *Parser) expected(want string, rest []byte) {
	if p.err == nil {
		p.err = scan.Expected(want, firstToken(rest))
	}
}

// disown turns the line's [flaw] into an ordinary error, so that [Detect] does not count the line
// for this format. It is used when nothing else in the line is specific to the format.
func (p *Parser) disown() {
	if f, ok := errors.AsType[flaw](p.err); ok {
		p.err = errors.New(string(f))
	}
}
