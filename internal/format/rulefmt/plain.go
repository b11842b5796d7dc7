package rulefmt

import "strings"

// A corpus may have been escaped for Moses or Joshua before its rules were extracted, or the rules
// may have been escaped only when they were written. A table does not say which. So the words of a
// table may or may not be spelled like those of the sentences and the language model that go with
// it.

// Unescape undoes the escapes of both Moses and Joshua in a word. To find out whether a word of a
// sentence matches a word of a normalized [Entry], unescape both.
func Unescape(word string) string {
	if strings.IndexByte(word, '&') >= 0 {
		plain, _ := appendMosesUnescaped(nil, word)
		word = string(plain)
	}
	return unescapeJoshua(word)
}

func unescapeJoshua(word string) string {
	if !strings.Contains(word, "sb-") && !strings.Contains(word, "-pipe-") {
		return word
	}
	return joshuaUnescaper.Replace(word)
}

// OtherSpelling takes a word of a normalized [Entry] that was read in format f, and returns the
// other way in which the table's corpus may have spelled it. For most words, that is word itself.
func (f *Format) OtherSpelling(word string) string {
	switch {
	case f == moses && !isSentenceMark(word):
		return string(mosesEscapes.append(nil, word))
	case f != joshua && f != hiero:
		return word
	case isHieroSyntax(word):
		return EscapeBrackets(word)
	}
	return unescapeJoshua(word)
}
