package input

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// DefaultSampledFiles is the default number of files that [Listing.Sample] inspects. It is large
// enough to include every type of file in an input that was assembled by hand.
const DefaultSampledFiles = 32

// Sample inspects some of the files, always including the first and the last, and returns their
// descriptions in order. It records what it learnt in l.Facts, so that [Listing.Plan] can check the
// other files against the sample.
//
// Sample reads only the start of each file. Its descriptions therefore lack the details that Plan
// finds by reading further, and must not be used to read records.
func (l *Listing) Sample(ctx context.Context, around Surroundings) ([]*Description, error) {
	p, bound := planner{Listing: l, Surroundings: around, brief: true}, cmp.Or(around.SampledFiles, DefaultSampledFiles)
	files, err := p.inspect(ctx, choose(l.Files, bound), l.Said)
	if err != nil {
		return nil, err
	}
	if l.Lexicons, err = l.sampleLexicons(ctx, files); err != nil {
		return nil, err
	}
	splits, err := p.split(ctx, files, choose(l.Lexicons, bound))
	if err != nil {
		return nil, err
	}
	l.Sampled, l.Facts = len(files), factsOf(splits, l.Wants)
	return slices.Collect(Files(splits)), nil
}

// choose selects up to n of files, in their original order, and always includes the first and the
// last. It prefers files that are likely to differ from the rest: the largest, and the first with
// each extension, from each argument and in each folder. The remainder are evenly spaced.
func choose(files []ListedFile, n int) (sample []ListedFile) {
	if n = max(n, 2); len(files) <= n {
		return files
	}
	chosen := map[int]bool{0: true, len(files) - 1: true}
	add := func(i int) {
		if len(chosen) < n {
			chosen[i] = true
		}
	}
	largest := slices.MaxFunc(files, func(a, b ListedFile) int { return cmp.Compare(a.Size, b.Size) }).Size
	add(slices.IndexFunc(files, func(f ListedFile) bool { return f.Size == largest })) // Most shards may be empty.
	for _, group := range []func(*ListedFile) any{
		func(f *ListedFile) any { return f.extension() },
		func(f *ListedFile) any { return f.Argument },
		func(f *ListedFile) any { dir, _ := store.Split(f.Name); return dir },
	} {
		seen := map[any]bool{}
		for i := range files {
			if key := group(&files[i]); !seen[key] {
				seen[key] = true
				add(i)
			}
		}
	}
	for i, rest := 1, n-len(chosen); i <= rest; i++ {
		add(i * len(files) / (rest + 1))
	}
	for _, i := range slices.Sorted(maps.Keys(chosen)) {
		sample = append(sample, files[i])
	}
	return sample
}

// extension returns the extension of the file's name, ignoring a compression suffix such as .gz.
func (f *Stored) extension() string {
	_, plain := compression.FromPath(f.Name)
	return filepath.Ext(plain)
}

// sampleLexicons returns the lexicons of all the files, including files that were not sampled. The
// format of an unsampled file is unknown, so it is checked for a lexicon only if a sampled file
// with the same extension has one.
func (l *Listing) sampleLexicons(ctx context.Context, sampled []*inspection) ([]ListedFile, error) {
	lexicons, err := l.findLexicons(ctx, sampled)
	if err != nil || len(lexicons) == 0 || len(sampled) == len(l.Files) {
		return lexicons, err
	}
	byName, byExtension := map[string]string{}, map[string]string{} // Both map to a format.
	for _, f := range sampled {
		byName[f.Name] = f.Format
		if slices.ContainsFunc(lexicons, func(lexicon ListedFile) bool { return isLexiconOf(lexicon.Name, f.Name) }) {
			byExtension[f.extension()] = f.Format
		}
	}
	all := make([]*inspection, len(l.Files))
	for i, f := range l.Files {
		f.Format = cmp.Or(byName[f.Name], byExtension[f.extension()])
		all[i] = newInspection(f, l.Said)
	}
	return l.findLexicons(ctx, all)
}
