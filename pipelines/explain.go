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
	// Text is the record to explain. It may be a permutation such as "2,4,1,3", one line of a rule
	// table or an LCFRS, or one sentence pair such as "a b ||| x y ||| 0-1 1-0".
	Text string
	// Line, if positive, is used instead of Text. It selects the record that begins at that line or
	// row of the input, which must be a single file.
	Line int64
	// Input says how to parse the record, whether it comes from Text or from a file.
	Input  InputOptions
	Search SearchOptions
	// Output, if set, names an SVG file in which to draw the record's matrix and tree.
	Output string
	Run    RunOptions
}

// Explain factors a single record, and finds its best binarization strategies. For a sentence pair,
// it factors the permutation of a maximum matching of the links. Explain works in this process, and
// runs no pipeline.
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
