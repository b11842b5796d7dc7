package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

// shownInputs is the most files that are listed one by one.
const shownInputs = 12

// treesKind stands for the kind of an input whose records are sentences.
const treesKind = "trees"

// nouns names one record of each kind.
var nouns = map[string]string{schemas.RuleSchema: "rule", schemas.AlignmentSchema: "pair", schemas.LCFRSSchema: "production", treesKind: "sentence"}

// Summary writes what a job read and wrote.
func Summary(w io.Writer, s *schemas.Summary) {
	if len(s.Inputs) > 0 {
		inputs(w, s.Kind, s.Inputs)
	}
	if out := s.Output; out != nil {
		how := nonEmpty(out.Format, out.Compression)
		if out.Shards > 0 {
			how += ", " + Counted(int64(out.Shards), "shard")
		}
		fmt.Fprintf(w, "Wrote %s to %s (%s).\n", Counted(out.Records, nouns[out.Kind]), Escape(out.Path), how)
		if out.Lexicon != "" {
			fmt.Fprintf(w, "Wrote %s to %s.\n", Counted(out.LexiconRecords, "lexical production"), Escape(out.Lexicon))
		}
	}
	if s.Synthetic != "" {
		fmt.Fprintf(w, "Synthetic data, from: %s\n", Escape(s.Synthetic))
	}
}

func inputs(w io.Writer, kind string, all []schemas.Input) {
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
	g := grid{header: []table.Row{{"input", "format", "scores", nouns[kind] + "s", "rejected", "other lines"}}, align: "lllr"}
	if kind == schemas.AlignmentSchema {
		g.header[0][2] = "base"
	}
	for _, in := range shown {
		reading := cmp.Or(Escape(in.ScoreScale), "-")
		if in.Base != nil {
			reading = fmt.Sprint(*in.Base)
		}
		g.add(Escape(in.File), Escape(nonEmpty(in.Format, in.Compression, in.Encoding)), reading, Count(in.Records), Count(in.Rejected), Count(in.OtherLines))
	}
	g.write(w)
}

// nonEmpty lists those of the words that are set.
func nonEmpty(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" }), ", ")
}

// Rejects writes the first bad records, and says where the rest are.
func Rejects(w io.Writer, s *schemas.Summary) {
	for _, r := range s.FirstRejects {
		fmt.Fprintln(w, Escape(r.String()))
	}
	switch rejected := Counted(s.Rejected, "record") + " rejected"; {
	case s.Rejected == 0:
	case s.RejectsFile != "":
		fmt.Fprintf(w, "%s, and kept in %s\n", rejected, Escape(s.RejectsFile))
	default:
		fmt.Fprintf(w, "%s; --rejects FILE keeps them all\n", rejected)
	}
}
