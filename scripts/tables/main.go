// Tables reproduces the papers' tables from public corpora, and prints each
// beside the published one, in Markdown. Run it with "make tables".
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/store"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 4 || os.Args[2] == "" {
		log.Fatal("usage: make tables CORPORA=FOLDER; docs/tables.md says what goes in the folder")
	}
	ctx, rulefold, corpora, parsed := context.Background(), os.Args[1], os.Args[2], os.Args[3:]
	if err := run(ctx, os.Stdout, corpora); err != nil {
		log.Fatal(err)
	}
	if err := compareComposed(ctx, os.Stdout, rulefold, parsed); err != nil {
		log.Fatal(err)
	}
}

// run prints the tables that need only the public corpora as they are.
func run(ctx context.Context, w io.Writer, dir string) error {
	if _, err := os.ReadDir(dir); err != nil {
		return err
	}
	for _, build := range []func(context.Context, folder) (*comparison, error){
		branchingFactors, nonBinarizableRules, exploredTrees, lostProbability, accumulatedProbability, betterTrees,
		guidedAndMonolingual, costOfNILs, costOfGaps, costOfNoGuide,
	} {
		c, err := build(ctx, folder(dir))
		if err != nil {
			return err
		}
		c.write(w)
	}
	return nil
}

// A folder holds the corpora.
type folder string

// file returns the path of a file, and whether it is there.
func (f folder) file(name string) (string, bool) {
	path := filepath.Join(string(f), name)
	_, err := os.Stat(path)
	return path, err == nil
}

// files returns the paths of those names that are not empty. If one is missing, it notes
// that the subject is not reproduced.
func (f folder) files(c *comparison, subject string, names ...string) (paths []string, ok bool) {
	for _, name := range names {
		if path, found := f.file(name); !found {
			c.note(subject, "Not reproduced: the folder lacks "+name+".")
			return nil, false
		} else if name != "" {
			paths = append(paths, path)
		}
	}
	return paths, true
}

// withTemp calls work with a temporary folder.
func withTemp(ctx context.Context, work func(temp string) error) error {
	temp, err := store.TempDir(ctx, "", "rulefold-tables-")
	if err != nil {
		return err
	}
	defer store.RemoveTemp(ctx, temp)
	return work(temp)
}

// A comparison is a published table, with our rows among its own.
type comparison struct {
	title string
	rows  []table.Row // the first is the header
	notes []string    // why rows differ, or are missing
}

func (c *comparison) note(subject, text string) {
	c.notes = append(c.notes, fmt.Sprintf("- **%s.** %s", subject, text))
}

func (c *comparison) write(w io.Writer) {
	t := table.NewWriter()
	t.AppendHeader(c.rows[0])
	t.AppendRows(c.rows[1:])
	fmt.Fprintf(w, "## %s\n\n%s\n\n%s\n\n", c.title, t.RenderMarkdown(), strings.Join(c.notes, "\n"))
}
