package rulefmt

import (
	"fmt"
	"slices"
)

// GoalLabel is the left-hand side of every glue rule.
const GoalLabel = "GOAL"

// A glue lists a toolkit's glue rules, in the hiero format. The rules in each are repeated for every
// label, which replaces X.
type glue struct{ once, each []string }

var (
	// Joshua and Moses add the sentence marks to their input. The cost -1 makes Joshua's feature 1,
	// and becomes the score 2.718 in Moses.
	markedGlue = &glue{
		once: []string{"[GOAL] ||| <s> ||| <s> ||| 0", "[GOAL] ||| [GOAL,1] </s> ||| [GOAL,1] </s> ||| 0"},
		each: []string{"[GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| -1"},
	}
	unmarkedGlue = &glue{each: []string{"[GOAL] ||| [X,1] ||| [X,1] ||| Glue=0", "[GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| Glue=1"}}
)

// CheckGlue returns an error unless the format's tool reads glue rules from a file.
func (f *Format) CheckGlue() error {
	if f.glue == nil {
		return fmt.Errorf("the tool of the %s format does not read glue rules from a file; with --to, choose one of %s", f.Name, namesOf(func(f *Format) bool { return f.glue != nil }))
	}
	return nil
}

// AppendGlue appends the lines of the glue rules for the left-hand sides of some entries. It adds
// the label X, which decoders give to an unknown word.
func (f *Format) AppendGlue(dst []byte, labels []string) (_ []byte, err error) {
	if slices.Contains(labels, GoalLabel) {
		return dst, fmt.Errorf("the grammar already has rules for %s, which is the label of the glue rules", GoalLabel)
	}
	labels = slices.Compact(slices.Sorted(slices.Values(append(slices.Clip(labels), "X"))))
	parser := hiero.NewParser(false)
	add := func(templates []string, label string) {
		for i := 0; i < len(templates) && err == nil; i++ {
			e, _ := parser.Decode([]byte(templates[i]), "")
			e.replaceTexts(func(word string) string { return word }, func(old string) string {
				if old == GoalLabel {
					return old
				}
				return label
			})
			dst, _, err = f.AppendEntry(dst, e, "")
			dst = append(dst, '\n')
		}
	}
	add(f.glue.once, "")
	for _, label := range labels {
		add(f.glue.each, label)
	}
	return dst, err
}
