package report

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// JSON is the extension of a report that can be read back, by [Decode].
const JSON = ".json"

// Extensions returns those of the files that [Write] can write.
func Extensions() []string { return append(slices.Sorted(maps.Keys(document.Formats)), JSON) }

// Write writes a report on some results, in the format that has one of the
// [Extensions]. As JSON, each result is a line.
func Write(w io.Writer, extension string, results ...schemas.SavedAnalysis) error {
	if extension != JSON {
		return document.Formats[extension](w, describe(results, extension == ".csv"))
	}
	for _, r := range results {
		result, _ := r.Result()
		if err := WriteJSON(w, result); err != nil {
			return err
		}
	}
	return nil
}

// WriteJSON writes any result as a line.
func WriteJSON(w io.Writer, result any) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false) // Trees are full of angle brackets.
	return e.Encode(result)
}

// Analysis writes the tables of an analysis.
func Analysis(w io.Writer, a *schemas.Analysis) { Analyses(w, schemas.SavedAnalysis{Analysis: *a}) }

// Analyses writes the tables of some results, with those of one kind side by side.
func Analyses(w io.Writer, results ...schemas.SavedAnalysis) { describe(results, false).Print(w) }

// A result is one of those that are shown together.
type result struct {
	schemas.Analysis
	*schemas.Summary
	// name is empty if there is no other result to tell it from.
	name string
	// whole is set for a group, and brief for one of so many that it has only a row in each table.
	whole *schemas.Summary
	brief bool
}

// A kind is how results of one kind of record are shown.
type kind struct {
	schema, heading, title string
	highlights             func(result) document.Highlights
	charts                 func([]result) document.Charts
	addTables              func(*document.Document, []result)
}

var kinds = []kind{
	{schemas.RuleSchema, "Rules", "Binarizability of synchronous rules", ruleHighlights, ruleCharts, addRules},
	{schemas.AlignmentSchema, "Word alignments", "Reordering in word alignments", alignmentHighlights, alignmentCharts, addAlignments},
	{schemas.LCFRSSchema, "LCFRS", "Binarization of LCFRS productions", productionHighlights, productionCharts, addProductions},
}

// describe is inFull for a program to read, which minds no size.
func describe(saved []schemas.SavedAnalysis, inFull bool) *document.Document {
	results := withGroups(named(saved), inFull)
	d := &document.Document{Title: "Analyses", Caveat: caveat(results)}
	for _, k := range kinds {
		same := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.Kind != k.schema })
		switch len(same) {
		case 0:
			continue
		case len(results):
			d.Title = k.title
		default:
			d.Add(document.Heading(k.heading))
		}
		few, leftOut := charted(same)
		addHighlights(d, few, k.highlights)
		charts := k.charts(few)
		for _, c := range charts {
			c.Caveat = nonEmpty(d.Caveat, leftOut)
		}
		d.Add(charts)
		if len(saved) == 1 {
			addSummary(d, result{Summary: same[0].Summary})
		} else {
			addSources(d, wholes(same))
		}
		addGroups(d, same)
		k.addTables(d, same)
	}
	return d
}

// named calls results after their files: by their stems if those all differ, and
// otherwise by the ends of their paths.
func named(saved []schemas.SavedAnalysis) []result {
	stems := map[string]bool{}
	stem := func(path string) string { return strings.TrimSuffix(filepath.Base(path), JSON) }
	for _, s := range saved {
		stems[stem(s.File)] = true
	}
	results, taken := make([]result, len(saved)), names{}
	for i, s := range saved {
		r := &results[i]
		r.Analysis = s.Analysis
		if _, r.Summary = s.Result(); len(saved) == 1 {
			break
		}
		if r.name = s.File; len(stems) == len(saved) {
			r.name = stem(s.File)
		}
		if r.name = taken.add(shorten(wording.Escape(r.name)), i); r.Synthetic != "" {
			r.name += syntheticMark
		}
	}
	return results
}

const syntheticMark = " (synthetic)"

// shorten keeps the end of a long name, which is what tells paths apart.
func shorten(name string) string {
	const shown = 40
	if runes := []rune(name); len(runes) > shown {
		return "…" + string(runes[len(runes)-shown+1:])
	}
	return name
}

// names are those that have been given.
type names map[string]bool

// add returns a name, with the index of its result if it needs that to be new.
func (taken names) add(name string, i int) string {
	for name == "" || taken[name] {
		name += fmt.Sprintf(" (%d)", i+1)
	}
	taken[name] = true
	return name
}

func caveat(results []result) string {
	switch {
	case !slices.ContainsFunc(results, func(r result) bool { return r.Synthetic == "" }):
		return "Synthetic data"
	case slices.ContainsFunc(results, func(r result) bool { return r.Synthetic != "" }):
		return "Includes synthetic data"
	}
	return ""
}

// groups returns the headings over a result's columns.
func (r result) groups(inner ...string) []string {
	if r.name == "" {
		return inner
	}
	return append([]string{r.name}, inner...)
}

// says returns a text that is about this result and no other.
func (r result) says(format string, args ...any) string {
	text := fmt.Sprintf(format, args...)
	if r.name == "" {
		return text
	}
	return r.name + ": " + text
}

func (r result) note(format string, args ...any) document.Note {
	return document.Note{Text: r.says(format, args...)}
}

// addSources says what several results were made from.
func addSources(d *document.Document, results []result) {
	t := &document.Table{Title: "Results", Untitled: true, Columns: columns("<result", "<input", nouns[results[0].Kind]+"s", "rejected")}
	d.Add(t)
	for _, r := range results {
		t.Add(r.name, someFiles(r.Inputs), count(r.Records), count(r.Rejected))
		addBase(d, r)
		if r.Synthetic != "" {
			d.Add(r.note("Synthetic data, from: %s", wording.Escape(r.Synthetic)))
		}
	}
}

// addIfEmpty says so, and reports true, if no result has a record.
func addIfEmpty(d *document.Document, results []result, records string) bool {
	if slices.ContainsFunc(results, func(r result) bool { return r.Records > 0 }) {
		return false
	}
	d.Add(document.Note{Text: "There are no " + records + ".", Apart: true})
	return true
}

// addHighlights opens a report on one result with its own highlights, and has the
// second of each's for its groups, or in a comparison.
func addHighlights(d *document.Document, results []result, of func(result) document.Highlights) {
	var all document.Highlights
	for _, r := range results {
		switch {
		case r.Records == 0:
		case len(wholes(results)) == 1 && !r.isGroup():
			d.Add(of(r))
		default:
			h := of(r)[1]
			all = append(all, document.Highlight{Value: h.Value, Label: r.says("%s", h.Label)})
		}
	}
	if all != nil {
		d.Add(all)
	}
}

// upTo counts the records whose value is at most the limit.
func upTo(h schemas.Histogram, limit int) (n int64) {
	for value, records := range h {
		if value <= limit {
			n += records
		}
	}
	return n
}

// greatest returns the greatest value in any of the histograms.
func greatest(histograms ...schemas.Histogram) string {
	return wording.Count(int64(greatestValue(histograms...)))
}

func greatestValue(histograms ...schemas.Histogram) (most int) {
	for _, h := range histograms {
		for value := range h {
			most = max(most, value)
		}
	}
	return most
}
