package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// MaxSavedBytes is the largest saved result. Only its lists of input files and of groups can grow
// large. This leaves room for 100,000 files, and for 100 KB in each of the most groups that there can be.
const MaxSavedBytes = 256 << 20

// ErrNoAnalysis is the error for a file of another kind.
var ErrNoAnalysis = errors.New("not a result that 'rulefold analyze' saved, with --json or --report FILE.json, or that any job did with --result")

// Decode reads a saved result from its text, in UTF-8. One that it returns is safe to describe.
func Decode(data []byte) (saved schemas.SavedResult, err error) {
	switch {
	case !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")):
		return saved, ErrNoAnalysis
	case len(data) > MaxSavedBytes:
		return saved, fmt.Errorf("past the limit of %d MiB for a saved result", MaxSavedBytes>>20)
	}
	if saved.Run, err = decodeRun(data); err != nil {
		return saved, err
	}
	// A user's own pipeline may end in an analysis, or in anything else.
	if saved.Run == nil || saved.Run.Job == "analyze" || saved.Run.Job == "" {
		a, err := decodeAnalysis(data)
		if saved.Run == nil || saved.Run.Job != "" || !errors.Is(err, ErrNoAnalysis) {
			saved.Result = &a
			return saved, err
		}
	}
	saved.Result = newResult(saved.Run.Job)
	return saved, unmarshal(data, saved.Result)
}

// decodeRun returns nil for anything but a job's result file.
func decodeRun(data []byte) (*schemas.Run, error) {
	var head struct {
		Run *struct{ Version int } `json:"run"`
	}
	if err := unmarshal(data, &head); err != nil || head.Run == nil {
		return nil, err
	}
	if err := checkVersion(head.Run.Version, schemas.RunVersion); err != nil {
		return nil, err
	}
	var file struct {
		Run *schemas.Run `json:"run"`
	}
	err := unmarshal(data, &file)
	return file.Run, err
}

func checkVersion(version, latest int) error {
	if version < 0 || version > latest {
		return fmt.Errorf("the result has version %d, and this rulefold reads up to version %d; a later release is needed", version, latest)
	}
	return nil
}

func decodeAnalysis(data []byte) (a schemas.Analysis, err error) {
	// The version comes first, since a later one may give any key another type.
	var head struct {
		Version         int             `json:"version"`
		Kind            json.RawMessage `json:"kind"`
		Rank            json.RawMessage `json:"rank"`
		BranchingFactor json.RawMessage `json:"branching_factor"`
	}
	if err := cmp.Or(unmarshal(data, &head), checkVersion(head.Version, schemas.AnalysisVersion)); err != nil {
		return a, err
	}
	switch kind := string(bytes.Trim(head.Kind, `"`)); {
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
	result, _ := a.Result()
	if err := unmarshal(data, result); err != nil {
		return schemas.Analysis{}, err
	}
	if a.Rules != nil && a.Rules.Objectives == nil {
		a.Rules.Objectives = slices.Sorted(maps.Keys(a.Rules.Complexity))
	}
	if err := checkAnalysis(a); err != nil {
		return schemas.Analysis{}, fmt.Errorf("the result is damaged: %w", err)
	}
	return a, nil
}

// OnlyAnalyses returns results as the analyses that they have to be, to be set side by side or written as a report.
func OnlyAnalyses(results []schemas.SavedResult) (analyses []schemas.SavedAnalysis, err error) {
	for _, r := range results {
		a, ok := r.Result.(*schemas.Analysis)
		if !ok {
			return nil, fmt.Errorf("%s: the result of %s can only be printed, by itself; it is analyses that make files and go side by side", r.File, cmp.Or(r.Run.Job, "a pipeline"))
		}
		analyses = append(analyses, schemas.SavedAnalysis{File: r.File, Analysis: *a})
	}
	return analyses, nil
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
