package rulefmt

// Choose returns the named format or, if name is empty, what [Detect] makes of
// the lines.
func Choose(name string, lines [][]byte) (*Format, error) {
	if name == "" {
		return Detect(lines)
	}
	return Lookup(name)
}
