package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/pipelines"
)

// This file defines the flags that commands share, so that each means the same
// in all of them.

func fileFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	formatFlags(f, o)
	f.StringVar(&o.Scores, "scores", "", "`scale` of the scores: probability, cost or log (default the format's)")
}

func formatFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	f.StringVar(&o.Format, "format", "", "input `format`, found from the content by default: "+strings.Join(pipelines.Formats(), ", "))
	f.StringVar(&o.Column, "column", "", "`column` of a Parquet file or a spreadsheet that has permutations, links or lines of text (default by their usual names)")
	f.StringVar(&o.Alignments.Base, "base", "", "`index` that links give the first word, or permutations the first position: 0 or 1, found from them by default")
	f.StringVar(&o.Encoding, "encoding", "", "convert text from this `encoding`, such as latin1 or euc-jp")
}

// inputFlags are fileFlags, and those that only alignments have.
func inputFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	fileFlags(f, o)
	pairFlags(f, &o.Alignments)
}

// parsedFlags are those of an input whose pairs are parsed.
func parsedFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	formatFlags(f, o)
	pairFlags(f, &o.Alignments)
}

func pairFlags(f *pflag.FlagSet, a *pipelines.AlignmentOptions) {
	f.StringVar(&a.Source, "source", "", "parallel `file` of source sentences")
	f.StringVar(&a.Target, "target", "", "parallel `file` of target sentences")
	f.StringVar(&a.Bitext, "bitext", "", "parallel `file` of both sentences, as source ||| target")
	f.StringVar(&a.Trees, "trees", "", "parallel `file` of Penn trees")
	f.StringVar(&a.SourceTrees, "source-trees", "", "parallel `file` of the source's Penn trees, alone or, for align and train, beside the target's --trees")
	f.StringVar(&a.TreeSide, "tree-side", "", "`side` that the trees are of: source or target (default target)")
	f.StringVar(&a.Links, "links", "", "`which` links to use: all or sure (default all)")
	f.BoolVar(&a.Swap, "swap", false, "links have the target index first")
	f.StringSliceVar(&a.Keys, "keys", nil, "`names` of the source, target and links in JSON Lines, Parquet or a spreadsheet, with commas between")
}

func weightedFlags(f *pflag.FlagSet, o *pipelines.GrammarOptions, usage string) {
	f.StringVar(&o.Path, "grammar", "", usage)
	f.StringArrayVar(&o.Starts, "start", nil, "`label` that a tree may have at its root; repeatable (default the first rule's left-hand side)")
	f.StringVar(&o.Score, "score", "", "`which` of a rule's scores is its weight, by name or by place from 1 (default its only one, prob or RuleGivenLHS)")
	f.StringVar(&o.Scores, "scores", "", "`scale` of that score: probability, cost or log (default probability for a lone one, else the format's)")
}

func sitgFlags(f *pflag.FlagSet, o *pipelines.SITGOptions) {
	f.StringVar(&o.Search, "search", "", "`space` of trees: enlarged, which is all of them, or original, which is Wu's (default enlarged)")
	f.Var(positive{&o.Beam}, "beam", fmt.Sprintf("prune the search to this `number` of target spans for a source span (default %d, or %d in training, past --max-exact)", itg.DefaultBeam, pipelines.TrainingBeam))
	f.Var(positive{&o.MaxExact}, "max-exact", fmt.Sprintf("most `words` of a sentence that is searched exactly (default %d, or %d in training; with --beam, none)", itg.DefaultMaxExact, pipelines.TrainingMaxExact))
}

func guideFlags(f *pflag.FlagSet, o *pipelines.GuideOptions, a *pipelines.AlignmentOptions) {
	f.StringVar(&o.Master, "master", "", "`side` to run Earley's algorithm along: source, target, or auto for the one with more unlinked words (default auto)")
	f.VarPF(opposite{&o.Discontinuous}, "continuity", "", "allow no constituent a gap; --continuity=false is far slower").NoOptDefVal = "true"
	f.BoolVar(&o.Unguided, "unguided", false, "ignore the links, and let any word go with any other or with none")
	f.Var(positive{&o.MaxChart}, "max-chart", fmt.Sprintf("`number` of items and inferences at which a pair is given up (default %d)", earley.DefaultMaxChart))
	f.StringVar(&a.SourceTags, "source-tags", "", "parallel `file` with a tag for each source word, for a flat model")
	f.StringVar(&a.TargetTags, "target-tags", "", "the same `file` for the target")
}

func scheduleFlags(f *pflag.FlagSet, o *pipelines.ScheduleOptions) {
	f.Var(positive{&o.LexicalIterations}, "lexical-iterations", fmt.Sprintf("`number` of iterations of the lexical model that a new SITG starts from (default %d)", pipelines.DefaultLexicalIterations))
	f.Var(limit[int]{&o.Iterations, pipelines.DefaultIterations}, "iterations", "`number` of iterations of inside-outside")
}

// jobFlags are the last of every command that reads records. It returns the job's console.
func jobFlags(f *pflag.FlagSet, in *pipelines.InputOptions, run *pipelines.RunOptions) *console {
	c := newConsole(f)
	rejectFlags(f, in, c)
	runFlags(f, run)
	c.attach(run)
	return c
}

func rejectFlags(f *pflag.FlagSet, o *pipelines.InputOptions, c *console) {
	f.StringVar(&o.Rejects, "rejects", "", "keep every bad record in this `file` (default OUTPUT.rejects)")
	allowRejectsFlag(f, c)
}

func allowRejectsFlag(f *pflag.FlagSet, c *console) {
	f.BoolVar(&c.allowRejects, "allow-rejects", false, "exit with 0, not 3, when records are rejected")
}

func outputFlags(f *pflag.FlagSet, o *pipelines.OutputOptions) {
	f.StringVarP(&o.Path, "output", "o", "", "`path` to write: a file, a folder/ of shards, or - for standard output")
	f.StringVar(&o.Format, "to", "", "output `format` (default parquet for *.parquet or a folder, else one that suits the records)")
}

func searchFlags(f *pflag.FlagSet, o *pipelines.SearchOptions) {
	f.StringSliceVar(&o.Objectives, "objective", nil,
		"`objective` to find complexities for: parse, Mgram-target or Mgram-source; repeatable (default parse,3gram-target,3gram-source)")
	workFlag(f, &o.MaxWork)
}

func workFlag(f *pflag.FlagSet, maxWork *int64) {
	f.Var(limit[int64]{maxWork, strategy.DefaultMaxWork}, "max-work", "`steps` after which the search of one simple node, production or pair gives up, and reports it as unproven")
}

func runFlags(f *pflag.FlagSet, o *pipelines.RunOptions) {
	f.BoolVar(&o.Overwrite, "overwrite", false, "replace outputs that exist")
	f.BoolVar(&o.Resume, "resume", false, "go on from an unfinished run with the same output, inputs and options")
	f.StringVar(&o.Result, "result", "", "also write the result to this `file`, for 'rulefold report', once the outputs are in place")
	f.BoolVar(&o.DryRun, "dry_run", false, "check the job and print its plan, without running it or writing anything")
	f.StringVar(&o.Runner, "runner", "direct", "Beam `runner`: direct, flink, dataflow, or prism, which opens an unauthenticated port on every interface; see 'rulefold help cluster'")
	f.StringVar(&o.TempLocation, "temp_location", "", "`folder` for temporary files (default the system's)")
	clusterFlags(o).VisitAll(func(flag *pflag.Flag) {
		flag.Hidden = true
		f.AddFlag(flag)
	})
}
