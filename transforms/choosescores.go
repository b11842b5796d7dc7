package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*chooseStep]()
	registerConcluder[*choosing]()
}

// ChooseScores gives every rule the listed scores, in that order, and no others. Each element of the
// list has one of three forms:
//
//   - "SCORE" keeps a score as it is.
//   - "NAME=SCORE" makes it a named feature.
//   - "=SCORE" makes it an unnamed column.
//
// SCORE is a score's name, or its position counting from 1. A relative frequency or a lexical weight
// can be given by the name that it has in any format, such as EgivenF. The score "one" is 1 in every
// rule that is not virtual, so it counts the rules of a derivation. A rule that lacks a score gets
// the neutral score, but the job fails if no rule has it.
//
// The argument out is the output for which the rules are meant, or nil. As in [Binarize], it decides
// their format. Choose the scores last, so that they are not rearranged by another conversion.
func ChooseScores(s beam.Scope, rules Rules, scores []string, out *Output) (Rules, error) {
	f := rules.flow
	if len(scores) == 0 {
		return rules, nil
	}
	step := &chooseStep{Prefix: cmp.Or(f.Columns.Virtual, DefaultPrefix)}
	for _, text := range scores {
		c, err := rulefmt.ParseChoice(text)
		if err != nil {
			return Rules{}, usage.Errorf("--features: %v", err)
		}
		if c.Name != "" && slices.ContainsFunc(step.Choices, func(earlier rulefmt.Choice) bool { return earlier.Name == c.Name }) {
			return Rules{}, usage.Errorf("--features gives the name %s twice", c.Name)
		}
		step.Choices = append(step.Choices, c)
	}
	var o rewrite.Options
	table, err := chooseTable(f.table(), out, &o, "rules with chosen scores")
	if err := cmp.Or(f.requireLabelsAndWords(), err); err != nil {
		return Rules{}, err
	}
	f.needWhole()
	step.Table, step.Conform = table, o.Conform
	conclude(f, &choosing{step.Choices, apply(s, &f, "ChooseScores", step).Ref()})
	f.Columns, f.factored = output.Columns{Made: table, Virtual: step.Prefix}, false
	return Rules{f}, nil
}

// foundScores says which of the chosen scores some rule has.
type foundScores struct {
	Found []bool
	Rules int64
}

// choosing checks that each chosen score exists.
type choosing struct {
	Choices []rulefmt.Choice
	Step    run.Ref[foundScores]
}

func (c *choosing) conclude(_ context.Context, e *ended) (*schemas.Summary, error) {
	tasks := slices.DeleteFunc(c.Step.Values(e.results), func(t foundScores) bool { return t.Rules == 0 })
	for i, choice := range c.Choices {
		if len(tasks) > 0 && !slices.ContainsFunc(tasks, func(t foundScores) bool { return t.Found[i] }) {
			return nil, fmt.Errorf("--features asks for the score %s, but no rule has it", choice.Score)
		}
	}
	return &e.summary, nil
}

type chooseStep struct {
	Choices []rulefmt.Choice
	Table   record.Table
	Conform bool
	Prefix  string
}

func (step *chooseStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, *record.RuleBatch]) (foundScores, error) {
	var decoder record.Decoder
	var line []byte
	format, _ := rulefmt.Lookup(step.Table.Format)
	found, out := foundScores{Found: make([]bool, len(step.Choices))}, step.Table.Build(t.Part, t.Emit)
	err := record.Each(ctx, &t.Account, t.Batches, func(r *record.Rule) error {
		e, err := decoder.Decode(r)
		if err := cmp.Or(t.Admit(r), err); err != nil {
			return err
		}
		if step.Conform {
			format.Respell(e)
		}
		e.Choose(step.Choices, format, rulefmt.HasPrefix(e.LHS, step.Prefix), found.Found)
		var losses rulefmt.Losses
		if line, losses, err = format.AppendEntry(line[:0], e, step.Table.Scale); err != nil {
			return record.Refuse(err)
		}
		for loss := range losses.All() {
			t.Lose(loss)
		}
		found.Rules++
		return out.Replace(r, line, false)
	})
	return found, cmp.Or(err, out.Close())
}
