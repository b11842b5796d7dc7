package pipelines

import (
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ExplainOptions are the options of [Explain].
type ExplainOptions struct {
	// Text is a permutation, such as "2,4,1,3", one line of a rule table or of an
	// LCFRS, or one sentence pair, such as "a b ||| x y ||| 0-1 1-0".
	Text string
	// Line, if positive, takes the place of Text. It is the line or row of the
	// input's one file at which the record begins.
	Line int64
	// Input says how to read either.
	Input  InputOptions
	Search SearchOptions
	// Output, if set, is an SVG file to draw the record's matrix and tree in.
	Output string
	Run    RunOptions
}

// Explain factors one permutation, and finds its best strategies. That of a
// sentence pair is its matching's. It is not a corpus job, and runs no pipeline.
func Explain(ctx context.Context, o ExplainOptions) (*schemas.Explanation, error) {
	if err := cmp.Or(o.Search.Check(), checkReports(optional(o.Output), []string{".svg"})); err != nil {
		return nil, err
	}
	return run(ctx, "explain", struct{}{}, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Explanation, error) {
		e, err := j.Explain(ctx, o.Input, o.Line, o.Text, o.Search)
		if err != nil || o.Output == "" {
			return e, err
		}
		return e, j.Attach(ctx, o.Output, func(w io.Writer) error { return report.WriteDrawing(w, e) })
	})
}
