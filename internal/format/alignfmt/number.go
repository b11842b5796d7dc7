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

// HasNumber reports whether a line begins so. A tab can separate words too, so in a
// sentence it takes the other lines of the file to tell that the number is no word.
func HasNumber(line []byte) bool {
	line = scan.TrimLeft(line)
	_, end := scanDigits(line, 0)
	return end > 0 && bytes.HasPrefix(bytes.TrimLeft(line[end:], " "), tab)
}

var errSecondTab = errors.New("the line has a second tab after its number" + joinedHint)

// CutNumber cuts the number off a line that must have one. If nothing follows, the tab
// may be missing.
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
