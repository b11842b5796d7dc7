package alignfmt

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// ParseSentence appends the words of a line to dst. The line is either plain text, for which id is
// -1, or a numbered sentence in the NAACL format:
//
//	<s snum=0007> il pleut </s>
//
// The spaces inside the tags are optional. All the words point into one copy of the line.
func ParseSentence(dst []string, line []byte) (words []string, id int64, err error) {
	rest, numbered := cutPhrase(line, "<s snum=")
	if !numbered {
		return scan.AppendTokens(dst, string(line)), -1, nil
	}
	number, rest, _ := bytes.Cut(rest, []byte(">"))
	id, ok := scan.Int(bytes.Trim(number, `"' `))
	if !ok {
		return dst, -1, scan.Expected(`a number after "snum="`, number)
	}
	rest, closed := bytes.CutSuffix(scan.TrimRight(rest), []byte("</s>"))
	if !closed {
		return dst, id, errors.New(`the sentence does not end in "</s>"`)
	}
	if bytes.Contains(rest, []byte("<s snum=")) {
		return dst, id, errors.New(`a second "<s snum=" is inside the sentence` + joinedHint)
	}
	return scan.AppendTokens(dst, string(rest)), id, nil
}

const bars = "|||"

var errNoBars = fmt.Errorf("the line has no %q between its source and target", bars)

// ParseBitext appends the words of a line `source ||| target` to source and target. As in
// fast_align, the first "|||" token divides the line, and any later one is a word.
func ParseBitext(source, target []string, line []byte) ([]string, []string, error) {
	before, after, found := cutAround(line, bars)
	if !found {
		return source, target, errNoBars
	}
	s := string(line)
	return scan.AppendTokens(source, s[:len(before)]), scan.AppendTokens(target, s[len(s)-len(after):]), nil
}

// appendSentence appends words with spaces between them. It fails on a word
// that would not be read back as one word, or that is the format's separator.
func appendSentence(dst []byte, words []string, separator string) ([]byte, error) {
	if words == nil {
		return nil, errNoWords
	}
	for i, word := range words {
		if err := checkWord(word, separator); err != nil {
			return nil, err
		}
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = append(dst, word...)
	}
	return dst, nil
}

var errEmptyWord = errors.New("a word is empty")

func checkWord(word, separator string) error {
	switch {
	case word == "":
		return errEmptyWord
	case word == separator:
		return fmt.Errorf("the word %q would be taken for a separator", word)
	case strings.ContainsAny(word, " \t\n"):
		return fmt.Errorf("the word %q would be read as several words", scan.Clip(word))
	}
	return nil
}
