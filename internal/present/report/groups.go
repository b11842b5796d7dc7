package report

// This file presents the groups of --group-by. Each group is treated as one more result, placed
// after the whole analysis, and CSV shows it exactly like that. In the formats that people read,
// many groups would make the tables too wide. The tables are then transposed to give each group a
// row, and the groups' notes and examples are left out.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

const (
	// maxBeside is the greatest number of groups for which each group gets its own columns, notes
	// and examples.
	maxBeside = 2
	// chartedGroups is the greatest number of groups in a chart. There are six colours, and the
	// whole analysis takes one.
	chartedGroups = 5
)

// A group is one group of an analysis of rules, alignments or productions. Its Analysis is zero if
// the saved group has no result.
type group struct {
	key schemas.GroupKey
	schemas.Analysis
}

func groupsOf(a schemas.Analysis) (names []string, groups []group) {
	switch {
	case a.Rules != nil:
		for _, g := range a.Rules.Groups {
			groups = append(groups, group{g.Key, schemas.Analysis{Rules: g.Result}})
		}
		return a.Rules.GroupBy, groups
	case a.Alignments != nil:
		for _, g := range a.Alignments.Groups {
			groups = append(groups, group{g.Key, schemas.Analysis{Alignments: g.Result}})
		}
		return a.Alignments.GroupBy, groups
	}
	for _, g := range a.LCFRS.Groups {
		groups = append(groups, group{g.Key, schemas.Analysis{LCFRS: g.Result}})
	}
	return a.LCFRS.GroupBy, groups
}

// withGroups returns each result followed by its groups. Unless inFull is set, it shortens the
// groups' names, and marks the groups as brief if there are more than maxBeside.
func withGroups(wholes []result, inFull bool) (results []result) {
	taken := names{}
	for _, whole := range wholes {
		taken[strings.TrimSuffix(whole.name, syntheticMark)] = true
	}
	for _, whole := range wholes {
		groupBy, groups := groupsOf(whole.Analysis)
		prefix := strings.TrimSuffix(whole.name, syntheticMark)
		if len(groups) > 0 {
			whole.name = cmp.Or(whole.name, "all")
		}
		results = append(results, whole)
		mixed := slices.ContainsFunc(groups, func(g group) bool { _, s := g.Result(); return s.Synthetic == "" })
		for i, g := range groups {
			r := result{Analysis: g.Analysis, whole: whole.Summary}
			_, r.Summary = g.Result()
			r.name = keyName(groupBy, g.key, inFull)
			if r.name = taken.add(result{name: prefix}.says("%s", r.name), i); r.Synthetic != "" && (mixed || prefix != "") {
				r.name += syntheticMark
			}
			results = append(results, r)
		}
	}
	for i := range results {
		results[i].brief = results[i].whole != nil && !inFull && len(results)-len(wholes) > maxBeside
	}
	return results
}

// keyName formats a group's key, as in `lang=de, year=2020`. It quotes a string value that could be
// misread, such as "", "null" or "2020".
func keyName(groupBy []string, key schemas.GroupKey, inFull bool) string {
	parts := make([]string, len(groupBy))
	for i, name := range groupBy {
		value := fmt.Sprint(key[name])
		switch text, isText := key[name].(string); {
		case key[name] == nil:
			value = "null"
		case isText && (text == "" || text != strings.TrimSpace(text) || strings.Contains(text, ", ") || json.Valid([]byte(text))):
			value = `"` + text + `"`
		}
		if name, value = wording.Escape(name), wording.Escape(value); !inFull {
			name, value = shorten(name), shorten(value)
		}
		parts[i] = name + "=" + value
	}
	return strings.Join(parts, ", ")
}

func (r result) isGroup() bool { return r.whole != nil }

func (r result) isBrief() bool { return r.brief }

// wholes returns the results that are not groups.
func wholes(results []result) []result {
	return slices.DeleteFunc(slices.Clone(results), result.isGroup)
}

// detailed returns the results that are not brief, and so get their own notes and examples.
func detailed(results []result) []result {
	return slices.DeleteFunc(slices.Clone(results), result.isBrief)
}

// charted returns the results to chart: every whole analysis, and the chartedGroups largest groups.
// If it leaves out any group, caveat is a line for the chart that says so.
func charted(results []result) (_ []result, caveat string) {
	groups := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return !r.isGroup() })
	if len(groups) <= chartedGroups {
		return results, ""
	}
	slices.SortStableFunc(groups, func(a, b result) int { return cmp.Compare(b.Records, a.Records) })
	return slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.isGroup() && !slices.Contains(groups[:chartedGroups], r) }),
		fmt.Sprintf("showing the %d largest of %s groups", chartedGroups, wording.Count(int64(len(groups))))
}

// addGroups adds a table that lists the groups and their sizes, if there are any groups.
func addGroups(d *document.Document, results []result) {
	if !slices.ContainsFunc(results, result.isGroup) {
		return
	}
	var g grid[result]
	g.add(nil, "<group", func(r result) cell { return cell{Text: r.name} })
	g.add(nil, nouns[results[0].Kind]+"s", func(r result) cell { return count(r.Records) })
	g.add(nil, "share", func(r result) cell { return shareOf(r.Records, cmp.Or(r.whole, r.Summary).Records) })
	g.add(nil, "rejected", func(r result) cell { return count(r.Rejected) })
	if slices.ContainsFunc(results, func(r result) bool { return r.LCFRS != nil && r.LCFRS.Sentences > 0 }) {
		g.add(nil, "sentences", func(r result) cell { return count(r.LCFRS.Sentences) })
	}
	d.Add(g.table("Groups", results))
	if slices.ContainsFunc(results, result.isBrief) {
		d.Add(document.Note{Text: "To see each group's own examples, use --json or a CSV report."})
	}
}

// addCompared adds tables in which each result has its own columns. If there are too many groups
// for that layout, it transposes the tables first.
func addCompared(d *document.Document, results []result, tables ...*document.Table) {
	for _, t := range tables {
		if !slices.ContainsFunc(results, result.isBrief) {
			d.Add(t)
			continue
		}
		for _, turned := range t.Turned("group") {
			d.Add(turned)
		}
	}
}
