package input

import (
	"errors"
	"strings"

	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/record"
)

// detectNotation recognizes the two special formats of weighted grammar: a flat model and Kuhn's
// notation. It returns the name of the format, or "" if lines are in neither. If wanted is false,
// finding either format is an error.
func detectNotation(lines [][]byte, wanted bool) (format string, _ error) {
	var refusal string
	switch {
	case len(lines) > 0 && strings.HasPrefix(strings.Join(strings.Fields(string(lines[0])), " "), record.FlatModelHeader+" "):
		format, refusal = record.FlatFormat, "this is a flat model"
	case multitree.IsGrammar(lines):
		format, refusal = record.KuhnFormat, "this is a grammar in Kuhn's notation"
	}
	if format != "" && !wanted {
		return "", errors.New(refusal + ", which can be used only as the --grammar of parse or train")
	}
	return format, nil
}
