package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/kernel/trees"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() { run.Register[*editStep]() }

// Trees is a collection of the trees of a treebank. Pass it through the transforms that change trees, such
// as [PrepareTrees], and then to [TreesToProductions], [TallyTrees] or [WriteTreeVerdicts]. The summaries
// of those count the changes, in [schemas.Summary.Trees].
type Trees struct {
	flow   flow
	headed bool
}

// ReadTreeBatches reads the trees of a source. It returns an error unless the source is a treebank.
func ReadTreeBatches(s beam.Scope, source *Source) (Trees, error) {
	for file := range source.files {
		if !file.IsTreebank() {
			return Trees{}, fmt.Errorf("%s contains %s, but a treebank is expected here", file.Name, file.Holds())
		}
	}
	return Trees{flow: read[*record.TreeBatch](s, source)}, nil
}

// TreeOptions are the options of [PrepareTrees]. The zero value changes nothing.
type TreeOptions struct {
	// These are the arguments of [PlacePunctuation], [LabelRoots] and [LabelFunctions].
	Punctuation, Root, Functions string
}

// Check returns an error if the options are invalid.
func (o TreeOptions) Check() error {
	if strings.ContainsFunc(o.Root, unicode.IsSpace) || !utf8.ValidString(o.Root) {
		return usage.Errorf("--root must be one label in UTF-8, without spaces")
	}
	return cmp.Or(usage.Choice("--punctuation", o.Punctuation, trees.Keep, trees.Attach, trees.Remove), usage.Choice("--functions", o.Functions, trees.Keep, trees.Cut))
}

// PrepareTrees applies [PlacePunctuation], [LabelRoots] and [LabelFunctions], in that order. For each of
// them, an empty argument changes nothing, and an invalid one fails the job.
func PrepareTrees(s beam.Scope, t Trees, o TreeOptions) Trees {
	return LabelFunctions(s, LabelRoots(s, PlacePunctuation(s, t, o.Punctuation), o.Root), o.Functions)
}

// PlacePunctuation keeps punctuation from making gaps. If how is "attach", each mark moves to the lowest
// phrase that has the words on both its sides, or to the top of the tree. If it is "remove", the marks are
// taken out. "keep" leaves them where they are. A mark is known by its tag.
func PlacePunctuation(s beam.Scope, t Trees, how string) Trees {
	if how == trees.Keep {
		return t
	}
	t.headed = t.headed && how == "" // A mark may have been a head.
	return t.prepare(s, "PlacePunctuation", TreeOptions{Punctuation: how})
}

// LabelRoots gives every tree the same root label. It renames a root such as VROOT or TOP, and adds a
// node above any other.
func LabelRoots(s beam.Scope, t Trees, label string) Trees {
	return t.prepare(s, "LabelRoots", TreeOptions{Root: label})
}

// LabelFunctions puts each phrase's function tag or edge label in its label if how is "keep", as in
// NP-SBJ. If how is "cut", it takes those out, and also the subtype of a relation such as nmod:poss.
func LabelFunctions(s beam.Scope, t Trees, how string) Trees {
	return t.prepare(s, "LabelFunctions", TreeOptions{Functions: how})
}

func (t Trees) prepare(s beam.Scope, name string, o TreeOptions) Trees {
	if t.flow.job.err = cmp.Or(t.flow.job.err, o.Check()); o == (TreeOptions{}) {
		return t
	}
	return t.edit(s, name, trees.Edit{Punctuation: o.Punctuation, Root: o.Root, Functions: o.Functions})
}

// HeadRules say which child is the head of a phrase. The zero value has no rules.
type HeadRules struct{ rules treebank.HeadRules }

// OpenHeadRules reads a file of head rules in the notation of disco-dop and rparse, whose lines look like
// "NP right-to-left NN NNS". The encoding may be empty. Call it before [Job.Create].
func (j *Job) OpenHeadRules(ctx context.Context, path, encoding string) (HeadRules, error) {
	rules := treebank.HeadRules{}
	file, err := j.openText(ctx, input.OpenText, path, encoding)
	if err == nil {
		err = file.Parse(ctx, rules)
	}
	return HeadRules{rules}, err
}

// FindHeads marks the head child of each phrase. It takes the first of these that applies: the word of a
// dependency tree, a child with an edge label such as HD, the rules for the phrase's label, or the
// leftmost child that is not punctuation.
func FindHeads(s beam.Scope, t Trees, rules HeadRules) Trees {
	t.headed = true
	return t.edit(s, "FindHeads", trees.Edit{Heads: &trees.Heads{Rules: rules.rules}})
}

// MarkovOptions are the options of [BinarizeTrees].
type MarkovOptions struct {
	// Order is the order in which a phrase's children join its head. "head-outward" takes those on the
	// right, and then those on the left. "head-driven" searches for the best order (Crescenzi et al. 2011).
	Order string `flag:"binarize"`
	// Minimize is "fan-out" (the default) or "complexity". MaxWork limits the search for one phrase, as in
	// [SearchOptions]. Both apply only to the order "head-driven".
	Minimize string
	MaxWork  int64 `flag:"max-work"`
	// Horizontal is how many of the children added last a virtual label names. Zero means all of them, and
	// a negative number means none.
	Horizontal int
	// Vertical is how many phrases a label names: its own, and those above it. Zero means 1.
	Vertical int
}

// Check returns an error if the options are invalid. The zero value is valid, and means no binarization.
func (o MarkovOptions) Check() error {
	err := cmp.Or(usage.Choice("--binarize", o.Order, trees.HeadOutward, trees.HeadDriven), usage.Choice("--minimize", o.Minimize, "fan-out", "complexity"))
	switch {
	case err != nil:
		return err
	case o.Order == "":
		return usage.Refuse(o, "requires --binarize")
	case o.Vertical < 0:
		return usage.Errorf("--vertical must be at least 1")
	case o.Order == trees.HeadOutward:
		return usage.Refuse(MarkovOptions{Minimize: o.Minimize, MaxWork: o.MaxWork}, "requires --binarize head-driven")
	}
	return nil
}

// BinarizeTrees gives each phrase at most two children, by adding virtual nodes around its head. The trees
// must come from [FindHeads]. A virtual label names only some context, so different phrases share virtual
// nonterminals, and the grammar of the result derives more than the grammar of t. This is markovization.
//
// The argument out determines how virtual labels are spelled, and may be nil.
func BinarizeTrees(s beam.Scope, t Trees, o MarkovOptions, out *Output) (Trees, error) {
	o.Order = cmp.Or(o.Order, trees.HeadOutward)
	format, err := out.productionFormat(t.flow.source)
	if err := cmp.Or(o.Check(), err); err != nil {
		return Trees{}, err
	}
	if !t.headed {
		return Trees{}, errors.New("the trees have no heads; pass them through FindHeads first")
	}
	b := &trees.Binarization{Order: o.Order, MaxWork: o.MaxWork, Horizontal: max(cmp.Or(o.Horizontal, math.MaxInt32), 0), Ancestors: max(o.Vertical-1, 0), Format: format.Name}
	if o.Minimize == "complexity" {
		b.Minimize = strategy.ComplexityMeasure
	}
	t.flow.Markovized = o.Order
	return t.edit(s, "BinarizeTrees", trees.Edit{Binarize: b}), nil
}

func (t Trees) edit(s beam.Scope, name string, e trees.Edit) Trees {
	edited := apply(s, &t.flow, name, &editStep{e})
	t.flow.Editors = append(slices.Clip(t.flow.Editors), edited.Ref())
	return t
}

type editStep struct{ Edit trees.Edit }

func (step *editStep) Run(ctx context.Context, t *run.Task[*record.TreeBatch, *record.TreeBatch]) (schemas.TreeChanges, error) {
	editor, out := trees.Editor{Edit: step.Edit}, record.BuildTrees(t.Emit)
	err := record.Each(ctx, &t.Account, t.Batches, func(tree *record.Tree) error {
		edited, err := editor.Apply(ctx, tree)
		if err != nil {
			return err
		}
		return out.Add(edited)
	})
	return editor.Changes, cmp.Or(err, out.Close())
}
