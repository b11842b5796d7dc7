package output

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// A result is what a parser has said of the pair that is being written.
type result interface {
	// reject makes it that of a bad record.
	reject()
	// columns writes those that come before the pair's.
	columns(*columnar.Writer)
}

type aligned struct{ *schemas.Aligned }

func (a aligned) reject() { *a.Aligned = schemas.Aligned{Rejected: true} }

func (a aligned) columns(w *columnar.Writer) {
	w.FloatOrNull(a.Viterbi)
	w.FloatOrNull(a.Inside)
	w.StringOrNull([]byte(a.Tree))
	w.Bool(a.Pruned)
	w.Bool(a.Rejected)
}

type parsed struct{ *schemas.Parsed }

func (p parsed) reject() {
	*p.Parsed = schemas.Parsed{Rejected: true, Reason: "the line has no pair that can be read"}
}

func (p parsed) columns(w *columnar.Writer) {
	w.Bool(p.Parsed.Parsed)
	w.FloatOrNull(p.Viterbi)
	w.FloatOrNull(p.Inside)
	w.Int64(p.ChartItems)
	for _, text := range [...]schemas.Text{p.SourceTree, p.TargetTree, p.Multitree, p.Master, schemas.Text(p.Reason)} {
		w.StringOrNull([]byte(text))
	}
	w.Bool(p.Rejected)
}

// WriteAligned is WritePairs for an output that is Aligned. Before each pair, read
// sets *parse to where its links came from. A bad pair keeps its line or row.
func (s Spec) WriteAligned(ctx context.Context, item int, parse *schemas.Aligned, read func(input.Visitor) error) (Shard, error) {
	return s.writePairs(ctx, item, aligned{parse}, read)
}

// WriteParsed is the same for an output that is Parsed.
func (s Spec) WriteParsed(ctx context.Context, item int, parse *schemas.Parsed, read func(input.Visitor) error) (Shard, error) {
	if s.Format != alignfmt.Multitrees.Name {
		return s.writePairs(ctx, item, parsed{parse}, read)
	}
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		text, err := s.newStream(out)
		if err != nil {
			return err
		}
		return cmp.Or(read(lineEach(shard, parsed{parse}, func() error {
			fields := []string{string(parse.Multitree), string(parse.SourceTree), string(parse.TargetTree)}
			if !parse.Parsed {
				fields = []string{alignfmt.NoTree, alignfmt.NoTree, alignfmt.NoTree, parse.Reason}
			}
			return text.writeLine([]byte(strings.Join(fields, "\t")))
		})), text.close())
	})
}

// jsonLines returns a visitor that writes the result of each pair.
func (s stream) jsonLines(shard *Shard, r result) input.Visitor {
	e := json.NewEncoder(s)
	e.SetEscapeHTML(false)
	v := lineEach(shard, r, func() error { return e.Encode(r) })
	_, v.UTF8 = r.(parsed) // Only those have words.
	return v
}

// lineEach returns a visitor that calls write for each pair, good or bad.
func lineEach(shard *Shard, r result, write func() error) input.Visitor {
	none := func() error {
		r.reject()
		return write()
	}
	return input.Visitor{Gap: func(int64) error { return none() }, Blank: none, Pair: func(*input.Pair) error {
		shard.Records++
		return write()
	}}
}

// WriteText makes a shard of the lines that fill gives to write.
func (s Spec) WriteText(ctx context.Context, item int, fill func(write func(line []byte) error) error) (Shard, error) {
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		text, err := s.newStream(out)
		if err != nil {
			return err
		}
		return cmp.Or(fill(func(line []byte) error {
			shard.Records++
			return text.writeLine(line)
		}), text.close())
	})
}
