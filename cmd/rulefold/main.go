// Rulefold factors, binarizes and measures synchronous grammars, word alignments and LCFRS.
//
// Run "rulefold help" for its commands.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
)

// The exit statuses other than 0. The root command's help explains them.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitRejected    = 3
	exitInterrupted = 130
)

// errRejected sets the exit status of a job that succeeded but rejected some records. Those have
// been reported already, so it is not printed.
var errRejected = errors.New("records were rejected")

// errDifferent does the same for a verification that found differences between the grammars.
var errDifferent = errors.New("the grammars differ")

// A failure wraps an error that a job returned. An error without this wrapper is a mistake on the
// command line, and has a different exit status.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func main() {
	pipelines.ServeIfWorker()
	os.Exit(run())
}

func run() int {
	slog.SetDefault(slog.New(slog.DiscardHandler)) // Prism would log its progress to the default logger.

	ctx := untilSignal()
	// Writing to a closed pipe then returns an error instead of killing the process, so the job
	// can still delete its temporary files.
	signal.Ignore(syscall.SIGPIPE)

	cmd, err := rootCommand().ExecuteContextC(ctx)
	_, failed := errors.AsType[failure](err)
	_, badOption := errors.AsType[*pipelines.OptionError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errRejected):
		return exitRejected
	case errors.Is(err, errDifferent):
		return exitFailed
	case errors.Is(err, syscall.EPIPE):
		return exitFailed // The reader, such as head, has left on purpose. Print nothing.
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "rulefold: interrupted")
		return exitInterrupted
	case failed && !badOption:
		fmt.Fprintln(os.Stderr, "rulefold:", wording.Escape(err.Error()))
		return exitFailed
	}
	fmt.Fprintf(os.Stderr, "rulefold: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
	return exitUsage
}

// untilSignal returns a context that is cancelled by the first signal, so that the job can stop
// and clean up. A second signal kills the process.
//
// SIGHUP means that the terminal has closed. It cancels the context with pipelines.ErrLeave,
// which stops the waiting but lets a cluster finish the job.
func untilSignal() context.Context {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // nohup ignores it, and Notify would undo that.
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	go func() {
		var cause error
		if <-signals == syscall.SIGHUP {
			cause = pipelines.ErrLeave
		}
		signal.Stop(signals)
		cancel(cause)
	}()
	return ctx
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false // The help lists the commands in the order below.
	root := &cobra.Command{
		Use:   "rulefold COMMAND",
		Short: "Factor, binarize and measure synchronous grammars, word alignments and LCFRS",
		Long: `Rulefold factors, binarizes and measures synchronous grammars, word alignments
and linear context-free rewriting systems (LCFRS), from a few rules to hundreds
of millions. To binarize a rule is to split it into rules of at most two
nonterminals, which are much cheaper to parse and decode with.

Results go to standard output, as tables or as JSON. Warnings, rejected records
and the progress bar go to standard error. The exit status is:

  0    The job succeeded.
  1    The job failed: for example, a file is unreadable, cut short or in the
       wrong format, the output exists, or verify found a difference.
  2    The command line is wrong: for example, a flag or its value is unknown.
  3    The job succeeded, but some input records were rejected as malformed.
  130  The job was interrupted. It wrote no output, unless a warning says that
       a cluster may still be running it.

Run 'rulefold COMMAND --help' for the flags of a command.`,
		Example: `  # Write the sample files into ./examples, and measure the sample grammar.
  rulefold examples && rulefold analyze examples/de-en.grammar

  # Show why one reordering of four nonterminals cannot be binarized.
  rulefold explain 2,4,1,3`,
		Version:       pipelines.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cmd.SetOut(os.Stderr)
			return cmp.Or(cmd.Help(), errors.New("no command given"))
		},
	}
	root.AddCommand(
		examplesCommand(), analyzeCommand(), explainCommand(), reportCommand(), binarizeCommand(), verifyCommand(),
		extractCommand(), decodeCommand(), alignCommand(), parseCommand(), trainCommand(), convertCommand(), generateCommand(), clusterHelp(),
	)
	root.Flags().BoolP("version", "v", false, "print the version of rulefold")
	addCompletion(root)
	addHelp(root)
	return root
}
