package input

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// planPairs returns the splits of files that contain word alignments.
func (p planner) planPairs(ctx context.Context, files []*inspection) (splits []Split, err error) {
	if p.Said.Pairs.parallel() {
		err = p.planTogether(ctx, files)
	} else {
		err = p.planApart(ctx, files)
	}
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		splits = appendSplits(splits, &Description{Rows: f.Rows, Pairs: &f.pairs}, f.extents)
	}
	return splits, nil
}

// planTogether plans files that share one set of parallel files. Each file continues in the
// parallel files where the previous one stopped, so the files must be processed in order.
func (p planner) planTogether(ctx context.Context, files []*inspection) error {
	said := files[0].said
	z := zipper{Surroundings: p.Surroundings, own: length{name: files[0].Name}, last: &files[len(files)-1].Rows}
	defer func() { z.close() }()
	if len(files) > 1 {
		if z.last.Argument > 0 || slices.ContainsFunc(files, func(f *inspection) bool { return f.Format == naaclFormat }) {
			return fmt.Errorf("%d files of alignments cannot share parallel files unless they are given as one folder or glob, and are not in %s format; concatenate them first", len(p.Files), naaclFormat)
		}
		z.own.name += " (with the files after it)"
	}
	for field, name := range said.Pairs.names() {
		if name == "" {
			continue
		}
		if err := z.open(ctx, field, newInspection(p.Parallel[len(z.parallelFiles)], said), p.Warn); err != nil {
			return err
		}
	}
	for _, f := range files {
		err := z.describe(f)
		switch {
		case err != nil:
		case !p.brief:
			if f.extents, err = z.zip(ctx, f.pairFile(), f.extents, f.wants.Parsed); err == nil {
				err = f.hear(ctx, p.Warn)
			}
		case f == files[0]:
			err = z.sample(ctx, f)
		case f.pairs.Base == record.UnknownBase: // Sampling cannot skip ahead to this file's sentences.
			f.pairs.Base = files[0].pairs.Base
		}
		if err != nil {
			return store.Named(f.Name, err)
		}
	}
	return nil
}

// planApart plans files that have no parallel files, and so can be processed concurrently. If
// several fail, it returns the error of the earliest.
func (p planner) planApart(ctx context.Context, files []*inspection) error {
	a := apart{width: max(p.width()/len(files), 1), zipping: make(chan struct{}, runtime.GOMAXPROCS(0))}
	for _, f := range files {
		a.splits += len(f.extents)
	}
	warnings := make([][]string, len(files))
	errs := atOnce(len(files), p.width(), func(i int) error {
		f, z := files[i], zipper{Surroundings: p.Surroundings}
		z.Warn = func(warning string) { warnings[i] = append(warnings[i], warning) }
		if err := z.describe(f); err != nil {
			return err
		} else if p.brief {
			return z.sample(ctx, f)
		}
		if err := a.number(ctx, &z, f); err != nil {
			return err
		}
		return f.hear(ctx, z.Warn)
	})
	for i, f := range files {
		for _, warning := range warnings[i] {
			p.Warn(warning)
		}
		if errs[i] != nil {
			return store.Named(f.Name, errs[i])
		}
	}
	return nil
}

// An apart holds the state shared by the files that planApart processes concurrently.
type apart struct {
	splits  int           // the number of extents in all the files, before any zipping
	width   int           // how many extents of one file are counted concurrently
	zipping chan struct{} // a semaphore on zipping, which takes a core and a large buffer
}

// number arranges for the pairs of file to be numbered, if the job needs their numbers. It numbers
// them in place where possible, and otherwise zips the file.
func (a apart) number(ctx context.Context, z *zipper, file *inspection) (err error) {
	f := file.pairFile()
	switch {
	case z.TempDir == "": // There is no folder for a copy, so read all the pairs as one split.
		all := Extent{End: file.extents[len(file.extents)-1].End}
		for _, e := range file.extents {
			all.Ranges = append(all.Ranges, e.Ranges...)
		}
		f.InPlace, file.extents = true, []Extent{all}
		return nil
	case !file.needsNumbers():
		return nil
	case file.canNumberInPlace(a.splits):
		if done, err := numberInPlace(ctx, f, file.extents, a.width); done || err != nil {
			return err
		}
	}
	a.zipping <- struct{}{}
	defer func() { <-a.zipping }()
	file.extents, err = z.zip(ctx, f, file.extents, file.wants.Parsed)
	return err
}

func (f *inspection) pairFile() PairFile { return PairFile{&f.Rows, &f.pairs} }

// describe completes the description of file with what the options and the parallel files imply:
// which sides have words and trees, the base, and which fields are numbered.
func (z *zipper) describe(file *inspection) error {
	f, said := file.pairFile(), file.said.Pairs
	if said.Trees != "" {
		f.TreeSide = cmp.Or(said.TreeSide, record.TargetSide)
	}
	if said.TreeSide != "" && said.TreeSide != f.TreeSide {
		return fmt.Errorf("the file has no trees on the %s side; use --trees to name a file of trees", said.TreeSide)
	}
	format := f.format()
	both := format.Words || said.Bitext != ""
	f.HasSource = f.HasSource || both || format == alignfmt.Sentences || said.Source+said.SourceTrees != "" || f.TreeSide == record.SourceSide
	f.HasTarget = f.HasTarget || both || said.Target != "" || f.TreeSide == record.TargetSide
	if format.Based {
		f.Base = 0
	}
	if own := f.writtenBase(); said.Base != record.UnknownBase && own != nil && *own != said.Base {
		z.Warn(fmt.Sprintf("%s: --base is ignored, because this file's links are known to count from %d", f.Name, *own))
	}
	for _, parallel := range z.parallelFiles {
		f.Numbered[parallel.field] = parallel.tabbed
	}
	if format.Grouping != alignfmt.OnePerLine && !f.IsParquet() {
		file.extents = []Extent{{End: f.Size}}
	}
	return nil
}

// needsNumbers reports whether the file's pairs must be numbered during planning. This is needed if
// there are parallel files, if whole pairs will be read, or if a record spans several lines.
func (f *inspection) needsNumbers() bool {
	return f.pairs.parallel() || f.wants.Whole || f.pairFile().format().Grouping != alignfmt.OnePerLine
}

// baseMatters reports whether a wrong base could change the job's results. It cannot if the job
// only measures links that have no words, because adding 1 to every index changes no measure.
func (f *inspection) baseMatters() bool {
	return f.pairs.HasSource || f.pairs.HasTarget || f.wants.Whole
}

// hear calls hearLinks on the file, to check its links and detect their base. The file's extents
// must be final.
func (f *inspection) hear(ctx context.Context, warn func(string)) error {
	return hearLinks(f.pairFile(), rawPairsOf(ctx, f.pairFile(), f.extents, Need{}), f.baseMatters(), warn)
}

// sampledPairs is the maximum number of pairs that sampling reads from one file. Real links reveal
// their base within a few pairs.
const sampledPairs = 20 * enoughPairs

// sample completes the description of file from its first pairs only, without zipping it.
func (z *zipper) sample(ctx context.Context, file *inspection) error {
	f, heard := file.pairFile(), 0
	f.Shard.CRC32C = "" // Verifying the checksum would read the whole file.
	err := hearLinks(f, func(visit func(*rawPair) error) error {
		return z.join(f, rawPairsOf(ctx, f, file.extents, Need{}), func(raw *rawPair) error {
			if heard++; heard > sampledPairs {
				return errEnough
			}
			return visit(raw)
		})
	}, file.baseMatters(), z.Warn)
	if heard == 0 && file.needsNumbers() {
		f.Size = 0 // The file has no pairs, so its zipped copy will be empty.
	}
	return err
}
