package pipelines_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// alignedIn returns the options for reading the files that writeBitext wrote. If tagged is set,
// they include the source's tags.
func alignedIn(dir string, tagged bool) pipelines.InputOptions {
	o := from(dir + "gold")
	if o.Alignments.Bitext = dir + "bitext"; tagged {
		o.Alignments.SourceTags = dir + "tags"
	}
	return o
}

func parseAll(t *testing.T, in pipelines.InputOptions, g pipelines.GrammarOptions, guide pipelines.GuideOptions) (parses []schemas.Parsed, logLikelihood float64) {
	t.Helper()
	out := t.TempDir() + "/parses.jsonl"
	must(pipelines.Parse(t.Context(), pipelines.ParseOptions{Input: in, Grammar: g, Guide: guide, Output: to(out)}))(t)
	for line := range strings.Lines(read(t, out)) {
		var p schemas.Parsed
		if must(0, json.Unmarshal([]byte(line), &p))(t); !p.Parsed {
			t.Fatalf("pair %d: %s", len(parses)+1, p.Reason)
		}
		parses, logLikelihood = append(parses, p), logLikelihood+*p.Inside
	}
	return parses, logLikelihood
}

func TestLikelihoodRisesForEveryKindOfModel(t *testing.T) {
	dir := t.TempDir() + "/"
	writeBitext(t, dir, 200)
	extract(t, alignedIn(dir, false), dir+"rules", false)
	must(pipelines.Parse(t.Context(), pipelines.ParseOptions{Input: alignedIn(dir, false), Grammar: pipelines.GrammarOptions{Path: dir + "rules"}, Output: to(dir + "bank")}))(t)
	for name, o := range map[string]pipelines.TrainOptions{
		"text":   {Input: alignedIn(dir, false)},
		"tags":   {Input: alignedIn(dir, true)},
		"both":   {Bank: dir + "bank", Input: alignedIn(dir, true)},
		"listed": {Input: alignedIn(dir, false), Grammar: pipelines.GrammarOptions{Path: dir + "rules"}},
	} {
		t.Run(name, func(t *testing.T) {
			o.Model, o.Schedule.Iterations, o.Output = "flat", 6, to(dir+name+".gz")
			first := must(pipelines.Train(t.Context(), o))(t)
			// The file contains everything that was learned, so training can continue from it.
			o.Grammar.Path, o.Schedule.Iterations, o.Output = dir+name+".gz", 2, to(dir+name+".2")
			second := must(pipelines.Train(t.Context(), o))(t)
			checkRising(t, append(first.Iterations, second.Iterations...), 8)

			for _, master := range []string{"source", "target"} {
				_, sum := parseAll(t, alignedIn(dir, o.Input.Alignments.SourceTags != ""), o.Grammar, pipelines.GuideOptions{Master: master})
				if logged := *second.Iterations[0].LogLikelihood; o.Bank == "" && math.Abs(logged-sum) > 1e-6 {
					t.Errorf("the likelihood is %v, and the inside weights sum to %v", logged, sum)
				}
			}
		})
	}
}

// oneToOne writes the first pairs of some alignments, keeping only the links of each pair's maximum
// matching.
func oneToOne(t *testing.T, in pipelines.InputOptions, pairs int) pipelines.InputOptions {
	t.Helper()
	path := t.TempDir() + "/pairs"
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: pipelines.OutputOptions{Path: path, Format: "bitext-links"}}))(t)
	format := must(alignfmt.Lookup("bitext-links"))(t)
	var text []byte
	for _, line := range strings.Split(read(t, path), "\n")[:pairs] {
		p := must(format.NewParser(alignfmt.Keys{}).Parse([]byte(line)))(t)
		p.Links = new(alignment.Analyzer).Match(p.Links).Links
		text = must(format.AppendPair(text, p))(t)
	}
	write(t, path, string(text))
	return from(path)
}

func TestExtractedRulesParseTheirPairs(t *testing.T) {
	europarl, hansards := corpora.Path(t, "moses-europarl-aligned")+"/", corpora.Path(t, "hansards-trees")+"/"
	phrasal, syntactic := from(europarl+"align.fr-en.gz"), from(hansards+"test.align")
	phrasal.Alignments = pipelines.AlignmentOptions{Source: europarl + "fr.gz", Target: europarl + "en.gz"}
	syntactic.Alignments = pipelines.AlignmentOptions{Source: hansards + "test.f", Target: hansards + "test.e"}
	phrasal, syntactic = oneToOne(t, phrasal, 500), oneToOne(t, syntactic, 447)
	syntactic.Alignments.Trees = hansards + "test.etrees"

	for i, in := range []pipelines.InputOptions{phrasal, syntactic} {
		g := pipelines.GrammarOptions{Path: fmt.Sprint(t.TempDir(), "/rules", i)}
		extract(t, in, g.Path, false)
		for line := range strings.Lines(read(t, g.Path)) {
			if label, _, isTree := strings.Cut(line, "("); i == 1 && isTree && !slices.Contains(g.Starts, label) {
				g.Starts = append(g.Starts, label)
			}
		}
		parses, _ := parseAll(t, in, g, pipelines.GuideOptions{})
		for n, line := range strings.Split(strings.TrimSpace(read(t, in.Paths[0])), "\n") {
			p := must(alignfmt.Multitrees.NewParser(alignfmt.Keys{}).Parse([]byte(parses[n].Multitree)))(t)
			if want := strings.Fields(line[strings.LastIndex(line, "|||")+3:]); len(p.Links) != len(want) {
				t.Errorf("%s lacks some of the links in %s", parses[n].Multitree, line)
			}
		}
	}
}
