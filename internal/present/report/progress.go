package report

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/rulefold/rulefold/internal/progress"
)

// redrawEvery is the time between two redraws. It is also the delay before the bar first appears,
// so a quick job shows no bar.
const redrawEvery = 200 * time.Millisecond

// A ProgressBar shows a job's current stage, how much of that stage is done, and the time since the
// stage began. It redraws itself, so the time advances even during work that cannot be measured,
// such as one long search. It draws only on a terminal, and is safe for concurrent use. Errors are
// ignored, because a failure to draw should not stop a job.
type ProgressBar struct {
	terminal io.Writer // nil if the output is not a terminal
	// typed and printed report whether standard input and standard output are terminals too.
	typed, printed bool

	mu          sync.Mutex
	timer       *time.Timer          // nil unless a job is running
	stages      map[string]stageBars // stages can overlap, so each keeps its own clock
	stage       string
	done, total int64
	updated     time.Time
	onScreen    *progressbar.ProgressBar
}

// stageBars are the two ways to draw a stage. The spinner stands in for the bar while the stage's
// first or last piece of work is under way.
type stageBars struct{ spinner, bar *progressbar.ProgressBar }

// barSteps is the length of every stage, as the bars see it.
const barSteps = 10_000

// NewProgressBar returns a bar that draws on f.
func NewProgressBar(f *os.File) *ProgressBar {
	isTerminal := func(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
	if !isTerminal(f) || os.Getenv("TERM") == "dumb" {
		return new(ProgressBar)
	}
	return &ProgressBar{terminal: f, typed: isTerminal(os.Stdin), printed: isTerminal(os.Stdout)}
}

// Shown reports whether the bar draws anything.
func (p *ProgressBar) Shown() bool { return p.terminal != nil }

// Update sets what the bar shows. The first call starts the bar, which runs until
// [ProgressBar.Stop].
func (p *ProgressBar) Update(stage string, done, total int64) {
	if !p.Shown() {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		p.stages, p.timer = map[string]stageBars{}, time.AfterFunc(redrawEvery, p.tick)
	}
	if _, begun := p.stages[stage]; !begun {
		p.stages[stage] = stageBars{p.start(stage, -1), p.start(stage, barSteps)}
	}
	if stage != p.stage && stage == string(progress.Printing) {
		p.show(nil) // The output follows at once.
	}
	p.stage, p.done, p.total, p.updated = stage, done, total, time.Now()
}

// start returns a bar whose clock is running. A length of -1 makes it a spinner.
func (p *ProgressBar) start(stage string, length int) *progressbar.ProgressBar {
	bar := progressbar.NewOptions(length,
		progressbar.OptionSetWriter(p.terminal),
		progressbar.OptionSetDescription(stage),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetSpinnerChangeInterval(0), // The spinner turns only when it is drawn.
	)
	bar.StartWithoutRender()
	return bar
}

// Interrupt erases the bar and calls write, which may write whole lines to the terminal. The bar
// then returns below them.
func (p *ProgressBar) Interrupt(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.show(nil)
	write()
}

// Stop erases the bar for good.
func (p *ProgressBar) Stop() {
	p.Interrupt(func() {
		if p.timer != nil {
			p.timer.Stop()
			p.timer = nil
		}
	})
}

func (p *ProgressBar) tick() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	p.timer.Reset(redrawEvery)
	switch bars := p.stages[p.stage]; {
	case p.screenInUse():
		p.show(nil)
	case p.done <= 0 || p.done >= p.total:
		p.show(bars.spinner)
	default:
		p.show(bars.bar)
		// The bar estimates the time left from its updates, so it gets one only after a change.
		if steps := min(int64(barSteps*float64(p.done)/float64(p.total)), barSteps-1); steps != bars.bar.State().CurrentNum {
			_ = bars.bar.Set64(steps)
		}
	}
	if p.onScreen != nil {
		_ = p.onScreen.RenderBlank()
	}
}

// screenInUse reports whether the user's typing, the job's output or a pager may be on the screen.
func (p *ProgressBar) screenInUse() bool {
	if p.stage == string(progress.Printing) {
		return p.printed || p.done == 0 || time.Since(p.updated) > redrawEvery // A pager stops reading.
	}
	return p.stage == string(progress.Receiving) && p.typed
}

// show gives the screen to bar, which may be nil, and erases any other bar.
func (p *ProgressBar) show(bar *progressbar.ProgressBar) {
	if p.onScreen != nil && p.onScreen != bar {
		_ = p.onScreen.Clear()
	}
	p.onScreen = bar
}
