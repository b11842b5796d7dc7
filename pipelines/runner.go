package pipelines

import (
	"context"
	"log/slog"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
)

var runners = map[string]func(context.Context, *beam.Pipeline) (beam.PipelineResult, error){
	"direct": direct.Execute,
	"prism":  prism.Execute,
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
