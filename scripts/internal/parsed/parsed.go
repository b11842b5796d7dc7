// Package parsed provides real rule tables for scripts/bench and scripts/tables. It extracts them
// from the corpora that "make corpora" has parsed and aligned. Extraction takes minutes, so each
// [Table] is cached in its corpus's folder.
package parsed

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// The folders of the corpora.
const (
	Hansards = "hansards-300k"
	KFTT     = "kftt-30k"
)

// ErrMissing means that a corpus has not been parsed and aligned.
var ErrMissing = errors.New(`it needs "make corpora"`)

// A Table describes a rule table to extract from a corpus, with the default extraction limits.
type Table struct {
	// Corpus is the corpus's folder.
	Corpus string
	// OneIn samples the corpus: 10 takes every tenth pair. 0 and 1 take every pair.
	OneIn int
	// Rules and Format are the values of --rules and --to.
	Rules, Format string
	Merge         bool
}

// pairs returns the folder that contains the links, sentences and trees of the table's sample.
func (t Table) pairs() string {
	if t.OneIn <= 1 {
		return t.Corpus
	}
	return filepath.Join(t.Corpus, fmt.Sprint("one-in-", t.OneIn))
}

// Path returns the path of the table's file.
func (t Table) Path() string {
	name := t.Rules
	if t.Merge {
		name += "-merged"
	}
	return filepath.Join(t.pairs(), name+"."+t.Format)
}

// Make returns the summary of the table's extraction. It first extracts the table with the given
// rulefold binary, unless the cached table is newer than the corpus's links.
func (t Table) Make(ctx context.Context, rulefold string) (*schemas.Extraction, error) {
	links, errLinks := os.Stat(filepath.Join(t.Corpus, "links"))
	table, errTable := os.Stat(t.Path())
	saved, errSaved := os.ReadFile(t.Path() + ".json")
	var e schemas.Extraction
	if cmp.Or(errLinks, errTable, errSaved) == nil && table.ModTime().After(links.ModTime()) && json.Unmarshal(saved, &e) == nil {
		return &e, nil
	}
	return t.Remake(func(e *schemas.Extraction, args ...string) error {
		fmt.Fprintln(os.Stderr, "Extracting", t.Path())
		cmd := exec.CommandContext(ctx, rulefold, append(args, "--json")...)
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		return cmp.Or(err, json.Unmarshal(out, e))
	})
}

// Remake extracts the table even if it is cached. The function run must run rulefold with args, and
// decode its JSON result into e.
func (t Table) Remake(run func(e *schemas.Extraction, args ...string) error) (*schemas.Extraction, error) {
	if _, err := os.Stat(filepath.Join(t.Corpus, "links")); err != nil {
		return nil, ErrMissing
	}
	if err := cmp.Or(t.takePairs(), os.RemoveAll(t.Path()+".json"), os.RemoveAll(t.Path())); err != nil {
		return nil, err
	}
	in := t.pairs() + string(filepath.Separator)
	args := []string{
		"extract", in + "links", "--source", in + "source", "--trees", in + "trees", "--rules", t.Rules, fmt.Sprint("--merge=", t.Merge),
		"--to", t.Format, "-o", t.Path(), "--overwrite", "--allow-rejects", "--temp_location", t.Corpus,
	}
	var e schemas.Extraction
	if err := run(&e, args...); err != nil {
		return nil, fmt.Errorf("extracting %s: %w", t.Path(), err)
	}
	saved, err := json.Marshal(e)
	return &e, cmp.Or(err, os.WriteFile(t.Path()+".json", saved, 0o666))
}

// takePairs writes the sampled links, sentences and trees, unless the table uses every pair.
func (t Table) takePairs() error {
	if t.OneIn <= 1 {
		return nil
	}
	if err := os.MkdirAll(t.pairs(), 0o777); err != nil {
		return err
	}
	for _, name := range []string{"links", "source", "trees"} {
		all, err := os.ReadFile(filepath.Join(t.Corpus, name))
		if err != nil {
			return err
		}
		var some []byte
		for lines := range slices.Chunk(slices.Collect(bytes.Lines(all)), t.OneIn) {
			some = append(some, lines[len(lines)-1]...)
		}
		if err := os.WriteFile(filepath.Join(t.pairs(), name), some, 0o666); err != nil {
			return err
		}
	}
	return nil
}
