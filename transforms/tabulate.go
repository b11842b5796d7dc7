package transforms

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// groupBy returns the [Reading.GroupBy] with which the flow's source was opened, or nil.
func (f flow) groupBy() []string {
	if f.source == nil {
		return nil
	}
	return append([]string(nil), f.source.request.Listings[0].Wants.GroupBy...)
}

// tallyBy is like groupBy, but fails the job if the pipeline made or rewrote the records, since
// such records belong to no group.
func (f flow) tallyBy() []string {
	names := f.groupBy()
	if names != nil && (f.Derived || f.Columns.Made.Format != "") {
		f.job.err = cmp.Or(f.job.err, errors.New("rewritten or generated records cannot be tallied by group; write them to a file first, and tally that file"))
	}
	return names
}

// tabulate converts a tally to an analysis with its summary and groups. It calls tables for the
// whole and for each group. That function must build the tables and set the summary's Records.
//
// If the flow contains exactly the records that were read, it is an error unless the tables count
// each of them once. Otherwise the summary reports the number of records in the tables.
func tabulate[T tally.Tally, A any](e *ended, kind string, groupBy []string, sum tally.Grouped[T], tables func(*T, tally.Accounts) (*A, error)) (*A, error) {
	analyze := func(t *T, accounts tally.Accounts, summary schemas.Summary) (*A, error) {
		a, err := tables(t, accounts)
		if err == nil {
			summary.Kind, summary.Records = kind, summaryOf(a).Records
			*summaryOf(a), *fieldOf[string](a, "Weight") = summary, e.weight()
		}
		return a, err
	}
	whole, err := analyze(&sum.Whole, e, e.summary)
	if err != nil {
		return nil, err
	}
	records := summaryOf(whole).Records
	if e.isAsRead() && records != e.summary.Records {
		return nil, fmt.Errorf("the runner's tables have %d records, but %d were read", records, e.summary.Records)
	}
	if len(groupBy) == 0 {
		return whole, nil
	}

	rejected := addRejects(e, &sum)
	if len(sum.Groups) > record.MaxGroups {
		return nil, record.ErrTooManyGroups
	}
	grouping, grouped := schemas.Grouping[A]{GroupBy: groupBy, Groups: []schemas.Group[A]{}}, int64(0)
	for _, key := range slices.SortedFunc(maps.Keys(sum.Groups), record.Key.Compare) {
		g, group := sum.Groups[key], schemas.Group[A]{Key: schemas.GroupKey{}}
		for i, value := range key.Values() {
			group.Key[groupBy[i]] = value
		}
		summary := schemas.Summary{Rejected: rejected[key].Total(), Synthetic: e.synthetic(g.Splits)}
		if group.Result, err = analyze(&g.Tally, groupAccounts{e, rejected[key]}, summary); err != nil {
			return nil, err
		}
		grouping.Groups, grouped = append(grouping.Groups, group), grouped+summaryOf(group.Result).Records
	}
	if grouped != records {
		return nil, fmt.Errorf("the groups have %d records, but the whole has %d", grouped, records)
	}
	*fieldOf[schemas.Grouping[A]](whole, "Grouping") = grouping
	return whole, nil
}

// addRejects adds to sum any group whose records were all rejected. It returns, for each group, the
// number of rejects from each of the user's paths.
func addRejects[T tally.Tally](e *ended, sum *tally.Grouped[T]) map[record.Key]schemas.Histogram {
	rejected := map[record.Key]schemas.Histogram{}
	for _, r := range e.results.Receipts(e.steps...) {
		for key, n := range r.RejectedIn {
			byPath := rejected[key]
			byPath.Add(e.accounts.File(r.Split).Argument, n)
			rejected[key] = byPath
			sum.Group(key).AddSplits(tally.Run{From: r.Split, To: r.Split + 1})
		}
	}
	return rejected
}

// groupAccounts are the accounts of the records in one group.
type groupAccounts struct {
	*ended
	rejected schemas.Histogram // number of rejects, by index of path
}

func (g groupAccounts) Rejected(argument int) int64 { return g.rejected[argument] }

// synthetic returns the description of the first synthetic file among the splits, or "" if there is
// none.
func (e *ended) synthetic(splits []tally.Run) string {
	if e.summary.Synthetic == "" {
		return ""
	}
	slices.SortFunc(splits, func(a, b tally.Run) int { return cmp.Compare(a.From, b.From) })
	for _, r := range splits {
		for split := r.From; split < r.To; split++ {
			if how := e.accounts.File(split).Synthetic; how != "" {
				return how
			}
		}
	}
	return ""
}

// weight returns the name of the column by which the records were weighted, or "" if they were not.
func (e *ended) weight() string {
	if e.source == nil {
		return ""
	}
	return e.source.first().Weight
}

// paths returns the inputs as the user named them. Generated rules have none.
func (e *ended) paths() []string {
	if e.source == nil {
		return nil
	}
	return e.source.paths
}
