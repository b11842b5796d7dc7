package trees

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/record"
)

// The orders in which a phrase's children can be added to its head.
const (
	HeadOutward = "head-outward"
	HeadDriven  = "head-driven"
)

// maxLabelBytes limits the new labels of one tree. With all the context, their size grows with the
// square of the rank.
const maxLabelBytes = 64 << 20

// A Binarization says how to binarize trees whose heads have been found.
type Binarization struct {
	Order string
	// Minimize and MaxWork apply to the order HeadDriven.
	Minimize strategy.Measure
	MaxWork  int64
	// A virtual label names at most Horizontal children, and any label names at most Ancestors phrases
	// above it.
	Horizontal, Ancestors int
	// Format names the LCFRS format for which the labels are meant.
	Format string
}

func (e *Editor) binarize(ctx context.Context, productions iter.Seq2[int, *lcfrs.Production]) error {
	for i := range e.nodes {
		if label := e.nodes[i].label; lcfrsfmt.Category(label) != label {
			return record.Refuse(fmt.Errorf("the label %.40q has context, so the tree is already binarized", label))
		}
	}
	e.findChildren()
	format, size := lcfrsfmt.Lookup(e.Binarize.Format), 0
	labels, unproven, virtual := make([]string, len(e.nodes)), int64(0), int64(0)
	tooLarge := func(label string) bool {
		size += len(label)
		return size > maxLabelBytes
	}
	for i := e.words; int(i) < len(labels); i++ {
		e.context = e.context[:0]
		for above := e.nodes[i].parent; above != lcfrs.NoParent && len(e.context) < e.Binarize.Ancestors; above = e.nodes[above].parent {
			e.context = append(e.context, e.nodes[above].label)
		}
		if labels[i] = lcfrsfmt.WithAncestors(e.nodes[i].label, e.context); tooLarge(labels[i]) {
			return errLabels
		}
	}
	for number, p := range productions {
		phrase := e.words + int32(number)
		children := e.nodes[phrase].children
		if len(children) <= 2 {
			continue
		}
		head := max(slices.IndexFunc(children, func(child int32) bool { return e.nodes[child].Head }), 0)
		plan, err := e.order(ctx, p, head+1)
		if err != nil {
			return err
		} else if !plan.Proven {
			unproven++
		}
		// The context grows from the end of this list towards its start.
		e.context = slices.Grow(e.context[:0], len(children))[:len(children)]
		part, newest := children[head], len(children)-1
		e.context[newest] = e.nodes[part].label
		for _, next := range plan.Strategy.Pairs() {
			if newest--; newest == 0 {
				break
			}
			child := children[next-1]
			e.context[newest] = e.nodes[child].label
			label := format.PartOf(labels[phrase], e.context[newest:][:min(len(children)-newest, e.Binarize.Horizontal)])
			if virtual++; tooLarge(label) {
				return errLabels
			}
			larger := e.add(node{label: label, parent: phrase, Edge: treebank.Edge{Head: true}})
			e.nodes[part].parent, e.nodes[child].parent, part = larger, larger, larger
		}
	}
	for i := e.words; int(i) < len(labels); i++ {
		e.nodes[i].label = labels[i]
	}
	e.dependencies = false
	e.Changes.Virtual, e.Changes.Unproven = e.Changes.Virtual+virtual, e.Changes.Unproven+unproven
	return nil
}

var errLabels = record.Refuse(fmt.Errorf("the labels of the binarized tree are larger than the limit of %d MiB; lower --horizontal or --vertical", maxLabelBytes>>20))

func (e *Editor) order(ctx context.Context, p *lcfrs.Production, head int) (strategy.Binarization, error) {
	if e.Binarize.Order == HeadOutward {
		return strategy.Binarization{Strategy: strategy.HeadOutward(p.Rank(), head), Proven: true}, nil
	}
	e.yield = p.AppendYield(e.yield[:0])
	return (&strategy.Searcher{MaxWork: e.Binarize.MaxWork}).HeadDriven(ctx, e.yield, head, e.Binarize.Minimize)
}
