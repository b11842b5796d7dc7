package schemas

// A Submission describes a job that has no result yet. Either the job was submitted to a cluster
// without waiting for it (--async), or it was only checked (--dry_run).
type Submission struct {
	// Job is the name of the command, such as "binarize". It is empty for a user's own pipeline.
	Job string `json:"job"`
	// Runner is the name of the Beam runner, such as "flink".
	Runner string `json:"runner"`
	// Name and ID identify the job on the cluster. ID is empty if the job was not submitted.
	Name string `json:"name,omitempty"`
	ID   string `json:"id,omitempty"`

	// Files is the number of input files, and Bytes is their total size.
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
	// Sampled describes the input files that were inspected while the job was planned. Their record
	// counts are not filled in.
	Sampled []Input `json:"sampled,omitempty"`
	// Outputs describes what the job will write. The record counts are not filled in.
	Outputs []Output `json:"outputs,omitempty"`
	// Result is the file in which the job will save its result, if it was given --result.
	Result string `json:"result,omitempty"`

	// Steps lists the names of the pipeline's steps, in order.
	Steps []string `json:"steps"`
	// GraphBytes is the size of the pipeline graph that is sent to the runner.
	GraphBytes int `json:"graph_bytes"`
}

// FailureSuffix is appended to the name of a result file to form the name of a failure file. When a
// job submitted with --async meets an error, it writes the latest error to that file as text. The
// file is deleted if a retry lets the job succeed.
const FailureSuffix = ".failed"

// RunVersion is the version of the result file that --result writes. Adding keys does not change
// the version.
const RunVersion = 1

// A Run describes the job that wrote a result file. The file is one JSON object, which contains the
// keys of the job's result and a Run under the key "run".
type Run struct {
	// Version is [RunVersion].
	Version int `json:"version"`
	// Job is the name of the command, or empty for a user's own pipeline.
	Job string `json:"job"`
	// Release is the version of rulefold that ran the job.
	Release string `json:"release"`
	// Warnings lists all the warnings that the job issued.
	Warnings []string `json:"warnings,omitempty"`
}
