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

// This file plans what holds across the lines and files of an LCFRS grammar.

// LexiconPath returns where the lexicon of a grammar's file or folder is.
func LexiconPath(path string, format *lcfrsfmt.Format) string {
	path = store.Clean(path)
	_, plain := compression.FromPath(path)
	stem := plain
	if ext := filepath.Ext(plain); lcfrsfmt.ByExtension(ext) != nil || format == lcfrsfmt.Rparse && ext == lcfrsfmt.RparseExtension {
		stem = strings.TrimSuffix(plain, ext)
	}
	return stem + lcfrsfmt.Lexicon.Extension + path[len(plain):]
}

// findLexicons returns the lexicons beside grammars that have one, unless the user
// has named those too.
func findLexicons(ctx context.Context, paths []string, files []File) (lexicons []File, err error) {
	seen := map[string]bool{}
	for i := range files {
		seen[files[i].Path] = true
	}
	for i := range files {
		f := &files[i]
		format := lcfrsfmt.Lookup(f.Format)
		if format == nil || !format.HasLexicon() || f.Name == StdinName {
			continue
		}
		for _, grammar := range []string{f.Name, paths[f.Argument]} {
			name, err := findLexicon(ctx, grammar, format)
			if err != nil {
				return nil, err
			}
			if path, err := store.Abs(name); name != "" && err == nil && !seen[path] {
				seen[path] = true
				lexicons = append(lexicons, File{Name: name, Path: path, Argument: f.Argument})
			}
		}
	}
	return lexicons, nil
}

// findLexicon returns the name of a grammar's lexicon, or "" if it has none.
func findLexicon(ctx context.Context, grammar string, format *lcfrsfmt.Format) (string, error) {
	switch names, err := Lexicons(ctx, grammar, format); {
	case err != nil || len(names) == 0:
		return "", err
	case len(names) > 1:
		return "", fmt.Errorf("%s has two lexicons, %s and %s; remove one", grammar, names[0], names[1])
	default:
		return names[0], nil
	}
}

// Lexicons returns the files that would be read as a grammar's lexicon. There can be two, since
// only its lexicon tells rparse's NAME.gram from any other grammar of that name.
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

// LexiconOwner returns the grammar beside a lexicon that has its stem, or "" if there is none
// but with the given extension. One of rparse's counts only if no other does.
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

// settleFanOuts finds the labels that are used with two fan-outs, and tells every
// split which one to accept: the most frequent, or of those the earliest.
//
// A label that spells its fan-out is checked on its own line. So only one that does
// not, and somewhere has more than 1, can be at fault, and only those are counted.
func settleFanOuts(ctx context.Context, splits []Split) error {
	var mu sync.Mutex
	suspects := map[string]bool{}
	if err := eachUndeclared(ctx, splits, func(use lcfrsfmt.Use, _ place) {
		if use.FanOut > 1 {
			mu.Lock()
			defer mu.Unlock()
			suspects[strings.Clone(use.Label)] = true
		}
	}); err != nil || len(suspects) == 0 {
		return err
	}

	type votes struct {
		count int64
		first place
	}
	all := map[string]map[int]votes{}
	for label := range suspects {
		all[label] = map[int]votes{}
	}
	if err := eachUndeclared(ctx, splits, func(use lcfrsfmt.Use, at place) {
		if byFanOut := all[use.Label]; byFanOut != nil {
			mu.Lock()
			defer mu.Unlock()
			v := byFanOut[use.FanOut]
			if v.count++; v.count == 1 || slices.Compare(at[:], v.first[:]) < 0 {
				v.first = at
			}
			byFanOut[use.FanOut] = v
		}
	}); err != nil {
		return err
	}

	usual := map[string]int{}
	for label, byFanOut := range all {
		if len(byFanOut) > 1 {
			usual[label] = slices.MinFunc(slices.Collect(maps.Keys(byFanOut)), func(a, b int) int {
				u, v := byFanOut[a], byFanOut[b]
				return cmp.Or(cmp.Compare(v.count, u.count), slices.Compare(u.first[:], v.first[:]), cmp.Compare(a, b))
			})
		}
	}
	for i := range splits {
		splits[i].File.FanOuts = usual
	}
	return nil
}

// A place is a split and a line in it.
type place [2]int64

// eachUndeclared calls visit, from several goroutines, with each label that does not
// spell its fan-out. What rulefold has written has none that could be at fault.
func eachUndeclared(ctx context.Context, splits []Split, visit func(lcfrsfmt.Use, place)) error {
	splits = slices.DeleteFunc(slices.Clone(splits), func(split Split) bool { return split.File.Stored || split.File.Shard.Name != "" })
	return preview(ctx, splits, func(split int) func(*record.Production, []lcfrsfmt.Use) error {
		last := int64(-1)
		return func(p *record.Production, undeclared []lcfrsfmt.Use) error {
			for _, use := range undeclared {
				if p.Line != last { // A lexicon's line has several productions.
					visit(use, place{int64(split), p.Line})
				}
			}
			last = p.Line
			return nil
		}
	})
}

// Preview reads a grammar's good productions in this process, before its job does. It calls
// visit from several goroutines.
func Preview(ctx context.Context, splits []Split, visit func(*record.Production) error) error {
	return preview(ctx, splits, func(int) func(*record.Production, []lcfrsfmt.Use) error {
		return func(p *record.Production, _ []lcfrsfmt.Use) error { return visit(p) }
	})
}

func preview(ctx context.Context, splits []Split, visitor func(split int) func(*record.Production, []lcfrsfmt.Use) error) error {
	var reader Reader
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(runtime.GOMAXPROCS(0))
	for _, split := range splits {
		if split.File.IsTreebank() {
			continue
		}
		g.Go(func() error {
			split.Bytes, split.File.Weight = 0, ""
			s := productionReading{reading: reader.begin(ctx, &split, Need{}, new(record.Account)), add: visitor(split.Index)}
			return s.run(s.productions)
		})
	}
	return g.Wait()
}
