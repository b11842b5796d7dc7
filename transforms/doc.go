// Package transforms has the Beam transforms that rulefold's jobs are made of, for pipelines of your own.
//
// [Run] gives a function a [Job], with which it opens its input, creates its outputs, and adds
// transforms to the job's pipeline:
//
//	source, err := job.Open(ctx, transforms.Input{Paths: paths}, transforms.Reading{})
//	rules, err := transforms.ReadRuleBatches(s, source)
//	long := transforms.Filter(s, isLong, rules)
//	searched, err := transforms.Search(s, transforms.Factor(s, long), transforms.SearchOptions{})
//	analysis := transforms.TallyRules(s, searched)
//
// The elements are batches of records, since a record for an element costs tens of times more than
// reading it. A [Collection] of them also carries the account of what was read and rejected, so that every
// result has its counts, and no bad record is lost.
//
// A transform that has a result returns a pointer to it, as the functions of package flag do. It is
// filled in when the pipeline has run.
//
// [ReadRules], [ReadPairs], [AnalyzeRules] and [AnalyzePairs] need no job, and do have a record for an element.
package transforms
