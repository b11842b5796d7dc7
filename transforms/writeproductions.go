package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() { registerConcluder[*productionsWriter]() }

// WriteProductions writes an LCFRS to out, like [WriteRules]. The default text format is the one
// that the output's name implies or, failing that, the input's format. If the format stores its
// lexicon in a second file, WriteProductions writes that file too.
func WriteProductions(ctx context.Context, s beam.Scope, productions Productions, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	f, d, j := productions.flow, out.dest, out.job
	format, err := out.productionFormat(f.source)
	if err != nil {
		return err
	}
	if f.Columns.Made.Format != format.Name {
		if f.lexicon.End > 0 {
			return errors.New("these productions were made for an output of another format; pass the same output to the transform that makes them")
		}
		f, _ = reduce[*record.ProductionBatch](s, f, reduction{Format: format.Name})
	}
	f.need.UTF8 = f.need.UTF8 || d.Format == input.Parquet
	w := &productionsWriter{Format: format.Name}
	if format.HasLexicon() {
		file, err := out.openLexicon(ctx, format)
		if err != nil {
			return err
		}
		w.LexiconFile = j.indexOf(file)
		w.Lexicon = run.Apply(s, j.work, "WriteLexicon", &writeStep[*record.ProductionBatch]{Spec: &d.Spec, Lexicon: true}, f.lexicon).Ref()
	}
	return write(s, f, out, record.LCFRS, summary, w, &w.writing)
}

// A productionsWriter is the concluder of [WriteProductions]. It also stages the lexicon file, if
// Format has one.
type productionsWriter struct {
	writing[*record.ProductionBatch]
	Format      string
	Lexicon     run.Ref[output.Shard]
	LexiconFile *int
}

func (w *productionsWriter) stage(ctx context.Context, e *ended) error {
	d, lexicon, entries := e.Files[w.File], w.Lexicon.Values(e.results), e.results.Taken(string(w.Lexicon))
	if entries > 0 && w.LexiconFile == nil {
		return usage.Errorf("%s keeps its lexicon in a second file, so -o must name a file; the lcfrs format needs no second file", d.Format)
	}
	shards, err := w.shards(ctx, e)
	if err == nil {
		err = w.prepare(ctx, e, shards)
	}
	if err != nil {
		return err
	}
	if entries > 0 {
		file := e.Files[*w.LexiconFile]
		if _, err := file.Prepare(ctx, lexicon); err != nil {
			return err
		}
		e.summary.Output.Lexicon, e.summary.Output.LexiconRecords = file.Path, entries
	}
	var survey lcfrsfmt.Survey
	for _, shard := range slices.Concat(shards, lexicon) {
		survey.Merge(shard.Productions)
	}
	format := lcfrsfmt.Lookup(w.Format)
	limits := survey.Warnings(format)
	if format == lcfrsfmt.Rparse && (entries == 0 || filepath.Ext(d.Path) != lcfrsfmt.RparseExtension) {
		limits = append(limits, "rparse reads the two plain files NAME.gram and NAME.lex, given -trainGrammar NAME -binType detlr")
	}
	e.warnOfLimits(limits)
	return nil
}

// productionFormat sets the format of an LCFRS output, and returns the format of the productions'
// text. It prefers the requested format, then the format that the output's name implies, and then
// the input's format. If o is nil, it returns rulefold's own notation, which can represent any
// production.
func (o *Output) productionFormat(source *Source) (*lcfrsfmt.Format, error) {
	if o == nil {
		return lcfrsfmt.Notation, nil
	}
	d, own := o.dest, source.productionFormat()
	if own == lcfrsfmt.RCG && filepath.Ext(d.Path) == lcfrsfmt.RparseExtension {
		own = lcfrsfmt.Rparse
	}
	d.Format = cmp.Or(o.asked, cmp.Or(output.GrammarFormatOf(d.Path, source.Kind()), own).Name)
	if format := lcfrsfmt.Lookup(d.Format); d.Format != input.Parquet && (format == nil || !format.Writable()) {
		return nil, usage.Errorf("%s cannot represent an LCFRS; choose discodop, rcg, rparse, rparse-binary, lcfrs or parquet with --to", d.Format)
	}
	return d.ProductionFormat(), nil
}

// productionFormat returns the format that all the source's productions share. If they share none,
// it returns rulefold's own notation, which can represent any production.
func (s *Source) productionFormat() *lcfrsfmt.Format {
	var own *lcfrsfmt.Format
	for f := range s.files {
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

// openLexicon prepares the lexicon file. It returns nil if the output is a stream.
func (o *Output) openLexicon(ctx context.Context, format *lcfrsfmt.Format) (*output.Destination, error) {
	if o.dest.IsStream() {
		return nil, nil
	}
	path := input.LexiconPath(o.dest.Path, format)
	err := o.job.files.CheckNotInput(path)
	if err == nil && o.job.files.Reaches(path) {
		err = output.CheckLexiconUnshared(ctx, o.dest.Path, path, format)
	}
	if err != nil {
		return nil, err
	}
	d, err := o.openBeside(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("cannot write the lexicon: %w", err)
	}
	d.Compression = o.dest.Compression
	return d, nil
}
