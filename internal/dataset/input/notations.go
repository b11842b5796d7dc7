package input

import (
	"errors"
	"strings"

	"github.com/rulefold/rulefold/internal/format/multitree"
)

// The formats of grammars in which a line means nothing by itself. Only a job that parses
// with one reads it, as bare lines.
const (
	KuhnFormat = "kuhn"
	FlatFormat = "flat"
)

// A flat model's file begins with a line of its header and its version.
const (
	FlatModelHeader  = "rulefold flat model"
	FlatModelVersion = 1
)

// IsNotation reports whether a format is one of those.
func IsNotation(format string) bool { return format == KuhnFormat || format == FlatFormat }

// detectNotation returns the one that some lines have, or "". It is an error if they have
// one that is not wanted.
func detectNotation(lines [][]byte, wanted bool) (format string, _ error) {
	var refusal string
	switch {
	case len(lines) > 0 && strings.HasPrefix(strings.Join(strings.Fields(string(lines[0])), " "), FlatModelHeader+" "):
		format, refusal = FlatFormat, "this is a flat model"
	case multitree.IsGrammar(lines):
		format, refusal = KuhnFormat, "this is a grammar in Kuhn's notation"
	}
	if format != "" && !wanted {
		return "", errors.New(refusal + ", which only parse and train read, as their --grammar")
	}
	return format, nil
}

// bareLines gives the visitor each line of the item.
func (s *reading) bareLines() error {
	return s.eachLine(func(l *lineReader) error {
		if l.fault != nil {
			return s.reject(l.fault, l.text)
		}
		if err := s.Line(string(l.text)); err != nil {
			return s.reject(err, l.text)
		}
		s.receipt.Records++
		return nil
	})
}
