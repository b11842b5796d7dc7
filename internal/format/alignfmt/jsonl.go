package alignfmt

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/buger/jsonparser"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// JSONLines is the name of the format with a JSON object on each line.
const JSONLines = "jsonl"

// jsonl has one JSON object on each line. There is no standard for the keys, so it accepts several
// (see usualKeys):
//
//	{"src_words":["il","pleut"],"tgt_words":["it","rains"],"alignment":[[0,0]],"possible":[[1,1]]}
//	{"source":"il pleut","target":"it rains","links":"0-0 1p1"}
var jsonl = &Format{Name: JSONLines, Words: true, parse: parseJSONL, write: writeJSONL, weigh: weighJSONL}

func parseJSONL(p *Parser, line []byte) error {
	if scan.IsBlank(line) {
		return errNoRecord
	}
	object, err := parseObject(line)
	if err != nil {
		return err
	}
	parts := p.findParts(object)
	if parts[linksKey].text == nil {
		return p.missingKey(linksKey, "links")
	}
	if err := p.addJSONLinks(parts[linksKey]); err != nil {
		return err
	}
	if parts[possibleKey].text != nil {
		if err := p.addPossibleLinks(parts[possibleKey]); err != nil {
			return err
		}
	}
	return p.readJSONSides(parts[sourceKey], parts[targetKey])
}

// findParts returns, for each part of the record, the value of its most preferred key. A null value
// counts as absent.
func (p *Parser) findParts(object jsonValue) (parts [numKeys]jsonValue) {
	var ranks [numKeys]int
	object.eachMember(func(key []byte, value jsonValue) {
		for part, names := range p.keys {
			rank := slices.Index(names, string(key))
			if rank >= 0 && value.kind != jsonparser.Null && (parts[part].text == nil || rank <= ranks[part]) {
				parts[part], ranks[part] = value, rank
			}
		}
	})
	return parts
}

// isChosen reports whether only one key is tried for a part, as when the caller has named the key.
func (p *Parser) isChosen(part int) bool { return len(p.keys[part]) == 1 }

func (p *Parser) missingKey(part int, what string) error {
	if p.isChosen(part) {
		return fmt.Errorf("the object has no %s under %q", what, p.keys[part][0])
	}
	return fmt.Errorf("the object has no %s under a usual key such as %q", what, p.keys[part][0])
}

// addJSONLinks adds links given as a string in Pharaoh format, as an array of such strings, or as
// an array of index pairs.
func (p *Parser) addJSONLinks(links jsonValue) error {
	switch links.kind {
	case jsonparser.String:
		return p.addJSONItem(links)
	case jsonparser.Array:
		return links.eachItem(p.addJSONItem)
	}
	return scan.Expected("a list or a string of links", links.text)
}

func (p *Parser) addJSONItem(v jsonValue) error {
	switch v.kind {
	case jsonparser.String:
		return p.addLinks(p.unescape(v))
	case jsonparser.Array:
		first, second, _ := bytes.Cut(v.text[1:len(v.text)-1], []byte(","))
		source, sourceOK := scan.Int(bytes.TrimSpace(first))
		target, targetOK := scan.Int(bytes.TrimSpace(second))
		if sourceOK && targetOK {
			if max(source, target) >= alignment.MaxWords {
				return pastLimit(v.text)
			}
			p.pair.Links = append(p.pair.Links, alignment.Link{Source: int32(source), Target: int32(target)})
			return nil
		}
	}
	return scan.Expected("a link like [0,1]", v.text)
}

func (p *Parser) addPossibleLinks(v jsonValue) error {
	n := len(p.pair.Links)
	err := p.addJSONLinks(v)
	p.markPossible(n)
	return err
}

// AddPossible parses text as Pharaoh links, and adds them as possible links to the pair that was
// parsed last. It returns all the links of that pair.
func (p *Parser) AddPossible(text []byte) ([]alignment.Link, error) {
	n := len(p.pair.Links)
	err := p.addLinks(text)
	p.markPossible(n)
	return p.pair.Links, err
}

// markPossible marks all links after the first n as possible, and removes any of them that repeat
// one of the first n. By the usual definition every sure link is also possible, and some files list
// the sure links under both keys.
func (p *Parser) markPossible(n int) {
	links, listed := p.pair.Links[:n], p.pair.Links[n:]
	p.known = append(p.known[:0], links...)
	slices.SortFunc(p.known, byIndices)
	for _, link := range listed {
		if _, known := slices.BinarySearchFunc(p.known, link, byIndices); !known {
			link.Possible = true
			links = append(links, link)
		}
	}
	p.pair.Links = links
}

func byIndices(a, b alignment.Link) int { return int(cmp.Or(a.Source-b.Source, a.Target-b.Target)) }

func (p *Parser) readJSONSides(source, target jsonValue) error {
	switch {
	case source.text == nil && (target.text != nil || p.isChosen(sourceKey)):
		return p.missingKey(sourceKey, "source")
	case target.text == nil && (source.text != nil || p.isChosen(targetKey)):
		return p.missingKey(targetKey, "target")
	case source.text == nil:
		return nil
	}
	p.decoded = p.decoded[:0]
	if err := p.decodeSentence(source); err != nil {
		return err
	}
	n := len(p.decoded)
	if err := p.decodeSentence(target); err != nil {
		return err
	}
	p.splitSides(p.decoded[:n], p.decoded[n:])
	return nil
}

// decodeSentence appends a sentence, given as a string or an array of words, to p.decoded with
// spaces between the words.
func (p *Parser) decodeSentence(v jsonValue) error {
	switch v.kind {
	case jsonparser.String:
		p.decoded = appendJoined(p.decoded, p.unescape(v), "\n")
		return nil
	case jsonparser.Array:
		return v.eachItem(p.decodeWord)
	}
	return scan.Expected("a list or a string of words", v.text)
}

func (p *Parser) decodeWord(v jsonValue) (err error) {
	if v.kind != jsonparser.String {
		return scan.Expected("a word in quotes", v.text)
	}
	p.decoded, err = AppendWord(p.decoded, p.unescape(v))
	p.decoded = append(p.decoded, ' ')
	return err
}

// AppendWord appends a word from an array of words to a space-separated line. A space, tab or
// newline inside the word becomes a no-break space. An empty word is an error.
func AppendWord(dst, word []byte) ([]byte, error) {
	if len(word) == 0 {
		return dst, errEmptyWord
	}
	return appendJoined(dst, word, " \t\n"), nil
}

// appendJoined appends text, replacing each of the bytes in breaks with a no-break space. A word
// therefore remains a single word in every other format.
func appendJoined(dst, text []byte, breaks string) []byte {
	start := 0
	for i, c := range text {
		if c <= ' ' && strings.IndexByte(breaks, c) >= 0 {
			dst = append(append(dst, text[start:i]...), "\u00a0"...)
			start = i + 1
		}
	}
	return append(dst, text[start:]...)
}

// weighJSONL supports an object that has any value under a usual key for links, so that a bad value
// is reported as such. It also supports an object with valid links under any other key, since the
// caller may name that key.
func weighJSONL(p *Parser, line []byte) evidence {
	object, err := parseObject(line)
	if err != nil {
		return opposes
	}
	if p.findParts(object)[linksKey].text != nil {
		return supports
	}
	verdict := opposes
	object.eachMember(func(_ []byte, value jsonValue) {
		p.pair.Links = p.pair.Links[:0]
		if p.addJSONLinks(value) == nil && len(p.pair.Links) > 0 {
			verdict = supports
		}
	})
	return verdict
}

func writeJSONL(dst []byte, p *Pair) (_ []byte, err error) {
	dst = append(dst, '{')
	if p.Source != nil || p.Target != nil {
		for part, words := range [...][]string{sourceKey: p.Source, targetKey: p.Target} {
			if dst, err = appendJSONWords(appendKey(dst, part), words); err != nil {
				return nil, err
			}
			dst = append(dst, ',')
		}
	}
	dst = appendIndexPairs(appendKey(dst, linksKey), p.Links, false)
	if slices.ContainsFunc(p.Links, func(link alignment.Link) bool { return link.Possible }) {
		dst = appendIndexPairs(appendKey(append(dst, ','), possibleKey), p.Links, true)
	}
	return append(dst, "}\n"...), nil
}

func appendKey(dst []byte, part int) []byte {
	return append(appendJSONString(dst, usualKeys[part][0]), ':')
}

func appendJSONWords(dst []byte, words []string) ([]byte, error) {
	dst = append(dst, '[')
	for i, word := range words {
		if word == "" {
			return nil, errEmptyWord
		}
		if !utf8.ValidString(word) {
			return nil, fmt.Errorf("the word %q is not UTF-8; name the input's encoding with --encoding", scan.Clip(word))
		}
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendJSONString(dst, word)
	}
	return append(dst, ']'), nil
}

// appendIndexPairs appends a list of the possible links, or of the sure ones.
func appendIndexPairs(dst []byte, links []alignment.Link, possible bool) []byte {
	dst = append(dst, '[')
	start := len(dst)
	for _, link := range links {
		if link.Possible != possible {
			continue
		}
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = strconv.AppendInt(append(dst, '['), int64(link.Source), 10)
		dst = strconv.AppendInt(append(dst, ','), int64(link.Target), 10)
		dst = append(dst, ']')
	}
	return append(dst, ']')
}
