package schemas

// The schema name and version of files whose rows are a [TreeVerdict].
const (
	TreeSchema  = "trees"
	TreeVersion = 1
)

// A TreeVerdict is the measures of one sentence of a treebank, as a Parquet row.
type TreeVerdict struct {
	// GapDegree is the greatest number of gaps in any phrase, which is its fan-out minus 1.
	GapDegree int32 `parquet:"gap_degree,dict"`
	// WellNested reports whether no two separate phrases interleave.
	WellNested bool `parquet:"well_nested"`
	// Words is the number of words, and Sentence is the words with a space between each two.
	Words    int32  `parquet:"words,dict"`
	Sentence string `parquet:"sentence"`
}

// A SentenceTable counts the sentences of a treebank by the measures of [TreeVerdict].
type SentenceTable struct {
	GapDegree Histogram `json:"gap_degree,omitempty"`
	IllNested int64     `json:"ill_nested,omitempty"`
}

// A TreebankTable is the [SentenceTable] of one input path.
type TreebankTable struct {
	Input     string `json:"input"`
	Sentences int64  `json:"sentences"`
	SentenceTable
}

// TreeChanges counts what a job did to the trees of a treebank.
type TreeChanges struct {
	// Punctuation counts the punctuation marks that were found. Of those, Moved got another parent, and
	// Removed were taken out.
	Punctuation int64 `json:"punctuation,omitempty"`
	Moved       int64 `json:"moved,omitempty"`
	Removed     int64 `json:"removed,omitempty"`

	// These count the phrases of two or more children by what gave them their head. HeadsByDefault is for
	// those with neither an edge label nor a head rule, and is keyed by their label.
	HeadsByDependency int64            `json:"heads_by_dependency,omitempty"`
	HeadsByEdge       int64            `json:"heads_by_edge,omitempty"`
	HeadsByRule       int64            `json:"heads_by_rule,omitempty"`
	HeadsByDefault    map[string]int64 `json:"heads_by_default,omitempty"`

	// Virtual counts the nodes that binarization added. Unproven counts the phrases for which the search
	// for the best order gave up.
	Virtual  int64 `json:"virtual,omitempty"`
	Unproven int64 `json:"unproven,omitempty"`
}

// Merge adds other to c.
func (c *TreeChanges) Merge(other TreeChanges) {
	c.Punctuation += other.Punctuation
	c.Moved += other.Moved
	c.Removed += other.Removed
	c.HeadsByDependency += other.HeadsByDependency
	c.HeadsByEdge += other.HeadsByEdge
	c.HeadsByRule += other.HeadsByRule
	c.Virtual += other.Virtual
	c.Unproven += other.Unproven
	for label, n := range other.HeadsByDefault {
		if c.HeadsByDefault == nil {
			c.HeadsByDefault = map[string]int64{}
		}
		c.HeadsByDefault[label] += n
	}
}
