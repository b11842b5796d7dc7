package alignfmt

import (
	"bytes"
	"errors"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// SimAlign puts a number and a tab before each line of its sentences and of its links:
//
//	7<TAB>il pleut
//	7<TAB>0-0 1-2

var tab = []byte("\t")

// HasNumber reports whether line begins with a number and a tab. Tabs can also separate words, so
// for a sentence the caller must check the file's other lines to be sure that the number is not a
// word.
func HasNumber(line []byte) bool {
	line = scan.TrimLeft(line)
	_, end := scanDigits(line, 0)
	return end > 0 && bytes.HasPrefix(bytes.TrimLeft(line[end:], " "), tab)
}

var errSecondTab = errors.New("the line has a second tab after its number" + joinedHint)

// CutNumber splits a numbered line into its number and the rest. It is an error if the line has no
// number. The tab may be missing if nothing follows the number.
func CutNumber(line []byte) (id int64, rest []byte, err error) {
	number, rest, _ := bytes.Cut(scan.Trim(line), tab)
	id, ok := scan.Int(scan.TrimRight(number))
	switch rest = scan.TrimLeft(rest); {
	case !ok:
		return -1, nil, scan.Expected("a number and a tab, as on the other lines", number)
	case bytes.Contains(rest, tab):
		return -1, nil, errSecondTab
	}
	return id, rest, nil
}
