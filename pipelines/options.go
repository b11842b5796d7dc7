// Package pipelines runs rulefold's jobs. Each takes options, builds a Beam
// pipeline, runs it and returns the result. The command is a thin layer over
// this package, and the options here are its flags.
//
// A job that fails, or whose context is cancelled, leaves no output and no
// temporary files. Bad records are not a failure: the result counts them.
package pipelines

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// InputOptions say what to read, and how. Only Paths is required.
type InputOptions struct {
	// Paths are files, folders, globs, or "-" for standard input.
	Paths []string
	// Format is one of [Formats]. By default it is found from the content. In
	// a Parquet file it applies to a column of text.
	Format string
	// Column is the Parquet column to read, "permutation" by default. It holds
	// lists of integers or lines of text.
	Column string
	// Encoding is the one to convert text from. By default bytes are kept.
	Encoding string
	// Scores is the scale of the scores: "probability", "cost" or "log". By
	// default it is the format's.
	Scores string
	// Rejects is the file that keeps every bad record. By default it is the
	// output's name and ".rejects", if there is an output and a bad record.
	Rejects string
}

// RunOptions say where a job runs and what it may touch. All are optional.
type RunOptions struct {
	// Runner is "direct", the default, or "prism". Prism opens a port without
	// authentication on every network interface.
	Runner string
	// TempLocation is the folder for temporary files, by default the system's.
	TempLocation string
	// Overwrite lets the files that the job writes replace existing ones.
	Overwrite bool

	// Stdin and Stdout stand for the path "-". They default to the process's.
	Stdin  io.Reader
	Stdout io.Writer

	// Progress is called as work gets done on the direct runner, often, and
	// from one goroutine at a time. Each stage has units of its own.
	Progress func(stage string, done, total int64)
	// Warn is told of anything that the result might not lead one to expect.
	Warn func(message string)
}

// SearchOptions say which complexities to find. Both are optional.
type SearchOptions struct {
	// Objectives are "parse", "Mgram-target" or "Mgram-source". The default is
	// those of [strategy.DefaultObjectives].
	Objectives []string
	// MaxWork is the limit of a [strategy.Searcher].
	MaxWork int64
}

// An OptionError is a mistake in a job's options, as opposed to its files. Its
// message names options as the command's flags do.
type OptionError struct{ message string }

func (e *OptionError) Error() string { return e.message }

func optionErrorf(format string, args ...any) error {
	return &OptionError{fmt.Sprintf(format, args...)}
}

// Formats returns the names of the formats.
func Formats() []string { return append(rulefmt.Names(), input.Parquet) }

// checkChoice accepts a value that is one of the choices, or is left empty.
func checkChoice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return optionErrorf("%s %q is not one of %s", flag, value, strings.Join(choices, ", "))
}

func (o InputOptions) check() error {
	if len(o.Paths) == 0 {
		return optionErrorf("no input: name a file, a folder, a glob, or - for standard input")
	}
	if i := slices.Index(o.Paths, "-"); i >= 0 && slices.Contains(o.Paths[i+1:], "-") {
		return optionErrorf("standard input can be read only once")
	}
	if slices.Contains(o.Paths, "") {
		return optionErrorf("an input's name is empty")
	}
	if o.Encoding != "" {
		if err := input.CheckEncoding(o.Encoding); err != nil {
			return optionErrorf("%v", err)
		}
	}
	return cmp.Or(
		checkChoice("--format", o.Format, Formats()...),
		checkChoice("--scores", o.Scores, "probability", "cost", "log"),
	)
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
