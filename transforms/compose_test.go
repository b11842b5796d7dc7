package transforms_test

import (
	"context"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

func (j job) extract(pairs transforms.Pairs, o transforms.ExtractOptions) transforms.Rules {
	rules, _, err := transforms.Extract(j.ctx, j.s, pairs, o, nil)
	return must(rules, err)(j.t)
}

func (j job) binarize(rules transforms.Rules, o transforms.BinarizeOptions, out *transforms.Output) transforms.Rules {
	rules, _, err := transforms.Binarize(j.ctx, j.s, rules, o, out)
	return must(rules, err)(j.t)
}

// ruleUsers are what can be done with rules. Each writes to a path or returns its tables, or both.
var ruleUsers = map[string]func(j job, rules transforms.Rules, path string) (tables func() string){
	"tally": func(j job, rules transforms.Rules, _ string) func() string {
		a := j.tally(rules)
		return func() string { return tables(j.t, schemas.Analysis{Rules: a}) }
	},
	"filter": func(j job, rules transforms.Rules, path string) func() string {
		j.writeRules(transforms.Filter(j.s, hasSecondChild, rules), path)
		return nil
	},
	"ParDo": func(j job, rules transforms.Rules, path string) func() string {
		j.writeRules(j.through(rules, keepSecondChild), path)
		return nil
	},
	"convert": func(j job, rules transforms.Rules, path string) func() string {
		out := must(j.Create(j.ctx, transforms.OutputOptions{Path: path, Format: "moses"}))(j.t)
		check(j.t, transforms.WriteRules(j.s, rules, out, nil))
		return nil
	},
	"binarize": func(j job, rules transforms.Rules, path string) func() string {
		out := j.create(path)
		check(j.t, transforms.WriteRules(j.s, j.binarize(rules, transforms.BinarizeOptions{Prefix: "W_", NonBinarizable: "drop"}, out), out, nil))
		return nil
	},
	"binarize for no output": func(j job, rules transforms.Rules, path string) func() string {
		j.writeRules(j.binarize(rules, transforms.BinarizeOptions{Prefix: "W_", NonBinarizable: "drop"}, nil), path)
		return nil
	},
	"reduce": func(j job, rules transforms.Rules, path string) func() string {
		out := j.create(path)
		productions, _, err := transforms.ReduceRules(j.ctx, j.s, rules, transforms.BinarizeOptions{Prefix: "W_"}, out)
		check(j.t, err)
		check(j.t, transforms.WriteProductions(j.ctx, j.s, productions, out, nil))
		return nil
	},
	"reduce for no output": func(j job, rules transforms.Rules, _ string) func() string {
		_, b, err := transforms.ReduceRules(j.ctx, j.s, rules, transforms.BinarizeOptions{Prefix: "W_", Method: "source"}, nil)
		check(j.t, err)
		return func() string { return asJSON(j.t, []any{b.Split, b.RulesOut, b.VirtualRules, b.Before, b.After}) }
	},
	"tally as productions": func(j job, rules transforms.Rules, _ string) func() string {
		a := transforms.TallyProductions(j.s, must(transforms.RulesToProductions(j.s, rules, nil))(j.t), transforms.SearchOptions{})
		return func() string { return tables(j.t, schemas.Analysis{LCFRS: a}) }
	},
}

func TestMadeRulesCanBeWrittenAsParquet(t *testing.T) {
	out := t.TempDir()
	runJob(t, "direct", func(j job) {
		generated := must(transforms.Generate(j.s, j.Job, transforms.GenerateOptions{Records: 20, Rank: 5}))(t)
		rules := j.binarize(generated, transforms.BinarizeOptions{}, nil)
		j.writeRules(rules, out+"/rules.parquet")
		j.writeRules(rules, out+"/rules")
	})
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(out + "/rules.parquet"), Output: to(out + "/back")}))(t)
	same(t, read(t, out+"/back"), read(t, out+"/rules"))
}

func TestAlignedPairsNeedNoFileBeforeExtraction(t *testing.T) {
	in, out := from(write(t, somePairs(0, 20, false))), t.TempDir()
	schedule := transforms.ScheduleOptions{LexicalIterations: 2, Iterations: -1}
	var a *schemas.AlignmentAnalysis
	check(t, transforms.Run(t.Context(), transforms.RunOptions{}, func(ctx context.Context, tj *transforms.Job) error {
		model, source, err := tj.OpenModel(ctx, in, transforms.ModelOptions{})
		check(t, err)
		must(transforms.Train(ctx, model, source, schedule, nil))(t)
		j := job{tj, t, ctx, tj.Scope()}
		pairs, _, err := transforms.Align(j.s, model, must(transforms.ReadPairBatches(j.s, source))(t), false, nil)
		check(t, err)
		a = transforms.TallyPairs(j.s, pairs, transforms.SearchOptions{})
		j.writeRules(j.extract(pairs, transforms.ExtractOptions{}), out+"/rules")
		return transforms.WritePairs(j.s, transforms.Filter(j.s, isLongPair, pairs), j.create(out+"/long.jsonl"), nil)
	}))

	links := transforms.OutputOptions{Path: out + "/links", Format: "bitext-links"}
	must(pipelines.Align(t.Context(), pipelines.AlignOptions{Input: in, Schedule: schedule, Output: links}))(t)
	must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from(links.Path), Output: to(out + "/want")}))(t)
	same(t, read(t, out+"/rules"), read(t, out+"/want"))
	same(t, tables(t, schemas.Analysis{Alignments: a}), tables(t, analyze(t, links.Path)))
	if got, want := strings.Count(read(t, out+"/long.jsonl"), "\n"), strings.Count(linesWhere(read(t, links.Path), lineIsLongPair), "\n"); got != want {
		t.Errorf("%d pairs are long, want %d", got, want)
	}
}

func TestTwoSourcesAndThreeOutputs(t *testing.T) {
	first, second := someRules(0, 50), someRules(1, 70)
	in := []string{write(t, first+badRule), write(t, badRule+badRule+second)}
	onBothRunners(t, func(t *testing.T, runner string) {
		var a, b *schemas.Summary
		out := t.TempDir()
		runJob(t, runner, func(j job) {
			rules := j.rules(in[0])
			a, b = j.writeRules(rules, out+"/a"), j.writeRules(j.rules(in[1]), out+"/b")
			j.writeRules(transforms.Filter(j.s, hasSecondChild, rules), out+"/c")
		})
		same(t, read(t, out+"/a"), first)
		same(t, read(t, out+"/b"), second)
		same(t, read(t, out+"/c"), linesWhere(first, lineHasSecondChild))
		if rejects := read(t, out+"/a.rejects"); a.Rejected != 1 || b.Rejected != 2 || strings.Count(rejects, badRule) != 3 {
			t.Errorf("%d and %d rules are rejected: %q", a.Rejected, b.Rejected, rejects)
		}
	})
}
