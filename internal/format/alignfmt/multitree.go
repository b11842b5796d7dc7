package alignfmt

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Multitrees is the format that the parse command writes. A line is either a multitree, optionally
// followed by more tab-separated columns, or a JSON object with the key "multitree". The parser
// skips the line of a pair that has no parse.
var Multitrees = &Format{Name: "multitree", Words: true, Based: true, parse: parseMultitree, write: writeMultitree, weigh: weighMultitree}

// NoTree is written instead of a tree for a pair that has no parse.
const NoTree = "(())"

// maxTreeColumns is the most columns on a line: the multitree, the tree of each side, and a remark.
const maxTreeColumns = 4

func parseMultitree(p *Parser, line []byte) (err error) {
	text, rest, _ := bytes.Cut(scan.Trim(line), tab)
	if bytes.HasPrefix(text, []byte("{")) {
		var record struct {
			Parsed    *bool
			Multitree string
		}
		if json.Unmarshal(line, &record) != nil || (record.Parsed == nil || *record.Parsed) && record.Multitree == "" {
			return errors.New(`the line is not JSON with the key "multitree"`)
		}
		text = []byte(record.Multitree)
	} else if n := bytes.Count(rest, tab) + 2; n > maxTreeColumns {
		return fmt.Errorf("the line has %d columns, but a line with a multitree has at most %d%s", n, maxTreeColumns, joinedHint)
	}
	if scan.IsBlank(text) || string(text) == NoTree {
		return errNoRecord
	}
	if p.pair.Multitree, err = multitree.Parse(string(text)); err != nil {
		return err
	}
	words, links := p.pair.Multitree.Pair()
	p.pair.Source, p.pair.Target, p.pair.Links = words[0], words[1], links
	return nil
}

func weighMultitree(p *Parser, line []byte) evidence {
	// A failed parse supports this format only if more columns follow, because a file of Penn trees
	// can contain a bare NoTree too.
	if e := weighByParsing(p, line); e != neutral || string(line) == NoTree {
		return e
	}
	return supports
}

func writeMultitree(dst []byte, p *Pair) ([]byte, error) {
	if p.Multitree == nil {
		return nil, errors.New("it has no multitree; use the parse command to create multitrees")
	}
	return append(dst, p.Multitree.String()+"\t"+p.Multitree.Side(0)+"\t"+p.Multitree.Side(1)+"\n"...), nil
}
