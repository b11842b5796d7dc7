package treebank

import (
	"cmp"
	"encoding/xml"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// alpino is Alpino XML, which the Lassy treebanks use too.
var alpino = &Format{
	Name:   "alpino",
	read:   func(src Source, b *builder) error { return readXML(src, b, "alpino_ds", &alpinoSentence{builder: b}) },
	claims: claimsAlpino,
}

// An alpinoSentence builds a tree from Alpino XML. It creates the phrase for a node only once it
// finds a word below that node. This drops the nodes that only refer to another node by index, and
// any nodes that contain nothing else.
type alpinoSentence struct {
	*builder
	open    int32       // the innermost open node that already has a phrase
	pending [][2]string // the labels and relations of the open nodes inside that node
	inWord  bool
	tops    int
}

func (s *alpinoSentence) reset() {
	*s = alpinoSentence{builder: s.builder, open: lcfrs.NoParent, pending: s.pending[:0]}
}

func (s *alpinoSentence) enter(e xml.StartElement) {
	if e.Name.Local != "node" {
		return
	}
	tag := cmp.Or(value(e, "pos"), value(e, "pt"))
	label := value(e, "cat")
	switch word, isWord := attribute(e, "word"); {
	case s.inWord:
		s.failf("a node with a word has children")
	case isWord:
		s.addLeaf(word, tag, value(e, "begin"))
		s.labelWord([]byte(value(e, "rel")))
	case tag != "" && label == "" && value(e, "index") == "":
		s.failf("a node with the tag %.40q has no word", tag)
	case s.hold(len(label) + len(value(e, "rel"))):
		s.pending = append(s.pending, [2]string{label, value(e, "rel")})
	}
}

func (s *alpinoSentence) addLeaf(word, tag, begin string) {
	position, ok := number([]byte(begin))
	if !ok {
		s.failf("the word %.40q has no position: expected a number in the begin attribute, found %.40q", word, begin)
	}
	if s.open == lcfrs.NoParent {
		s.tops++
	}
	for _, node := range s.pending {
		parent := s.open
		if s.open = s.addPhrase([]byte(node[0]), parent); parent != lcfrs.NoParent {
			s.labelPhrase([]byte(node[1]))
		}
	}
	s.pending, s.inWord = s.pending[:0], true
	s.addWordAt(position, []byte(word), []byte(tag), s.open)
}

func (s *alpinoSentence) leave(name string) {
	switch {
	case name != "node":
	case s.inWord:
		s.inWord = false
	case len(s.pending) > 0:
		s.pending = s.pending[:len(s.pending)-1]
	default:
		s.open = s.Phrases[s.open].Parent
	}
}

func (s *alpinoSentence) link() {
	if s.tops > 1 || len(s.Phrases) == 0 {
		s.addRoot()
	}
}

func claimsAlpino(lines [][]byte) bool {
	inside := false
	for e := range firstElements(lines) {
		if inside = inside || e.Name.Local == "alpino_ds"; inside && e.Name.Local == "node" && len(e.Attr) > 0 {
			return true
		}
	}
	return false
}
