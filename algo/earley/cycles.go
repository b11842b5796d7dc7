// Removal of unary cycles. Rules such as A -> B and B -> A would give a pair infinitely many
// derivations, and would put cycles into the forest. So NewGrammar rewrites each strongly connected
// set of categories as follows.
//
// Each category in the set gets a twin, which takes over all its rules except the unary rules
// within the set. Those unary rules are replaced by chains: one new unary rule from each category
// to each twin. For example, with the twins A' and B', the cycle above becomes
//
//	A -> A'    A -> B'    B -> A'    B -> B'
//
// The weight of the chain A -> B' is the total weight of all the paths of unary rules from A to B.
// It is computed by the matrix closure of Lehmann (1977), in cubic time. If that total is infinite,
// as it is when every rule has weight 1, the cycle is cut: each chain represents only one shortest
// path.

package earley

import (
	"fmt"
	"math"
	"slices"
)

// MaxCycle is the maximum number of categories that may all derive each other through unary rules.
// Preparing such a cycle takes cubic time, and so does counting its rules for each pair.
const MaxCycle = 100

// A CycleError reports a cycle of unary rules that [NewGrammar] cannot handle. Either the cycle has
// more than [MaxCycle] categories, or one of its rules has a daughter that is NIL on one side.
// Categories lists the categories in the cycle.
type CycleError struct{ Categories []int }

func (e *CycleError) Error() string {
	return fmt.Sprintf("earley: the cycle of unary rules among the categories %v has more than %d categories, or a daughter that is NIL on one side", e.Categories, MaxCycle)
}

type cycles struct {
	given  int         // the number of rules that the caller gave
	chains []chain     // chains[i] describes rule given+i
	twinOf map[int]int // maps each twin to its original category
	cut    [][]int
}

// CutCycles returns the categories of each cycle of unary rules whose weight is 1 or more. The
// total weight of the derivations through such a cycle would be infinite. So the grammar keeps only
// one shortest path between any two categories of the cycle.
func (g *Grammar) CutCycles() [][]int { return g.cut }

// A cycle is a set of categories that is strongly connected by unary rules, which are its arcs. Its
// matrices are indexed by position in categories. For each two categories, sums contains the total
// weight of all the paths between them, and best contains the weight of the best path.
type cycle struct {
	categories []int
	arcs       []arc
	sums, best [][]float64
	next       [][]int // the first arc of the best path
	isCut      bool
}

type arc struct {
	rule, from, to int
	weight         float64
}

// A chain represents all the paths between two categories of a cycle.
type chain struct {
	*cycle
	from, to int
}

func (r *Rule) isUnary() bool { return len(r.Daughters) == 1 && r.Daughters[0].Category != None }

func (g *Grammar) closeCycles() error {
	g.given, g.twinOf = len(g.rules), map[int]int{}
	successors := make([][]int, g.categories)
	for _, r := range g.rules {
		if r.isUnary() {
			successors[r.LHS] = append(successors[r.LHS], r.Daughters[0].Category)
		}
	}
	var all []*cycle
	member := map[int]chain{} // for each category: its cycle, its position there (from), and its twin (to)
	for _, categories := range cyclicComponents(successors) {
		if len(categories) > MaxCycle {
			return &CycleError{categories}
		}
		all = append(all, &cycle{categories: categories})
		for place, category := range categories {
			member[category] = chain{all[len(all)-1], place, g.categories}
			g.twinOf[g.categories], g.categories = category, g.categories+1
		}
	}
	for i := range g.rules {
		r := &g.rules[i]
		switch mother, found := member[r.LHS]; {
		case !found:
		case !r.isUnary() || member[r.Daughters[0].Category].cycle != mother.cycle:
			r.LHS = mother.to
		case r.Daughters[0].Ranks != [2]int{1, 1}:
			return &CycleError{mother.categories}
		default:
			mother.arcs = append(mother.arcs, arc{i, mother.from, member[r.Daughters[0].Category].from, r.Weight})
			r.Daughters = nil
		}
	}
	for _, c := range all {
		if !c.close() {
			c.cut()
			g.cut = append(g.cut, c.categories)
		}
		for from, mother := range c.categories {
			for to, daughter := range c.categories {
				g.rules = append(g.rules, Rule{LHS: mother, Daughters: []Daughter{{Category: member[daughter].to, Ranks: [2]int{1, 1}}}})
				g.weights = append(g.weights, weight{math.Log(c.sums[from][to]), math.Log(c.best[from][to])})
				g.chains = append(g.chains, chain{c, from, to})
			}
		}
	}
	return nil
}

// cyclicComponents returns the strongly connected components that contain a cycle. It uses Tarjan's
// algorithm.
func cyclicComponents(successors [][]int) (components [][]int) {
	const done = math.MaxInt
	var stack []int
	low := make([]int, len(successors)) // 1 + the lowest stack index that each vertex is known to reach
	var visit func(int)
	visit = func(v int) {
		stack = append(stack, v)
		depth := len(stack)
		low[v] = depth
		for _, w := range successors[v] {
			if low[w] == 0 {
				visit(w)
			}
			low[v] = min(low[v], low[w])
		}
		if low[v] < depth {
			return
		}
		component := stack[depth-1:]
		if stack = stack[:depth-1]; len(component) > 1 || slices.Contains(successors[v], v) {
			components = append(components, slices.Sorted(slices.Values(component)))
		}
		for _, w := range component {
			low[w] = done
		}
	}
	for v := range successors {
		if low[v] == 0 {
			visit(v)
		}
	}
	return components
}

// close computes the matrices of c. It reports false if the sums are infinite.
func (c *cycle) close() bool {
	n := len(c.categories)
	for range n {
		c.sums, c.best, c.next = append(c.sums, make([]float64, n)), append(c.best, make([]float64, n)), append(c.next, make([]int, n))
	}
	for i, a := range c.arcs {
		if c.sums[a.from][a.to] += a.weight; a.weight > c.best[a.from][a.to] {
			c.best[a.from][a.to], c.next[a.from][a.to] = a.weight, i
		}
	}
	for k := range n {
		if c.sums[k][k] > 1-1e-12 {
			return false
		}
		loops, onward := 1/(1-c.sums[k][k]), slices.Clone(c.sums[k])
		for i := range n {
			toward := c.sums[i][k] * loops
			for j := range n {
				c.sums[i][j] += toward * onward[j]
				if w := c.best[i][k] * c.best[k][j]; w > c.best[i][j] {
					c.best[i][j], c.next[i][j] = w, c.next[i][k]
				}
			}
		}
	}
	for k := range n { // Add the empty path from each category to itself.
		c.sums[k][k], c.best[k][k] = c.sums[k][k]+1, 1
	}
	return true
}

// cut refills the matrices of c so that each chain represents one shortest path. It finds the paths
// by a breadth-first search backwards from each category.
func (c *cycle) cut() {
	c.isCut, c.sums = true, c.best
	for _, row := range c.best {
		clear(row)
	}
	for to := range c.categories {
		c.best[to][to] = 1
		for queue := []int{to}; len(queue) > 0; queue = queue[1:] {
			for i, a := range c.arcs {
				if w := a.weight * c.best[a.to][to]; a.to == queue[0] && c.best[a.from][to] == 0 && w > 0 {
					c.best[a.from][to], c.next[a.from][to], queue = min(w, math.MaxFloat64), i, append(queue, a.from)
				}
			}
		}
	}
}

// step returns the first arc of the best path of c, and the chain for the rest of the path.
func (c chain) step() (arc, chain) {
	a := c.arcs[c.next[c.from][c.to]]
	return a, chain{c.cycle, a.to, c.to}
}

// unfold returns the tree for the best path of c: a unary node for each arc, on top of last, which
// is the node of the path's final category.
func (c chain) unfold(last *Node) *Node {
	if c.from == c.to {
		return last
	}
	_, rest := c.step()
	return newNode(c.categories[c.from], []*Node{rest.unfold(last)})
}

// count distributes n, the expected count of the chain, among the unary rules on its paths.
func (c chain) count(n float64, count func(rule int, n float64)) {
	if c.isCut {
		for c.from != c.to {
			var a arc
			a, c = c.step()
			count(a.rule, n)
		}
		return
	}
	for _, a := range c.arcs {
		count(a.rule, n*c.sums[c.from][a.from]*a.weight*c.sums[a.to][c.to]/c.sums[c.from][c.to])
	}
}
