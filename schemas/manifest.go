package schemas

// The file name and version of a [Manifest]. The leading underscore makes Spark, pyarrow and
// rulefold itself skip the manifest when they read the folder as a data set.
const (
	ManifestName    = "_manifest.json"
	ManifestVersion = 1
)

// A Manifest describes an output folder. It is stored in the folder as JSON, under [ManifestName].
// rulefold writes it after all the shards, so its presence shows that the output is complete.
type Manifest struct {
	// Version is [ManifestVersion].
	Version int `json:"version"`
	// Schema names the kind of record, such as [RuleSchema].
	Schema string `json:"schema"`
	// Format is "parquet" or the name of a text format.
	Format string `json:"format"`
	// Synthetic says how the records were generated. It is empty unless some are synthetic.
	Synthetic string `json:"synthetic,omitempty"`
	// Records is the total number of records in the shards.
	Records int64 `json:"records"`
	// Provenance describes the job that wrote the folder.
	Provenance Provenance `json:"provenance"`
	// Shards lists the data files, in the order of their records.
	Shards []Shard `json:"shards"`
}

// A Shard is one file of an output folder.
type Shard struct {
	// Name is the name of the file within the folder.
	Name string `json:"name"`
	// Records is the number of records in the file, and Bytes is its size.
	Records int64 `json:"records"`
	Bytes   int64 `json:"bytes"`
	// CRC32C is the checksum of the file, as eight hexadecimal digits.
	CRC32C string `json:"crc32c"`
}

// A Provenance records everything that determines the content of an output.
type Provenance struct {
	// Release is the version of rulefold, and Job is the name of the command, such as "binarize".
	Release string `json:"release"`
	Job     string `json:"job"`
	// Options maps the flag name of each option that was set to its value.
	Options map[string]string `json:"options"`
	// Inputs lists the files that the job read.
	Inputs []Source `json:"inputs,omitempty"`
}

// A Source identifies the version of an input file that a job read.
type Source struct {
	// File is the name of the file, and Bytes is its size.
	File  string `json:"file"`
	Bytes int64  `json:"bytes"`
	// Version is the generation number of a Cloud Storage object, the modification time of a local
	// file, or the checksum of the data read from a pipe.
	Version string `json:"version"`
}
