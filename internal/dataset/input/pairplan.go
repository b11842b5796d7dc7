package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// planPairs returns the splits of some files of alignments.
func planPairs(ctx context.Context, files []*inspection, around Surroundings) (splits []Split, _ error) {
	said := files[0].said
	z := zipper{Surroundings: around, own: length{name: files[0].Name}, last: &files[len(files)-1].Rows}
	defer func() { z.close() }()
	if len(files) > 1 && said.Pairs.parallel() {
		if z.last.Argument > 0 || slices.ContainsFunc(files, func(f *inspection) bool { return f.Format == naaclFormat }) {
			return nil, fmt.Errorf("parallel files go with one file of alignments, not %d, or with one folder of them that is not %s", len(files), naaclFormat)
		}
		z.own.name += " with the files after it"
	}
	for field, name := range said.Pairs.names() {
		if name == "" {
			continue
		}
		if err := z.open(ctx, field, said, around); err != nil {
			return nil, err
		}
	}
	for _, f := range files {
		extents, err := z.plan(ctx, PairFile{&f.Rows, &f.pairs}, f.extents, said.Pairs, f.wants)
		if err != nil {
			return nil, store.Named(f.Name, err)
		}
		splits = appendSplits(splits, &Description{Rows: f.Rows, Pairs: &f.pairs}, extents)
	}
	return splits, nil
}

// plan completes the description of one file, and returns the extents that it then has.
func (z *zipper) plan(ctx context.Context, f PairFile, extents []Extent, said PairOptions, wants Wants) (_ []Extent, err error) {
	if wants.Weight != "" {
		return nil, errors.New("--weight is for rules, and this holds alignments")
	}
	if said.Trees != "" {
		f.TreeSide = cmp.Or(said.TreeSide, record.TargetSide)
	}
	if said.TreeSide != "" && said.TreeSide != f.TreeSide {
		return nil, fmt.Errorf("it has no trees on the %s side; --trees names a file of them", said.TreeSide)
	}
	format := f.format()
	both := format.Words || said.Bitext != ""
	f.HasSource = f.HasSource || both || format == alignfmt.Sentences || said.Source+said.SourceTrees != "" || f.TreeSide == record.SourceSide
	f.HasTarget = f.HasTarget || both || said.Target != "" || f.TreeSide == record.TargetSide
	if format.Based {
		f.Base = 0
	}
	if own := f.writtenBase(); said.Base != record.UnknownBase && own != nil && *own != said.Base {
		z.Warn(fmt.Sprintf("%s: --base does not apply, since this file is known to count from %d", f.Name, *own))
	}
	if format.Grouping != alignfmt.OnePerLine && !f.IsParquet() {
		extents = []Extent{{End: f.Size}}
	}
	// What is written has the number of each pair, which only zipping finds.
	if z.TempDir == "" && !said.parallel() {
		all := Extent{End: extents[len(extents)-1].End}
		for _, e := range extents {
			all.Ranges = append(all.Ranges, e.Ranges...)
		}
		f.InOrder, extents = true, []Extent{all}
	} else if said.parallel() || wants.Whole || format.Grouping != alignfmt.OnePerLine {
		if extents, err = z.zip(ctx, f, extents, wants.Parsed); err != nil {
			return nil, err
		}
	}
	// Without words, adding 1 to every index would change no measure.
	return extents, hearLinks(ctx, f, extents, f.HasSource || f.HasTarget || wants.Whole, z.Warn)
}
