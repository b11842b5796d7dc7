package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() { registerConcluder[*rulesWriter]() }

// WriteRules writes rules to out, in order. By default, a text output has the format that the rules
// are already in, and each rule keeps its exact bytes.
//
// If summary is not nil, it is filled in when the job has succeeded, and describes the input and
// this output. To add the output to another result, pass a pointer to that result's Summary field.
func WriteRules(s beam.Scope, rules Rules, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	f, d := rules.flow, out.dest
	f.needWhole()
	d.Strip = out.asked == record.PermutationFormat
	if kind := input.KindOf(out.asked); kind != "" && kind != record.Rules {
		return f.wrongKind(out.asked, kind)
	}
	if made := f.Columns.Made.Format; made == "" {
		if err := out.suitRules(&f); err != nil {
			return err
		}
	} else if d.Format = cmp.Or(out.asked, made); d.Format != made {
		if err := d.CheckConversion(made); err != nil {
			return usage.Errorf("the generated %v", err)
		}
	}
	if d.Format == input.Parquet {
		f.need.UTF8 = true
		if !f.Derived && !f.Columns.Made.Blocks { // Rewritten rules keep only the comments of their own format.
			f.need.Comments = append(f.need.Comments, f.Columns.Made.Format)
		}
	}
	w := new(rulesWriter)
	return write(s, f, out, record.Rules, summary, w, &w.writing)
}

func (f flow) wrongKind(format, kind string) error {
	if f.Derived {
		return usage.Errorf("%s is not a format of synchronous rules", format)
	}
	return fmt.Errorf("%s contains %s, but %s is a format of %s; to make rules from alignments, use extract", f.source.first().Name, f.source.Kind(), format, kind)
}

// suitRules chooses the output's format for rules that were read from the input, and checks that
// they can be converted to it.
func (o *Output) suitRules(f *flow) error {
	d := o.dest
	// The default is the first file's format, unless a later file's format can also represent the
	// earlier lines unchanged.
	common, files, scales := record.PermutationFormat, 0, map[string]bool{"": true}
	for _, file := range f.source.ruleFiles() {
		if files++; file.Format != "" && (common == record.PermutationFormat || output.Verbatim(common, file.Format)) {
			common = file.Format
		}
		scales[file.Scale] = true
	}
	// A table must have one score scale. If the inputs have several, use the scale of the format.
	d.Format, d.Conform, f.Columns.Virtual = cmp.Or(o.asked, common), o.asked != "" || len(scales) > 2, cmp.Or(f.Columns.Virtual, DefaultPrefix)
	to, _ := rulefmt.Lookup(d.Format)
	var rewritten bool
	for _, file := range f.source.ruleFiles() {
		if err := d.CheckConversion(file.Format); file.Format != "" && err != nil {
			return store.Named(file.Name, err)
		}
		rewritten = rewritten || to != nil && (file.Format != to.Name || d.Conform && file.Scale != to.Scale)
	}
	f.Columns.Made.Blocks = rewritten && to.BlockEnd() != "" && f.source.hasLabels()
	if d.Format == input.Tiburon && files > 1 {
		o.job.warnf("a Tiburon file has one start state, at its top, but several files were joined; check their start states")
	}
	return nil
}

// A rulesWriter is the concluder of [WriteRules]. It also warns about problems that the user should
// know of before passing the table to another tool.
type rulesWriter struct{ writing[*record.RuleBatch] }

func (w *rulesWriter) stage(ctx context.Context, e *ended) error {
	shards, err := w.shards(ctx, e)
	if err != nil {
		return err
	}
	if e.source == nil {
		return w.prepare(ctx, e, shards)
	}
	d := e.Files[w.File]
	var copies int64
	for _, r := range e.results.Receipts(slices.Concat(e.Reading.Steps, e.Reading.Later)...) {
		copies += r.Copies
	}
	if copies > 0 {
		e.warnf("%s: to keep the constraints on variables, each rule is written once for each label under which it can be used, which adds %s", d.Path, wording.Counted(copies, "rule"))
	}
	format, _ := rulefmt.Lookup(d.Format)
	if format == nil || format.Scale == "" {
		return w.prepare(ctx, e, shards)
	}
	var doubts []string
	if e.source.Kind() == record.Rules {
		doubts = e.doubts(ctx, d, format, shards[0]) // Staging removes the shard, so read it first.
	}
	if err := w.prepare(ctx, e, shards); err != nil {
		return err
	}
	for _, doubt := range doubts {
		e.warn(doubt)
	}
	var survey rulefmt.Survey
	for _, shard := range shards {
		survey.Merge(shard.Rules)
	}
	if cycle := survey.UnaryCycle(); cycle != nil {
		e.warnf("%s: the unary rules form a cycle, such as %s; to remove the cycles, add --drop-unary-cycles", d.Path, describeCycle(cycle, e.Columns.Virtual))
	}
	e.warnOfLimits(e.unmet(format, survey))
	return nil
}

// describeCycle returns text such as "NP -> S -> NP", without the virtual labels.
func describeCycle(labels []string, prefix string) string {
	shown := slices.DeleteFunc(slices.Clone(labels[1:]), func(label string) bool { return prefix != "" && strings.HasPrefix(label, prefix) })
	if len(shown) == 0 {
		shown = labels[1:]
	}
	return wording.Escape(shown[len(shown)-1] + " -> " + strings.Join(shown, " -> "))
}

// unmet returns the limits of the format's decoder that the written rules exceed.
func (e *ended) unmet(format *rulefmt.Format, survey rulefmt.Survey) []string {
	made := e.Columns.Made
	layout := rulefmt.Layout{Scale: cmp.Or(made.Scale, format.Scale), Grouped: e.Columns.Merged, Blocks: made.Blocks || e.source.Kind() == record.Rules}
	for _, file := range e.source.ruleFiles() {
		if copied := file.Format == format.Name; !made.Blocks {
			layout.Blocks, layout.Parts = layout.Blocks && copied && file.Sample.Blocks, layout.Parts || copied && file.Sample.Parts
		}
	}
	return format.Unmet(survey, layout)
}

// doubts returns warnings about score scales, which text files do not record. It warns if an
// input's scale may have been detected wrongly, and if the next reader of the output is likely to
// detect the wrong scale.
func (e *ended) doubts(ctx context.Context, d *output.Destination, format *rulefmt.Format, first output.Shard) (doubts []string) {
	changed := run.Sum(e.results, e.Binarizers...).Split > 0
	for _, file := range e.source.ruleFiles() {
		changed = changed || file.Format != format.Name
		if doubt := file.Sample.Doubt(); doubt != "" && file.Scores == "" && file.Scale != cmp.Or(e.Columns.Made.Scale, format.Scale) {
			doubts = append(doubts, file.Name+": "+doubt)
		}
	}
	if !changed {
		return doubts
	}
	quiet := input.Surroundings{Warn: func(string) {}}
	if splits, err := input.Plan(ctx, []string{first.Path}, input.Hints{}, input.Wants{Kind: record.Rules}, quiet); err == nil {
		if file := input.RuleFiles(splits)[0]; file.Format != "" && file.Format != format.Name && file.Scale != format.Scale {
			doubts = append(doubts, fmt.Sprintf("%s: it looks like a %s table, whose scores are on another scale; read it with --format %s, or verify it with --rewritten-format %[3]s", d.Path, file.Format, format.Name))
		}
	}
	return doubts
}
