package transforms

import (
	"cmp"
	"context"
	"regexp"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*splitStep]()
	run.Register[*shareStep]()
	registerConcluder[*binarization]()
}

// DefaultPrefix is the default for [BinarizeOptions.Prefix], which begins the label of every
// virtual nonterminal.
const DefaultPrefix = "V_"

// BinarizeOptions are the options of [Binarize], [BinarizeProductions] and [ReduceRules]. All the
// fields are optional.
type BinarizeOptions struct {
	// Method is "synchronous" (the default), "source" or "target". The last two are baselines,
	// which combine the nonterminals from left to right on the named side. A baseline leaves gaps
	// on the other side, so only [ReduceRules] accepts it.
	Method string
	// NonBinarizable says what to do with a rule that has no binary form:
	//
	//   - "factor" (the default) splits it into rules of the least possible rank.
	//   - "keep" leaves it whole.
	//   - "drop" leaves it out, and saves it in the Dropped file.
	//   - "fail" fails the job.
	//   - "lcfrs" splits it into productions with gaps. For synchronous rules, only
	//     [ReduceRules] accepts this value.
	NonBinarizable string
	// Minimize and MaxFanOut apply only if the input is an LCFRS. Minimize is the measure to
	// minimize: "fan-out" (the default) or "complexity". The other measure breaks ties.
	//
	// If MaxFanOut is positive, a production is non-binarizable unless it has a binarization within
	// that fan-out. By default such a production is kept whole. If it is dropped, so is any
	// production with a child that has no productions left.
	Minimize  string
	MaxFanOut int
	// MaxWork limits the search for each rule's best binarization when the result is an LCFRS. See
	// [SearchOptions.MaxWork].
	MaxWork int64
	// Dropped is the file in which to save dropped rules. The default is the output's path followed
	// by ".dropped".
	Dropped string
	// All also rewrites rules of rank 2, by splitting off their source words as is done for longer
	// rules.
	All bool
	// Flatten drops the inner nodes of trees first, so that a tree rule is rewritten like any other,
	// and needs no unary rule.
	Flatten bool
	// Prefix begins the label of every virtual nonterminal, and defaults to [DefaultPrefix]. The
	// job fails if a label in the input begins with it. Names says how the rest of the label is
	// formed: "hash" (the default) uses a hash of the virtual rule, and "readable" spells the rule
	// out.
	Prefix, Names string
}

// legalPrefix accepts only characters that every format allows in a label.
var legalPrefix = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]{0,63}$`)

func (o BinarizeOptions) resolve() (rewrite.Options, error) {
	r := rewrite.Options{
		Method: cmp.Or(o.Method, rewrite.Synchronous), NonBinarizable: cmp.Or(o.NonBinarizable, rewrite.Factor),
		All: o.All, Flatten: o.Flatten, Prefix: cmp.Or(o.Prefix, DefaultPrefix), Readable: o.Names == "readable", Goal: strategy.Goal{MaxFanOut: o.MaxFanOut},
	}
	if o.Minimize == "complexity" {
		r.Goal.Minimize = strategy.ComplexityMeasure
	}
	switch err := cmp.Or(
		usage.Choice("--method", o.Method, rewrite.Synchronous, record.SourceSide, record.TargetSide),
		usage.Choice("--non-binarizable", o.NonBinarizable, rewrite.Factor, rewrite.Keep, rewrite.Drop, rewrite.Fail, rewrite.Gaps),
		usage.Choice("--minimize", o.Minimize, "fan-out", "complexity"),
		usage.Choice("--names", o.Names, "hash", "readable"),
	); {
	case err != nil:
		return r, err
	case !legalPrefix.MatchString(r.Prefix):
		return r, usage.Errorf("--prefix must be a letter or _, followed by up to 63 letters, digits or any of _ . -")
	case o.MaxFanOut < 0:
		return r, usage.Errorf("--max-fan-out cannot be negative")
	case r.Method != rewrite.Synchronous && r.NonBinarizable != rewrite.Factor && r.NonBinarizable != rewrite.Gaps:
		return r, usage.Errorf("--method %s splits every rule, so --non-binarizable does not apply", r.Method)
	case o.Dropped != "" && r.NonBinarizable != rewrite.Drop:
		return r, usage.Errorf("--dropped requires --non-binarizable drop")
	}
	return r, nil
}

// Check returns an error if the options are invalid regardless of the input.
func (o BinarizeOptions) Check() error {
	_, err := o.resolve()
	return err
}

// resolveForRules is like resolve, but also rejects the options that apply only to an LCFRS.
func (o BinarizeOptions) resolveForRules(f flow) (rewrite.Options, error) {
	r, err := o.resolve()
	if err == nil && (o.Minimize != "" || o.MaxFanOut > 0) && f.source != nil && f.source.first().Format != "" {
		err = usage.Errorf("--minimize and --max-fan-out apply only to an LCFRS, but %s contains synchronous rules", f.source.first().Name)
	}
	return r, err
}

// Binarize rewrites rules as an equivalent grammar in which every rule has the least possible rank.
// For a binarizable rule, that rank is 2 (Huang et al. 2009, section 4.2). It returns the new
// rules, and counts that are filled in when the job has succeeded.
//
// A long rule is split into a top rule, which keeps the original left-hand side and scores, and
// virtual rules, which define new nonterminals. The top rules come first, in the order of the
// input. The virtual rules follow. Each appears once, however many rules share it.
//
// The argument out is the output for which the rules are meant. Binarize does not write to it, so
// pass the result to [WriteRules]. It uses out to choose the format of the rules, and to name the
// file of dropped rules. If out is nil, the rules keep their format if it can represent them, and
// dropped rules are counted but not saved.
func Binarize(ctx context.Context, s beam.Scope, rules Rules, o BinarizeOptions, out *Output) (Rules, *schemas.Binarization, error) {
	f := rules.flow
	options, err := o.resolveForRules(f)
	if err == nil && (options.Method != rewrite.Synchronous || options.NonBinarizable == rewrite.Gaps) {
		err = usage.Errorf("these options produce rules with gaps, which only an LCFRS can represent; use ReduceRules instead of Binarize")
	}
	if err != nil {
		return Rules{}, nil, err
	}
	own := f.table()
	table, err := chooseTable(own, out, &options, "a binarized grammar")
	if err != nil {
		return Rules{}, nil, err
	}
	dropped, err := out.openDropped(ctx, o, record.Rules, cmp.Or(own.Format, table.Format))
	if err != nil {
		return Rules{}, nil, err
	}
	s = s.Scope("Binarize")
	f.needWhole()
	split := apply(s, &f, "Split", &splitStep{options, table, record.Table{Format: cmp.Or(own.Format, table.Format)}})
	byName := run.Grouping{To: record.Partitions, First: f.stream.End, Phase: progress.Merging}
	virtual := run.Begin(s, f.job.work, "Share", &shareStep{table}, byName.Group(s, f.job.work, split.Stage))
	b := concludeBinarization[*record.RuleBatch](s, &f, options.Method, split, virtual.Stage, dropped)
	f.stream, f.Columns, f.factored = f.stream.Then(virtual.Out), output.Columns{Made: table, Virtual: options.Prefix}, false
	return Rules{f}, b, nil
}

// table returns the format and score scale of the flow's rules. If they come from several files, it
// uses the first file that has a format.
func (f flow) table() record.Table {
	if f.Columns.Made.Format != "" {
		return f.Columns.Made
	}
	for _, file := range f.source.ruleFiles() {
		if file.Format != "" {
			return record.Table{Format: file.Format, Scale: file.Scale}
		}
	}
	return record.Table{}
}

// chooseTable chooses the text format of the rewritten rules, and stores the choice in o. It is the
// format that out asks for or, failing that, the rules' own format, which then keeps its score
// scale. An error message calls the rules what.
func chooseTable(own record.Table, out *Output, o *rewrite.Options, what string) (record.Table, error) {
	var asked string
	if own.Format = cmp.Or(own.Format, "hiero"); out != nil { // An empty grammar has no format.
		asked = out.asked
	}
	format, err := rulefmt.Lookup(cmp.Or(asked, own.Format))
	if asked == input.Parquet || out == nil {
		if format, err = rulefmt.Lookup(own.Format); err == nil && !format.Rewritable() {
			format, err = rulefmt.Lookup("joshua")
		}
	}
	if err != nil || !format.Rewritable() {
		return own, usage.Errorf("%s cannot represent %s; choose another format with --to, such as moses, joshua, cdec, travatar, cicada or parquet", cmp.Or(asked, own.Format), what)
	}
	o.Format, o.Scale, o.Conform = format.Name, format.Scale, asked == format.Name
	// A format with blocks is laid out for its decoder, so it gets the decoder's scale.
	if format.Name == own.Format && !o.Conform && format.BlockEnd() == "" {
		o.Scale = cmp.Or(own.Scale, format.Scale)
	}
	return record.Table{Format: o.Format, Scale: o.Scale, Blocks: format.BlockEnd() != ""}, nil
}

// openDropped prepares the file for dropped records, in the given format. It returns nil if the job
// does not drop records. The file is registered even then, so that the commit deletes any file of
// that name from an earlier run.
func (o *Output) openDropped(ctx context.Context, options BinarizeOptions, kind, format string) (*output.Destination, error) {
	dropping, path := options.NonBinarizable == rewrite.Drop, options.Dropped
	if o == nil || !dropping && o.dest.IsStream() {
		return nil, nil
	}
	if path == "" && !o.dest.IsStream() {
		path = store.Beside(o.dest.Path, ".dropped")
	}
	if path == "" || path == output.Stdout || output.IsFolder(path) || slices.ContainsFunc(o.job.files.All, func(d *output.Destination) bool { return store.Within(path, d.Path) }) {
		return nil, usage.Errorf("dropped rules need a file of their own; name one with --dropped")
	}
	d, err := o.openBeside(ctx, path)
	if err != nil || !dropping {
		return nil, err
	}
	d.Kind, d.Format, d.Made.Format = kind, format, format
	_, d.Compression = output.Implied(path)
	return d, nil
}

// concludeBinarization adds a step that writes the dropped records, if there is a file for them,
// and returns the result that the commit will fill in.
func concludeBinarization[B record.Batch](s beam.Scope, f *flow, method string, split run.Outcome[tally.Rewrites], virtual *run.Stage, dropped *output.Destination) *schemas.Binarization {
	c := &binarization{Method: method, Split: split.Ref(), Virtual: virtual.Name, DroppedFile: f.job.indexOf(dropped)}
	if dropped != nil {
		c.Dropped = run.Apply(s, f.job.work, "WriteDropped", &writeStep[B]{Spec: &dropped.Spec}, split.Aside).Ref()
	}
	f.Binarizers = append(slices.Clip(f.Binarizers), c.Split)
	return conclude(*f, c)
}

type binarization struct {
	Method      string
	Split       run.Ref[tally.Rewrites]
	Virtual     string
	Dropped     run.Ref[output.Shard]
	DroppedFile *int
}

func (c *binarization) conclude(_ context.Context, e *ended) (*schemas.Binarization, error) {
	t := run.Sum(e.results, c.Split)
	b := &schemas.Binarization{
		Summary: e.summary, Method: c.Method, Split: t.Split, NonBinarizable: t.NonBinarizable, Dropped: t.Dropped, Unproven: t.Unproven,
		VirtualUses: t.VirtualUses, Before: t.Before, After: t.After, Lexical: t.Lexical, Stranded: t.Stranded,
		VirtualRules: t.Unwritten + e.results.Passed(c.Virtual),
	}
	if b.RulesOut = t.Rules - t.Dropped + b.VirtualRules; c.DroppedFile != nil {
		b.DroppedFile = e.Files[*c.DroppedFile].Path
	}
	return b, nil
}

func (c *binarization) stage(ctx context.Context, e *ended) (err error) {
	if c.DroppedFile != nil {
		_, err = e.Files[*c.DroppedFile].Prepare(ctx, c.Dropped.Values(e.results))
	}
	return err
}

// splitStep binarizes the rules of one split. It emits the top rules, sets the dropped rules aside,
// and sends the virtual rules to be grouped by name.
type splitStep struct {
	Options      rewrite.Options
	Top, Dropped record.Table
}

func (step *splitStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, *record.RuleBatch]) (tally.Rewrites, error) {
	rewriter, err := rewrite.New(step.Options, &t.Account)
	if err != nil {
		return tally.Rewrites{}, err
	}
	to := rewrite.Table{
		Top: step.Top.Build(t.Part, t.Emit), Blocks: step.Top.Blocks,
		Dropped: step.Dropped.Build(t.Part, t.SetAside), Virtual: t.Entries(rewrite.Combine),
	}
	if err := t.Each(func(b *record.RuleBatch) error {
		b, err := b.Parsed()
		if err != nil {
			return err
		}
		return rewriter.Add(ctx, b, to)
	}); err != nil {
		return tally.Rewrites{}, err
	}
	return rewriter.Tally, cmp.Or(to.Top.Close(), to.Dropped.Close())
}

// shareStep emits each distinct virtual rule in a range once.
type shareStep struct{ Table record.Table }

func (step *shareStep) Run(ctx context.Context, t *run.Task[run.Range, *record.RuleBatch]) (run.None, error) {
	out := step.Table.Build(t.Part, t.Emit)
	return run.None{}, cmp.Or(rewrite.Share(t.First.Groups(ctx), out), out.Close())
}
