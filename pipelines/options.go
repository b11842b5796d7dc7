// Package pipelines runs rulefold's jobs. Each takes options, builds a Beam
// pipeline, runs it and returns the result. The command is a thin layer over
// this package, and the options here are its flags.
//
// A job that fails, or whose context is cancelled, leaves no output. If it had
// finished some of its work and could yet succeed, it keeps that for
// [RunOptions.Resume], and otherwise it leaves no temporary files either. Bad
// records are not a failure: the result counts them.
package pipelines

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/alignfmt"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/treebank"
)

// InputOptions say what to read, and how. Only Paths is required.
type InputOptions struct {
	// Paths are files, folders, globs, or "-" for standard input. Like every other
	// path, they may be in Cloud Storage, as gs://BUCKET/NAME.
	Paths []string `flag:"-"`
	// Format is one of [Formats]. By default it is found from the content. In
	// a Parquet file it applies to a column of text.
	Format string
	// Column is the column of Parquet or of a spreadsheet to read, by default "permutation" or else
	// "links". It holds lists of integers or lines of text.
	Column string
	// Encoding is the one to convert text from. By default bytes are kept.
	Encoding string
	// Scores is the scale of the scores: "probability", "cost" or "log". By
	// default it is the format's.
	Scores string
	// Rejects is the file that keeps every bad record. By default it is the
	// output's name and ".rejects", if there is an output and a bad record.
	Rejects string `flag:"-"`

	// Alignments are options that only those have. Setting any of them says
	// that the input holds alignments.
	Alignments AlignmentOptions
}

// AlignmentOptions say how to read word alignments. All are optional.
type AlignmentOptions struct {
	// Source and Target are files of sentences, parallel to the one file of
	// alignments. Bitext has both, as "source ||| target".
	Source, Target, Bitext string
	// Trees is a parallel file of Penn trees, and TreeSide is "target", the
	// default, or "source". The trees can stand in for that side's sentences.
	Trees    string
	TreeSide string `flag:"tree-side"`
	// SourceTrees are the source's trees, for a job that can take the target's as well.
	SourceTrees string `flag:"source-trees"`
	// SourceTags and TargetTags are parallel files with a tag for each word, for a flat model.
	SourceTags string `flag:"source-tags"`
	TargetTags string `flag:"target-tags"`
	// Links is "all", the default, or "sure".
	Links string
	// Base is "0" or "1": the index that links give the first word. By default
	// it is found from the links, and is needed only if it matters and they do
	// not show it.
	Base string
	// Swap says that each link has its target index first.
	Swap bool
	// Keys names the source, target and links in JSON Lines, or their columns in
	// Parquet or a spreadsheet. The links may be left out. By default the usual names are tried.
	Keys []string
}

// RunOptions say where a job runs and what it may touch. All are optional.
type RunOptions struct {
	// Runner is "direct", the default, "prism", "flink" or "dataflow". Prism opens
	// a port without authentication on every network interface.
	Runner string
	// TempLocation is the folder for temporary files, by default the system's.
	TempLocation string
	// Overwrite lets the files that the job writes replace existing ones.
	Overwrite bool
	// Resume goes on from an unfinished run with the same output, if there is one.
	// It is an error if that had other inputs or options.
	Resume bool

	// JobName and Experiments are passed on to a cluster.
	JobName     string
	Experiments []string
	// WorkerBinary is the Linux program that a cluster's workers run. By default it
	// is this one; see [ServeIfWorker].
	WorkerBinary string
	JobServer    JobServerOptions
	Dataflow     DataflowOptions

	// Stdin and Stdout stand for the path "-". They default to the process's.
	Stdin  io.Reader
	Stdout io.Writer

	// Progress is called as work gets done on the direct runner, often, and
	// from one goroutine at a time. Each stage has units of its own.
	Progress func(stage string, done, total int64)
	// Warn is told of anything that the result might not lead one to expect.
	Warn func(message string)
}

// JobServerOptions are for Flink, or another runner behind a Beam job server.
type JobServerOptions struct {
	// Endpoint is the server's host and port. It is required.
	Endpoint string
	// EnvironmentType is where DoFns run: "DOCKER", the default, "PROCESS",
	// "EXTERNAL", or "LOOPBACK" for this process. EnvironmentConfig is then the
	// image, the command as JSON, or the address of a pool of workers.
	EnvironmentType   string `flag:"environment_type"`
	EnvironmentConfig string `flag:"environment_config"`
	// SharedFileSystem says that workers find local files at the same paths.
	SharedFileSystem bool `flag:"shared_file_system"`

	// Parallelism is the number of tasks for each step, and WorkerParallelism that
	// of the worker processes on each machine. Both are left to the server by default.
	Parallelism       int
	WorkerParallelism int `flag:"sdk_worker_parallelism"`
}

// DataflowOptions are for Google Cloud Dataflow, and mean what they do there.
// Project and Region are required, and so is StagingLocation or else the
// TempLocation of the [RunOptions]. Either stands in for the other.
type DataflowOptions struct {
	Project, Region string
	StagingLocation string `flag:"staging_location"`

	NumWorkers           int64  `flag:"num_workers"`
	MaxNumWorkers        int64  `flag:"max_num_workers"`
	AutoscalingAlgorithm string `flag:"autoscaling_algorithm"`
	WorkerMachineType    string `flag:"worker_machine_type"`
	WorkerZone           string `flag:"worker_zone"`
	DiskSizeGB           int64  `flag:"disk_size_gb"`
	ContainerImage       string `flag:"sdk_container_image"`

	ServiceAccountEmail string `flag:"service_account_email"`
	Network, Subnetwork string
	NoUsePublicIPs      bool `flag:"no_use_public_ips"`
	// Endpoint is the URL of the service, if that is not the usual one. Over plain
	// HTTP it is sent no credentials.
	Endpoint string `flag:"dataflow_endpoint"`
}

func (o RunOptions) warner() func(string) {
	if o.Warn == nil {
		return func(string) {}
	}
	return o.Warn
}

// SearchOptions say which complexities to find. Both are optional.
type SearchOptions struct {
	// Objectives are "parse", "Mgram-target" or "Mgram-source". The default is
	// those of [strategy.DefaultObjectives].
	Objectives []string `flag:"objective"`
	// MaxWork is the limit of a [strategy.Searcher].
	MaxWork int64 `flag:"max-work"`
}

// An OptionError is a mistake in a job's options, as opposed to its files. Its
// message names options as the command's flags do.
type OptionError struct{ message string }

func (e *OptionError) Error() string { return e.message }

func optionErrorf(format string, args ...any) error {
	return &OptionError{fmt.Sprintf(format, args...)}
}

// Formats returns the names of the formats.
func Formats() []string {
	return slices.Concat(rulefmt.Names(), alignfmt.Names(), []string{alignfmt.Multitrees.Name}, lcfrsfmt.Names(), treebank.Names(), []string{input.Parquet})
}

// checkChoice accepts a value that is one of the choices, or is left empty.
func checkChoice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return optionErrorf("%s %q is not one of %s", flag, value, strings.Join(choices, ", "))
}

func checkStdinOnce(paths []string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return optionErrorf("standard input can be read only once")
	}
	return nil
}

// resolve checks the options, all but the paths, and adds them to the job's own.
func (o InputOptions) resolve(job input.Options) (input.Options, error) {
	a, formats := o.Alignments, Formats()
	if job.Unlinked {
		formats = append(formats, alignfmt.Bitext.Name)
	}
	if err := cmp.Or(
		checkChoice("--format", o.Format, formats...),
		checkChoice("--scores", o.Scores, "probability", "cost", "log"),
		checkChoice("--tree-side", a.TreeSide, input.SourceSide, input.TargetSide),
		checkChoice("--links", a.Links, "all", "sure"),
		checkChoice("--base", a.Base, "0", "1"),
	); err != nil {
		return job, err
	}
	if err := input.CheckEncoding(cmp.Or(o.Encoding, "utf-8")); err != nil {
		return job, optionErrorf("%v", err)
	}
	switch {
	case a.SourceTrees == "":
	case a.Trees == "":
		a.Trees, a.TreeSide, a.SourceTrees = a.SourceTrees, input.SourceSide, ""
	case a.TreeSide == input.SourceSide || !job.Parsed:
		return job, optionErrorf("--source-trees goes with the target's --trees, in a job that parses")
	}
	job.Format, job.Column, job.Encoding, job.Scores = cmp.Or(o.Format, job.Format), o.Column, o.Encoding, o.Scores
	job.Pairs = input.PairOptions{
		Source: a.Source, Target: a.Target, Bitext: a.Bitext, Trees: a.Trees, TreeSide: a.TreeSide, SourceTrees: a.SourceTrees,
		Tags: [2]string{a.SourceTags, a.TargetTags}, Base: input.UnknownBase, Swap: a.Swap, SureOnly: a.Links == "sure",
	}
	if a.Base != "" {
		job.Pairs.Base, _ = strconv.Atoi(a.Base)
	}
	var keys [3]string
	copy(keys[:], a.Keys)
	job.Pairs.Keys = alignfmt.Keys{Source: keys[0], Target: keys[1], Links: keys[2]}
	if job.Pairs != (input.PairOptions{Base: input.UnknownBase}) {
		job.Kind = input.Alignments
	}

	files := slices.Concat(o.Paths, job.Pairs.Files())
	if err := checkStdinOnce(files); err != nil {
		return job, err
	}
	switch {
	case slices.Contains(files, ""):
		return job, optionErrorf("an input's name is empty")
	case len(a.Keys) == 1 || len(a.Keys) > 3:
		return job, optionErrorf("--keys has three names, of the source, the target and the links, or the first two of them")
	case a.Bitext != "" && a.Source+a.Target != "":
		return job, optionErrorf("--bitext takes the place of --source and --target")
	case job.Kind == input.Alignments && cmp.Or(input.KindOf(o.Format), job.Kind) != job.Kind:
		return job, optionErrorf("%s is a format of %s, but word alignments are wanted here", o.Format, input.KindOf(o.Format))
	}
	return job, nil
}

// objectives returns the objectives asked for, each once.
func (o SearchOptions) objectives() ([]strategy.Objective, error) {
	if len(o.Objectives) == 0 {
		return strategy.DefaultObjectives(), nil
	}
	var objectives []strategy.Objective
	for _, name := range o.Objectives {
		objective, err := strategy.ParseObjective(name)
		if err != nil {
			return nil, optionErrorf("%v", err)
		}
		if !slices.Contains(objectives, objective) {
			objectives = append(objectives, objective)
		}
	}
	return objectives, nil
}
