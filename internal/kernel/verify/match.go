package verify

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/kernel/ranking"
)

// A matcher pairs the claims of the two grammars with each other, one rule at a time.
//
// A rule can occur any number of times with different scores, so the matcher cannot keep all its
// claims in memory. The claims arrive in order of level. A claim waits for a partner only until the
// level has risen so far that no later claim can be within the tolerance.
type matcher struct {
	findings *Findings

	rule    []byte
	waiting [2][]lot // for each grammar, the lots awaiting a partner, in order of level
	// For each grammar, surplus counts the claims that found no partner, and unmatched keeps the
	// earliest of them.
	unmatched [2][]lot
	surplus   [2]int64

	originalTrees bool
	strangeTrees  lot // trees of the rewritten grammar that the original lacks
}

// A lot is a number of identical claims from one grammar.
type lot struct {
	count  int64
	at     Place
	scores []byte
	// reach is the highest level at which a claim could still match this lot's scores.
	reach float64
}

// add processes all the claims that have the same key. The argument claimed is the part of the key
// after the rule, and c counts the claims of each grammar.
func (m *matcher) add(rule, claimed []byte, c census) {
	if !bytes.Equal(rule, m.rule) {
		m.endRule()
		m.rule = append(m.rule[:0], rule...)
	}
	equal := min(c[original].count, c[rewritten].count)
	if claimed[0] == treeClaim {
		m.originalTrees = m.originalTrees || c[original].count > 0
		if n := c[rewritten].count - equal; n > 0 {
			m.strangeTrees = lot{count: m.strangeTrees.count + n, at: c[rewritten].last}
		}
		return
	}
	m.findings.Matched += equal
	for g, seen := range c {
		if seen.count > equal {
			level, scores := cutLevel(claimed[1:])
			m.expire(func(l lot) bool { return l.reach < level })
			// Each score can move the level by up to Tolerance. An encoded score takes more than 8
			// bytes, so len(scores)/8 overestimates their number. The rest of the margin is for
			// scores that only the partner has.
			reach := level + Tolerance*float64(len(scores)/8+8)
			m.offer(grammar(g), lot{seen.count - equal, seen.last, scores, reach})
		}
	}
}

// offer matches l, a lot of grammar g, against the waiting lots of the other grammar. Any claims of
// l that remain unmatched start to wait.
func (m *matcher) offer(g grammar, l lot) {
	others := m.waiting[1-g]
	for i := 0; i < len(others) && l.count > 0; i++ {
		if _, _, differ := disagreement(l.scores, others[i].scores); !differ {
			n := min(l.count, others[i].count)
			l.count, others[i].count = l.count-n, others[i].count-n
			m.findings.Matched += n
		}
	}
	m.waiting[1-g] = slices.DeleteFunc(others, func(l lot) bool { return l.count == 0 })
	if l.count > 0 {
		l.scores = slices.Clone(l.scores)
		m.waiting[g] = append(m.waiting[g], l)
	}
}

// expire moves the oldest waiting lots to the unmatched claims, for as long as stale returns true.
func (m *matcher) expire(stale func(lot) bool) {
	for g := range m.waiting {
		for ; len(m.waiting[g]) > 0 && stale(m.waiting[g][0]); m.waiting[g] = m.waiting[g][1:] {
			l := m.waiting[g][0]
			m.surplus[g] += l.count
			m.unmatched[g] = ranking.Offer(m.unmatched[g], shown, l, func(a, b lot) int { return a.at.Compare(b.at) }, nil)
		}
	}
}

// endRule reports the differences found for the current rule, and resets the matcher.
func (m *matcher) endRule() {
	m.expire(func(lot) bool { return true })
	if m.surplus != [2]int64{} {
		m.reportUnmatched()
	} else if t := m.strangeTrees; t.count > 0 && m.originalTrees {
		m.findings.Matched -= t.count
		m.findings.add(Difference{Kind: otherTree, Place: t.at, Subject: describeRule(m.rule)}, t.count)
	}
	m.unmatched, m.surplus, m.originalTrees, m.strangeTrees = [2][]lot{}, [2]int64{}, false, lot{}
}

// reportUnmatched reports the claims of the current rule that found no partner. An unmatched claim
// from each grammar together count as one rule whose scores have changed. Any further claims count
// as missing or extra rules.
func (m *matcher) reportUnmatched() {
	f, subject := m.findings, describeRule(m.rule)
	changed := min(m.surplus[original], m.surplus[rewritten])
	f.count(otherScores, changed)
	was, is := m.unmatched[original], m.unmatched[rewritten]
	for len(was) > 0 && len(is) > 0 {
		before, after, _ := disagreement(was[0].scores, is[0].scores)
		f.show(Difference{
			Kind: otherScores, Place: is[0].at, Other: []Place{was[0].at}, Subject: subject,
			Detail: fmt.Sprintf("score %s is %v, and was %v", after.name, after, before),
		})
		n := min(was[0].count, is[0].count)
		was, is = take(was, n), take(is, n)
	}
	for g, left := range [2][]lot{was, is} {
		if kind, n := [2]Kind{missing, extra}[g], m.surplus[g]-changed; n > 0 {
			f.count(kind, n)
			for _, l := range left {
				f.show(Difference{Kind: kind, Place: l.at, Subject: subject})
			}
		}
	}
}

// take removes n claims from the first lot.
func take(lots []lot, n int64) []lot {
	if lots[0].count -= n; lots[0].count == 0 {
		return lots[1:]
	}
	return lots
}
