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

// This file infers an output's format from its file name.

// PairFormatOf returns the alignment format named by the extension of path, or "" if there is none.
func PairFormatOf(path string) string {
	_, name := compression.FromPath(path)
	ext := strings.TrimPrefix(filepath.Ext(name), ".")
	if format, err := alignfmt.Lookup(ext); err != nil || format.Unlinked {
		return ""
	}
	return ext
}

// NamesLCFRS reports whether the output must be an LCFRS regardless of the input. That is the case
// if format is an LCFRS format, or if format is "" and path has the extension of an LCFRS format.
func NamesLCFRS(path, format string) bool {
	return lcfrsfmt.Lookup(format) != nil || format == "" && GrammarFormatOf(path, record.Rules) != nil
}

// GrammarFormatOf returns the LCFRS format named by the extension of path, or nil if there is none.
// kind is the kind of the input's records. For synchronous rules, the extensions .rules and .lex do
// not imply an LCFRS, because they are also common names for rule tables.
func GrammarFormatOf(path, kind string) *lcfrsfmt.Format {
	_, plain := compression.FromPath(path)
	format := lcfrsfmt.ByExtension(filepath.Ext(plain))
	if kind == record.Rules && format != nil && (!format.Writable() || format.Extension == ".rules") {
		return nil
	}
	return format
}

// CheckLexiconUnshared checks that a grammar can be written to path with its lexicon at lexicon. It
// returns an error if that would replace or delete the lexicon of another grammar with the same
// stem, or would leave the new grammar with two lexicons.
func CheckLexiconUnshared(ctx context.Context, path, lexicon string, format *lcfrsfmt.Format) error {
	earlier, err := input.Lexicons(ctx, path, format)
	if i := slices.IndexFunc(earlier, func(name string) bool { return name != lexicon }); i >= 0 {
		return fmt.Errorf("%s would be read as the lexicon of %s, whose new lexicon is %s; remove %[1]s first", earlier[i], path, lexicon)
	}
	exists, statErr := store.Exists(ctx, lexicon)
	if err := cmp.Or(err, statErr); err != nil || !exists {
		return err
	}
	_, plain := compression.FromPath(store.Clean(path))
	owner, err := input.LexiconOwner(ctx, lexicon, filepath.Ext(plain))
	if owner != "" {
		return fmt.Errorf("%s is already the lexicon of %s, so %s cannot use it; choose an output name that differs before the extension", lexicon, owner, path)
	}
	return err
}
