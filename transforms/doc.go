// Package transforms provides the Apache Beam transforms from which rulefold's jobs are built. Use
// it to write a pipeline that combines them with your own steps. To run a job exactly as the
// rulefold command does, use package [github.com/rulefold/rulefold/pipelines] instead.
//
// # Building a pipeline
//
// [Run] creates a [Job] and passes it to your function. The function opens its inputs with
// [Job.Open], creates any outputs with [Job.Create], and adds transforms to [Job.Scope]. Run then
// executes the pipeline. This function, shown without its error checks, analyzes the long rules of
// a grammar:
//
//	s := job.Scope()
//	source, err := job.Open(ctx, transforms.Input{Paths: paths}, transforms.Reading{})
//	rules, err := transforms.ReadRuleBatches(s, source)
//	long := transforms.Filter(s, isLong, rules)
//	searched, err := transforms.Search(s, long, transforms.SearchOptions{})
//	analysis = transforms.TallyRules(s, searched)
//
// A transform only adds steps to the pipeline; nothing is computed until your function returns. A
// transform that produces a result, such as [TallyRules], therefore returns a pointer to an empty
// value, as flag.Int does. Read the value after Run has returned nil.
//
// By default a job runs in this process, on Beam's direct runner, and uses all cores. To support
// other runners, call [Init] at the start of main and pass the options that it returns to Run.
//
// # Records, batches and collections
//
// A record is a synchronous rule ([Rule]), a sentence pair ([Pair]), or a production of a linear
// context-free rewriting system, or LCFRS ([Production]). The elements that flow through a pipeline
// are not single records but batches of them ([Batch]), because Beam's overhead for an element is
// tens of times the cost of reading a record.
//
// Transforms take and return a [Collection] of batches: [Rules], [Pairs] or [Productions]. A
// collection also tracks how many records were read and rejected. A malformed record does not fail
// the job. It is rejected, counted in the [schemas.Summary] of every result, and saved in the
// rejects file if the job has one (see [Input]).
//
// # The transforms
//
//   - Read: [ReadRuleBatches], [ReadPairBatches], [ReadProductionBatches], [ReadTreeBatches].
//   - Select records with your own code: [Filter], [Map], [Collection.Batches].
//   - Measure each record: [Factor], [Search], [AnnotateRules], [AnnotatePairs].
//   - Count records into tables: [TallyRules], [TallyPairs], [TallyProductions], [TallyLCFRS], [TallyTrees].
//   - Rewrite a grammar: [Binarize], [BinarizeProductions], [ReduceRules], [RulesToProductions].
//   - Make a grammar fit to decode with: [Trim], [ChooseScores], [WriteGlue].
//   - Translate the sentences from [Job.OpenDecoder]: [Decode].
//   - Change the trees of a treebank: [PrepareTrees], [FindHeads], [BinarizeTrees].
//   - Compare a grammar with another, or with a treebank: [Verify], [VerifyTrees].
//   - Make a grammar: [Extract], [ExtractProductions], [TreesToProductions], [Generate].
//   - Use a weighted grammar from [Job.OpenModel]: [Train], [Align], [Parse].
//   - Write: [WriteRules], [WritePairs], [WriteProductions], [WriteModel], [WriteTreeVerdicts].
//
// # Working without a job
//
// [ParseRule], [ParsePair] and [ParseProduction] parse one record from a string, and [FormatRule],
// [FormatPair] and [FormatProduction] do the reverse. They need no pipeline.
//
// [ReadRules], [ReadPairs], [AnalyzeRules] and [AnalyzePairs] fit into any Beam pipeline. Their
// elements are single records, so they are tens of times slower than the transforms on batches.
//
// # Terms
//
// The rank of a rule is its number of nonterminals, and its permutation is the order in which the
// target side uses them. A split is a part of an input file that one worker reads. A work item is
// the unit of parallel work: a split, or a range of records that have been grouped by key. The
// submitter is the process that calls [Run]. The commit is the last step of a pipeline, which
// computes the results and moves the outputs into place.
//
// In the repository, docs/guides/pipeline.md is a tutorial, docs/glossary.md defines the other
// terms, and docs/architecture.md explains how a job runs.
package transforms
