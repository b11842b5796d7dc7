package transforms

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/schemas"
)

// stageResult stages the result file, if the job has one. It overwrites the summary of the result
// that it writes.
func (c *commit) stageResult(ctx context.Context, results []any) error {
	i := slices.IndexFunc(c.Files, func(d *output.Destination) bool { return d.Role == output.Result })
	if i < 0 {
		return nil
	}
	objects := []any{map[string]schemas.Run{"run": c.Run}}
	if len(results) > 0 {
		*summaryOf(results[c.Result]) = *summaryOf(results[c.Summary])
		objects = []any{results[c.Result], objects[0]}
	}
	return c.Files[i].Fill(ctx, func(w io.Writer) error { return writeJoined(w, objects) })
}

// writeJoined writes one JSON object that contains the keys of all the given objects.
func writeJoined(w io.Writer, objects []any) error {
	var members [][]byte
	for _, object := range objects {
		var b bytes.Buffer
		e := json.NewEncoder(&b)
		e.SetEscapeHTML(false)
		if err := e.Encode(object); err != nil {
			return err
		}
		members = append(members, b.Bytes()[len("{"):b.Len()-len("}\n")])
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, fmt.Appendf(nil, "{%s}\n", bytes.Join(members, []byte(","))), "", "  "); err != nil {
		return err
	}
	_, err := indented.WriteTo(w)
	return err
}
