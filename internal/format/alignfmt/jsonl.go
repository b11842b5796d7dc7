package alignfmt

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// JSON Lines, for which there is no standard:
//
//	{"src_words":["il","pleut"],"tgt_words":["it","rains"],"alignment":[[0,0]],"possible":[[1,1]]}
//	{"source":"il pleut","target":"it rains","links":"0-0 1p1"}
var jsonl = &Format{Name: "jsonl", Words: true, parse: parseJSONL, write: writeJSONL, weigh: weighJSONL}

func parseJSONL(p *Parser, line []byte) error {
	if scan.IsBlank(line) {
		return errNoRecord
	}
	object, err := parseObject(line)
	if err != nil {
		return err
	}
	parts := p.findParts(object)
	if parts[linksKey] == nil {
		return p.missingKey(linksKey, "links")
	}
	if err := p.addJSONLinks(parts[linksKey]); err != nil {
		return err
	}
	if parts[possibleKey] != nil {
		if err := p.addPossibleLinks(parts[possibleKey]); err != nil {
			return err
		}
	}
	return p.readJSONSides(parts[sourceKey], parts[targetKey])
}

func parseObject(line []byte) (jsonValue, error) {
	object := jsonValue(bytes.Trim(line, jsonSpace))
	if len(object) == 0 || !object.isObject() {
		return nil, scan.Expected("a JSON object", line)
	}
	if !json.Valid(object) {
		return nil, fmt.Errorf("bad JSON: %w", json.Unmarshal(object, new(struct{})))
	}
	return object, nil
}

// findParts returns the value under the best key for each part, or nil. A null
// is as good as absent.
func (p *Parser) findParts(object jsonValue) (parts [numKeys]jsonValue) {
	var ranks [numKeys]int
	for key, value := range object.members() {
		if string(value) == "null" {
			continue
		}
		p.decoded = key.appendText(p.decoded[:0])
		for part, names := range p.keys {
			rank := slices.Index(names, string(p.decoded))
			if rank >= 0 && (parts[part] == nil || rank <= ranks[part]) {
				parts[part], ranks[part] = value, rank
			}
		}
	}
	return parts
}

// isChosen reports whether the caller named the key of a part.
func (p *Parser) isChosen(part int) bool { return len(p.keys[part]) == 1 }

func (p *Parser) missingKey(part int, what string) error {
	if p.isChosen(part) {
		return fmt.Errorf("the object has no %s under %q", what, p.keys[part][0])
	}
	return fmt.Errorf("the object has no %s under a usual key such as %q", what, p.keys[part][0])
}

// addJSONLinks adds a Pharaoh string, or a list of such strings or of pairs.
func (p *Parser) addJSONLinks(links jsonValue) error {
	if links.isString() {
		return p.addQuotedLinks(links)
	}
	if !links.isList() {
		return scan.Expected("a list or a string of links", []byte(links))
	}
	for item := range links.items() {
		add := p.addIndexPair
		if item.isString() {
			add = p.addQuotedLinks
		}
		if err := add(item); err != nil {
			return err
		}
	}
	return nil
}

func (p *Parser) addQuotedLinks(v jsonValue) error {
	p.decoded = v.appendText(p.decoded[:0])
	return p.addLinks(p.decoded)
}

func (p *Parser) addIndexPair(v jsonValue) error {
	if v.isList() {
		first, rest := cutValue(v[1 : len(v)-1])
		second, rest := cutValue(rest)
		third, _ := cutValue(rest)
		source, sourceOK := parseInt([]byte(first))
		target, targetOK := parseInt([]byte(second))
		if sourceOK && targetOK && len(third) == 0 {
			if max(source, target) >= alignment.MaxWords {
				return pastLimit([]byte(v))
			}
			p.pair.Links = append(p.pair.Links, alignment.Link{Source: int32(source), Target: int32(target)})
			return nil
		}
	}
	return scan.Expected("a link like [0,1]", []byte(v))
}

// addPossibleLinks skips the links that the pair has already: by the usual
// definition the possible links include the sure ones, and some files say so.
func (p *Parser) addPossibleLinks(v jsonValue) error {
	n := len(p.pair.Links)
	if err := p.addJSONLinks(v); err != nil {
		return err
	}
	links, listed := p.pair.Links[:n], p.pair.Links[n:]
	if p.known == nil {
		p.known = make(map[[2]int32]bool)
	}
	for _, link := range links {
		p.known[[2]int32{link.Source, link.Target}] = true
	}
	for _, link := range listed {
		if !p.known[[2]int32{link.Source, link.Target}] {
			link.Possible = true
			links = append(links, link)
		}
	}
	// clear would cost every record as much as the longest so far.
	for _, link := range links[:n] {
		delete(p.known, [2]int32{link.Source, link.Target})
	}
	p.pair.Links = links
	return nil
}

func (p *Parser) readJSONSides(source, target jsonValue) error {
	switch {
	case source == nil && (target != nil || p.isChosen(sourceKey)):
		return p.missingKey(sourceKey, "source")
	case target == nil && (source != nil || p.isChosen(targetKey)):
		return p.missingKey(targetKey, "target")
	case source == nil:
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

// decodeSentence appends a string or a list of words to p.decoded, as a line.
func (p *Parser) decodeSentence(v jsonValue) error {
	if v.isString() {
		p.decodeJoining(v, "\n")
		return nil
	}
	if !v.isList() {
		return scan.Expected("a list or a string of words", []byte(v))
	}
	for word := range v.items() {
		if !word.isString() {
			return scan.Expected("a word in quotes", []byte(word))
		}
		if string(word) == `""` {
			return errEmptyWord
		}
		p.decodeJoining(word, " \t\n")
		p.decoded = append(p.decoded, ' ')
	}
	return nil
}

// decodeJoining appends the text of a string with a no-break space for each of
// the bytes in breaks. A word thus stays one word in every other format.
func (p *Parser) decodeJoining(v jsonValue, breaks string) {
	start := len(p.decoded)
	p.decoded = v.appendText(p.decoded)
	if !slices.ContainsFunc(p.decoded[start:], func(c byte) bool { return c <= ' ' && strings.IndexByte(breaks, c) >= 0 }) {
		return
	}
	p.broken = append(p.broken[:0], p.decoded[start:]...)
	p.decoded = p.decoded[:start]
	for _, c := range p.broken {
		if strings.IndexByte(breaks, c) >= 0 {
			p.decoded = append(p.decoded, "\u00a0"...)
		} else {
			p.decoded = append(p.decoded, c)
		}
	}
}

// weighJSONL also accepts links under any key, since the caller may know it, and
// anything under a usual key, so that what is wrong with it gets named.
func weighJSONL(p *Parser, line []byte) evidence {
	if weighByParsing(p, line) == supports {
		return supports
	}
	object, err := parseObject(line)
	if err != nil {
		return opposes
	}
	if p.findParts(object)[linksKey] != nil {
		return supports
	}
	for _, value := range object.members() {
		p.pair.Links = p.pair.Links[:0]
		if p.addJSONLinks(value) == nil && len(p.pair.Links) > 0 {
			return supports
		}
	}
	return opposes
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
