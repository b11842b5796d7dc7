package alignfmt

import "github.com/rulefold/rulefold/internal/format/scan"

// bitextLinks is a fast_align bitext with a third field of links, which is the input of cdec's
// grammar extractor. A fourth field with the log probability may follow, as fast_align -f writes:
//
//	il pleut ||| it is raining ||| 0-0 1-2
//	il pleut ||| it is raining ||| 0-0 1-2 ||| -14.2
var bitextLinks = &Format{Name: "bitext-links", Words: true, parse: separator(bars).parse, write: separator(bars).write, weigh: weighBitextLinks}

// weighBitextLinks counts a line against this format if it is more likely to be from a Moses table:
// if both sides end in a label, or if its score could be a probability or a count.
func weighBitextLinks(p *Parser, line []byte) evidence {
	switch pair, _ := p.Parse(line); {
	case pair == nil:
		return weighByParsing(p, line)
	case isLabelled(pair):
		return opposes
	case p.scored && len(pair.Links) == 0:
		return neutral
	case p.scored && p.score >= 0:
		return opposes
	}
	return supports
}

// isLabelled reports whether both sides end in a label such as [X], as in a Moses rule.
func isLabelled(p *Pair) bool {
	endsInLabel := func(words []string) bool {
		if len(words) == 0 {
			return false
		}
		last := words[len(words)-1]
		return len(last) > 2 && last[0] == '[' && last[len(last)-1] == ']' && !scan.IsDigit(last[1])
	}
	return endsInLabel(p.Source) && endsInLabel(p.Target)
}

// IsScored reports whether at least half of a file's first lines consist of two sentences, links
// and one score. A Moses phrase table from before 2010 can have the same layout.
func IsScored(lines [][]byte) bool {
	p, fitting := bitextLinks.NewParser(Keys{}), 0
	for _, line := range lines {
		if pair, _ := p.Parse(line); pair != nil && p.scored && len(pair.Links) > 0 && !isLabelled(pair) {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= len(lines)
}

// These two formats have no links. They can only be read, by jobs that need no links. [Names] does
// not list them, and [Detect] does not return them.
var (
	// Bitext has lines of `source ||| target`.
	Bitext = &Format{Name: "bitext", Words: true, Unlinked: true, parse: parseBitext}
	// Sentences has one source sentence on each line. The targets are in a parallel file.
	Sentences = &Format{Name: "sentences", Unlinked: true, parse: parseSentences}
)

// IsBitext reports whether at least half of a file's first lines have exactly two fields. It does
// not count lines of "links ||| score" from an aligner, or "words ||| links" from a decoder.
func IsBitext(lines [][]byte) bool {
	p, fitting := pharaoh.NewParser(Keys{}), 0
	for _, line := range lines {
		_, target, found := cutAround(line, bars)
		scored, _ := p.Parse(line)
		if links, _ := p.ParseLinks(target); found && !HasThirdField(line) && scored == nil && len(links) == 0 {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= len(lines)
}

// HasThirdField reports whether a line of a bitext has a second "|||". The parser would read that
// as a word of the target.
func HasThirdField(line []byte) bool {
	_, target, _ := cutAround(line, bars)
	_, _, found := cutAround(target, bars)
	return found
}

func parseBitext(p *Parser, line []byte) error {
	source, target, found := cutAround(line, bars)
	if !found {
		return errNoBars
	}
	p.splitSides(source, target)
	return nil
}

func parseSentences(p *Parser, line []byte) (err error) {
	p.words, p.pair.ID, err = ParseSentence(p.words[:0], line)
	p.pair.Source = p.words
	return err
}
