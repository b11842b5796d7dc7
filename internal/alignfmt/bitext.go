package alignfmt

// A bitext of fast_align with its links, as cdec's grammar extractor takes it:
//
//	il pleut ||| it is raining ||| 0-0 1-2
var bitextLinks = &Format{Name: "bitext-links", Words: true, parse: separator(bars).parse, write: separator(bars).write, weigh: weighByParsing}

// These two have no links. They are only ever read, by jobs that need none, and are not
// among [Names] or what [Detect] finds.
var (
	// Bitext has lines of `source ||| target`.
	Bitext = &Format{Name: "bitext", Words: true, Unlinked: true, parse: parseBitext}
	// Sentences has the source alone. The target is in a parallel file.
	Sentences = &Format{Name: "sentences", Unlinked: true, parse: parseSentences}
)

// IsBitext reports whether most of a file's first lines have two fields and no more.
func IsBitext(lines [][]byte) bool {
	fitting := 0
	for _, line := range lines {
		if _, target, found := cutAround(line, bars); found {
			if _, _, more := cutAround(target, bars); !more {
				fitting++
			}
		}
	}
	return fitting > 0 && 2*fitting >= len(lines)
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
