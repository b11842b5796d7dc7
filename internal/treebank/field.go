package treebank

// isSpace is narrow on purpose: U+3000 and the no-break space occur in words.
func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func skipSpace(s []byte) []byte {
	for len(s) > 0 && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

func isBlank(line []byte) bool { return len(skipSpace(line)) == 0 }

// cutField returns the first field of s, which is empty if there is none.
func cutField(s []byte) (field, rest []byte) {
	s = skipSpace(s)
	i := 0
	for i < len(s) && !isSpace(s[i]) {
		i++
	}
	return s[:i], s[i:]
}

// maxDigits keeps a number within an int32.
const maxDigits = 9

// number reads digits without a sign.
func number(s []byte) (n int32, ok bool) {
	if len(s) == 0 || len(s) > maxDigits {
		return 0, false
	}
	for _, c := range s {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = 10*n + int32(c-'0')
	}
	return n, true
}

func isNumber(s []byte) bool {
	_, ok := number(s)
	return ok
}
