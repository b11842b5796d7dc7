package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/rewrite"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// DefaultPrefix begins the names of virtual nonterminals, unless another is chosen.
const DefaultPrefix = "V_"

// BinarizeOptions are the options of [Binarize].
type BinarizeOptions struct {
	Input InputOptions
	// Method is "synchronous", the default, or "source" or "target" for the
	// baseline that goes left to right on that side. A baseline leaves gaps,
	// which no rule format can hold, so it is only costed and takes no Output.
	Method string
	// NonBinarizable is "factor", the default, "keep", "drop" or "fail".
	NonBinarizable string `flag:"non-binarizable"`
	// Dropped is the file for dropped rules, by default the output's name and
	// ".dropped".
	Dropped string `flag:"-"`
	// All gives rules of rank 2 the same form as the pieces of longer ones.
	All bool
	// Prefix begins each virtual label, and no label of the input may begin with
	// it. Names is "hash", the default, or "readable".
	Prefix, Names string

	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// legalPrefix has only characters that every format allows in a label.
var legalPrefix = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]{0,63}$`)

func (o BinarizeOptions) resolve() (rewrite.Options, error) {
	r := rewrite.Options{
		Method: cmp.Or(o.Method, rewrite.Synchronous), NonBinarizable: cmp.Or(o.NonBinarizable, rewrite.Factor),
		All: o.All, Prefix: cmp.Or(o.Prefix, DefaultPrefix), Readable: o.Names == "readable",
	}
	switch err := cmp.Or(
		checkChoice("--method", o.Method, rewrite.Synchronous, input.SourceSide, input.TargetSide),
		checkChoice("--non-binarizable", o.NonBinarizable, rewrite.Factor, rewrite.Keep, rewrite.Drop, rewrite.Fail),
		checkChoice("--names", o.Names, "hash", "readable"),
	); {
	case err != nil:
		return r, err
	case !legalPrefix.MatchString(r.Prefix):
		return r, optionErrorf("--prefix is a letter or _, and then up to 63 letters, digits or any of _ . -")
	case r.Method != rewrite.Synchronous && o.Output != OutputOptions{}:
		return r, optionErrorf("--method %s leaves gaps, which no rule format can hold; without -o it reports their cost", r.Method)
	case r.Method != rewrite.Synchronous && r.NonBinarizable != rewrite.Factor:
		return r, optionErrorf("--method %s splits every rule, so --non-binarizable does not apply", r.Method)
	case o.Dropped != "" && r.NonBinarizable != rewrite.Drop:
		return r, optionErrorf("--dropped goes with --non-binarizable drop")
	}
	return r, nil
}

// Binarize writes an equivalent grammar whose rules have the least possible
// rank, which for a binarizable rule is 2 (Huang et al. 2009, section 4.2).
//
// Each rule's scores stay on its top rule, in the input's order. After those
// come the virtual rules, each once, however many rules share it.
func Binarize(ctx context.Context, o BinarizeOptions) (*schemas.Binarization, error) {
	options, err := o.resolve()
	if err != nil {
		return nil, err
	}
	var format, compression string
	if options.Method == rewrite.Synchronous {
		if format, compression, err = o.Output.resolve(); err != nil {
			return nil, err
		}
	}
	return runJob(ctx, newProvenance("binarize", o), o.Run, func(ctx context.Context, j *job) (*schemas.Binarization, error) {
		if err := j.plan(ctx, o.Input, input.Options{}, o.Output.Path); err != nil {
			return nil, err
		}
		if j.kind() != input.Rules {
			return nil, fmt.Errorf("%s holds %s; extract makes rules from those", j.items[0].File.Name, j.kind())
		}
		t := transforms.Binarization{Rewrite: options, Workspace: j.workspace()}
		if j.out != nil {
			if err := j.chooseGrammarFormat(format, &t.Rewrite); err != nil {
				return nil, err
			}
			j.out.Compression = compression
			t.Output = j.out.Spec
		}
		var dropped sideFile
		dropping := options.NonBinarizable == rewrite.Drop
		if dropping || j.out != nil && !j.out.IsStream() {
			if dropped, err = j.prepareDropped(ctx, o.Dropped); err != nil {
				return nil, err
			}
		}
		if dropping {
			t.Dropped = dropped.Spec
			t.Dropped.Dir = t.Output.Dir // where a later run can find them
		}

		outcome, err := j.run(ctx, transforms.BinarizeRules(j.scope, j.items, t))
		if err != nil {
			return nil, err
		}
		b := j.binarization(outcome, options.Method)
		if dropping {
			b.DroppedFile = dropped.path
			if dropped.staged, err = dropped.Join(ctx, outcome.Dropped); err != nil {
				return nil, storage.Named(dropped.path, err)
			}
		}
		if dropped.Destination != nil {
			j.sideFiles = append(j.sideFiles, dropped)
		}
		b.Summary, err = j.commitTable(ctx, outcome, len(j.items)+shuffle.Partitions)
		return b, err
	})
}

// chooseGrammarFormat settles the format of the rewritten rules' text: the one
// asked for, or else the input's. Scores are translated only if that changes.
func (j *job) chooseGrammarFormat(asked string, o *rewrite.Options) error {
	own, scale := "hiero", "cost" // for a grammar without rules
	for f := range j.files {
		if f.Format != "" {
			own, scale = f.Format, f.Scale
			break
		}
	}
	format, err := rulefmt.Lookup(cmp.Or(asked, own))
	if asked == input.Parquet {
		if format, err = rulefmt.Lookup(own); err == nil && !format.Rewritable() {
			format, err = rulefmt.Lookup("joshua")
		}
	}
	if err != nil || !format.Rewritable() {
		return optionErrorf("%s cannot hold a binarized grammar; choose another format with --to, such as moses, joshua, cdec, travatar, cicada or parquet", cmp.Or(asked, own))
	}
	if o.Format, o.Scale = format.Name, format.Scale; format.Name == own {
		o.Scale = scale
	}
	j.out.Format, j.out.RuleFormat, j.out.Scale = cmp.Or(asked, own), o.Format, o.Scale
	return nil
}

// prepareDropped prepares the file that keeps dropped rules as they were written.
func (j *job) prepareDropped(ctx context.Context, path string) (sideFile, error) {
	if path == "" && !j.out.IsStream() {
		path = storage.Beside(j.outPath, ".dropped")
	}
	if path == "" || path == output.Stdout || output.IsFolder(path) || storage.Within(path, j.outPath) || storage.Within(path, cmp.Or(j.rejectsPath, j.temp)) {
		return sideFile{}, optionErrorf("dropped rules need a file of their own; name one with --dropped")
	}
	d, err := j.open(ctx, path)
	if err != nil {
		return sideFile{}, err
	}
	d.Kind, d.Format = input.Rules, cmp.Or(j.items[0].File.Format, j.out.RuleFormat)
	d.RuleFormat = d.Format
	_, d.Compression = output.Implied(path)
	return sideFile{Destination: d, path: path}, nil
}

func (j *job) binarization(o *outcome, method string) *schemas.Binarization {
	t := o.Tally.Rewrites
	b := &schemas.Binarization{
		Method: method, Split: t.Split, NonBinarizable: t.NonBinarizable, Dropped: t.Dropped,
		VirtualUses: t.VirtualUses, Before: t.Before, After: t.After,
	}
	if j.out == nil {
		b.VirtualRules = t.VirtualUses
	}
	for _, shard := range o.Shards {
		if shard.Item >= len(j.items) {
			b.VirtualRules += shard.Records
		}
	}
	b.RulesOut = o.summary.Records - b.Dropped + b.VirtualRules
	return b
}
