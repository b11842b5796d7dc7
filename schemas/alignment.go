package schemas

// The schema name and version of files whose rows are a [Pair].
const (
	AlignmentSchema  = "alignments"
	AlignmentVersion = 1
)

// BaseKey is a key in the footer of a Parquet file of sentence pairs. Its value is "0" if the links
// are known to number words from 0. If the key is absent, the links are numbered as they were in
// the input.
const BaseKey = "rulefold.base"

// A Pair is one word-aligned sentence pair as a Parquet row.
type Pair struct {
	// ID is the number that the input gave the pair. If the input gave none, ID is the position of
	// the pair in its file, counted from 1.
	ID int64 `parquet:"id"`
	// Source and Target are the two sentences, with single spaces between the words. They are null
	// if the words are not known.
	Source *string `parquet:"source,optional"`
	Target *string `parquet:"target,optional"`
	// Links lists the word links, separated by spaces. "i-j" is a sure link from source word i to
	// target word j, and "ipj" is a possible link. An example is "0-0 1p2 2-1".
	Links string `parquet:"links"`
	// Tree is a parse tree of one of the sentences, in Penn Treebank brackets. TreeSide says which
	// sentence: "source" or "target". Both are null if the pair has no tree.
	Tree     *string `parquet:"tree,optional"`
	TreeSide *string `parquet:"tree_side,optional,dict"`
}

// A PairVerdict contains the results of analyzing one sentence pair, as Parquet columns. A file
// written by analyze --annotate has these columns, followed by the columns of a [Pair].
//
// Most of the results describe the pair's matching: a largest set of links in which no word occurs
// twice. A "best" matching has the most sure links among the largest sets. If there are several
// best matchings, rulefold uses a heuristic to choose one with few crossing links.
type PairVerdict struct {
	// LinkCount is the number of distinct links.
	LinkCount int32 `parquet:"link_count,dict"`
	// MatchedLinks is the number of links in the matching.
	MatchedLinks int32 `parquet:"matched_links,dict"`
	// Permutation lists, in target order, the 1-based position of each matched source word among
	// the matched source words.
	Permutation []int32 `parquet:"matched_permutation,list" parquet-element:",dict"`
	// Matching lists the links of the matching, in the notation of [Pair.Links].
	Matching string `parquet:"matching"`
	// MatchingChoice reports whether the pair has more than one best matching.
	MatchingChoice bool `parquet:"matching_choice"`
	// Binarizable reports whether BranchingFactor is at most 2.
	Binarizable bool `parquet:"binarizable"`
	// BranchingFactor is the greatest number of children of any node in the permutation tree of
	// Permutation.
	BranchingFactor int32 `parquet:"branching_factor,dict"`
	// LongNonBinary reports whether that tree has a node of 4 or more children that covers more
	// than 10 matched links.
	LongNonBinary bool `parquet:"long_non_binary"`
	// PhraseRank is the greatest number of children of any node in the pair's tree of phrase pairs.
	// It is computed from all the links, not from the matching.
	PhraseRank int32 `parquet:"phrase_rank,dict"`
	// LeastBranchingFactor is the least branching factor of any best matching. LeastUnproven
	// reports whether the search for it reached its work limit. If so, LeastBranchingFactor is only
	// the least value that the search had found.
	LeastBranchingFactor int32 `parquet:"least_branching_factor,dict"`
	LeastUnproven        bool  `parquet:"least_unproven"`
}

// An AlignmentAnalysis is the result of the analyze command for word-aligned sentence pairs. It
// includes the counts of Table 2 of Zhang and Gildea (2007).
type AlignmentAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 if the result was saved without a version.
	Version int `json:"version,omitempty"`
	// Weight is the name given to --weight, if any. Each pair and its links are then counted as
	// many times as that column says.
	Weight string `json:"weight,omitempty"`
	// AlignmentTable contains the totals over all inputs.
	AlignmentTable
	// ByInput has one table for each input path that the job was given. In the result of a [Group],
	// it lists only the paths that contributed a record, accepted or rejected, to the group.
	ByInput []InputTable `json:"by_input"`
	// Hardest lists a few pairs that are not binarizable: those with the greatest branching factor
	// and, among those, the greatest phrase rank. Ties go to the pair that occurs first.
	Hardest []HardPair `json:"hardest"`

	Grouping[AlignmentAnalysis]
}

// An AlignmentTable contains the statistics of a set of sentence pairs. [PairVerdict] explains the
// measures for a single pair, and defines a best matching.
type AlignmentTable struct {
	// Links is the total number of links. A link that is repeated within a pair counts once.
	Links int64 `json:"links"`
	// MatchedLinks is the total number of links in the pairs' matchings.
	MatchedLinks int64 `json:"matched_links"`
	// BranchingFactor counts the pairs by the branching factor of their matching.
	BranchingFactor Histogram `json:"branching_factor"`
	// LongNonBinary counts the pairs in which a node of 4 or more children
	// covers more than 10 matched links.
	LongNonBinary int64 `json:"long_non_binary"`
	// MatchingChoice counts the pairs that have more than one best matching. Only for these pairs
	// does the branching factor depend on rulefold's heuristic choice of matching.
	MatchingChoice int64 `json:"matching_choice"`
	// PhraseRank counts the pairs by phrase rank: the greatest number of children of any node in
	// the pair's tree of phrase pairs. The phrase rank does not depend on a matching.
	PhraseRank Histogram `json:"phrase_rank"`
	// LeastBranchingFactor counts the pairs by the least branching factor of any best matching. If
	// the search for a pair reached its work limit, the pair is counted in UnprovenBranchingFactor
	// instead, under the least value found. Both histograms are empty if the result was saved
	// without these keys.
	LeastBranchingFactor    Histogram `json:"least_branching_factor"`
	UnprovenBranchingFactor Histogram `json:"unproven_branching_factor"`
}

// An InputTable contains the statistics of one input path.
type InputTable struct {
	// Input is the path, as it was given to the job.
	Input string `json:"input"`
	// Records and Rejected count the accepted and the rejected pairs of this input.
	Records  int64 `json:"records"`
	Rejected int64 `json:"rejected"`
	AlignmentTable
}

// A HardPair is an example of a sentence pair that is not binarizable.
type HardPair struct {
	// Location is the position of the pair in the input.
	Location Location `json:"location"`
	ExplainedPair
}

// An ExplainedPair describes one sentence pair in detail.
type ExplainedPair struct {
	// Source and Target are the words of the two sentences, or empty if the words are not known.
	// Bytes that are not valid UTF-8 are escaped.
	Source []string `json:"source,omitempty"`
	Target []string `json:"target,omitempty"`
	// Links lists all the links, and Matching lists the links of the matching. Both use the
	// notation of [Pair.Links].
	Links    string `json:"links"`
	Matching string `json:"matching"`

	// These four fields have the same meaning as in a [PairVerdict].
	MatchingChoice  bool `json:"matching_choice"`
	BranchingFactor int  `json:"branching_factor"`
	LongNonBinary   bool `json:"long_non_binary"`
	PhraseRank      int  `json:"phrase_rank"`
	// NonBinaryNodes lists the nodes of the matching's permutation tree that cannot be binarized,
	// largest first.
	NonBinaryNodes []NonBinaryNode `json:"non_binary_nodes"`

	// LeastBranchingFactor and LeastUnproven have the same meaning as in a [PairVerdict].
	LeastBranchingFactor int  `json:"least_branching_factor"`
	LeastUnproven        bool `json:"least_unproven"`
	// LeastMatching lists the links of a matching whose branching factor is LeastBranchingFactor.
	// It is empty unless LeastBranchingFactor is less than BranchingFactor.
	LeastMatching string `json:"least_matching,omitempty"`
}

// A NonBinaryNode is a node of a matching's permutation tree that cannot be binarized. Its children
// are blocks of words, and no two of the blocks are adjacent in both sentences.
type NonBinaryNode struct {
	// Pattern is the permutation of the blocks, such as [2,4,1,3]. It lists, in target order, the
	// 1-based index of each block in Blocks.
	Pattern []int32 `json:"pattern"`
	// Blocks lists the node's children, in source order.
	Blocks []Block `json:"blocks"`
}

// A Block is the range of words that one node of a permutation tree covers in each sentence. Each
// range runs from the node's first matched word to its last.
type Block struct {
	Source WordRange `json:"source"`
	Target WordRange `json:"target"`
}

// A WordRange is a range of word indices from First to Last, inclusive. Words are numbered as they
// are in the pair's links.
type WordRange struct {
	First int32 `json:"first"`
	Last  int32 `json:"last"`
}
