// Package alignment measures word alignments, and extracts rules from them.
package alignment

// A Link joins a source word to a target word. Words are counted from 0.
type Link struct {
	Source, Target int32
	// Possible is set for a link that the annotator was not sure of.
	Possible bool
}
