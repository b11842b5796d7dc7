package transforms

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
)

// Init does all the set-up that a program needs for any runner, and is the first call in its main
// function. In a process that a cluster has started as a worker, it never returns. Otherwise it parses
// the command line with package flag, and returns the options that these flags have set:
//
//	--runner --endpoint --environment_type --environment_config --worker_binary --job_name
//	--project --region --staging_location --temp_location --shared_file_system --overwrite
func Init() (o RunOptions) {
	ServeIfWorker()
	texts := map[string]*string{
		"runner": &o.Runner, "job_name": &o.JobName, "worker_binary": &o.WorkerBinary, "temp_location": &o.TempLocation,
		"endpoint": &o.JobServer.Endpoint, "environment_type": &o.JobServer.EnvironmentType, "environment_config": &o.JobServer.EnvironmentConfig,
		"project": &o.Dataflow.Project, "region": &o.Dataflow.Region, "staging_location": &o.Dataflow.StagingLocation,
	}
	for name := range texts {
		if flag.Lookup(name) == nil { // Beam's packages define most.
			flag.String(name, "", "as for the rulefold command")
		}
	}
	flag.BoolVar(&o.Overwrite, "overwrite", false, "replace existing files")
	flag.BoolVar(&o.JobServer.SharedFileSystem, "shared_file_system", false, "workers find local files at the same paths")
	flag.Parse()
	flag.Visit(func(f *flag.Flag) {
		if text := texts[f.Name]; text != nil {
			*text = f.Value.String()
		}
	})
	o.Warn = func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }
	return o
}

// ServeIfWorker never returns if a cluster has started this process as a worker.
// A program that submits jobs is also their worker, so it must call this or [Init] first,
// or else parse Beam's flags and call beam.Init itself.
func ServeIfWorker() {
	if len(os.Args) > 1 && os.Args[1] == "--worker=true" {
		flag.Parse()
		beam.Init()
	}
}

// initBeam starts Beam without its logs, which describe every pipeline at
// length. A program that has called beam.Init keeps its own arrangements.
var initBeam = sync.OnceFunc(func() {
	if beam.Initialized() {
		return
	}
	defer slog.SetDefault(slog.Default()) // which beam.Init replaces
	beam.Init()
	log.SetLogger(silence{})
})

type silence struct{}

func (silence) Log(context.Context, log.Severity, int, string) {}
