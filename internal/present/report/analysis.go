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

// JSON is the file extension of the one report format that [Decode] can read back.
const JSON = ".json"

// Extensions returns the file extensions of the formats that [Write] supports.
func Extensions() []string { return append(slices.Sorted(maps.Keys(document.Formats)), JSON) }

// Write writes a report on results to w. The extension selects the format, and must be one of
// [Extensions]. In JSON, each result takes one line.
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

// WriteJSON writes the result of any job as one line of JSON.
func WriteJSON(w io.Writer, result any) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false) // Trees contain angle brackets, which should stay readable.
	return e.Encode(result)
}

// Analysis prints the tables of one analysis for a terminal.
func Analysis(w io.Writer, a *schemas.Analysis) { Analyses(w, schemas.SavedAnalysis{Analysis: *a}) }

// Analyses prints the tables of several analyses for a terminal. Analyses of the same kind of
// record appear side by side.
func Analyses(w io.Writer, results ...schemas.SavedAnalysis) { describe(results, false).Print(w) }

// A result is one analysis in a report, or one group of an analysis.
type result struct {
	schemas.Analysis
	*schemas.Summary
	// name labels the result in tables. It is empty if the report has only one result.
	name string
	// whole is the summary of the analysis that a group belongs to, or nil if this is not a group.
	// brief is set when there are so many groups that each gets only one row in each table.
	whole *schemas.Summary
	brief bool
}

// A kind describes how to present the results for one kind of record.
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

// describe builds the document for a report on saved. Set inFull when a program will read the
// report: names are then not shortened, and every group gets all its tables and examples.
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

// named converts saved analyses to results, and names each result after its file. It uses the file
// names without ".json" if they all differ, and otherwise the ends of the paths. A single result
// gets no name.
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

// shorten cuts a long name at the front, because paths usually differ at the end.
func shorten(name string) string {
	const shown = 40
	if runes := []rune(name); len(runes) > shown {
		return "…" + string(runes[len(runes)-shown+1:])
	}
	return name
}

// names is the set of result names that are already in use.
type names map[string]bool

// add records name as taken and returns it. If the name is empty or already taken, add first
// appends the number of result i, as in "rules (2)".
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

// groups returns the headings above the result's columns: its name, if any, and then inner.
func (r result) groups(inner ...string) []string {
	if r.name == "" {
		return inner
	}
	return append([]string{r.name}, inner...)
}

// says formats a text about this result, and prefixes it with the result's name, if any.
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

// addSources adds a table that lists the input files and record counts of each result.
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

// addIfEmpty adds a note and returns true if all the results are empty. The argument records names
// the kind of record, in the plural.
func addIfEmpty(d *document.Document, results []result, records string) bool {
	if slices.ContainsFunc(results, func(r result) bool { return r.Records > 0 }) {
		return false
	}
	d.Add(document.Note{Text: "There are no " + records + ".", Apart: true})
	return true
}

// addHighlights adds the headline numbers that open an HTML report. A report on one analysis shows
// all its highlights. Each group, and each analysis in a comparison, shows only its second
// highlight, which is a percentage.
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
