package record

import "github.com/rulefold/rulefold/schemas"

// The kinds of record.
const (
	Rules      = schemas.RuleSchema
	Alignments = schemas.AlignmentSchema
	// LCFRS are productions, whether of a grammar or of a treebank.
	LCFRS = schemas.LCFRSSchema
)

// The sides of a pair or a rule.
const (
	SourceSide = "source"
	TargetSide = "target"
)

// PermutationFormat is the format of a rule that is nothing but a permutation.
const PermutationFormat = "permutation"

// SyntheticFeature ends every generated rule, since a rule file has no other place for the label.
const SyntheticFeature = " synthetic=1"

// The formats of grammars in which a line means nothing by itself. Only a job that parses
// with one reads it, as bare lines.
const (
	KuhnFormat = "kuhn"
	FlatFormat = "flat"
)

// IsNotation reports whether a format is one of those.
func IsNotation(format string) bool { return format == KuhnFormat || format == FlatFormat }

// A flat model's file begins with a line of its header and its version.
const (
	FlatModelHeader  = "rulefold flat model"
	FlatModelVersion = 1
)

// MaxDrawn is the most rows or columns of a drawing. A page can show no more, so a result
// keeps no longer yield.
const MaxDrawn = 200
