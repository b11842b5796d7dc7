package strategy

// chains shortens the runs of children of fan-out 1 in a production, as far as that
// loses nothing, and puts them back into a strategy. It can be reused.
type chains struct {
	y      Yield
	kernel Yield
	counts []int32 // of each child's variables, and then its number in the kernel
	// links has, for each child of the kernel, the range of y that it stands for.
	links []struct{ start, end int32 }
}

// shorten returns the production that is left, with its children numbered in
// order of appearance. It is valid until the next call.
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
			number[child] = 1 // It has a loop.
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

// restore appends in postfix the production's strategy, given the kernel's.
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
