package strategy

// chains shortens the runs of children of fan-out 1 in a production, without changing its optimal
// cost. (The comment at the top of production.go explains why that is safe.) The shortened
// production is called the kernel. Given a strategy for the kernel, chains restores the removed
// children. It can be reused.
type chains struct {
	y      Yield
	kernel Yield
	counts []int32 // each child's number of variables, followed by each child's number in the kernel
	// links contains, for each child of the kernel, the range of y that the child represents.
	links []struct{ start, end int32 }
}

// shorten returns the kernel of y, with its children renumbered in order of appearance. The result
// is valid until the next call.
func (c *chains) shorten(y Yield, rank int) Yield {
	c.y, c.kernel, c.links = y, c.kernel[:0], c.links[:0]
	c.counts = resize(c.counts, 2*(rank+1))
	clear(c.counts)
	variables, number := c.counts[:rank+1], c.counts[rank+1:]
	keep := 0
	for i := range len(y) + 1 {
		child := y.at(i)
		variables[child]++
		if child == y.at(i-1) && number[child] == 0 {
			number[child] = 1 // This vertex has a loop. Count it only once.
			keep++
		}
	}
	clear(number)

	run := 0
	for i, child := range y {
		if run++; child == 0 || variables[child] > 1 {
			run = 0
		}
		if run > max(keep, 1) {
			c.links[len(c.links)-1].end++
			continue
		}
		if child != 0 && number[child] == 0 {
			c.links = append(c.links, struct{ start, end int32 }{int32(i), int32(i + 1)})
			number[child] = int32(len(c.links))
		}
		c.kernel = append(c.kernel, number[child])
	}
	return c.kernel
}

// restore appends to postfix the strategy for the whole production, given the strategy ofKernel for
// its kernel.
func (c *chains) restore(postfix, ofKernel []int32) []int32 {
	for _, token := range ofKernel {
		if token == combine {
			postfix = append(postfix, combine)
			continue
		}
		link := c.links[token-1]
		postfix = append(postfix, c.y[link.start])
		for _, child := range c.y[link.start+1 : link.end] {
			postfix = append(postfix, child, combine)
		}
	}
	return postfix
}
