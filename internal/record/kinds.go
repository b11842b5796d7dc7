package record

import "github.com/rulefold/rulefold/schemas"

// The kinds of record.
const (
	Rules      = schemas.RuleSchema
	Alignments = schemas.AlignmentSchema
	// LCFRS records are productions, read from a grammar or extracted from a treebank.
	LCFRS = schemas.LCFRSSchema
	// Sentences are lines of text to translate.
	Sentences = schemas.SentenceSchema
)

// The sides of a pair or a rule.
const (
	SourceSide = "source"
	TargetSide = "target"
)

// PermutationFormat is the name of the rule format whose lines are bare permutations.
const PermutationFormat = "permutation"

// SyntheticFeature is appended to every generated rule to mark it as synthetic. A text file of
// rules has no other place for that mark.
const SyntheticFeature = " synthetic=1"

// The formats of grammars whose lines cannot be interpreted one at a time. Only jobs that parse
// with such a grammar read it, and they receive its lines as raw text.
const (
	KuhnFormat = "kuhn"
	FlatFormat = "flat"
)

// IsNotation reports whether format is [KuhnFormat] or [FlatFormat].
func IsNotation(format string) bool { return format == KuhnFormat || format == FlatFormat }

// The first line of a flat model's file contains this header and version.
const (
	FlatModelHeader  = "rulefold flat model"
	FlatModelVersion = 1
)

// MaxDrawn is the maximum number of rows or columns in a drawing. A report cannot show more, so
// results do not store longer yield functions.
const MaxDrawn = 200
