package alignfmt

// Keys are the keys that a record of JSON Lines has its parts under. Where one
// is empty, the usual names are tried.
type Keys struct{ Source, Target, Links string }

// The parts of a record.
const (
	sourceKey = iota
	targetKey
	linksKey
	possibleKey
	numKeys
)

// PossibleKey is that of the possible links, where they are apart from the sure ones.
const PossibleKey = "possible"

// keyNames lists the names to try for each part, the best first.
type keyNames [numKeys][]string

// usualKeys has tokens before text, as a record may hold both and its links
// count the tokens. The first names are the ones written.
var usualKeys = keyNames{
	sourceKey:   {"src_words", "source_words", "src_tokens", "source_tokens", "source", "src"},
	targetKey:   {"tgt_words", "target_words", "trg_words", "tgt_tokens", "target_tokens", "trg_tokens", "target", "tgt", "trg"},
	linksKey:    {"alignment", "alignments", "links", "align", "word_alignment", "word_alignments", "sure"},
	possibleKey: {PossibleKey},
}

// Names returns the names to try for each part, the best first. They suit the columns of a table too.
func (k Keys) Names() (source, target, links []string) {
	names := k.names()
	return names[sourceKey], names[targetKey], names[linksKey]
}

func (k Keys) names() keyNames {
	names := usualKeys
	for part, name := range [...]string{sourceKey: k.Source, targetKey: k.Target, linksKey: k.Links} {
		if name != "" {
			names[part] = []string{name}
		}
	}
	return names
}
