package transforms

import (
	"context"
	"fmt"
	"regexp"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*deriveStep]()
	run.Register[*surveyLCFRSStep]()
}

// VerifyTrees checks that an LCFRS derives every tree of a treebank, after [PrepareTrees] with the options
// o. The grammar may be binarized by [BinarizeTrees], in any order and with any context. A tree that it
// does not derive is not an error. The result describes such trees, and is filled in when the job has
// succeeded.
//
// Each worker process loads the whole grammar into memory.
func VerifyTrees(ctx context.Context, s beam.Scope, j *Job, treebank, grammar Input, o TreeOptions) (*schemas.Verification, error) {
	source := j.newSource()
	c, err := source.addGrammars(ctx, treebank, grammar, "")
	if err != nil {
		return nil, err
	}
	if !c.OfTrees {
		return nil, usage.Errorf("--punctuation, --root and --functions apply only to a treebank, and %s is not one", source.first().Name)
	}
	return verifyTrees(s, source, c, o), nil
}

func verifyTrees(s beam.Scope, source *Source, c comparison, o TreeOptions) *schemas.Verification {
	s = s.Scope("VerifyTrees")
	grammar, j := source.beginReading(progress.Reading), source.job
	t := Trees{flow: grammar}
	t.flow.stream = readSplits[*record.TreeBatch](s, grammar, grammar.splits(s, j.ready(), splitter{Listing: new(int(verify.Original))}))
	f := PrepareTrees(s, t, o).flow
	derived := apply(s, &f, "Derive", &deriveStep{source.planned, run.Slot{TempDir: j.TempDir(), Name: fmt.Sprint("grammar-", len(j.sources))}})
	grammar.stream = readSplits[*record.ProductionBatch](s, grammar, grammar.splits(s, j.ready(), splitter{Listing: new(int(verify.Rewritten))}))
	surveyed := apply(s, &grammar, "Survey", &surveyLCFRSStep{c.Tool})
	f.Later = f.Reading.Later
	return conclude(f, &verification{Findings: []run.Ref[verify.Findings]{derived.Ref(), surveyed.Ref()}, Tool: c.Tool, OfTrees: true})
}

// fromBinarize matches the hashed and the readable names of [BinarizeProductions], whatever their prefix.
var fromBinarize = regexp.MustCompile(`([0-9a-f]{16}|:1\.1\b.*\})[>X]?$`)

// surveyLCFRSStep receives the grammar as it is read, so that its records are counted like any others.
type surveyLCFRSStep struct{ Tool string }

func (step *surveyLCFRSStep) Run(ctx context.Context, t *run.Task[*record.ProductionBatch, run.Nothing]) (found verify.Findings, err error) {
	tool := lcfrsfmt.Lookup(step.Tool)
	err = record.Each(ctx, &t.Account, t.Batches, func(p *record.Production) error {
		if p.Rank() == 2 && fromBinarize.MatchString(p.LHS) {
			return record.Errorf("%.40q is a virtual nonterminal of binarize; verify this grammar against the one that it was made from, and that one against the treebank", p.LHS)
		}
		if tool != nil {
			found.Productions.Add(tool, &p.Entry, "")
		}
		return nil
	})
	return found, err
}

type deriveStep struct {
	Source planned
	Slot   run.Slot
}

func (step *deriveStep) Run(ctx context.Context, t *run.Task[*record.TreeBatch, run.Nothing]) (verify.Findings, error) {
	grammar, err := run.Shared(step.Slot, "", func() (*verify.TreeGrammar, error) { return step.load(ctx) })
	if err != nil {
		return verify.Findings{}, err
	}
	d := verify.Deriver{Grammar: grammar, Split: t.Split}
	err = record.Each(ctx, &t.Account, t.Batches, func(tree *record.Tree) error { return d.Add(ctx, tree) })
	return d.Findings, err
}

func (step *deriveStep) load(ctx context.Context) (*verify.TreeGrammar, error) {
	source, err := step.Source.load(ctx)
	if err != nil {
		return nil, err
	}
	var reader input.Reader
	grammar := new(verify.TreeGrammar)
	for _, split := range source.listed(int(verify.Rewritten)) {
		split.Bytes = 0 // The other reading reports progress and rejects.
		if err := input.Read(ctx, &reader, split, input.Need{}, new(record.Account), func(b *record.ProductionBatch) error {
			for p := range b.All() {
				grammar.Add(&p.Entry)
			}
			return nil
		}); err != nil {
			return nil, split.Locate(ctx, err)
		}
	}
	return grammar, nil
}
