package rulefmt

// Guess says what kind of file some lines seem to be from, if not a rule table.
func Guess(lines [][]byte) string {
	name, _ := guessKind(lines)
	return name
}
