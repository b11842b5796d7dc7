package penn

import "github.com/rulefold/rulefold/algo/scfg"

// Depth returns the number of opening brackets in line minus the number of closing brackets. It
// does not count the brackets that [Parser.Parse] reads as words.
func Depth(line []byte) int {
	depth := 0
	tokens := scanner{rest: string(line)}
	for symbol, ok := tokens.next(); ok; symbol, ok = tokens.next() {
		switch symbol.Kind {
		case scfg.Open:
			depth++
		case scfg.Close:
			depth--
		}
	}
	return depth
}

// OnePerLine reports whether a file has one tree on each line, given the file's first lines. If so,
// even a blank or unbalanced line corresponds to a sentence. Otherwise trees span several lines,
// and a tree ends where its brackets balance.
//
// A line with unclosed brackets that is followed by a more indented line proves that trees span
// lines. Without indentation the evidence is weaker, because a truncated line and a later line with
// an extra closing bracket also look like one tree. The file then counts as multi-line only if it
// has at least as many multi-line trees as single-line trees.
func OnePerLine(lines [][]byte) bool {
	var (
		single, spread int // complete trees on one line, and on several
		depth          int // unclosed brackets of the current tree
		inner          int // balanced lines since the current tree began
		open           bool
		lastIndent     int
	)
	for _, line := range lines {
		indent := len(line) - len(skipSpace(string(line)))
		if indent == len(line) {
			continue
		}
		if open && indent > lastIndent {
			return false
		}
		d := Depth(line)
		open, lastIndent = d > 0, indent
		switch {
		case d == 0:
			inner++
		case depth == 0:
			single, inner, depth = single+inner, 0, max(d, 0)
		case depth+d == 0:
			spread, inner, depth = spread+1, 0, 0
		default:
			depth = max(depth+d, 0)
		}
	}
	return spread == 0 || spread < single+inner
}
