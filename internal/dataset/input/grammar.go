package input

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// This file handles the parts of planning an LCFRS grammar that involve more than one line or file:
// finding its lexicons, and checking that each label has a single fan-out.

// LexiconPath returns the path of the lexicon that belongs to the grammar at path, which is a file
// or a folder. For example, the lexicon of g.rcg.gz is g.lex.gz.
func LexiconPath(path string, format *lcfrsfmt.Format) string {
	path = store.Clean(path)
	_, plain := compression.FromPath(path)
	stem := plain
	if ext := filepath.Ext(plain); lcfrsfmt.ByExtension(ext) != nil || format == lcfrsfmt.Rparse && ext == lcfrsfmt.RparseExtension {
		stem = strings.TrimSuffix(plain, ext)
	}
	return stem + lcfrsfmt.Lexicon.Extension + path[len(plain):]
}

// isLexiconOf reports whether lexicon is one of the possible paths for the lexicon of grammar.
func isLexiconOf(lexicon, grammar string) bool {
	return lexicon == LexiconPath(grammar, lcfrsfmt.RCG) || lexicon == LexiconPath(grammar, lcfrsfmt.Rparse)
}

// findLexicons returns the lexicons stored next to the grammars in files, if the job wants
// lexicons. It omits any lexicon that is already one of the listed files.
func (l *Listing) findLexicons(ctx context.Context, files []*inspection) (lexicons []ListedFile, _ error) {
	type grammar struct {
		name     string
		format   *lcfrsfmt.Format
		argument int
	}
	var grammars []grammar
	asked := map[grammar]bool{}
	for _, f := range files {
		format := lcfrsfmt.Lookup(f.Format)
		if !l.Wants.Lexicons || format == nil || !format.HasLexicon() || f.Name == StdinName {
			continue
		}
		for _, name := range []string{f.Name, l.Paths[f.Argument]} {
			if g := (grammar{name, format, f.Argument}); !asked[g] {
				asked[g], grammars = true, append(grammars, g)
			}
		}
	}
	found := make([]ListedFile, len(grammars))
	if err := cmp.Or(atOnce(len(grammars), l.width(), func(i int) error {
		g := grammars[i]
		names, err := Lexicons(ctx, g.name, g.format)
		switch {
		case err != nil || len(names) == 0:
			return err
		case len(names) > 1:
			return fmt.Errorf("%s has two lexicons, %s and %s; remove one", g.name, names[0], names[1])
		}
		found[i], err = listFile(ctx, names[0])
		found[i].Argument = g.argument
		return err
	})...); err != nil {
		return nil, err
	}

	seen := map[string]bool{}
	for _, f := range l.Files {
		seen[f.Path] = true
	}
	for _, f := range found {
		if f.Path != "" && !seen[f.Path] {
			seen[f.Path], lexicons = true, append(lexicons, f)
		}
	}
	return lexicons, nil
}

// Lexicons returns the existing files that would be read as the lexicon of grammar. There can be
// two. rparse pairs NAME.gram with NAME.lex, but any other grammar called NAME.gram is paired with
// NAME.gram.lex, and the grammar file alone does not show which convention applies.
func Lexicons(ctx context.Context, grammar string, format *lcfrsfmt.Format) (found []string, err error) {
	names := []string{LexiconPath(grammar, lcfrsfmt.RCG)}
	if short := LexiconPath(grammar, lcfrsfmt.Rparse); short != names[0] && format.Name != "discodop" {
		if owner, err := LexiconOwner(ctx, short, lcfrsfmt.RparseExtension); err != nil {
			return nil, err
		} else if owner == "" {
			names = append(names, short)
		}
	}
	for _, name := range names {
		if exists, err := store.Exists(ctx, name); err != nil {
			return nil, store.Named(name, err)
		} else if exists {
			found = append(found, name)
		}
	}
	return found, nil
}

// LexiconOwner returns the path of a grammar that has the same folder and stem as lexicon, or "" if
// there is none. A grammar with the extension except is never returned. An rparse grammar is
// returned only if no grammar with another extension exists.
func LexiconOwner(ctx context.Context, lexicon, except string) (string, error) {
	at := strings.LastIndex(lexicon, lcfrsfmt.Lexicon.Extension)
	found := false
	for _, extension := range []string{lcfrsfmt.Lookup("discodop").Extension, lcfrsfmt.RCG.Extension, lcfrsfmt.RparseExtension} {
		grammar := lexicon[:at] + extension + lexicon[at+len(lcfrsfmt.Lexicon.Extension):]
		switch exists, err := store.Exists(ctx, grammar); {
		case err != nil:
			return "", store.Named(grammar, err)
		case exists && extension == except:
			found = true
		case exists && (!found || extension != lcfrsfmt.RparseExtension):
			return grammar, nil
		}
	}
	return "", nil
}

// planProductions returns the splits of files that contain an LCFRS or a treebank.
func (p planner) planProductions(ctx context.Context, files []*inspection) (splits []Split, err error) {
	grammar := new(Productions)
	for _, f := range files {
		splits = appendSplits(splits, &Description{Rows: f.Rows, Productions: grammar}, f.extents)
	}
	if p.brief {
		return splits, nil
	}
	// Skip the files that rulefold wrote, whose labels always have consistent fan-outs.
	foreign := slices.DeleteFunc(slices.Clone(splits), func(split Split) bool { return split.File.Ours || split.File.Shard.Name != "" })
	grammar.FanOuts, err = findFanOuts(ctx, foreign)
	return splits, err
}

// findFanOuts finds the labels that are used with more than one fan-out. It maps each to the
// fan-out to accept, which is the most frequent one, with ties going to the one that appears first.
//
// A label whose name states its fan-out is checked when its line is parsed. So a conflict needs a
// label that does not state its fan-out, and that has a fan-out above 1 somewhere. The first pass
// finds those labels, and the second counts only their uses.
func findFanOuts(ctx context.Context, splits []Split) (map[string]int, error) {
	type votes struct {
		count int64
		first place
	}
	var mu sync.Mutex
	suspects := map[string]map[int]votes{}
	if err := eachUndeclared(ctx, splits, func(use lcfrsfmt.Use, _ place) {
		if use.FanOut > 1 {
			mu.Lock()
			defer mu.Unlock()
			if suspects[use.Label] == nil {
				suspects[strings.Clone(use.Label)] = map[int]votes{}
			}
		}
	}); err != nil || len(suspects) == 0 {
		return nil, err
	}

	if err := eachUndeclared(ctx, splits, func(use lcfrsfmt.Use, at place) {
		if byFanOut := suspects[use.Label]; byFanOut != nil {
			mu.Lock()
			defer mu.Unlock()
			v := byFanOut[use.FanOut]
			if v.count++; v.count == 1 || slices.Compare(at[:], v.first[:]) < 0 {
				v.first = at
			}
			byFanOut[use.FanOut] = v
		}
	}); err != nil {
		return nil, err
	}

	usual := map[string]int{}
	for label, byFanOut := range suspects {
		if len(byFanOut) > 1 {
			usual[label] = slices.MinFunc(slices.Collect(maps.Keys(byFanOut)), func(a, b int) int {
				u, v := byFanOut[a], byFanOut[b]
				return cmp.Or(cmp.Compare(v.count, u.count), slices.Compare(u.first[:], v.first[:]), cmp.Compare(a, b))
			})
		}
	}
	return usual, nil
}

// A place is a position in the input: the index of a split, and a line number within the split.
type place [2]int64

// eachUndeclared calls visit for each use of a label whose name does not state its fan-out. It
// calls visit concurrently from several goroutines.
func eachUndeclared(ctx context.Context, splits []Split, visit func(lcfrsfmt.Use, place)) error {
	return preview(ctx, splits, func(split int, p *record.Production, undeclared []lcfrsfmt.Use) error {
		for _, use := range undeclared {
			visit(use, place{int64(split), p.Line})
		}
		return nil
	})
}

// Preview reads the valid productions of a grammar in the calling process, before the job runs. It
// calls visit with each production, concurrently from several goroutines.
func Preview(ctx context.Context, splits []Split, visit func(*record.Production) error) error {
	return preview(ctx, splits, func(_ int, p *record.Production, _ []lcfrsfmt.Use) error { return visit(p) })
}

func preview(ctx context.Context, splits []Split, visit func(split int, p *record.Production, undeclared []lcfrsfmt.Use) error) error {
	var reader Reader
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(runtime.GOMAXPROCS(0))
	for _, split := range splits {
		if split.File.IsTreebank() {
			continue
		}
		s := productionReading{reading: reader.beginEarly(ctx, split, Need{}), Productions: split.File.Productions}
		s.add = func(p *record.Production, undeclared []lcfrsfmt.Use) error { return visit(split.Index, p, undeclared) }
		g.Go(func() error { return s.run(s.productions, nil) })
	}
	return g.Wait()
}
