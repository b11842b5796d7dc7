package guided

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/multitree"
	"github.com/rulefold/rulefold/internal/weighted"
)

// endLine is the last of a model's file, so that one which is cut short shows.
const endLine = "end"

func loadFlat(ctx context.Context, g weighted.Grammar, counts weighted.Counts, o earley.Options) (*flatModel, error) {
	m := &flatModel{options: o, dictionary: [2]map[string]string{{}, {}}, labels: map[string]string{}, tables: map[string]map[string]float64{}}
	if len(g.Items) > 0 {
		ended := false
		if err := g.ReadLines(ctx, func(line string) error {
			fields := multitree.Fields(line)
			if len(fields) == 0 {
				return nil
			} else if ended = len(fields) == 1 && fields[0] == endLine; ended {
				return nil
			}
			return m.readLine(fields)
		}); err != nil {
			return nil, err
		}
		if !ended || !m.complete() {
			return nil, fmt.Errorf("%s is cut short: a flat model has the tags of both sides, and %q as its last line", g.Items[0].File.Name, endLine)
		}
	}
	if len(counts) == 0 {
		return m, nil
	}
	return m, m.reestimate(ctx, counts)
}

func (m *flatModel) complete() bool { return min(len(m.tags[0].Names), len(m.tags[1].Names)) > 1 }

func (m *flatModel) readLine(f []string) error {
	key, last := splitKey(strings.Join(f, " "))
	context, _ := splitKey(key)
	switch side := slices.Index(sides[:], f[min(1, len(f)-1)]); {
	case key == input.FlatModelHeader:
		if last != strconv.Itoa(input.FlatModelVersion) {
			return fmt.Errorf("this is version %.20q of the flat model; a newer release is needed", last)
		}
	case f[0] == tagsKey && side >= 0:
		for _, tag := range append([]string{weighted.Unknown}, f[2:]...) {
			m.tags[side].Add(tag)
		}
	case f[0] == tagKey && side >= 0 && len(f) == 4:
		m.dictionary[side][norm.NFC.String(f[2])] = last
	case f[0] == labelKey && len(f) == 3:
		m.labels[f[1]] = last
		_, err := multitree.ParseLabels(last)
		return err
	case m.events(context) > 0:
		p, err := strconv.ParseFloat(last, 64)
		if err != nil || !(0 <= p && p <= 1) {
			return fmt.Errorf("%.40q is no probability", last)
		}
		setEntry(m.tables, key, p)
	default:
		return errors.New("a flat model has no such line")
	}
	return nil
}

// Write implements [weighted.Model].
func (m *flatModel) Write(write func(line []byte) error) (err error) {
	line := func(fields ...string) {
		if err == nil {
			err = write([]byte(strings.Join(fields, " ")))
		}
	}
	line(input.FlatModelHeader, strconv.Itoa(input.FlatModelVersion))
	for side, tags := range m.tags {
		line(append([]string{tagsKey, sides[side]}, tags.Names[1:]...)...)
	}
	for _, context := range slices.Sorted(maps.Keys(m.tables)) {
		for _, event := range slices.Sorted(maps.Keys(m.tables[context])) {
			line(context, event, strconv.FormatFloat(m.tables[context][event], 'g', -1, 64))
		}
	}
	for _, head := range slices.Sorted(maps.Keys(m.labels)) {
		line(labelKey, head, m.labels[head])
	}
	for side, dictionary := range m.dictionary {
		for _, word := range slices.Sorted(maps.Keys(dictionary)) {
			line(tagKey, sides[side], word, dictionary[word])
		}
	}
	line(endLine)
	return err
}
