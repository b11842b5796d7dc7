package guided

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// endLine is the last line of a model's file. It makes a truncated file detectable.
const endLine = "end"

func loadFlat(ctx context.Context, g weighted.Grammar, counts record.Groups, o earley.Options) (*flatModel, error) {
	m := &flatModel{options: o, dictionary: [2]map[string]string{{}, {}}, labels: map[string]string{}, tables: map[string]map[string]float64{}}
	if g.Source != nil {
		r := flatReader{flatModel: m}
		if err := g.EachLine(ctx, r.readLine); err != nil {
			return nil, err
		}
		if !r.ended || !m.complete() {
			return nil, fmt.Errorf("%s is cut short: a flat model must list the tags of both sides and end with the line %q", g.File, endLine)
		}
	}
	if counts == nil {
		return m, nil
	}
	return m, m.reestimate(counts)
}

func (m *flatModel) complete() bool { return min(len(m.tags[0].Names), len(m.tags[1].Names)) > 1 }

// Write implements [weighted.Model].
func (m *flatModel) Write(write func(line []byte) error) (err error) {
	line := func(fields ...string) {
		if err == nil {
			err = write([]byte(strings.Join(fields, " ")))
		}
	}
	line(record.FlatModelHeader, strconv.Itoa(record.FlatModelVersion))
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
