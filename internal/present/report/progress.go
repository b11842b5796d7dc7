package report

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/rulefold/rulefold/internal/progress"
)

// redrawEvery is the time between two redraws. It is also the delay before the bar first appears,
// so a quick job shows no bar.
const redrawEvery = 200 * time.Millisecond

// A ProgressBar shows a job's current stage, how much of that stage is done, and the time since the
// job began. It redraws itself, so the time advances even during work that cannot be measured, such
// as one long search. It draws only on a terminal, and is safe for concurrent use.
type ProgressBar struct {
	terminal io.Writer  // nil if the output is not a terminal
	columns  func() int // the width of the terminal, or 0 if that is unknown
	// typed and printed report whether standard input and standard output are terminals too.
	typed, printed bool

	mu    sync.Mutex
	timer *time.Timer // nil unless a job is running
	began time.Time
	// since maps each stage to the time of its first report. Stages can overlap.
	since       map[string]time.Time
	stage       string
	done, total int64
	updated     time.Time
	width       int // the length of the line that is on the screen
}

// NewProgressBar returns a bar that draws on f.
func NewProgressBar(f *os.File) *ProgressBar {
	isTerminal := func(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
	if !isTerminal(f) || os.Getenv("TERM") == "dumb" {
		return new(ProgressBar)
	}
	return &ProgressBar{terminal: f, typed: isTerminal(os.Stdin), printed: isTerminal(os.Stdout), columns: func() int {
		columns, _, _ := term.GetSize(int(f.Fd()))
		return columns
	}}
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
		p.began, p.since, p.timer = time.Now(), map[string]time.Time{}, time.AfterFunc(redrawEvery, p.tick)
	}
	if p.updated = time.Now(); p.since[stage].IsZero() {
		p.since[stage] = p.updated
	}
	if stage != p.stage && stage == string(progress.Printing) {
		p.draw("") // The output follows at once.
	}
	p.stage, p.done, p.total = stage, done, total
}

// Interrupt erases the bar and calls write, which may write whole lines to the terminal. The bar
// then returns below them.
func (p *ProgressBar) Interrupt(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.draw("")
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
	if p.timer != nil {
		p.draw(p.line(time.Now()))
		p.timer.Reset(redrawEvery)
	}
}

// line returns the text of the bar, which is empty while something else may be using the screen.
func (p *ProgressBar) line(now time.Time) string {
	const cells = 30
	switch phase := progress.Phase(p.stage); {
	case phase == progress.Receiving && p.typed:
		return ""
	case phase == progress.Printing && (p.printed || p.done == 0 || now.Sub(p.updated) > redrawEvery): // A pager stops reading.
		return ""
	}
	elapsed := now.Sub(p.began).Truncate(time.Second)
	if p.done <= 0 || p.done >= p.total { // The stage's first or last piece of work is under way.
		return fmt.Sprintf("%s... %v", p.stage, elapsed)
	}
	share := float64(p.done) / float64(p.total)
	line := fmt.Sprintf("%s %2d%% |%-*s| %v", p.stage, int(100*share), cells, strings.Repeat("█", int(cells*share)), elapsed)
	// A stage that has stood still for most of its time gives no clue to the time that is left.
	if spent := now.Sub(p.since[p.stage]); spent >= time.Second && share >= 0.01 && now.Sub(p.updated) < spent/2 {
		left := time.Duration(float64(spent) * (1 - share) / share)
		line += fmt.Sprintf(", %v left", left.Truncate(time.Second)+time.Second)
	}
	return line
}

// draw replaces the line on the screen. Errors are ignored, because a failure to draw should not
// stop a job.
func (p *ProgressBar) draw(line string) {
	if line == "" && p.width == 0 {
		return
	}
	text := []rune(line)
	if columns := p.columns(); columns > 0 { // A line that wraps cannot be overwritten.
		text = text[:min(len(text), columns-1)]
	}
	_, _ = fmt.Fprintf(p.terminal, "\r%-*s\r", p.width, string(text))
	p.width = len(text)
}
