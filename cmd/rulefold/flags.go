package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/pipelines"
)

// This file defines the flags that commands share, so that each means the same
// in all of them.

func fileFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	f.StringVar(&o.Format, "format", "", "input `format`, found from the content by default: "+strings.Join(pipelines.Formats(), ", "))
	f.StringVar(&o.Column, "column", "", "Parquet `column` of permutations, or of lines of text (default permutation, or else links)")
	f.StringVar(&o.Encoding, "encoding", "", "convert text from this `encoding`, such as latin1 or euc-jp")
	f.StringVar(&o.Scores, "scores", "", "`scale` of the scores: probability, cost or log (default the format's)")
}

// inputFlags are fileFlags, and those that only alignments have.
func inputFlags(f *pflag.FlagSet, o *pipelines.InputOptions) {
	fileFlags(f, o)
	a := &o.Alignments
	f.StringVar(&a.Source, "source", "", "`file` of source sentences, parallel to the alignments")
	f.StringVar(&a.Target, "target", "", "`file` of target sentences, parallel to the alignments")
	f.StringVar(&a.Bitext, "bitext", "", "parallel `file` of both sentences, as source ||| target")
	f.StringVar(&a.Trees, "trees", "", "parallel `file` of Penn trees")
	f.StringVar(&a.TreeSide, "tree-side", "", "`side` that the trees are of: source or target (default target)")
	f.StringVar(&a.Links, "links", "", "`which` links to use: all or sure (default all)")
	f.StringVar(&a.Base, "base", "", "`index` that links give the first word: 0 or 1, found from the links by default")
	f.BoolVar(&a.Swap, "swap", false, "links have the target index first")
	f.StringSliceVar(&a.Keys, "keys", nil, "`names` of the source, target and links in JSON Lines or Parquet, with commas between")
}

func rejectFlags(f *pflag.FlagSet, o *pipelines.InputOptions, c *console) {
	f.StringVar(&o.Rejects, "rejects", "", "keep every bad record in this `file` (default OUTPUT.rejects)")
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
	f.Var((*workLimit)(maxWork), "max-work", "`steps` after which the search of one simple node or production gives up, and reports it as unproven")
}

func runFlags(f *pflag.FlagSet, o *pipelines.RunOptions) {
	f.BoolVar(&o.Overwrite, "overwrite", false, "replace outputs that exist")
	f.BoolVar(&o.Resume, "resume", false, "go on from an unfinished run with the same output, inputs and options")
	f.StringVar(&o.Runner, "runner", "direct", "Beam `runner`: direct, flink, dataflow, or prism, which opens an unauthenticated port on every interface; see 'rulefold help cluster'")
	f.StringVar(&o.TempLocation, "temp_location", "", "`folder` for temporary files (default the system's)")
	clusterFlags(o).VisitAll(func(flag *pflag.Flag) {
		flag.Hidden = true
		f.AddFlag(flag)
	})
}

// A workLimit is a Searcher's MaxWork, whose 0 means the default. On the
// command line 0 means no steps.
type workLimit int64

func (l *workLimit) Type() string { return "int" }

func (l *workLimit) String() string {
	if *l == 0 {
		return strconv.Itoa(strategy.DefaultMaxWork)
	}
	return strconv.FormatInt(max(int64(*l), 0), 10)
}

func (l *workLimit) Set(s string) error {
	n, err := strconv.ParseUint(s, 10, 63)
	if err != nil {
		return errors.New("want a whole number of steps")
	}
	if *l = workLimit(n); n == 0 {
		*l = -1
	}
	return nil
}
