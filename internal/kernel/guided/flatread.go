package guided

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// A flatReader fills in a model from the lines of its file. The parser looks up parameters by the
// text of their keys, so a mistyped line would silently have no effect. The reader therefore
// rejects any line that the parser could never look up, and any line that repeats a key.
type flatReader struct {
	*flatModel
	begun, ended bool
	sums         map[string]float64 // the sum of the probabilities read for each context
}

// maxSum is the limit on the sum of a context's probabilities. It allows for rounding in the file.
const maxSum = 1.001

var (
	errRepeated = errors.New("an earlier line already defines this entry")
	errJoined   = errors.New("a second model begins here, but model files cannot be concatenated")
)

func (r *flatReader) readLine(line string) error {
	f := multitree.Fields(line)
	if len(f) == 0 {
		return nil
	}
	key, last := splitKey(strings.Join(f, " "))
	context, _ := splitKey(key)
	switch side := slices.Index(sides[:], f[min(1, len(f)-1)]); {
	case key == record.FlatModelHeader && r.begun, key == endLine+record.FlatModelHeader:
		return errJoined
	case r.ended:
		return fmt.Errorf("the line comes after %q", endLine)
	case key == record.FlatModelHeader:
		if r.begun = true; last != strconv.Itoa(record.FlatModelVersion) {
			return fmt.Errorf("this is version %.20q of the flat model; a newer release is needed", last)
		}
	case len(f) == 1 && last == endLine:
		r.ended = true
	case f[0] == tagsKey && side >= 0 && len(f) > 2:
		return r.readTags(side, f[2:])
	case f[0] == tagKey && side >= 0 && len(f) == 4:
		return cmp.Or(r.checkTag(side, last), setOnce(r.dictionary[side], multitree.Spell(norm.NFC.String(f[2])), last))
	case f[0] == labelKey && len(f) == 3:
		_, err := multitree.ParseLabels(last)
		return cmp.Or(err, r.checkTags(f[1], both, sides[0], sides[1]), setOnce(r.labels, f[1], last))
	case r.events(context) > 0:
		return cmp.Or(r.checkChoice(f), r.readProbability(key, last))
	default:
		return errors.New("the line is not valid in a flat model; check its first word and its number of fields")
	}
	return nil
}

func setOnce[V any](m map[string]V, key string, value V) error {
	if _, known := m[key]; known {
		return errRepeated
	}
	m[key] = value
	return nil
}

func (r *flatReader) readTags(side int, tags []string) error {
	if len(r.tags[side].Names) > 0 {
		return errRepeated
	}
	r.tags[side].Add(weighted.Unknown)
	for _, tag := range tags {
		if _, known := r.tags[side].Find(tag); known || tag != spellTag(tag) {
			return fmt.Errorf("the tag %.40q is listed twice, is a reserved name, or contains a bracket", tag)
		}
		r.tags[side].Add(tag)
	}
	return nil
}

func (r *flatReader) readProbability(key, text string) error {
	p, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= p && p <= 1) {
		return fmt.Errorf("%.40q is not a probability between 0 and 1", text)
	}
	context, event := splitKey(key)
	if _, known := r.tables[context][event]; known {
		return errRepeated
	}
	if setEntry(r.tables, key, p); r.sums == nil {
		r.sums = map[string]float64{}
	}
	if r.sums[context] += p; r.sums[context] > maxSum {
		return fmt.Errorf("with this line, the probabilities of %.60q sum to %.4g, which is more than 1", context, r.sums[context])
	}
	return nil
}

// checkChoice checks the fields f of a parameter's line. The caller has checked their number.
func (r *flatReader) checkChoice(f []string) error {
	itsShape, head := f[1], f[2]
	switch f[0] {
	case "more":
		var counts []string
		for n := range int(earley.MaxSisters) + 1 {
			counts = append(counts, strconv.Itoa(n))
		}
		return cmp.Or(r.checkTags(head, itsShape), checkOneOf(f[3], counts...), checkOneOf(f[4], "yes", "no"))
	case "sister":
		kinds := []string{"word-" + itsShape, "phrase-" + itsShape}
		if itsShape == both {
			kinds = append(kinds, "word-"+sides[0], "phrase-"+sides[0], "word-"+sides[1], "phrase-"+sides[1])
		}
		return cmp.Or(r.checkTags(head, itsShape), checkOneOf(f[3], kinds...))
	case "word":
		return cmp.Or(r.checkTags(head, itsShape, both), r.checkTags(f[3], itsShape))
	case "place":
		places := map[string][]string{
			both: {"left/left", "left/right", "right/left", "right/right"}, sides[0]: {"left/NIL", "right/NIL"}, sides[1]: {"NIL/left", "NIL/right"},
		}
		err := cmp.Or(r.checkTags(head, itsShape, both), checkOneOf(f[4], places[itsShape]...))
		if f[3] == "phrase" {
			return err
		}
		return cmp.Or(err, r.checkTags(f[3], itsShape))
	}
	return r.checkTags(head, itsShape)
}

func checkOneOf(field string, values ...string) error {
	if !slices.Contains(values, field) {
		return fmt.Errorf("expected one of %s, found %.40q", strings.Join(values, ", "), field)
	}
	return nil
}

// checkTags checks that field is a pair of known tags, such as N/NIL, whose shape is one of shapes.
func (r *flatReader) checkTags(field string, shapes ...string) error {
	tags, err := multitree.ParseLabels(field)
	if err != nil {
		return err
	}
	for side, tag := range tags {
		if tag != "" {
			err = cmp.Or(err, r.checkTag(side, tag))
		}
	}
	switch itsShape := shape(tags[0] != "", tags[1] != ""); {
	case err != nil:
		return err
	case field != tags.String():
		return fmt.Errorf("the tags %.40q must be written as %.40q", field, tags)
	case !slices.Contains(shapes, itsShape):
		return fmt.Errorf("the tags %.40q have the shape %s, but this line needs the shape %s", field, itsShape, shapes[0])
	}
	return nil
}

func (r *flatReader) checkTag(side int, tag string) error {
	if _, known := r.tags[side].Find(tag); !known {
		return fmt.Errorf("the tag %.40q is not listed in an earlier \"%s %s\" line", tag, tagsKey, sides[side])
	}
	return nil
}
