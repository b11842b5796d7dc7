package output

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// This file finds the formats that the names of outputs imply.

// PairFormatOf returns the format of alignments that a file's extension names, or "".
func PairFormatOf(path string) string {
	_, name := compression.FromPath(path)
	ext := strings.TrimPrefix(filepath.Ext(name), ".")
	if format, err := alignfmt.Lookup(ext); err != nil || format.Unlinked {
		return ""
	}
	return ext
}

// NamesLCFRS reports whether an output is to be an LCFRS, whatever the input is.
func NamesLCFRS(path, format string) bool {
	return lcfrsfmt.Lookup(format) != nil || format == "" && GrammarFormatOf(path, record.Rules) != nil
}

// GrammarFormatOf returns the format of LCFRS that a file's extension names, for an input of some kind,
// or nil. A file of synchronous rules may well be named *.rules or *.lex.
func GrammarFormatOf(path, kind string) *lcfrsfmt.Format {
	_, plain := compression.FromPath(path)
	format := lcfrsfmt.ByExtension(filepath.Ext(plain))
	if kind == record.Rules && format != nil && (!format.Writable() || format.Extension == ".rules") {
		return nil
	}
	return format
}

// CheckLexiconUnshared returns an error if writing a grammar would replace or delete the
// lexicon of another that has the same stem, or leave it with a second one.
func CheckLexiconUnshared(ctx context.Context, path, lexicon string, format *lcfrsfmt.Format) error {
	earlier, err := input.Lexicons(ctx, path, format)
	if i := slices.IndexFunc(earlier, func(name string) bool { return name != lexicon }); i >= 0 {
		return fmt.Errorf("%s would be read as the lexicon of %s, which is to have %s; remove it first", earlier[i], path, lexicon)
	}
	exists, statErr := store.Exists(ctx, lexicon)
	if err := cmp.Or(err, statErr); err != nil || !exists {
		return err
	}
	_, plain := compression.FromPath(store.Clean(path))
	owner, err := input.LexiconOwner(ctx, lexicon, filepath.Ext(plain))
	if owner != "" {
		return fmt.Errorf("%s is the lexicon of %s, so %s needs a name with another stem", lexicon, owner, path)
	}
	return err
}
