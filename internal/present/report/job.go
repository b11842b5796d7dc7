package report

import (
	"io"

	"github.com/rulefold/rulefold/schemas"
)

// A Printout is the result of a job in the two forms that its command can print: a value to encode
// as JSON, and a function that writes text.
type Printout struct {
	*schemas.Summary
	JSON any
	Text func(io.Writer)
}

// Of returns the printout of a result, which must have one of the types that a
// [schemas.SavedResult] can contain.
func Of(result any) Printout {
	switch r := result.(type) {
	case *schemas.Analysis:
		fields, summary := r.Result()
		return Printout{summary, fields, func(w io.Writer) { Analysis(w, r) }}
	case *schemas.Aligning:
		return Printout{&r.Summary, r, func(w io.Writer) { Alignment(w, r) }}
	case *schemas.Binarization:
		return Printout{&r.Summary, r, func(w io.Writer) { Binarization(w, r) }}
	case *schemas.Decoding:
		return Printout{&r.Summary, r, func(w io.Writer) { Decoding(w, r) }}
	case *schemas.Extraction:
		return Printout{&r.Summary, r, func(w io.Writer) { Extraction(w, r) }}
	case *schemas.Parsing:
		return Printout{&r.Summary, r, func(w io.Writer) { Parsing(w, r) }}
	case *schemas.Training:
		return Printout{&r.Summary, r, func(w io.Writer) { Training(w, r) }}
	case *schemas.Verification:
		return Printout{&r.Summary, r, func(w io.Writer) { Verification(w, r) }}
	}
	s := result.(*schemas.Summary)
	return Printout{s, s, func(w io.Writer) { Summary(w, s) }}
}

// newResult returns an empty result of the type that the named job produces. It does not handle
// analyze, whose type depends on the kind of record.
func newResult(job string) any {
	switch job {
	case "align":
		return new(schemas.Aligning)
	case "binarize":
		return new(schemas.Binarization)
	case "decode":
		return new(schemas.Decoding)
	case "extract":
		return new(schemas.Extraction)
	case "parse":
		return new(schemas.Parsing)
	case "train":
		return new(schemas.Training)
	case "verify":
		return new(schemas.Verification)
	}
	return new(schemas.Summary)
}
