package pipelines_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
)

// A stage must be announced before any of its work is done, because one piece of work can be long.
func TestEachStageIsAnnounced(t *testing.T) {
	for want, job := range map[string]func(pipelines.RunOptions) error{
		"planning, receiving input, reading, searching, finishing": func(run pipelines.RunOptions) error {
			_, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from("-"), Run: run})
			return err
		},
		"planning, receiving input, reading, finishing, printing": func(run pipelines.RunOptions) error {
			_, err := pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("-"), Output: to("-"), Run: run})
			return err
		},
		"planning, searching, finishing": func(run pipelines.RunOptions) error {
			_, err := pipelines.Explain(t.Context(), pipelines.ExplainOptions{Text: "2 4 1 3", Run: run})
			return err
		},
	} {
		var stages []string
		err := job(pipelines.RunOptions{Stdin: strings.NewReader("2 4 1 3\n"), Stdout: io.Discard, Progress: func(stage string, done, total int64) {
			isNew := !slices.Contains(stages, stage)
			if isNew {
				stages = append(stages, stage)
			}
			if total < 1 || done > total || isNew && done > 0 {
				t.Errorf("%s reports %d of %d", stage, done, total)
			}
		}})
		if got := strings.Join(stages, ", "); got != want || err != nil {
			t.Errorf("the stages are %s, and the error is %v; want %s", got, err, want)
		}
	}
}
