package treebank

import (
	"encoding/xml"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// tiger is TIGER-XML.
var tiger = &Format{
	Name:   "tiger",
	read:   func(src Source, b *builder) error { return readXML(src, b, "s", &tigerSentence{builder: b}) },
	claims: claimsTiger,
}

// A tigerSentence builds a tree from TIGER-XML. It resolves the edges only at the end of the
// sentence, since an edge may refer to a node that is defined later.
type tigerSentence struct {
	*builder
	nodes  map[string]tigerNode // by id
	edges  []tigerEdge
	root   string // the id in the graph's root attribute
	graphs int
	open   int32 // the phrase whose element is open
}

type tigerNode struct {
	index  int32
	isWord bool
}

type tigerEdge struct {
	parent       int32
	child, label string
}

func (s *tigerSentence) reset() {
	*s = tigerSentence{builder: s.builder, nodes: map[string]tigerNode{}, edges: s.edges[:0], open: lcfrs.NoParent}
}

func (s *tigerSentence) enter(e xml.StartElement) {
	switch name := e.Name.Local; {
	case name == "graph":
		if s.graphs++; s.graphs > 1 {
			s.failf("the sentence has more than one <graph>")
		}
		s.root = value(e, "root")
	case (name == "t" || name == "nt") && s.open != lcfrs.NoParent:
		s.failf("a <%s> is inside an <nt>", name)
	case name == "t":
		s.addWord([]byte(value(e, "word")), []byte(value(e, "pos")), lcfrs.NoParent)
		s.define(e, tigerNode{int32(len(s.Words) - 1), true})
	case name == "nt":
		s.open = s.addPhrase([]byte(value(e, "cat")), lcfrs.NoParent)
		s.define(e, tigerNode{s.open, false})
	case name != "edge":
	case s.open == lcfrs.NoParent:
		s.failf("an <edge> is outside any <nt>")
	case len(s.edges) == maxWords+maxPhrases:
		s.failf("the sentence has more edges than the limit of %d", len(s.edges))
	default:
		if child, label := value(e, "idref"), value(e, "label"); s.hold(len(child) + len(label)) {
			s.edges = append(s.edges, tigerEdge{s.open, child, label})
		}
	}
}

func (s *tigerSentence) define(e xml.StartElement, n tigerNode) {
	id := value(e, "id")
	if _, taken := s.nodes[id]; taken {
		s.failf("two nodes have the id %.40q", id)
	} else if id == "" {
		s.failf("a <%s> has no id", e.Name.Local)
	} else if s.hold(len(id)) {
		s.nodes[id] = n
	}
}

func (s *tigerSentence) leave(name string) {
	if name == "nt" {
		s.open = lcfrs.NoParent
	}
}

func (s *tigerSentence) parent(n tigerNode) *int32 {
	if n.isWord {
		return &s.Words[n.index].Parent
	}
	return &s.Phrases[n.index].Parent
}

func (s *tigerSentence) link() {
	for _, edge := range s.edges {
		switch n, ok := s.nodes[edge.child]; {
		case !ok:
			s.failf("an edge leads to the unknown id %.40q", edge.child)
		case *s.parent(n) != lcfrs.NoParent:
			s.failf("the node %.40q has two parents", edge.child)
		default:
			edges := s.PhraseEdges
			if *s.parent(n) = edge.parent; n.isWord {
				edges = s.WordEdges
			}
			s.label(edges, int(n.index), []byte(edge.label))
		}
	}
	if root, ok := s.ownRoot(); ok {
		s.adopt(root)
	} else {
		s.addRoot()
	}
}

// ownRoot finds a VROOT that the file itself provides, either as the graph's root or as the only
// phrase without a parent.
func (s *tigerSentence) ownRoot() (root int32, ok bool) {
	isRoot := func(i int32) bool {
		return s.Phrases[i].Parent == lcfrs.NoParent && s.Phrases[i].Label == virtualRoot
	}
	if n, ok := s.nodes[s.root]; ok && !n.isWord && isRoot(n.index) {
		return n.index, true
	}
	tops := 0
	for i, phrase := range s.Phrases {
		if phrase.Parent == lcfrs.NoParent {
			root, tops = int32(i), tops+1
		}
	}
	return root, tops == 1 && isRoot(root)
}

// claimsTiger reports whether the lines contain the start of a graph. The list of tags in a header
// can fill all the given lines, so the start of that list is also accepted.
func claimsTiger(lines [][]byte) bool {
	last := ""
	for e := range firstElements(lines) {
		name := e.Name.Local
		if last == "graph" && name == "terminals" || last == "annotation" && name == "feature" && value(e, "domain") != "" {
			return true
		}
		last = name
	}
	return false
}
