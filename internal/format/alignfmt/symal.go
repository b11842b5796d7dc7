package alignfmt

import (
	"fmt"
	"slices"
)

// symal is the output format of MGIZA's symal:
//
//	il pleut {##} it is raining {##} 0-0 1-2
var symal = &Format{Name: "symal", Words: true, parse: parseSymal, write: writeSymal, weigh: weighSymal}

const hashes separator = "{##}"

// placeholder is what giza2bal.pl writes for both sentences of a pair that it could not process.
const placeholder = "ALIGN_ERR"

var errPlaceholder = fmt.Errorf("both sentences are %q, which marks a pair that could not be aligned", placeholder)

func isPlaceholder(p *Pair) bool {
	return slices.Equal(p.Source, []string{placeholder}) && slices.Equal(p.Target, p.Source)
}

func parseSymal(p *Parser, line []byte) error {
	if err := hashes.parse(p, line); err != nil {
		return err
	}
	if isPlaceholder(&p.pair) {
		return errPlaceholder
	}
	return nil
}

func writeSymal(dst []byte, p *Pair) ([]byte, error) {
	if isPlaceholder(p) {
		return nil, errPlaceholder
	}
	return hashes.write(dst, p)
}

// weighSymal looks only for the two separators, which no other kind of file contains.
func weighSymal(_ *Parser, line []byte) evidence {
	_, rest, _ := cutAround(line, string(hashes))
	if _, _, found := cutAround(rest, string(hashes)); found {
		return supports
	}
	return opposes
}
