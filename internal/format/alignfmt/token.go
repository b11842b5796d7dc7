package alignfmt

import (
	"bytes"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// cutPhrase removes leading spaces and then prefix from s. A space in prefix matches any run of
// spaces and tabs.
func cutPhrase[T scan.Text](s T, prefix string) (rest T, found bool) {
	rest = scan.TrimLeft(s)
	for _, c := range []byte(prefix) {
		switch {
		case len(rest) > 0 && c == ' ' && scan.IsSpace(rest[0]):
			rest = scan.TrimLeft(rest)
		case len(rest) > 0 && c == rest[0]:
			rest = rest[1:]
		default:
			return s, false
		}
	}
	return rest, true
}

// cutAround cuts s around the first token that equals sep.
func cutAround(s []byte, sep string) (before, after []byte, found bool) {
	for i := 0; ; i++ {
		n := bytes.Index(s[i:], []byte(sep))
		if n < 0 {
			return s, nil, false
		}
		i += n
		if end := i + len(sep); (i == 0 || scan.IsSpace(s[i-1])) && (end == len(s) || scan.IsSpace(s[end])) {
			return s[:i], s[end:], true
		}
	}
}

// parseWeight parses a token as an unsigned floating-point number.
func parseWeight(token []byte) (w float64, ok bool) {
	if len(token) == 0 || !scan.IsDigit(token[0]) && token[0] != '.' {
		return 0, false
	}
	w, err := strconv.ParseFloat(string(token), 64)
	return w, err == nil
}
