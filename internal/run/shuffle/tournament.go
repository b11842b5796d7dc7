package shuffle

import (
	"bytes"
	"cmp"
)

// A tournament finds the cursor with the smallest entry. It is a tree of losers (Knuth 1998,
// section 5.4.1), which needs one comparison for each level where a heap needs two. This is the
// inner loop of every merge.
type tournament struct {
	cursors []cursor // in the order in which equal keys are to be returned
	// losers[n] lost the match at node n, whose children are the nodes 2n and 2n+1. Cursor i is the
	// leaf len(cursors)+i, and losers[0] is the overall winner.
	losers []player
	winner *cursor // nil once every cursor has ended
}

// A player is a cursor's index with a copy of its prefix, which decides most matches.
type player struct {
	prefix uint64
	index  int
}

func (t *tournament) begin(cursors []cursor) {
	t.cursors, t.losers = cursors, make([]player, len(cursors))
	t.crown(t.play(1))
}

// play plays all the matches below node, and returns the winner.
func (t *tournament) play(node int) player {
	if i := node - len(t.cursors); i >= 0 {
		return player{t.cursors[i].prefix, i}
	}
	p, q := t.play(2*node), t.play(2*node+1)
	if t.beats(q, p) {
		p, q = q, p
	}
	t.losers[node] = q
	return p
}

// replay finds the new winner after the old one has advanced.
func (t *tournament) replay() {
	p := player{t.winner.prefix, t.losers[0].index}
	for node := (len(t.cursors) + p.index) / 2; node > 0; node /= 2 {
		if q := t.losers[node]; t.beats(q, p) {
			t.losers[node], p = p, q
		}
	}
	t.crown(p)
}

func (t *tournament) crown(p player) {
	if t.losers[0], t.winner = p, &t.cursors[p.index]; t.winner.ended {
		t.winner = nil
	}
}

func (t *tournament) beats(p, q player) bool {
	return p.prefix < q.prefix || p.prefix == q.prefix && t.winsTie(p.index, q.index)
}

func (t *tournament) winsTie(i, j int) bool {
	c, d := &t.cursors[i], &t.cursors[j]
	if c.ended || d.ended {
		return d.ended
	}
	return cmp.Or(bytes.Compare(c.key, d.key), i-j) < 0
}
