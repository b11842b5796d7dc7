// Unary cycles, which would give a forest cycles too. Where unary rules lead from each of
// some categories to every other, each category gets a twin, which takes over its other
// rules. The unary ones give way to a chain from each category to each twin, which weighs
// as all the paths between the two, by Lehmann's (1977) closure of their matrix. If
// that sum is infinite, as it is for rules without weights, a chain is one shortest path.

package earley

import (
	"fmt"
	"math"
	"slices"
)

// MaxCycle is the most categories that may all lead to each other. Their closure takes
// cubic time, and so does counting its rules for a pair.
const MaxCycle = 100

// A CycleError says that some unary rules make a cycle that has over [MaxCycle]
// categories, or a daughter that is NIL on one side.
type CycleError struct{ Categories []int }

func (e *CycleError) Error() string {
	return fmt.Sprint("earley: cannot close the cycle of unary rules among the categories ", e.Categories)
}

type cycles struct {
	given  int         // the number of rules that are no chain
	chains []chain     // the rest
	twinOf map[int]int // the category that a twin stands for
	cut    [][]int
}

// CutCycles returns the categories of each cycle of unary rules that weighs 1 or more. Its
// derivations have no sum, so only one shortest way between any two categories is kept.
func (g *Grammar) CutCycles() [][]int { return g.cut }

// A cycle is a strongly connected set of categories. Its matrices are by place in that.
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
	member := map[int]chain{} // a category's cycle, and its place there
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

// cyclicComponents returns the strongly connected components that have an arc, by
// Tarjan's algorithm.
func cyclicComponents(successors [][]int) (components [][]int) {
	const done = math.MaxInt
	var stack []int
	low := make([]int, len(successors)) // 1 + a place in the stack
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

// close finds the matrices, and reports whether the sums are finite.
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
	for k := range n { // The path of no rules.
		c.sums[k][k], c.best[k][k] = c.sums[k][k]+1, 1
	}
	return true
}

// cut fills the matrices by a breadth-first search back from each category.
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

// step returns the first arc of a chain's best path, and the chain that is left.
func (c chain) step() (arc, chain) {
	a := c.arcs[c.next[c.from][c.to]]
	return a, chain{c.cycle, a.to, c.to}
}

// unfold returns the best path of a chain, over the node of its last category.
func (c chain) unfold(last *Node) *Node {
	if c.from == c.to {
		return last
	}
	_, rest := c.step()
	return newNode(c.categories[c.from], []*Node{rest.unfold(last)})
}

// count shares out a chain's count among the rules of its paths.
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
