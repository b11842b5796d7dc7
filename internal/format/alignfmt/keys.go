package alignfmt

// Keys names the keys of the source, target and links in a JSON Lines record. For a field that is
// empty, the usual names are tried.
type Keys struct{ Source, Target, Links string }

// The parts of a record.
const (
	sourceKey = iota
	targetKey
	linksKey
	possibleKey
	numKeys
)

// PossibleKey is the key of the possible links, in records that list them separately from the sure
// links.
const PossibleKey = "possible"

// keyNames lists the keys to try for each part, in order of preference.
type keyNames [numKeys][]string

// usualKeys are the default keys. Keys for tokens come before keys for raw text, because a record
// may contain both, and its links refer to the tokens. The writer uses the first key of each part.
var usualKeys = keyNames{
	sourceKey:   {"src_words", "source_words", "src_tokens", "source_tokens", "source", "src"},
	targetKey:   {"tgt_words", "target_words", "trg_words", "tgt_tokens", "target_tokens", "trg_tokens", "target", "tgt", "trg"},
	linksKey:    {"alignment", "alignments", "links", "align", "word_alignment", "word_alignments", "sure"},
	possibleKey: {PossibleKey},
}

// Names returns the keys to try for each part, in order of preference. They also serve as the names
// of a table's columns.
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
