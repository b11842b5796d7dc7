package trees

import (
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/treebank"
)

// Heads says how to find the head of a phrase that the treebank gives none.
type Heads struct{ Rules treebank.HeadRules }

// headFunctions are the edge labels of a head, in any case. The last six are Alpino's.
var headFunctions = []string{"hd", "head", "cmp", "crd", "rhd", "whd", "nucl", "dlink"}

func (n *node) hasHeadFunction() bool {
	for function := range strings.SplitSeq(n.Function, "-") {
		if slices.ContainsFunc(headFunctions, func(known string) bool { return strings.EqualFold(known, function) }) {
			return true
		}
	}
	return false
}

// matches reports whether a head rule's label is that of n, with or without its function.
func (n *node) matches(label string) bool {
	return strings.EqualFold(label, n.category()) || n.Function != "" && strings.EqualFold(label, n.category()+"-"+n.Function)
}

// findHeads marks one child of each phrase as its head. It counts only the phrases that have a choice.
func (e *Editor) findHeads() {
	e.findChildren()
	for i := e.words; int(i) < len(e.nodes); i++ {
		phrase := &e.nodes[i]
		head := phrase.children[0]
		if len(phrase.children) > 1 {
			head = e.headOf(i)
		}
		for _, child := range phrase.children {
			e.nodes[child].Head = child == head
		}
	}
}

func (e *Editor) headOf(i int32) int32 {
	phrase, counts := &e.nodes[i], &e.Changes
	if e.dependencies && i < 2*e.words {
		counts.HeadsByDependency++
		return i - e.words
	}
	if head, ok := e.firstChild(phrase, false, (*node).hasHeadFunction); ok {
		counts.HeadsByEdge++
		return head
	}
	category := phrase.category()
	rules, fromRight := e.Heads.Rules[strings.ToUpper(category)], false
	if phrase.Function != "" {
		rules = append(slices.Clip(e.Heads.Rules[strings.ToUpper(category+"-"+phrase.Function)]), rules...)
	}
	for _, rule := range rules {
		size := 1
		if fromRight = rule.FromRight; rule.AnyLabel {
			size = max(len(rule.Labels), 1)
		}
		for labels := range slices.Chunk(rule.Labels, size) {
			if head, ok := e.firstChild(phrase, fromRight, func(n *node) bool { return slices.ContainsFunc(labels, n.matches) }); ok {
				counts.HeadsByRule++
				return head
			}
		}
	}
	if rules != nil {
		counts.HeadsByRule++
	} else {
		if counts.HeadsByDefault == nil {
			counts.HeadsByDefault = map[string]int64{}
		}
		counts.HeadsByDefault[strings.Clone(category)]++
	}
	head, _ := e.firstChild(phrase, fromRight, func(n *node) bool { return !isPunctuation(n.label) })
	return head
}

// firstChild returns the first child from one end of a phrase that passes test. If none does, it returns
// the child at that end, and false.
func (e *Editor) firstChild(phrase *node, fromRight bool, test func(*node) bool) (int32, bool) {
	each, end := slices.All(phrase.children), phrase.children[0]
	if fromRight {
		each, end = slices.Backward(phrase.children), phrase.children[len(phrase.children)-1]
	}
	for _, child := range each {
		if test(&e.nodes[child]) {
			return child, true
		}
	}
	return end, false
}
