package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// MaxSavedBytes is the largest saved result. Only its list of input files can grow
// large, and this leaves room for 100,000 of them.
const MaxSavedBytes = 32 << 20

// ErrNoAnalysis is the error for a file of another kind.
var ErrNoAnalysis = errors.New("not a result that 'rulefold analyze' saved, with --json or --report FILE.json")

// Decode reads a saved analysis from its text, in UTF-8. One that it returns is safe to describe.
func Decode(data []byte) (a schemas.Analysis, err error) {
	switch {
	case !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")):
		return a, ErrNoAnalysis
	case len(data) > MaxSavedBytes:
		return a, fmt.Errorf("past the limit of %d MiB for a saved result", MaxSavedBytes>>20)
	}

	// The version comes first, since a later one may give any key another type.
	var head struct {
		Version         int             `json:"version"`
		Kind            json.RawMessage `json:"kind"`
		Rank            json.RawMessage `json:"rank"`
		BranchingFactor json.RawMessage `json:"branching_factor"`
	}
	if err := unmarshal(data, &head); err != nil {
		return a, err
	}
	switch kind := string(bytes.Trim(head.Kind, `"`)); {
	case head.Version < 0 || head.Version > schemas.AnalysisVersion:
		return a, fmt.Errorf("the result has version %d, and this rulefold reads up to version %d; a later release is needed", head.Version, schemas.AnalysisVersion)
	case head.Rank == nil && head.BranchingFactor == nil: // as in the summaries of other commands
		return a, ErrNoAnalysis
	case kind == schemas.RuleSchema:
		a.Rules = new(schemas.RuleAnalysis)
	case kind == schemas.AlignmentSchema:
		a.Alignments = new(schemas.AlignmentAnalysis)
	case kind == schemas.LCFRSSchema:
		a.LCFRS = new(schemas.LCFRSAnalysis)
	default:
		return a, ErrNoAnalysis
	}
	result, summary := a.Result()
	if err := unmarshal(data, result); err != nil {
		return schemas.Analysis{}, err
	}
	if a.Rules != nil && a.Rules.Objectives == nil {
		a.Rules.Objectives = slices.Sorted(maps.Keys(a.Rules.Complexity))
	}
	if err := checkAnalysis(a, summary); err != nil {
		return schemas.Analysis{}, fmt.Errorf("the result is damaged: %w", err)
	}
	return a, nil
}

// unmarshal is [json.Unmarshal], with errors that name no Go types.
func unmarshal(data []byte, v any) error {
	err := json.Unmarshal(data, v)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("not one JSON value: at byte %d, %w", syntax.Offset, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the result is damaged: at byte %d, %q cannot have a JSON %.40s", wrong.Offset, wrong.Field, wrong.Value)
	}
	if err != nil {
		return fmt.Errorf("the result is damaged: %w", err)
	}
	return nil
}
