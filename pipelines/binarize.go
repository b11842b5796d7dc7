package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// DefaultPrefix begins the names of virtual nonterminals, unless another is chosen.
const DefaultPrefix = "V_"

// BinarizeOptions are the options of [Binarize].
type BinarizeOptions struct {
	Input InputOptions
	// Method is "synchronous", the default, or "source" or "target" for the
	// baseline that goes left to right on that side. A baseline leaves gaps, so
	// either its Output is an LCFRS, or it has none and is only counted.
	Method string
	// NonBinarizable is "factor", the default, "keep", "drop" or "fail". With
	// "lcfrs" the output is an LCFRS, in which every rule has a binary form, and
	// it may be left out as a baseline's may.
	NonBinarizable string `flag:"non-binarizable"`

	// Minimize is for an input that is an LCFRS: "fan-out", the default, or
	// "complexity". The other breaks ties. A production that has no binarization
	// within MaxFanOut, if that is positive, is non-binarizable, and by default kept.
	// Dropping it also drops those that are left with a child that has no production.
	Minimize  string
	MaxFanOut int `flag:"max-fan-out"`
	// MaxWork is the limit of a [strategy.Searcher], for an output that is an LCFRS.
	MaxWork int64 `flag:"max-work"`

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
		All: o.All, Prefix: cmp.Or(o.Prefix, DefaultPrefix), Readable: o.Names == "readable", Goal: strategy.Goal{MaxFanOut: o.MaxFanOut},
	}
	if o.Minimize == "complexity" {
		r.Goal.Minimize = strategy.ComplexityMeasure
	}
	switch err := cmp.Or(
		checkChoice("--method", o.Method, rewrite.Synchronous, input.SourceSide, input.TargetSide),
		checkChoice("--non-binarizable", o.NonBinarizable, rewrite.Factor, rewrite.Keep, rewrite.Drop, rewrite.Fail, rewrite.Gaps),
		checkChoice("--minimize", o.Minimize, "fan-out", "complexity"),
		checkChoice("--names", o.Names, "hash", "readable"),
	); {
	case err != nil:
		return r, err
	case !legalPrefix.MatchString(r.Prefix):
		return r, optionErrorf("--prefix is a letter or _, and then up to 63 letters, digits or any of _ . -")
	case o.MaxFanOut < 0:
		return r, optionErrorf("--max-fan-out cannot be negative")
	case r.Method != rewrite.Synchronous && o.Output != OutputOptions{} && !o.allowsGaps():
		return r, optionErrorf("--method %s leaves gaps, which only --to lcfrs can hold; without -o it reports their cost", r.Method)
	case r.Method != rewrite.Synchronous && r.NonBinarizable != rewrite.Factor && r.NonBinarizable != rewrite.Gaps:
		return r, optionErrorf("--method %s splits every rule, so --non-binarizable does not apply", r.Method)
	case o.Dropped != "" && r.NonBinarizable != rewrite.Drop:
		return r, optionErrorf("--dropped goes with --non-binarizable drop")
	}
	return r, nil
}

func (o BinarizeOptions) allowsGaps() bool {
	return o.NonBinarizable == rewrite.Gaps || o.Output.namesLCFRS()
}

// Binarize writes an equivalent grammar whose rules have the least possible
// rank, which for a binarizable rule is 2 (Huang et al. 2009, section 4.2).
//
// Each rule's scores stay on its top rule, in the input's order. After those
// come the virtual rules, each once, however many rules share it.
//
// An LCFRS gets rank 2 and the least fan-out (Gómez-Rodríguez et al. 2009).
func Binarize(ctx context.Context, o BinarizeOptions) (*schemas.Binarization, error) {
	options, err := o.resolve()
	if err != nil {
		return nil, err
	}
	var format, compression string
	counting := o.Output == OutputOptions{} && (options.Method != rewrite.Synchronous || o.allowsGaps())
	if !counting {
		if format, compression, err = o.Output.resolve(); err != nil {
			return nil, err
		}
	}
	return runJob(ctx, newProvenance("binarize", o), o.Run, func(ctx context.Context, j *job) (*schemas.Binarization, error) {
		if err := j.plan(ctx, o.Input, input.Options{Constraints: true}, o.Output.Path); err != nil {
			return nil, err
		}
		switch kind := j.kind(); {
		case kind == input.Alignments:
			return nil, fmt.Errorf("%s holds %s; extract makes rules from those", j.items[0].File.Name, kind)
		case kind == input.Rules && (o.Minimize != "" || o.MaxFanOut > 0) && j.items[0].File.Format != "":
			return nil, optionErrorf("--minimize and --max-fan-out are for an LCFRS, and %s holds synchronous rules", j.items[0].File.Name)
		case kind == input.LCFRS || o.allowsGaps() || counting:
			return j.binarizeProductions(ctx, o, options, format, compression)
		}
		t := steps.Binarization{Rewrite: options, Workspace: j.workspace()}
		if err := j.chooseGrammarFormat(format, &t.Rewrite); err != nil {
			return nil, err
		}
		j.out.Compression = compression
		t.Output = j.out.Spec
		dropped, err := j.prepareDropped(ctx, o.Dropped, j.items[0].File.Format, &t)
		if err != nil {
			return nil, err
		}
		outcome, err := j.run(ctx, steps.BinarizeRules(j.scope, j.items, t))
		if err != nil {
			return nil, err
		}
		b, err := j.binarization(ctx, outcome, options.Method, dropped)
		if err == nil {
			b.Summary, err = j.commitTable(ctx, outcome, len(j.items)+shuffle.Partitions)
		}
		return b, err
	})
}

// binarizeProductions writes an LCFRS, from one or from synchronous rules. Of those it
// only counts the result if there is no output.
func (j *job) binarizeProductions(ctx context.Context, o BinarizeOptions, options rewrite.Options, format, compression string) (*schemas.Binarization, error) {
	method := options.Method
	switch {
	case j.kind() == input.Rules && options.NonBinarizable != rewrite.Factor && options.NonBinarizable != rewrite.Gaps:
		return nil, optionErrorf("in an LCFRS every rule has a binary form, so --non-binarizable %s does not apply", options.NonBinarizable)
	case o.All || j.kind() == input.LCFRS && method != rewrite.Synchronous:
		return nil, optionErrorf("--all and --method are for synchronous rules, and --all for writing those")
	case j.kind() == input.LCFRS && j.out == nil:
		_, _, err := o.Output.resolve()
		return nil, err
	case j.kind() == input.LCFRS:
		method = cmp.Or(o.Minimize, "fan-out")
	}
	if err := j.requireGrammar(); err != nil {
		return nil, err
	}
	g, err := j.prepareGrammar(ctx, format, compression)
	if err != nil {
		return nil, err
	}
	g.Rewrite, g.MaxWork = options, o.MaxWork
	dropped, err := j.prepareDropped(ctx, o.Dropped, j.ownProductionFormat().Name, &g.Binarization)
	if err != nil {
		return nil, err
	}
	if options.NonBinarizable == rewrite.Drop && o.MaxFanOut > 0 {
		if g.Emptied, err = rewrite.Emptied(ctx, j.items, &strategy.Searcher{MaxWork: o.MaxWork}, options.Goal); err != nil {
			return nil, err
		}
	}
	outcome, err := j.run(ctx, steps.ReduceProductions(j.scope, j.items, g.Reduction))
	if err != nil {
		return nil, err
	}
	b, err := j.binarization(ctx, outcome, method, dropped)
	if err == nil {
		b.Summary, err = j.commitGrammar(ctx, g, outcome, len(j.items)+shuffle.Partitions)
	}
	return b, err
}

// chooseGrammarFormat settles the format of the rewritten rules' text: the one
// asked for, or else the input's, which then keeps its scale.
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
	o.Format, o.Scale, o.Conform = format.Name, format.Scale, asked == format.Name
	if format.Name == own && !o.Conform && format.BlockEnd() == "" { // Blocks are the decoder's own layout.
		o.Scale = scale
	}
	j.out.Virtual, j.out.Blocks = o.Prefix, format.BlockEnd() != ""
	j.out.Format, j.out.RuleFormat, j.out.Scale = cmp.Or(asked, own), o.Format, o.Scale
	return nil
}

// prepareDropped prepares the file that keeps dropped rules, in the given format,
// or else to delete an earlier one.
func (j *job) prepareDropped(ctx context.Context, path, format string, t *steps.Binarization) (sideFile, error) {
	dropping := t.Rewrite.NonBinarizable == rewrite.Drop
	if !dropping && (j.out == nil || j.out.IsStream()) {
		return sideFile{}, nil
	}
	if path == "" && !j.out.IsStream() {
		path = store.Beside(j.outPath, ".dropped")
	}
	if path == "" || path == output.Stdout || output.IsFolder(path) || store.Within(path, j.outPath) || store.Within(path, cmp.Or(j.rejectsPath, j.temp)) {
		return sideFile{}, optionErrorf("dropped rules need a file of their own; name one with --dropped")
	}
	d, err := j.open(ctx, path)
	if err != nil {
		return sideFile{}, err
	}
	d.Kind, d.Format = j.kind(), cmp.Or(format, j.out.RuleFormat)
	d.RuleFormat = d.Format
	_, d.Compression = output.Implied(path)
	if dropping {
		t.Dropped = d.Spec
		t.Dropped.Dir = t.Output.Dir // where a later run can find them
	}
	return sideFile{Destination: d, path: path}, nil
}

// binarization accounts for an outcome, and stages its dropped rules.
func (j *job) binarization(ctx context.Context, o *outcome, method string, dropped sideFile) (_ *schemas.Binarization, err error) {
	t := o.Tally.Rewrites
	b := &schemas.Binarization{
		Method: method, Split: t.Split, NonBinarizable: t.NonBinarizable, Dropped: t.Dropped, Unproven: t.Unproven,
		VirtualUses: t.VirtualUses, Before: t.Before, After: t.After,
		Lexical: t.Lexical, Stranded: t.Stranded, VirtualRules: t.Unwritten,
	}
	for _, shard := range o.Shards {
		if shard.Item >= len(j.items) {
			b.VirtualRules += shard.Records
		}
	}
	b.RulesOut = o.summary.Records + o.copies() - b.Dropped + b.VirtualRules
	if len(o.Dropped) > 0 {
		b.DroppedFile = dropped.path
		if dropped.staged, err = dropped.Join(ctx, o.Dropped); err != nil {
			return nil, store.Named(dropped.path, err)
		}
	}
	if dropped.Destination != nil {
		j.sideFiles = append(j.sideFiles, dropped)
	}
	return b, nil
}
