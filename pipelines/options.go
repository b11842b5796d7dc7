// Package pipelines runs rulefold's jobs from Go. It has one function for each job of the rulefold
// command, such as [Analyze], [Binarize] and [Extract]. Each function takes a struct of options,
// builds a Beam pipeline from package transforms, runs it, and returns the result. The command is a
// thin layer over this package, and the options correspond to its flags. To add your own steps to a
// pipeline, use package [transforms] instead.
//
// Most options structs contain an [InputOptions] that says what to read, an [OutputOptions] that
// says where to write, and a [RunOptions] that says where the job runs. By default it runs in this
// process, on all cores. A program that submits jobs to a cluster must call [ServeIfWorker] at the
// start of main.
//
// A malformed record does not fail a job. The job rejects the record and counts it in the Rejected
// field of the result, so check that field.
//
// If a job fails or its context is cancelled, it leaves no output. If it had finished some work and
// could succeed when run again, it keeps that work for the Resume field of [RunOptions]. Otherwise
// it also deletes its temporary files.
//
// In the repository, docs/glossary.md defines the terms used here.
package pipelines

import (
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/transforms"
)

// These types are shared with package transforms, which documents their fields.
type (
	// InputOptions name the files to read, and say how to read them.
	InputOptions = transforms.Input
	// AlignmentOptions say how to read word alignments.
	AlignmentOptions = transforms.AlignmentOptions
	// OutputOptions say where and in which format a job writes its records.
	OutputOptions = transforms.OutputOptions
	// SearchOptions control the search for the cheapest way to binarize a rule.
	SearchOptions = transforms.SearchOptions
	// TreeOptions say how to prepare the trees of a treebank.
	TreeOptions = transforms.TreeOptions
	// MarkovOptions say how to binarize those trees.
	MarkovOptions = transforms.MarkovOptions
	// GrammarOptions name a weighted grammar, and say how to read its weights.
	GrammarOptions = transforms.GrammarOptions
	// SITGOptions control the search for a pair's best tree under a stochastic ITG.
	SITGOptions = transforms.SITGOptions
	// GuideOptions control the parser of [Parse], which is guided by word links.
	GuideOptions = transforms.GuideOptions
	// ScheduleOptions say how many iterations of training to run.
	ScheduleOptions = transforms.ScheduleOptions
	// RunOptions say where and how a job runs.
	RunOptions = transforms.RunOptions
	// JobServerOptions apply to Flink, or to any other runner behind a Beam job server.
	JobServerOptions = transforms.JobServerOptions
	// DataflowOptions apply to Google Cloud Dataflow.
	DataflowOptions = transforms.DataflowOptions
	// An OptionError reports a mistake in a job's options, as opposed to a problem with its files.
	OptionError = transforms.OptionError
	// A Pending is the error returned for a job that has no result yet, because it was submitted
	// with Async or only checked with DryRun.
	Pending = transforms.Pending
)

// ErrLeave lets a program stop waiting for a job on a cluster without cancelling it. Pass it as the
// cause when you cancel the job's context. See [transforms.ErrLeave].
var ErrLeave = transforms.ErrLeave

// These are the defaults and limits of the options. Package transforms documents each of them.
const (
	DefaultPrefix            = transforms.DefaultPrefix
	DefaultMaxComposed       = transforms.DefaultMaxComposed
	DefaultMaxPhrase         = transforms.DefaultMaxPhrase
	DefaultMaxRank           = transforms.DefaultMaxRank
	DefaultMaxSymbols        = transforms.DefaultMaxSymbols
	DefaultLexicalIterations = transforms.DefaultLexicalIterations
	DefaultHMMIterations     = transforms.DefaultHMMIterations
	DefaultIterations        = transforms.DefaultIterations
	TrainingBeam             = transforms.TrainingBeam
	TrainingMaxExact         = transforms.TrainingMaxExact
	MaxExplainRank           = transforms.MaxExplainRank
)

// Formats returns the names of the file formats, which are the values for the Format field of
// [InputOptions].
func Formats() []string { return input.Formats() }

// ServeIfWorker checks whether a cluster started this process as a worker. If so, it serves the
// cluster and never returns. Otherwise it does nothing.
//
// A cluster runs the program that submitted the job as the job's worker. So that program must call
// ServeIfWorker at the start of main, unless it parses Beam's flags and calls beam.Init itself.
func ServeIfWorker() { transforms.ServeIfWorker() }
