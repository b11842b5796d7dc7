// Package schemas defines the data that rulefold stores and prints: the results that its commands
// print as JSON, the rows of its Parquet files, and the manifest of an output folder. Use these
// types to read rulefold's output from Go, or read their comments to learn what a key or a column
// means. The struct tag of each field gives the name of its JSON key or Parquet column.
//
// Terms such as rank, branching factor and fan-out are defined in docs/glossary.md.
//
// # JSON results
//
// With --json, a command prints one of these types:
//
//   - analyze prints a [RuleAnalysis], an [AlignmentAnalysis] or an [LCFRSAnalysis]. The key "kind"
//     tells them apart: it is "rules", "alignments" or "lcfrs".
//   - explain prints an [Explanation] or, for an LCFRS production, an [ExplainedProduction].
//   - convert and generate print a [Summary].
//   - extract prints an [Extraction], binarize a [Binarization], verify a [Verification], and
//     train a [Training].
//   - align and parse write one [Aligned] or [Parsed] object for each sentence pair, as JSON Lines.
//     Their totals are an [Aligning] and a [Parsing].
//
// The result of every job embeds a [Summary], which counts the records that the job read, wrote
// and rejected. In JSON, the keys of an embedded struct appear in the enclosing object. Most tables
// of counts are a [Histogram].
//
// A job that is run with --async or --dry_run has no result yet, and prints a [Submission]. The
// file that --result writes contains the job's result and a [Run].
//
// # Parquet files
//
// A Parquet file stores one kind of record, with one record in each row: a [Rule], a [Pair] or a
// [Production]. The file's footer names the kind under [SchemaKey]. Some commands put more columns
// before the record's own:
//
//   - analyze --annotate adds the columns of [RuleVerdict] or [PairVerdict], and with --weight also
//     the column of [Weight].
//   - extract --merge adds the columns of [Frequency].
//   - align adds the columns of [AlignedRow], and parse the columns of [ParsedRow].
//
// An output folder contains numbered files, called shards, and a [Manifest] that lists them. See
// docs/reference/parquet.md for the tables that rulefold accepts as input.
//
// # Compatibility
//
// Later releases may add columns and keys. They never remove a column or a key, or change its
// meaning, without raising the version number that is stored with the data.
package schemas
