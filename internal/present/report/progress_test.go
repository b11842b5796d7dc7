package report

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulefold/rulefold/internal/progress"
)

// A screen is a terminal of one line, on which a carriage return moves back to the start.
type screen struct {
	cells  []rune
	cursor int
}

func (s *screen) Write(p []byte) (int, error) {
	for _, r := range string(p) {
		if r == '\r' {
			s.cursor = 0
			continue
		}
		if s.cursor == len(s.cells) {
			s.cells = append(s.cells, r)
		}
		s.cells[s.cursor] = r
		s.cursor++
	}
	return len(p), nil
}

// withBar calls test with a bar, and with a function that lets fake time pass and then checks the
// screen.
func withBar(t *testing.T, test func(bar *ProgressBar, after func(time.Duration, string))) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := new(screen)
		bar := &ProgressBar{terminal: s}
		defer bar.Stop()
		test(bar, func(wait time.Duration, want string) {
			t.Helper()
			time.Sleep(wait)
			synctest.Wait()
			bar.mu.Lock()
			defer bar.mu.Unlock()
			if got := strings.TrimRight(string(s.cells), " "); got != want {
				t.Errorf("the screen shows %q, want %q", got, want)
			}
		})
	})
}

func TestBarMovesWithoutUpdates(t *testing.T) {
	withBar(t, func(bar *ProgressBar, after func(time.Duration, string)) {
		bar.Update("planning", 0, 1)
		after(redrawEvery/2, "")
		after(redrawEvery/2, "| planning  [0s]")
		after(time.Second, "/ planning  [1s]")
		bar.Update("searching", 0, 4)
		after(time.Minute, "\\ searching  [1m0s]")
		bar.Update("searching", 1, 4)
		after(time.Second, "searching  25% |███████                       |  [1m1s:3m0s]")
		after(time.Minute, "searching  25% |███████                       |  [2m1s:3m0s]")
		bar.Update("searching", 4, 4)
		after(time.Second, "| searching  [2m2s]")
		bar.Interrupt(func() {})
		after(0, "")
		after(time.Second, "/ searching  [2m3s]")
		bar.Stop()
		after(time.Second, "")
	})
}

func TestBarLeavesTheScreenToOthers(t *testing.T) {
	receiving, printing := string(progress.Receiving), string(progress.Printing)
	withBar(t, func(bar *ProgressBar, after func(time.Duration, string)) {
		bar.Update(receiving, 0, 1)
		after(redrawEvery, "| receiving input  [0s]")
		bar.Update(printing, 0, 100)
		after(0, "")
		bar.Update(printing, 1, 100)
		after(redrawEvery, "printing   1% |                              |  [0s:19s]")
		after(redrawEvery, "") // The reader of the pipe is waiting for its user.
	})
	withBar(t, func(bar *ProgressBar, after func(time.Duration, string)) {
		bar.typed, bar.printed = true, true
		bar.Update(receiving, 0, 1)
		after(time.Second, "")
		bar.Update(printing, 1, 100)
		after(redrawEvery, "")
	})
}
