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

// This file defines the flags that several commands share, so that a flag has the same meaning
// and the same help text in every command.

// fileFlags defines the flags for reading a file of rules.
func fileFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	formatFlags(f, o)
	f.StringVar(&o.Scores, "scores", "", "`scale` of the rules' scores: probability, cost (a negative logarithm) or log (default: the format's usual scale)")
}

func formatFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	f.StringVar(&o.Format, "format", "", "`format` of the input, if it is not to be detected from the content: "+strings.Join(pipelines.Formats(), ", "))
	f.StringVar(&o.Column, "column", "", "read the records from this `column` of a Parquet file or a spreadsheet (default: a column with a usual name, such as permutation, text or links)")
	f.StringVar(&o.Alignments.Base, "base", "", "`index` of a sentence's first word in links, or of the first position in a permutation: 0 or 1 (default: detected)")
	f.StringVar(&o.Encoding, "encoding", "", "character `encoding` of the input, such as latin1 or euc-jp. The text is converted to UTF-8")
}

// inputFlags defines the flags for an input that may contain either rules or alignments.
func inputFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	fileFlags(f, o)
	pairFlags(f, &o.Alignments)
}

// parsedFlags defines the flags for sentence pairs that are to be parsed. It leaves out --scores,
// which in such commands describes the grammar and not the input.
func parsedFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	formatFlags(f, o)
	pairFlags(f, &o.Alignments)
}

func pairFlags(f *pflag.FlagSet, a *pipelines.AlignmentOptions) {
	f.StringVar(&a.Source, "source", "", "`file` with the source sentence of each pair, one on each line")
	f.StringVar(&a.Target, "target", "", "`file` with the target sentence of each pair, one on each line")
	f.StringVar(&a.Bitext, "bitext", "", "`file` with both sentences of each pair, as source ||| target")
	f.StringVar(&a.Trees, "trees", "", "`file` with a parse tree for each pair, in Penn Treebank brackets or CoNLL-U. The trees' words can replace that side's sentences")
	f.StringVar(&a.SourceTrees, "source-trees", "", "`file` with a parse tree for each source sentence. Only align and train accept it together with --trees")
	f.StringVar(&a.TreeSide, "tree-side", "", "`side` that the trees in --trees belong to: source or target (default target)")
	f.StringVar(&a.Links, "links", "", "`kind` of links to use: all, or sure to ignore the links marked as only possible (default all)")
	f.BoolVar(&a.Swap, "swap", false, "read each link as target-source instead of source-target")
	f.StringSliceVar(&a.Keys, "keys", nil, "`names` of the source, target and links columns in JSON Lines, Parquet or a spreadsheet, separated by commas")
}

func weightedFlags(f *pflag.FlagSet, o *pipelines.GrammarOptions, usage string) {
	f.StringVar(&o.Path, "grammar", "", usage)
	f.StringArrayVar(&o.Starts, "start", nil, "`label` allowed at the root of a parse; repeatable (default: the first rule's left-hand side)")
	f.StringVar(&o.Score, "score", "", "`name` of the score to use as a rule's weight, or its position counting from 1 (default: the only score, or else prob or RuleGivenLHS)")
	f.StringVar(&o.Scores, "scores", "", "`scale` of the score that --score chooses: probability, cost or log (default: probability if rules have one score, and otherwise the format's usual scale)")
}

func sitgFlags(f *pflag.FlagSet, o *pipelines.SITGOptions) {
	f.StringVar(&o.Search, "search", "", "`space` of parses to search: enlarged has every parse, and original is that of Wu (1997), which lacks some parses with unlinked words (default enlarged)")
	f.Var(positive{&o.Beam}, "beam", fmt.Sprintf("in a pair longer than --max-exact, keep only this `number` of target spans for each source span (default %d, or %d in training)", itg.DefaultBeam, pipelines.TrainingBeam))
	f.Var(positive{&o.MaxExact}, "max-exact", fmt.Sprintf("search without pruning if neither sentence has more than this `number` of words (default %d, or %d in training; if only --beam is given, every pair is pruned)", itg.DefaultMaxExact, pipelines.TrainingMaxExact))
}

func guideFlags(f *pflag.FlagSet, o *pipelines.GuideOptions, a *pipelines.AlignmentOptions) {
	f.StringVar(&o.Master, "master", "", "`side` that Earley's algorithm reads from left to right: source, target, or auto for the side with more unlinked words (default auto)")
	f.VarPF(opposite{&o.Discontinuous}, "continuity", "", "forbid constituents with gaps. --continuity=false allows them, and is slower").NoOptDefVal = "true"
	f.BoolVar(&o.Unguided, "unguided", false, "ignore the links, so that any word can be paired with any other word or with none")
	f.Var(positive{&o.MaxChart}, "max-chart", fmt.Sprintf("give up on a pair when its chart reaches this `number` of items and inferences (default %d)", earley.DefaultMaxChart))
	f.StringVar(&a.SourceTags, "source-tags", "", "for a flat model, a `file` with a part-of-speech tag for each source word")
	f.StringVar(&a.TargetTags, "target-tags", "", "for a flat model, a `file` with a part-of-speech tag for each target word")
}

func scheduleFlags(f *pflag.FlagSet, o *pipelines.ScheduleOptions) {
	f.Var(positive{&o.LexicalIterations}, "lexical-iterations", fmt.Sprintf("`number` of iterations for the word translation model that a new SITG starts from (default %d)", pipelines.DefaultLexicalIterations))
	f.Var(positive{&o.HMMIterations}, "hmm-iterations", fmt.Sprintf("`number` of iterations for the HMMs that follow it (default %d)", pipelines.DefaultHMMIterations))
	f.Var(limit[int]{&o.Iterations, 0}, "iterations", fmt.Sprintf("`number` of iterations of the inside-outside algorithm, which then replaces the HMMs of a new SITG (default %d wherever it runs)", pipelines.DefaultIterations))
}

// jobFlags defines the flags of every command that reads records, and returns the console on
// which the job reports.
func jobFlags(f *pflag.FlagSet, in *pipelines.InputOptions, run *pipelines.RunOptions) *console {
	c := newConsole(f)
	rejectFlags(f, in, c)
	runFlags(f, run)
	c.attach(run)
	return c
}

func rejectFlags(f *pflag.FlagSet, o *pipelines.InputOptions, c *console) {
	f.StringVar(&o.Rejects, "rejects", "", "save every rejected record, with the reason, in this `file` (default OUTPUT.rejects, if the job has an output)")
	allowRejectsFlag(f, c)
}

func allowRejectsFlag(f *pflag.FlagSet, c *console) {
	f.BoolVar(&c.allowRejects, "allow-rejects", false, "exit with status 0 instead of 3 when records are rejected")
}

func outputFlags(f *pflag.FlagSet, o *pipelines.OutputOptions) {
	f.StringVarP(&o.Path, "output", "o", "", "`path` to write: a file, a folder/ for one file per shard, or - for standard output. A file name that ends in .gz, .bz2, .xz or .zst is compressed")
	f.StringVar(&o.Format, "to", "", "`format` of the output, such as moses or joshua for rules, discodop for an LCFRS, pharaoh for alignments, or parquet (default: parquet for a .parquet file or a folder, and otherwise a text format that suits the records)")
}

// finishFlags defines the flags that make a grammar fit to decode with. In extract, --max-rank
// belongs to another option, so the caller says where it goes.
func finishFlags(f *pflag.FlagSet, o *pipelines.FinishOptions, maxRank *int, rankHelp string) {
	f.Var(limit[int]{option: maxRank}, "max-rank", rankHelp)
	f.StringVar(&o.Filter, "filter", "", "keep only the rules that can translate a part of one of the sentences in this `file`")
	f.Var(positive{&o.MinCount}, "min-count", "keep only the rules that occur at least this `number` of times")
	f.Var(positive{&o.Top}, "top", "keep only this `number` of rules for each source side: those with the highest count or, without counts, the highest p(target | source)")
	f.StringVar(&o.TopBy, "top-by", "", "`name` of another score for --top to rank rules by, or its position counting from 1")
	f.BoolVar(&o.DropUnaryCycles, "drop-unary-cycles", false, "drop the least frequent unary rules that close a cycle")
	f.StringSliceVar(&o.Features, "features", nil, "`list` of the scores to write, in order and separated by commas. Each is SCORE to keep it, NAME=SCORE to name it, or =SCORE to make it a column. SCORE is a name, a position counting from 1, or 'one', which counts the rules")
	f.StringVar(&o.Glue, "glue", "", "write glue rules for the output's decoder (Joshua, Moses, cdec or Travatar) in this `file`")
}

const maxRankHelp = "keep only the rules with at most this `number` of nonterminals"

func treeFlags(f *pflag.FlagSet, o *pipelines.TreeOptions) {
	f.StringVar(&o.Punctuation, "punctuation", "", "`action` for a treebank's punctuation: keep it where it is, attach it where it makes no gap, or remove it (default keep)")
	f.StringVar(&o.Root, "root", "", "give every tree of a treebank a root with this `label`")
	f.StringVar(&o.Functions, "functions", "", "`action` for a treebank's function tags and edge labels: keep them in the labels, as in NP-SBJ, or cut them (default: as the format has them)")
}

func searchFlags(f *pflag.FlagSet, o *pipelines.SearchOptions) {
	f.StringSliceVar(&o.Objectives, "objective", nil,
		"`task` to find the complexity of: parse, or Mgram-target or Mgram-source for decoding into that side with an M-gram language model, or none to skip the search; repeatable (default parse,3gram-target,3gram-source)")
	workFlag(f, &o.MaxWork)
}

func workFlag(f *pflag.FlagSet, maxWork *int64) {
	f.Var(limit[int64]{maxWork, strategy.DefaultMaxWork}, "max-work", "stop each search for an optimum after this `number` of steps, and report the best result that it found as unproven. The default allows about two seconds")
}

// acceptHyphens lets the user type a hyphen, as in rulefold's own flags, in the two common flags
// whose names have Beam's underscore.
func acceptHyphens(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	if name == "dry-run" || name == "temp-location" {
		name = strings.ReplaceAll(name, "-", "_")
	}
	return pflag.NormalizedName(name)
}

func runFlags(f *pflag.FlagSet, o *pipelines.RunOptions) {
	f.SetNormalizeFunc(acceptHyphens)
	f.BoolVar(&o.Overwrite, "overwrite", false, "replace output files that already exist")
	f.BoolVar(&o.Resume, "resume", false, "continue an interrupted job that had the same inputs, options and output")
	f.StringVar(&o.Result, "result", "", "also save the job's result in this `file`, which 'rulefold report' can print")
	f.BoolVar(&o.DryRun, "dry_run", false, "check the inputs and options and print the plan, without running the job or writing anything")
	f.StringVar(&o.Runner, "runner", "direct", "Beam `runner`: direct (this machine), flink, dataflow or prism. Prism opens an unauthenticated port on every network interface. See 'rulefold help cluster'")
	f.StringVar(&o.TempLocation, "temp_location", "", "`folder` for temporary files. On a cluster, every worker must be able to reach it (default: the system's temporary folder)")
	clusterFlags(o).VisitAll(func(flag *pflag.Flag) {
		flag.Hidden = true
		f.AddFlag(flag)
	})
}
