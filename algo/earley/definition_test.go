package earley_test

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/earley"
)

// words is a set of positions on each side.
type words [2]uint

func (w words) first(side int) int { return bits.TrailingZeros(w[side]) }

func (w words) size() int { return bits.OnesCount(w[0]) + bits.OnesCount(w[1]) }

// derivations groups derivations by the set of words that they leave NIL, and totals each group.
// Whether those words are allowed to be NIL can be decided only at the root.
type derivations map[words]total

type total struct{ sum, best float64 }

func (d derivations) add(more derivations, weight float64) {
	for nils, t := range more {
		d[nils] = total{d[nils].sum + weight*t.sum, max(d[nils].best, weight*t.best)}
	}
}

func (d derivations) times(other derivations) derivations {
	product := derivations{}
	for a, s := range d {
		for b, t := range other {
			product.add(derivations{{a[0] | b[0], a[1] | b[1]}: {s.sum * t.sum, s.best * t.best}}, 1)
		}
	}
	return product
}

// A definition is a brute-force parser. It tries every way to divide a constituent's words among
// its daughters.
type definition struct {
	earley.Options
	*earley.Pair
	known map[words][]derivations // by category
}

func (d *definition) linked(w words) bool {
	for _, l := range d.Links {
		if w[0]>>l.Source&1 != 0 && w[1]>>l.Target&1 != 0 {
			return true
		}
	}
	return false
}

func (d *definition) continuous(w words) bool {
	for side, set := range w {
		free := d.Discontinuous && (side == 0) == (d.Master == earley.Target)
		if set >>= w.first(side) & 63; !free && set&(set+1) != 0 {
			return false
		}
	}
	return true
}

// eachDivision calls visit for each way to divide the words in rest into contiguous parts.
func (d *definition) eachDivision(rest words, parts []words, visit func([]words)) {
	if rest.size() == 0 {
		visit(parts)
		return
	}
	for s := range rest[0] + 1 {
		for t := range rest[1] + 1 {
			hasFirst := s&rest[0]&-rest[0] != 0 || rest[0] == 0 && t&rest[1]&-rest[1] != 0
			if part := (words{s, t}); s&^rest[0] == 0 && t&^rest[1] == 0 && hasFirst && d.continuous(part) {
				d.eachDivision(words{rest[0] &^ s, rest[1] &^ t}, append(parts, part), visit)
			}
		}
	}
}

// leaf returns the positions of the words in w and, if they can form a leaf, its single derivation.
func (d *definition) leaf(w words) (at [2]int32, _ derivations) {
	at = [2]int32{earley.None, earley.None}
	for side, set := range w {
		if set&(set-1) != 0 {
			return at, nil
		} else if set != 0 {
			at[side] = d.Words[side][w.first(side)]
		}
	}
	if w.size() == 1 {
		return at, derivations{w: {1, 1}}
	} else if d.Unguided || d.linked(w) {
		return at, derivations{{}: {1, 1}}
	}
	return at, nil
}

func (d *definition) all() words { return words{1<<len(d.Words[0]) - 1, 1<<len(d.Words[1]) - 1} }

// legal totals the derivations of the pair in which no link has a NIL at both ends.
func (d *definition) legal(all derivations) (t total) {
	for nils, u := range all {
		if d.Unguided || !d.linked(nils) {
			t = total{t.sum + u.sum, max(t.best, u.best)}
		}
	}
	return t
}

const categories = 3

func (d *definition) byRules(rules []earley.Rule, w words) []derivations {
	if d.known[w] != nil {
		return d.known[w]
	}
	base := []derivations{{}, {}, {}}
	var unary []earley.Rule
	for _, r := range rules {
		if len(r.Daughters) == 1 && r.Daughters[0].Category != earley.None {
			unary = append(unary, r)
			continue
		}
		d.eachDivision(w, nil, func(parts []words) {
			if len(parts) == len(r.Daughters) {
				eachOrder(parts, 0, func() { base[r.LHS].add(d.apply(rules, r, parts), r.Weight) })
			}
		})
	}
	// Longer chains of unary rules weigh too little to affect the result.
	for range 60 {
		longer := []derivations{{}, {}, {}}
		for category := range longer {
			longer[category].add(base[category], 1)
		}
		for _, r := range unary {
			if d.known[w] != nil {
				longer[r.LHS].add(d.known[w][r.Daughters[0].Category], r.Weight)
			}
		}
		d.known[w] = longer
	}
	return d.known[w]
}

func eachOrder(parts []words, from int, visit func()) {
	if from == len(parts) {
		visit()
	}
	for i := from; i < len(parts); i++ {
		parts[from], parts[i] = parts[i], parts[from]
		eachOrder(parts, from+1, visit)
		parts[from], parts[i] = parts[i], parts[from]
	}
}

// apply returns the derivations in which each daughter of a rule derives the corresponding part.
func (d *definition) apply(rules []earley.Rule, r earley.Rule, parts []words) derivations {
	var own words
	for i, a := range r.Daughters {
		for side := range 2 {
			if a.Ranks[side] == 0 && parts[i][side] != 0 {
				return nil
			}
			for j, b := range r.Daughters {
				if parts[i][side] != 0 && parts[j][side] != 0 && a.Ranks[side] < b.Ranks[side] && parts[i].first(side) > parts[j].first(side) {
					return nil
				}
			}
			if r.Loose && a.Category == earley.None {
				own[side] |= parts[i][side]
			}
		}
	}
	product := derivations{{}: {1, 1}}
	for i, a := range r.Daughters {
		switch at, leaf := d.leaf(parts[i]); {
		case a.Category != earley.None:
			product = product.times(d.byRules(rules, parts[i])[a.Category])
		case at != a.Words || leaf == nil:
			return nil
		case !d.linked(words{parts[i][0], own[1]}) && !d.linked(words{own[0], parts[i][1]}):
			product = product.times(leaf)
		}
	}
	return product
}

func (d *definition) flat(weight func(earley.Choice) float64, w words) derivations {
	if d.known[w] != nil {
		return d.known[w][0]
	}
	all := derivations{}
	d.eachDivision(w, nil, func(parts []words) {
		for _, head := range parts {
			tags, product := d.leaf(head)
			if product == nil || (head[0] == 0) != (w[0] == 0) || (head[1] == 0) != (w[1] == 0) {
				continue
			}
			c := earley.Choice{Head: tags}
			for _, part := range parts {
				if part == head {
					continue
				}
				asWord, asPhrase, sister := c, c, derivations{}
				for side := range 2 {
					if part[side] != 0 {
						if asWord.Places[side] = earley.Right; part.first(side) < head.first(side) {
							asWord.Places[side] = earley.Left
						}
					}
				}
				var leaf derivations
				asWord.Word, leaf = d.leaf(part)
				asWord.Decision, asPhrase.Decision, asPhrase.Places = earley.AddWord, earley.AddPhrase, asWord.Places
				sister.add(leaf, weight(asWord))
				sister.add(d.flat(weight, part), weight(asPhrase))
				product, c.Sisters = product.times(sister), min(c.Sisters+1, earley.MaxSisters)
			}
			c.Decision = earley.Stop
			all.add(product, weight(earley.Choice{Head: tags})*weight(c))
		}
	})
	d.known[w] = []derivations{all}
	return all
}
