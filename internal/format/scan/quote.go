package scan

import (
	"fmt"
	"unicode/utf8"
)

// Expected returns the error "expected <want>, found <found>". It shortens found if it is long.
func Expected[T Text](want string, found T) error {
	if len(found) == 0 {
		return fmt.Errorf("expected %s, found nothing", want)
	}
	return fmt.Errorf("expected %s, found %q", want, Clip(found))
}

// maxQuoted is the most bytes of input that an error message quotes.
const maxQuoted = 40

// Clip shortens s for use in an error message, and adds "..." if it removed anything.
func Clip[T Text](s T) string {
	if len(s) <= maxQuoted {
		return string(s)
	}
	return string(Prefix(s, maxQuoted)) + "..."
}

// Prefix returns at most n bytes of s, without cutting a UTF-8 character in two.
func Prefix[T Text](s T, n int) T {
	if len(s) <= n {
		return s
	}
	for least := max(n-utf8.UTFMax, 0); n > least && !utf8.RuneStart(s[n]); {
		n--
	}
	return s[:n]
}
