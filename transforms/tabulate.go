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

// groupBy returns the names that the flow's source was read to be grouped by, or nil.
func (f flow) groupBy() []string {
	if f.source == nil {
		return nil
	}
	return append([]string(nil), f.source.request.Listings[0].Wants.GroupBy...)
}

// tallyBy is groupBy for a tally. It fails the job if the records have no groups to be tallied in.
func (f flow) tallyBy() []string {
	names := f.groupBy()
	if names != nil && (f.Derived || f.Columns.Made.Format != "") {
		f.job.err = cmp.Or(f.job.err, errors.New("only records that are as they were read can be tallied by group; write these first, and tally that file"))
	}
	return names
}

// tabulate returns the analysis of a tally, with its summary and its groups. The function tables makes
// the rest of each, and counts its records.
//
// It is an error unless the tables have each record that was read exactly once. If the flow has other
// records than those, the summary counts them instead.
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

// addRejects makes any group that has only rejects. It returns how many each has from each of the user's paths.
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

// groupAccounts are those of one group's records.
type groupAccounts struct {
	*ended
	rejected schemas.Histogram // by path
}

func (g groupAccounts) Rejected(argument int) int64 { return g.rejected[argument] }

// synthetic says how the first generated file among some splits was made, if any was.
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

// weight returns the name of what the records were counted by, if anything.
func (e *ended) weight() string {
	if e.source == nil {
		return ""
	}
	return e.source.first().Weight
}
