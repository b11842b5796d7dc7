package treebank

import "github.com/rulefold/rulefold/internal/format/scan"

// maxDigits keeps a number within an int32.
const maxDigits = 9

// number parses an unsigned integer of at most maxDigits digits.
func number(s []byte) (n int32, ok bool) {
	if n, ok := scan.Int(s); ok && len(s) <= maxDigits {
		return int32(n), true
	}
	return 0, false
}

func isNumber(s []byte) bool {
	_, ok := number(s)
	return ok
}
