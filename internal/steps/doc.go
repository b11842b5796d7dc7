// Package steps holds the Beam transforms that rulefold's jobs are built from. They are
// too close to the readers and writers to be promised; package transforms has those that are.
//
// A record is never a Beam element: that costs tens of times more than reading
// it. The elements are work items, partial tallies, the names of files, and
// sorted segments of distinct keys. Each DoFn handles a whole work item, on a
// pool of goroutines, and emits what it adds up to.
//
// No DoFn changes anything but files under names of its own, and only the
// names that it emits count, once for each work item. So a runner may retry or
// duplicate any of them.
package steps
