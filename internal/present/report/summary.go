package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// shownInputs is the greatest number of rows in the table of input files.
const shownInputs = 12

// treesKind replaces Summary.Kind when the input is a treebank, so that its records are called
// sentences.
const treesKind = schemas.TreeSchema

// mixedKind replaces it when some inputs have sentences and others productions.
const mixedKind = "mixed"

// nouns maps each kind of record to the singular noun for it.
var nouns = map[string]string{
	schemas.RuleSchema: "rule", schemas.AlignmentSchema: "pair", schemas.LCFRSSchema: "production", treesKind: "sentence",
	schemas.SentenceSchema: "sentence", schemas.TranslationSchema: "translation", mixedKind: "record",
}

// Summary prints what a job read and wrote.
func Summary(w io.Writer, s *schemas.Summary) {
	var d document.Document
	addSummary(&d, result{Summary: s})
	d.Print(w)
}

func addSummary(d *document.Document, r result) {
	if len(r.Inputs) > 0 {
		d.Add(inputs(r.Kind, r.Inputs))
	}
	addBase(d, r)
	addTrimmed(d, r)
	addTreeChanges(d, r)
	if out := r.Output; out != nil {
		how := nonEmpty(out.Format, out.Compression)
		if out.Shards > 0 {
			how += ", " + wording.Counted(int64(out.Shards), "shard")
		}
		what := wording.Counted(out.Records, nouns[out.Kind])
		if out.Format == record.FlatFormat { // Its records are lines of probabilities, not rules.
			what = "a model of " + wording.Counted(out.Records, "line")
		}
		where := out.Path
		if where == "-" {
			where = "standard output"
		}
		d.Add(r.note("Wrote %s to %s (%s).", what, wording.Escape(where), wording.Escape(how)))
		if out.Lexicon != "" {
			d.Add(r.note("Wrote %s to %s.", wording.Counted(out.LexiconRecords, "lexical production"), wording.Escape(out.Lexicon)))
		}
		for _, name := range slices.Sorted(maps.Keys(out.Renamed)) {
			d.Add(r.note("The input's column %s was renamed to %s in the output.", wording.Escape(name), wording.Escape(out.Renamed[name])))
		}
	}
	if r.Synthetic != "" {
		d.Add(r.note("Synthetic data, from: %s", wording.Escape(r.Synthetic)))
	}
}

// addBase adds a note if any input's permutations were read as counting from 0, because rulefold
// prints permutations counting from 1.
func addBase(d *document.Document, r result) {
	fromZero := slices.DeleteFunc(slices.Clone(r.Inputs), func(in schemas.Input) bool { return in.Base == nil || *in.Base != 0 })
	if r.Kind == schemas.RuleSchema && len(fromZero) > 0 {
		d.Add(r.note("The permutations in %s were read as counting from 0.", someFiles(fromZero)))
	}
}

// addTrimmed adds a note for each reason why rules were dropped, in the order of the reasons' tests.
func addTrimmed(d *document.Document, r result) {
	for i, reason := range []string{schemas.TrimmedByRank, schemas.TrimmedByFilter, schemas.TrimmedByCount, schemas.TrimmedByTop, schemas.TrimmedByCycle} {
		noun := "rule"
		if r.Kind == schemas.AlignmentSchema && i < 2 {
			noun = "rule occurrence"
		}
		if n := r.Trimmed[reason]; n > 0 {
			d.Add(r.note("Dropped %s for --%s.", wording.Counted(n, noun), reason))
		}
	}
}

// someFiles names the first input and counts the others, as in "a.gz and 2 more files".
func someFiles(inputs []schemas.Input) string {
	switch len(inputs) {
	case 0:
		return ""
	case 1:
		return wording.Escape(inputs[0].File)
	}
	return someFiles(inputs[:1]) + " and " + wording.Counted(int64(len(inputs)-1), "more file")
}

func inputs(kind string, all []schemas.Input) *document.Table {
	shown := all
	if len(all) > shownInputs {
		rest := schemas.Input{File: fmt.Sprintf("and %d more files", len(all)-shownInputs+1)}
		for _, in := range all[shownInputs-1:] {
			rest.Records += in.Records
			rest.Rejected += in.Rejected
			rest.OtherLines += in.OtherLines
		}
		shown = slices.Concat(all[:shownInputs-1], []schemas.Input{rest})
	}
	t := &document.Table{Title: "Inputs", Untitled: true, Columns: columns("<input", "<format", "<scores", nouns[kind]+"s", "rejected", "other lines")}
	if kind == schemas.AlignmentSchema {
		t.Columns[2].Name = "base"
	}
	for _, in := range shown {
		reading := cmp.Or(wording.Escape(in.ScoreScale), "-")
		if in.Base != nil && kind != schemas.RuleSchema {
			reading = fmt.Sprint(*in.Base)
		}
		t.Add(wording.Escape(in.File), wording.Escape(nonEmpty(in.Format, in.Compression, in.Encoding)), reading, count(in.Records), count(in.Rejected), count(in.OtherLines))
	}
	return t
}

// nonEmpty joins the words that are not empty with commas.
func nonEmpty(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" }), ", ")
}

// Rejects prints the first few rejected records, and says where to find the rest.
func Rejects(w io.Writer, s *schemas.Summary) {
	for _, r := range s.FirstRejects {
		fmt.Fprintln(w, wording.Escape(r.String()))
	}
	switch rejected := wording.Counted(s.Rejected, "record") + " rejected"; {
	case s.Rejected == 0:
	case s.RejectsFile != "":
		fmt.Fprintf(w, "%s, and saved in %s\n", rejected, wording.Escape(s.RejectsFile))
	default:
		fmt.Fprintf(w, "%s; use --rejects FILE to save them all\n", rejected)
	}
}
