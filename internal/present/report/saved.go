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

// MaxSavedBytes is the size limit of a saved result. Only the lists of input files and of groups
// can grow large. The limit leaves room for 100,000 files, and for the maximum number of groups at
// 100 KB each.
const MaxSavedBytes = 256 << 20

// ErrNoAnalysis is returned by [Decode] for a file that is not a saved result.
var ErrNoAnalysis = errors.New("not a result saved by rulefold (with 'analyze --json', 'analyze --report FILE.json', or --result on any job)")

// Decode parses a saved result from UTF-8 JSON. It validates the result, so that the other
// functions of this package can safely print whatever it returns.
func Decode(data []byte) (saved schemas.SavedResult, err error) {
	switch {
	case !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")):
		return saved, ErrNoAnalysis
	case len(data) > MaxSavedBytes:
		return saved, fmt.Errorf("the file exceeds the limit of %d MiB for a saved result", MaxSavedBytes>>20)
	}
	if saved.Run, err = decodeRun(data); err != nil {
		return saved, err
	}
	// A user's own pipeline has no job name, and its result may or may not be an analysis.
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

// decodeRun returns the "run" object of a file written by --result, or nil if there is none.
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
		return fmt.Errorf("the result has version %d, but this rulefold reads only up to version %d; use a later release", version, latest)
	}
	return nil
}

func decodeAnalysis(data []byte) (a schemas.Analysis, err error) {
	// Check the version first, because a later version may change the type of any key.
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
	case head.Rank == nil && head.BranchingFactor == nil: // the summary of a command other than analyze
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

// OnlyAnalyses converts results to analyses, and returns an error if any result is not an analysis.
// Only analyses can be compared side by side or written as a report file.
func OnlyAnalyses(results []schemas.SavedResult) (analyses []schemas.SavedAnalysis, err error) {
	for _, r := range results {
		a, ok := r.Result.(*schemas.Analysis)
		if !ok {
			return nil, fmt.Errorf("%s: the result of %s can only be printed by itself; only results of analyze can be compared or written with -o", r.File, cmp.Or(r.Run.Job, "a pipeline"))
		}
		analyses = append(analyses, schemas.SavedAnalysis{File: r.File, Analysis: *a})
	}
	return analyses, nil
}

// unmarshal is like [json.Unmarshal], but its errors do not mention Go types.
func unmarshal(data []byte, v any) error {
	err := json.Unmarshal(data, v)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("not a single valid JSON value: at byte %d, %w", syntax.Offset, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the result is damaged: at byte %d, %q cannot be a JSON %.40s", wrong.Offset, wrong.Field, wrong.Value)
	}
	if err != nil {
		return fmt.Errorf("the result is damaged: %w", err)
	}
	return nil
}
