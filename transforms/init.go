package transforms

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	stdlog "log"
	"log/slog"
	"os"
	"reflect"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
)

// Init prepares a program to use any runner. Call it first in main, after defining your own flags,
// and pass the options that it returns to [Run].
//
// If a cluster started this process as a worker, Init serves the cluster and never returns.
// Otherwise it parses the command line with package flag. It accepts the rulefold command's flags
// for runners and clusters, along with --temp_location, --overwrite, --result and --dry_run. The
// returned options print warnings to standard error. With --dry_run, [Run] only checks the job, and
// returns an error that says so.
func Init() (o RunOptions) {
	ServeIfWorker()
	options := o.byFlag()
	const help = "as for the rulefold command"
	flag.Func("beam_option", help, func(option string) error {
		o.BeamOptions = append(o.BeamOptions, option)
		return nil
	})
	for name, option := range options {
		switch _, isBool := option.(*bool); {
		case flag.Lookup(name) != nil: // Beam's packages already define many of these flags.
		case isBool:
			flag.Bool(name, false, help)
		default:
			flag.String(name, "", help)
		}
	}
	flag.Parse()
	flag.Visit(func(f *flag.Flag) {
		switch option := options[f.Name].(type) {
		case nil:
		case *string:
			*option = f.Value.String()
		case *[]string:
			*option = strings.FieldsFunc(f.Value.String(), func(r rune) bool { return r == ',' })
		default:
			if _, err := fmt.Sscanln(f.Value.String(), option); err != nil {
				fmt.Fprintf(os.Stderr, "invalid value %q for flag -%s: %v\n", f.Value, f.Name, err)
				os.Exit(2) // as package flag does
			}
		}
	})
	o.Warn = func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }
	return o
}

// byFlag maps the name of each flag to a pointer to the option that it sets. It omits
// --beam_option, which appends to a list.
func (o *RunOptions) byFlag() map[string]any {
	options := map[string]any{
		"runner": &o.Runner, "job_name": &o.JobName, "worker_binary": &o.WorkerBinary,
		"experiments": &o.Experiments, "temp_location": &o.TempLocation, "overwrite": &o.Overwrite,
		"result": &o.Result, "async": &o.Async, "dry_run": &o.DryRun, "sampled_files": &o.SampledFiles,
	}
	for _, cluster := range []any{&o.JobServer, &o.Dataflow} {
		for field, value := range reflect.ValueOf(cluster).Elem().Fields() {
			options[cmp.Or(field.Tag.Get("flag"), strings.ToLower(field.Name))] = value.Addr().Interface()
		}
	}
	return options
}

// ServeIfWorker checks whether a cluster started this process as a worker. If so, it serves the
// cluster and never returns. Otherwise it does nothing.
//
// A cluster runs the program that submitted the job as the job's worker. So that program must call
// ServeIfWorker or [Init] at the start of main, unless it parses Beam's flags and calls beam.Init
// itself.
func ServeIfWorker() {
	if len(os.Args) > 1 && os.Args[1] == "--worker=true" {
		flag.Parse()
		beam.Init()
	}
}

// initBeam initializes Beam and silences its logs, which describe every pipeline at length. It
// changes nothing if the program has already called beam.Init.
var initBeam = sync.OnceFunc(func() {
	if beam.Initialized() {
		return
	}
	// beam.Init replaces slog's default logger, which also redirects package log. Restore both.
	defer stdlog.SetFlags(stdlog.Flags())
	defer stdlog.SetOutput(stdlog.Writer())
	defer slog.SetDefault(slog.Default())
	beam.Init()
	log.SetLogger(silence{})
})

type silence struct{}

func (silence) Log(context.Context, log.Severity, int, string) {}
