package penn

import "github.com/rulefold/rulefold/algo/scfg"

// Depth returns a line's opening minus its closing brackets, leaving out those
// that [Parser.Parse] reads as words.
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

// OnePerLine reports, given the first lines of a file, whether each line is a
// tree, so that one that is blank or unbalanced holds a sentence's place. If
// not, trees are spread over several lines, and only their depth ends them.
//
// An open line with an indented one after it settles the matter. Without
// indentation, a line that is cut short and a later one with a bracket too many
// look like one tree, so the trees on several lines must not be outnumbered.
func OnePerLine(lines [][]byte) bool {
	var (
		single, spread int // trees that are complete
		depth          int // of the tree that is not
		inner          int // balanced lines since it began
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
