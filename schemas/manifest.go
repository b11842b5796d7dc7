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
	Synthetic  string     `json:"synthetic,omitempty"`
	Records    int64      `json:"records"`
	Provenance Provenance `json:"provenance"`
	// Shards are in the order of their records.
	Shards []Shard `json:"shards"`
}

// A Shard is one file of an output folder.
type Shard struct {
	Name    string `json:"name"`
	Records int64  `json:"records"`
	Bytes   int64  `json:"bytes"`
	// CRC32C is the checksum of its bytes, as eight hexadecimal digits.
	CRC32C string `json:"crc32c"`
}

// A Provenance is all that an output's content depends on.
type Provenance struct {
	// Release is the version of rulefold, and Job the name of its command.
	Release string `json:"release"`
	Job     string `json:"job"`
	// Options has those that were set, by the names of their flags.
	Options map[string]string `json:"options"`
	Inputs  []Source          `json:"inputs,omitempty"`
}

// A Source is a file as it was when a job read it.
type Source struct {
	File  string `json:"file"`
	Bytes int64  `json:"bytes"`
	// Version is an object's generation, the time at which a local file was last
	// changed, or the checksum of what a pipe gave.
	Version string `json:"version"`
}
