package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// Submission prints the plan of a job that was submitted with --async or checked with --dry_run.
func Submission(w io.Writer, s *schemas.Submission) {
	say := func(format string, args ...any) { fmt.Fprintln(w, wording.Escape(fmt.Sprintf(format, args...))) }
	if len(s.Sampled) > 0 {
		t := document.Table{Title: "Inputs", Untitled: true, Columns: columns("<input", "<format")}
		for _, in := range s.Sampled[:min(len(s.Sampled), shownInputs)] {
			t.Add(wording.Escape(in.File), wording.Escape(nonEmpty(in.Format, in.Compression, in.Encoding)))
		}
		t.Print(w)
	}
	if s.Files > 0 {
		say("Reads %s in %s, of which %s inspected.", wording.Counted(s.Bytes, "byte"), wording.Counted(int64(s.Files), "file"), wereOf(len(s.Sampled)))
	}
	for _, out := range s.Outputs {
		say("Writes %s (%s).", out.Path, cmp.Or(nonEmpty(out.Format, out.Compression), "in the default format for the records"))
	}
	if s.Result != "" {
		say("Writes its result to %s.", s.Result)
	}
	if s.ID == "" {
		say("Steps: %s.", strings.Join(s.Steps, ", "))
		say("The job is ready for the %s runner, with a graph of %s. Nothing was run or written.", s.Runner, wording.Counted(int64(s.GraphBytes), "byte"))
		return
	}
	say("Submitted to %s as the job %s (%s). To see its result when it has succeeded, run: rulefold report %s", s.Runner, s.ID, s.Name, s.Result)
}

func wereOf(n int) string {
	if n == 1 {
		return "1 was"
	}
	return wording.Count(int64(n)) + " were"
}
