package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/schemas"
)

// This file has what the jobs that write an LCFRS have in common.

// namesLCFRS reports whether the output is to be an LCFRS, whatever the input is.
func (o OutputOptions) namesLCFRS() bool {
	return lcfrsfmt.Lookup(o.Format) != nil || o.Format == "" && formatForRules(o.Path) != nil
}

// formatForRules is formatByName for the output of synchronous rules, a file of which
// may well be named *.rules or *.lex.
func formatForRules(path string) *lcfrsfmt.Format {
	if format := formatByName(path); format != nil && format.Writable() && format.Extension != ".rules" {
		return format
	}
	return nil
}

func formatByName(path string) *lcfrsfmt.Format {
	_, plain := compression.FromPath(path)
	return lcfrsfmt.ByExtension(filepath.Ext(plain))
}

// requireGrammar returns an error if an input is a treebank.
func (j *job) requireGrammar() error {
	for f := range j.files {
		if f.IsTreebank() {
			return fmt.Errorf("%s is a treebank; extract makes a grammar from that", f.Name)
		}
	}
	return nil
}

// ownProductionFormat returns the format of the input's productions, if they all
// have one, and otherwise one that can hold any.
func (j *job) ownProductionFormat() *lcfrsfmt.Format {
	var own *lcfrsfmt.Format
	for f := range j.files {
		switch format := lcfrsfmt.Lookup(f.Format); {
		case format == lcfrsfmt.Lexicon || f.Blank:
		case format == nil || own != nil && own != format:
			return lcfrsfmt.Notation
		default:
			own = format
		}
	}
	return cmp.Or(own, lcfrsfmt.Notation)
}

// A grammarOutput is an LCFRS that is being written.
type grammarOutput struct {
	steps.Reduction
	lexicon sideFile
}

// prepareGrammar settles the format of an output that is an LCFRS: the one asked
// for, or that its name implies, or else the input's.
func (j *job) prepareGrammar(ctx context.Context, asked, compressed string) (g grammarOutput, err error) {
	if g.Workspace = j.workspace(); j.out == nil {
		return g, nil
	}
	byName := formatByName(j.outPath)
	if j.kind() == input.Rules {
		byName = formatForRules(j.outPath)
	}
	j.out.Kind, j.out.Compression = input.LCFRS, compressed
	own := j.ownProductionFormat()
	if own == lcfrsfmt.RCG && filepath.Ext(j.outPath) == lcfrsfmt.RparseExtension {
		own = lcfrsfmt.Rparse
	}
	j.out.Format = cmp.Or(asked, cmp.Or(byName, own).Name)
	format := lcfrsfmt.Lookup(j.out.Format)
	if j.out.Format != input.Parquet && (format == nil || !format.Writable()) {
		return g, optionErrorf("%s cannot hold an LCFRS; choose discodop, rcg, rparse, rparse-binary, lcfrs or parquet with --to", j.out.Format)
	}
	g.Output = j.out.Spec
	if format == nil || !format.HasLexicon() {
		return g, nil
	}
	g.Lexicon = j.out.Spec
	if j.out.IsStream() {
		return g, nil
	}
	g.lexicon.path = input.LexiconPath(j.outPath, format)
	if err := cmp.Or(j.checkNotInput(g.lexicon.path), checkLexiconUnshared(ctx, j.outPath, g.lexicon.path, format)); err != nil {
		return g, err
	}
	if g.lexicon.Destination, err = j.open(ctx, g.lexicon.path); err != nil {
		return g, fmt.Errorf("the lexicon has no place: %w", err)
	}
	g.lexicon.Compression = compressed
	return g, nil
}

// checkLexiconUnshared returns an error if writing a grammar would replace or delete the
// lexicon of another that has the same stem, or leave it with a second one.
func checkLexiconUnshared(ctx context.Context, path, lexicon string, format *lcfrsfmt.Format) error {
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

// commitGrammar is commit for an LCFRS, with its lexicon.
func (j *job) commitGrammar(ctx context.Context, g grammarOutput, o *outcome, shards int) (s schemas.Summary, err error) {
	var entries int64
	for _, shard := range o.Lexicon {
		entries += shard.Records
	}
	if entries > 0 {
		if g.lexicon.Destination == nil {
			return s, optionErrorf("%s keeps its lexicon in a second file, so -o has to name one; lcfrs needs none", j.out.Format)
		}
		if g.lexicon.staged, err = g.lexicon.Join(ctx, o.Lexicon); err != nil {
			return s, store.Named(g.lexicon.path, err)
		}
	}
	if g.lexicon.Destination != nil {
		j.sideFiles = append(j.sideFiles, g.lexicon)
	}
	if s, err = j.commit(ctx, o, shards); err != nil {
		return s, err
	}
	if entries > 0 {
		s.Output.Lexicon, s.Output.LexiconRecords = g.lexicon.path, entries
	}
	format := g.Output.ProductionFormat()
	limits := o.Tally.Rewrites.Survey.Warnings(format)
	if format == lcfrsfmt.Rparse && (entries == 0 || filepath.Ext(j.outPath) != lcfrsfmt.RparseExtension) {
		limits = append(limits, "rparse reads the two plain files NAME.gram and NAME.lex, given -trainGrammar NAME -binType detlr")
	}
	j.warnOfLimits(s.Output, limits)
	return s, nil
}
