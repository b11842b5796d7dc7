package transforms_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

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

// ruleUsers lists the transforms that consume rules. Each writes to a path, returns tables, or does
// both.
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

func TestRulesNeedNoFileBetweenTwoTransforms(t *testing.T) {
	rules, pairs := write(t, someRules(0, 60)), write(t, somePairs(0, 30, true))
	for name, maker := range map[string]func(job) transforms.Rules{
		"generate": func(j job) transforms.Rules {
			return must(transforms.Generate(j.s, j.Job, transforms.GenerateOptions{Records: 20, Rank: 5}))(j.t)
		},
		"extract":  func(j job) transforms.Rules { return j.extract(j.pairs(pairs), transforms.ExtractOptions{}) },
		"merge":    func(j job) transforms.Rules { return j.extract(j.pairs(pairs), transforms.ExtractOptions{Merge: true}) },
		"binarize": func(j job) transforms.Rules { return j.binarize(j.rules(rules), transforms.BinarizeOptions{}, nil) },
	} {
		file := t.TempDir() + "/between"
		runJob(t, "direct", func(j job) { j.writeRules(maker(j), file) })
		for then, user := range ruleUsers {
			t.Run(name+", then "+then, func(t *testing.T) {
				outcome := func(source func(job) transforms.Rules) string {
					var tables func() string
					out := t.TempDir()
					runJob(t, "direct", func(j job) { tables = user(j, source(j), out+"/out") })
					if tables != nil {
						return tables()
					}
					return filesIn(t, out)
				}
				same(t, outcome(maker), outcome(func(j job) transforms.Rules { return j.rules(file) }))
			})
		}
	}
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

// The second Binarize rejects the virtual labels that the first Binarize made.
func TestRejectOfARuleThatThePipelineHasMade(t *testing.T) {
	in, out := write(t, someRules(0, 60)), t.TempDir()
	err := tryJob(t, transforms.RunOptions{}, func(j job) error {
		once := j.binarize(j.rules(in), transforms.BinarizeOptions{}, nil)
		j.writeRules(j.binarize(once, transforms.BinarizeOptions{}, nil), out+"/out")
		return nil
	})
	wantError(t, err, "V_")
	same(t, filesIn(t, out), "")
}

// The word that NiuTrans cannot represent ends up in a virtual rule.
func TestRejectOfAVirtualRule(t *testing.T) {
	in := write(t, "[X] ||| [A,1] a#b [B,2] [C,3] ||| [B,2] [A,1] [C,3] ||| 0.5\n")
	err := tryJob(t, transforms.RunOptions{}, func(j job) error {
		out := must(j.Create(j.ctx, transforms.OutputOptions{Path: t.TempDir() + "/out", Format: "niutrans"}))(t)
		return transforms.WriteRules(j.s, j.binarize(j.rules(in), transforms.BinarizeOptions{}, nil), out, nil)
	})
	wantError(t, err, `cannot represent the word "a#b"`)
}

func TestAlignedPairsNeedNoFileBeforeExtraction(t *testing.T) {
	in, out := from(write(t, somePairs(0, 20, false))), t.TempDir()
	schedule := transforms.ScheduleOptions{LexicalIterations: 2, Iterations: -1}
	var a *schemas.AlignmentAnalysis
	check(t, transforms.Run(t.Context(), transforms.RunOptions{}, func(ctx context.Context, tj *transforms.Job) error {
		model, source, err := tj.OpenModel(ctx, in, transforms.ModelOptions{})
		check(t, err)
		must(transforms.Train(ctx, tj.Scope(), model, source, schedule, nil))(t)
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
		t.Helper()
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

func TestMisuseIsAnErrorAndLeavesNoOutput(t *testing.T) {
	rules, pairs := write(t, someRules(0, 20)), write(t, somePairs(0, 20, true))
	for name, c := range map[string]struct {
		want    string
		options transforms.RunOptions
		build   func(j job, out string) error
	}{
		"no paths": {want: "no input", build: func(j job, _ string) error {
			_, err := j.Open(j.ctx, transforms.Input{}, transforms.Reading{})
			return err
		}},
		"pairs read as rules": {want: "run extract first to make rules", build: func(j job, _ string) error {
			_, err := transforms.ReadRuleBatches(j.s, j.open(pairs))
			return err
		}},
		"rules read as productions": {want: ", not lcfrs", build: func(j job, _ string) error {
			_, err := transforms.ReadProductionBatches(j.s, j.open(rules))
			return err
		}},
		"an output that is never written": {want: "no transform writes to it", build: func(j job, out string) error {
			j.create(out + "/a")
			j.writeRules(j.rules(rules), out+"/b")
			return nil
		}},
		"two writers": {want: "two transforms write to this output", build: func(j job, out string) error {
			read, to := j.rules(rules), j.create(out+"/a")
			return errors.Join(transforms.WriteRules(j.s, read, to, nil), transforms.WriteRules(j.s, read, to, nil))
		}},
		"one path for two outputs": {want: "cannot both be written", build: func(j job, out string) error {
			j.create(out + "/a")
			_, err := j.Create(j.ctx, to(out+"/a"))
			return err
		}},
		"rules for no output": {want: "needs an output", build: func(j job, _ string) error {
			return transforms.WriteRules(j.s, j.rules(rules), nil, nil)
		}},
		"pairs for no output": {want: "needs an output", build: func(j job, _ string) error {
			return transforms.WritePairs(j.s, j.pairs(pairs), nil, nil)
		}},
		"productions for no output": {want: "needs an output", build: func(j job, _ string) error {
			return transforms.WriteProductions(j.ctx, j.s, j.productions(write(t, someProductions(0, 3))), nil, nil)
		}},
		"two parts of one batch": {want: "twice", build: func(j job, out string) error {
			read := j.rules(rules)
			batches := read.Batches(j.s)
			j.writeRules(read.With(j.s, beam.Flatten(j.s, beam.ParDo(j.s, keepSecondChild, batches), batches)), out+"/a")
			return nil
		}},
		"filtered rules annotated": {want: "cannot be annotated", build: func(j job, _ string) error {
			filtered := transforms.Filter(j.s, hasSecondChild, j.rules(rules))
			_, err := transforms.AnnotateRules(j.s, must(transforms.Search(j.s, filtered, transforms.SearchOptions{}))(t))
			return err
		}},
		"resuming a user's function": {want: "cannot be resumed", options: transforms.RunOptions{Resume: true}, build: func(j job, out string) error {
			j.Describe(schemas.Provenance{Job: "mine"})
			j.writeRules(transforms.Filter(j.s, hasSecondChild, j.rules(rules)), out+"/a")
			return nil
		}},
		"a closure on a cluster": {want: "is a closure", options: transforms.RunOptions{Runner: "scattering"}, build: func(j job, out string) error {
			j.writeRules(transforms.Filter(j.s, func(transforms.Rule) bool { return true }, j.rules(rules)), out+"/a")
			return nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			wantError(t, tryJob(t, c.options, func(j job) error { return c.build(j, out) }), c.want)
			same(t, filesIn(t, out), "")
		})
	}
}
