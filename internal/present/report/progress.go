package report

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// redrawEvery is the shortest time between two redraws. It is also the delay before the bar first
// appears, so a quick job shows no bar.
const redrawEvery = 200 * time.Millisecond

// A ProgressBar shows the progress of a job's current stage. It draws only on a terminal. It is not
// safe for concurrent use.
type ProgressBar struct {
	terminal *os.File // nil if the output is not a terminal
	due      time.Time
	stage    string
	bar      *progressbar.ProgressBar
}

// NewProgressBar returns a bar that draws on f.
func NewProgressBar(f *os.File) *ProgressBar {
	if !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		f = nil
	}
	return &ProgressBar{terminal: f, due: time.Now().Add(redrawEvery)}
}

// Shown reports whether the bar draws anything.
func (p *ProgressBar) Shown() bool { return p.terminal != nil }

// Update redraws the bar, unless it was drawn less than redrawEvery ago. Errors are ignored,
// because a failure to draw should not stop a job.
func (p *ProgressBar) Update(stage string, done, total int64) {
	if !p.Shown() || total == 0 || time.Now().Before(p.due) {
		return
	}
	p.due = time.Now().Add(redrawEvery)
	if p.bar == nil || stage != p.stage {
		p.Clear()
		p.stage = stage
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(stage),
			progressbar.OptionSetWidth(30),
			progressbar.OptionClearOnFinish(),
		)
	}
	_ = p.bar.Set64(min(done, total))
}

// Clear erases the bar.
func (p *ProgressBar) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
