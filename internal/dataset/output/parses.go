package output

import (
	"encoding/json"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// This file writes the results that align and parse produce for each pair. A rejected pair still
// gets a line or row, so that the output stays in step with the input.

func alignedOf(p *record.Pair) *schemas.Aligned {
	if p.Gap != 0 {
		return &schemas.Aligned{Rejected: true}
	}
	return p.Aligned
}

func parsedOf(p *record.Pair) *schemas.Parsed {
	if p.Gap != 0 {
		return &schemas.Parsed{Rejected: true, Reason: "the line has no pair that can be read"}
	}
	return p.Parsed
}

func (w *pairRows) aligned(a *schemas.Aligned) {
	w.file.FloatOrNull(a.Viterbi)
	w.file.FloatOrNull(a.Inside)
	w.file.StringOrNull([]byte(a.Tree))
	w.file.Bool(a.Pruned)
	w.file.Bool(a.Rejected)
}

func (w *pairRows) parsed(p *schemas.Parsed) {
	w.file.Bool(p.Parsed)
	w.file.FloatOrNull(p.Viterbi)
	w.file.FloatOrNull(p.Inside)
	w.file.Int64(p.ChartItems)
	for _, text := range [...]schemas.Text{p.SourceTree, p.TargetTree, p.Multitree, p.Master, schemas.Text(p.Reason)} {
		w.file.StringOrNull([]byte(text))
	}
	w.file.Bool(p.Rejected)
}

// resultLines returns a function that writes the result for one pair as a line. The line is either
// JSON, or the multitree, source tree and target tree separated by tabs.
func (s *Spec) resultLines(out stream, shard *Shard) func(*record.Pair) error {
	e := json.NewEncoder(out)
	e.SetEscapeHTML(false)
	return func(p *record.Pair) error {
		if p.Gap == 0 {
			shard.Records++
		}
		if s.Aligned {
			return e.Encode(alignedOf(p))
		}
		r := parsedOf(p)
		if s.Format == alignfmt.JSONLines {
			return e.Encode(r)
		}
		fields := []string{string(r.Multitree), string(r.SourceTree), string(r.TargetTree)}
		if !r.Parsed {
			fields = []string{alignfmt.NoTree, alignfmt.NoTree, alignfmt.NoTree, r.Reason}
		}
		return out.writeLine([]byte(strings.Join(fields, "\t")))
	}
}
