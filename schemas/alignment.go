package schemas

// The schema name and version of files whose rows are a [Pair].
const (
	AlignmentSchema  = "alignments"
	AlignmentVersion = 1
)

// BaseKey is "0" in the footer of a file of pairs whose links are known to
// count words from 0. Without it they are as their source had them.
const BaseKey = "rulefold.base"

// A Pair is one word-aligned sentence pair as a Parquet row.
type Pair struct {
	// ID is the number that the input gave the pair, or else its place in its
	// file, counted from 1.
	ID int64 `parquet:"id"`
	// Source and Target are words with single spaces between them.
	Source *string `parquet:"source,optional"`
	Target *string `parquet:"target,optional"`
	// Links has "i-j" for a sure link from source word i to target word j, and
	// "ipj" for a possible one.
	Links string `parquet:"links"`
	// Tree is in Penn brackets, and TreeSide is "source" or "target".
	Tree     *string `parquet:"tree,optional"`
	TreeSide *string `parquet:"tree_side,optional,dict"`
}

// A PairVerdict is what analysis says of one pair. An annotated file has these
// columns, then those of a [Pair].
type PairVerdict struct {
	LinkCount    int32 `parquet:"link_count,dict"`
	MatchedLinks int32 `parquet:"matched_links,dict"`
	// Permutation is that of the matching, and Matching its links.
	Permutation     []int32 `parquet:"matched_permutation,list" parquet-element:",dict"`
	Matching        string  `parquet:"matching"`
	MatchingChoice  bool    `parquet:"matching_choice"`
	Binarizable     bool    `parquet:"binarizable"`
	BranchingFactor int32   `parquet:"branching_factor,dict"`
	LongNonBinary   bool    `parquet:"long_non_binary"`
	PhraseRank      int32   `parquet:"phrase_rank,dict"`
	// LeastBranchingFactor is the least of any matching that is as good, or, if
	// LeastUnproven is set, the least that the search had found when it gave up.
	LeastBranchingFactor int32 `parquet:"least_branching_factor,dict"`
	LeastUnproven        bool  `parquet:"least_unproven"`
}

// An AlignmentAnalysis holds Table 2 of Zhang and Gildea (2007), and more, for
// a set of sentence pairs.
type AlignmentAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 in a result that was saved without one.
	Version int `json:"version,omitempty"`
	// Weight names the column that the pairs and their links were counted by, if any.
	Weight string `json:"weight,omitempty"`
	// AlignmentTable is the total.
	AlignmentTable
	// ByInput has a row for each path that the job was given. A group has only those that it has records of, good or bad.
	ByInput []InputTable `json:"by_input"`
	// Hardest are the leading few of the pairs that are not binary, by branching
	// factor and then by phrase rank. A tie goes to the one that occurs first.
	Hardest []HardPair `json:"hardest"`

	Grouping[AlignmentAnalysis]
}

// An AlignmentTable counts links and sentence pairs.
type AlignmentTable struct {
	// Links counts a repeated link once.
	Links        int64 `json:"links"`
	MatchedLinks int64 `json:"matched_links"`
	// BranchingFactor is that of each pair's maximum matching.
	BranchingFactor Histogram `json:"branching_factor"`
	// LongNonBinary counts the pairs in which a node of 4 or more children
	// covers more than 10 matched links.
	LongNonBinary int64 `json:"long_non_binary"`
	// MatchingChoice counts the pairs that have more than one maximum matching
	// with the most sure links. Only their branching factors rest on a heuristic.
	MatchingChoice int64 `json:"matching_choice"`
	// PhraseRank is the most children of a node in each pair's tree of phrase
	// pairs. It needs no matching.
	PhraseRank Histogram `json:"phrase_rank"`
	// LeastBranchingFactor is the least of any maximum matching with the most sure
	// links. Where the search gave up, the best found is in UnprovenBranchingFactor
	// instead. Both are empty in a result that was saved without them.
	LeastBranchingFactor    Histogram `json:"least_branching_factor"`
	UnprovenBranchingFactor Histogram `json:"unproven_branching_factor"`
}

// An InputTable is the table of one input.
type InputTable struct {
	Input    string `json:"input"`
	Records  int64  `json:"records"`
	Rejected int64  `json:"rejected"`
	AlignmentTable
}

// A HardPair is a pair that is not binary, and where to find it.
type HardPair struct {
	Location Location `json:"location"`
	ExplainedPair
}

// An ExplainedPair is one sentence pair with its measures.
type ExplainedPair struct {
	// Source and Target are empty if the words are not known. Bytes that are
	// not UTF-8 are escaped.
	Source []string `json:"source,omitempty"`
	Target []string `json:"target,omitempty"`
	// Links and Matching are written as in a [Pair].
	Links    string `json:"links"`
	Matching string `json:"matching"`

	MatchingChoice  bool `json:"matching_choice"`
	BranchingFactor int  `json:"branching_factor"`
	LongNonBinary   bool `json:"long_non_binary"`
	PhraseRank      int  `json:"phrase_rank"`
	// NonBinaryNodes are what keeps the matching from being binarized, with the
	// largest first.
	NonBinaryNodes []NonBinaryNode `json:"non_binary_nodes"`

	// LeastBranchingFactor and LeastUnproven are as in a [PairVerdict]. LeastMatching
	// has that branching factor, and is empty unless it is less than that of Matching.
	LeastBranchingFactor int    `json:"least_branching_factor"`
	LeastUnproven        bool   `json:"least_unproven"`
	LeastMatching        string `json:"least_matching,omitempty"`
}

// A NonBinaryNode is a simple node of a matching's permutation tree: blocks of
// words, no two of which are adjacent in both sentences.
type NonBinaryNode struct {
	Pattern []int32 `json:"pattern"`
	// Blocks are in source order.
	Blocks []Block `json:"blocks"`
}

// A Block is the matched words under one node, in each sentence.
type Block struct {
	Source WordRange `json:"source"`
	Target WordRange `json:"target"`
}

// A WordRange is the indices of a first and a last word.
type WordRange struct {
	First int32 `json:"first"`
	Last  int32 `json:"last"`
}
