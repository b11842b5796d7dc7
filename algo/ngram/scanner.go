// Scoring fragments of a sentence, with the smallest states of Li and Khudanpur (2008) and Heafield
// et al. (2011).
//
// A chart decoder builds a translation from the inside out, so it must score a fragment before it
// knows the words to the fragment's left. The first words get the scores of the shorter n-grams
// that lie within the fragment, and those scores are corrected when the fragment is appended to
// another. Only the ends of the fragment matter for that, and they are its State:
//
//   - left is the longest beginning that an earlier word can extend to an n-gram. Earlier words can
//     change the score of each word of left. They can change the score of the word after left only
//     by back-off weights, which do not depend on that word. They cannot affect any later word.
//   - right is the longest ending that can affect the score of a later word.
//
// Each is an n-gram of the model, so a state is two numbers. The shorter the two ends, the more
// fragments share a state, and the fewer a decoder needs to keep.

package ngram

// A State contains everything about a fragment that affects the scores of longer fragments that
// contain it. Two fragments with equal states can replace each other in any sentence, and change
// its score by the difference of their own scores. The zero value is the state of no words.
type State struct {
	left, right id
	closed      bool // left is complete: a word follows it, or the fragment begins the sentence
}

// A Scanner scores a fragment from left to right.
type Scanner struct {
	// State and Score describe the fragment so far. Score does not include the scores of fragments
	// that were passed to Append, only the corrections to them.
	State State
	Score float64

	m *Model
}

// Scan returns a scanner that continues a fragment with the given state. Pass the zero State to
// begin a new fragment.
func (m *Model) Scan(after State) Scanner { return Scanner{State: after, m: m} }

// ScanSentence returns a scanner of a fragment that follows [Begin].
func (m *Model) ScanSentence() Scanner { return m.Scan(State{right: m.begin, closed: true}) }

// EndSentence appends [End].
func (s *Scanner) EndSentence() { s.Word(s.m.end) }

// Word appends a word.
func (s *Scanner) Word(w Word) {
	m, context := s.m, s.State.right
	found := m.find(context, w)
	for ; found == empty; found = m.find(context, w) {
		s.Score += m.grams[context].backoff
		context = m.grams[context].suffix
	}
	g := &m.grams[found]
	if !s.State.closed && context == s.State.left && g.extendsLeft {
		s.State.left = found
	} else {
		s.State.closed = true
	}
	s.Score += g.score
	s.State.right = m.context(found)
}

// context returns the longest ending of an n-gram that can affect the score of a later word.
func (m *Model) context(g id) id {
	for !m.grams[g].isContext {
		g = m.grams[g].suffix
	}
	return g
}

// Append appends a fragment that has been scored by itself, and adds to s.Score only the amount by
// which the fragment's new context changes its score. It looks up fewer than [MaxOrder] words.
func (s *Scanner) Append(fragment State) {
	if s.State == (State{}) {
		s.State = fragment
		return
	}
	m := s.m
	var left [MaxOrder]*gram // left[i] is the n-gram that has scored word i of the fragment
	n := m.grams[fragment.left].length
	for i, g := n, fragment.left; i > 0; i, g = i-1, m.grams[g].prefix {
		left[i-1] = &m.grams[g]
	}
	for i, g := range left[:n] {
		if s.State.closed && int(m.grams[s.State.right].length) <= i {
			s.State.right = fragment.right // The earlier words are out of reach.
			return
		}
		s.Score -= g.score
		s.Word(g.word)
	}
	if fragment.closed {
		for g := &m.grams[s.State.right]; g.length > n; g = &m.grams[g.suffix] {
			s.Score += g.backoff
		}
		s.State.right, s.State.closed = fragment.right, true
	}
}
