package schemas

// A SavedResult is the result of a job, read back from a JSON file.
type SavedResult struct {
	// File is the name of the file.
	File string
	// Run describes the job. It is nil unless the file was written with --result.
	Run *Run
	// Result is the value that the job returned: a pointer to an [Analysis], an [Aligning], a
	// [Binarization], an [Extraction], a [Parsing], a [Training] or a [Verification]. For any other
	// job it is a pointer to a [Summary].
	Result any
}
