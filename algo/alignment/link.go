package alignment

// A Link joins a source word to a target word. Words are counted from 0.
type Link struct {
	Source, Target int32
	// Possible marks a link that a gold alignment allows but does not require. A link that is not
	// possible is called sure.
	Possible bool
}
