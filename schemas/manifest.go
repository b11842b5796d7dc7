package schemas

// The file name and version of a [Manifest]. The leading underscore makes
// Spark, pyarrow and rulefold itself pass over it when they read the folder.
const (
	ManifestName    = "_manifest.json"
	ManifestVersion = 1
)

// A Manifest describes an output folder. It is written after the shards.
type Manifest struct {
	Version int `json:"version"`
	// Schema names the kind of record, such as [RuleSchema].
	Schema string `json:"schema"`
	// Format is "parquet" or the name of a text format.
	Format string `json:"format"`
	// Synthetic says how the records were generated, if any were.
	Synthetic string `json:"synthetic,omitempty"`
	Records   int64  `json:"records"`
	// Shards are in the order of their records.
	Shards []Shard `json:"shards"`
}

// A Shard is one file of an output folder.
type Shard struct {
	Name    string `json:"name"`
	Records int64  `json:"records"`
	Bytes   int64  `json:"bytes"`
}
