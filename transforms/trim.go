package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/trim"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
)

func init() { run.Register[*testStep]() }

// TrimOptions say which rules [Trim] drops. The zero value drops none. The tests are applied in the
// order of the fields, each to the rules that the earlier ones have kept.
type TrimOptions struct {
	// MaxRank is the greatest number of nonterminals in a rule. Use a negative value to allow none,
	// since 0 means no limit.
	MaxRank int `flag:"max-rank"`
	// Filter keeps only the rules that can translate a part of one of its sentences.
	Filter *Sentences `flag:"-"`
	// MinCount keeps only the rules that occur at least that often. Every rule must have a count.
	MinCount int `flag:"min-count"`
	// Top, if positive, keeps only that many rules for each source side, whatever their left-hand
	// sides. The best rules are those with the highest count or, without counts, the highest
	// p(target | source). TopBy names another score to rank them by. Of two equal rules, the earlier
	// wins.
	Top   int
	TopBy string `flag:"top-by"`
	// DropUnaryCycles drops the least frequent unary rules that close a cycle.
	DropUnaryCycles bool `flag:"drop-unary-cycles"`
	// Prefix begins the virtual labels of a binarized grammar, and defaults to [DefaultPrefix]. Only
	// Filter can trim such a grammar. Later transforms, such as [WriteGlue], use the same prefix.
	Prefix string `flag:"-"`
}

// Check returns an error if the options are invalid regardless of the input.
func (o TrimOptions) Check() error {
	switch {
	case min(o.MinCount, o.Top) < 0:
		return usage.Errorf("--min-count and --top cannot be negative")
	case o.TopBy != "" && o.Top == 0:
		return usage.Errorf("--top-by requires --top")
	}
	return nil
}

// Sentences is a file of sentences for [TrimOptions.Filter]. Each worker process loads it once.
type Sentences struct{ file sentenceFile }

type sentenceFile struct {
	Slot run.Slot
	File *input.TextFile
}

// OpenSentences opens a text file with one tokenized sentence on each line. If encoding is not
// empty, the file is converted from that encoding unless it is valid UTF-8.
func (j *Job) OpenSentences(ctx context.Context, path, encoding string) (*Sentences, error) {
	slot := run.Slot{TempDir: j.TempDir(), Name: fmt.Sprint("sentences-", len(j.provenance.Inputs))}
	file, err := j.openText(ctx, input.OpenSentences, path, encoding)
	return &Sentences{sentenceFile{slot, file}}, err
}

// index returns the index of the sentences, or nil if there is no file.
func (f sentenceFile) index(ctx context.Context) (*scfg.SentenceIndex, error) {
	if f.File == nil {
		return nil, nil
	}
	return run.Shared(f.Slot, "", func() (*scfg.SentenceIndex, error) {
		index := trim.NewSentenceIndex()
		return index, f.File.EachSentence(ctx, index.Add)
	})
}

// A ruleTest is a [trim.Test] in the form that is sent to workers.
type ruleTest struct {
	trim.Test
	Filter sentenceFile
}

func (o TrimOptions) test() (t ruleTest) {
	if t.MinCount = int64(o.MinCount); o.MaxRank != 0 {
		t.MaxRank = new(max(o.MaxRank, 0))
	}
	if o.Filter != nil {
		t.Filter = o.Filter.file
	}
	return t
}

func (t ruleTest) load(ctx context.Context) (_ *trim.Test, err error) {
	t.Sentences, err = t.Filter.index(ctx)
	return &t.Test, err
}

// Trim drops rules to make a grammar smaller. The other rules keep their order, their text and their
// scores, so their relative frequencies remain those of the whole grammar. The Trimmed field of a
// later result's summary counts the rules that were dropped.
//
// Top and DropUnaryCycles compare rules with each other, so each of them saves the remaining rules in
// the job's temporary folder until it has seen them all.
func Trim(s beam.Scope, rules Rules, o TrimOptions) (Rules, error) {
	f := rules.flow
	f.Columns.Virtual = cmp.Or(f.Columns.Virtual, o.Prefix)
	if err := o.Check(); err != nil || o == (TrimOptions{Prefix: o.Prefix}) {
		return Rules{f}, err
	}
	if err := f.requireLabelsAndWords(); err != nil {
		return Rules{}, err
	}
	prefix := cmp.Or(f.Columns.Virtual, DefaultPrefix)
	if f.Derived && f.Columns.Virtual == "" { // Extracted labels are never virtual.
		prefix = ""
	}
	s = s.Scope("Trim")
	f.needWhole()
	if step := (&testStep{Test: o.test()}); o.MaxRank != 0 || o.MinCount > 0 || o.Filter != nil {
		if o.MaxRank != 0 || o.MinCount > 0 {
			step.Prefix = prefix
		}
		f.dropsIn(apply(s, &f, "Test", step))
	}
	if o.Top > 0 {
		f.hold(s.Scope("Top"), trim.Contest{Top: o.Top, By: o.TopBy}, prefix)
	}
	if o.DropUnaryCycles {
		f.hold(s.Scope("UnaryCycles"), trim.Contest{}, prefix)
	}
	return Rules{f}, nil
}

// requireLabelsAndWords returns an error if the flow's rules are bare permutations.
func (f flow) requireLabelsAndWords() error {
	for file := range f.source.files {
		if file.Format == record.PermutationFormat {
			return errOnlyPermutations(file.Name)
		}
	}
	return nil
}

// dropsIn records that a step of the flow may drop records.
func (f *flow) dropsIn(step run.Outcome[drops]) {
	f.Filters, f.Filtered = append(slices.Clip(f.Filters), step.Ref()), true
}

// testStep drops the rules that fail a test. If Prefix is set, a virtual rule is an error.
type testStep struct {
	Test   ruleTest
	Prefix string
}

func (step *testStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, *record.RuleBatch]) (dropped drops, _ error) {
	test, err := step.Test.load(ctx)
	if err != nil {
		return dropped, err
	}
	var decoder record.Decoder
	judge := func(r *record.Rule) (reason string, _ error) {
		e, err := decoder.Decode(r)
		if err != nil {
			return "", record.Errorf("%v", err) // The rule has been read, so this is not a refusal.
		}
		e.Normalize()
		if err := trim.RefuseVirtual(e, step.Prefix); err != nil {
			return "", err
		}
		return test.Of(e)
	}
	err = t.Map(func(b *record.RuleBatch) (_ *record.RuleBatch, failure error) {
		kept := b.Keep(func(r *record.Rule) bool {
			reason, err := judge(r)
			if failure = cmp.Or(failure, t.Settle(r, err)); reason != "" {
				dropped.add(reason)
			}
			return reason == ""
		})
		return kept, cmp.Or(failure, ctx.Err())
	})
	return dropped, err
}
