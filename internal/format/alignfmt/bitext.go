package alignfmt

import "github.com/rulefold/rulefold/internal/format/scan"

// A bitext of fast_align with its links, as cdec's grammar extractor takes it, or with
// their log probability too, as fast_align -f writes it:
//
//	il pleut ||| it is raining ||| 0-0 1-2
//	il pleut ||| it is raining ||| 0-0 1-2 ||| -14.2
var bitextLinks = &Format{Name: "bitext-links", Words: true, parse: separator(bars).parse, write: separator(bars).write, weigh: weighBitextLinks}

// weighBitextLinks leaves to Moses the lines that are its rules, and those whose score
// can be a probability or a count.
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

// isLabelled reports whether both sides end as those of a Moses rule do.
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

// IsScored reports whether most of a file's first lines have two sentences, links and
// one score. A Moses phrase table from before 2010 can have that form too.
func IsScored(lines [][]byte) bool {
	p, fitting := bitextLinks.NewParser(Keys{}), 0
	for _, line := range lines {
		if pair, _ := p.Parse(line); pair != nil && p.scored && len(pair.Links) > 0 && !isLabelled(pair) {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= len(lines)
}

// These two have no links. They are only ever read, by jobs that need none, and are not
// among [Names] or what [Detect] finds.
var (
	// Bitext has lines of `source ||| target`.
	Bitext = &Format{Name: "bitext", Words: true, Unlinked: true, parse: parseBitext}
	// Sentences has the source alone. The target is in a parallel file.
	Sentences = &Format{Name: "sentences", Unlinked: true, parse: parseSentences}
)

// IsBitext reports whether most of a file's first lines have two fields and no more. An
// aligner's links with their score do not count, nor a decoder's words with their links.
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

// HasThirdField reports whether the target on a line of a bitext has the word "|||".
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
