package treebank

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
