// Tables repeats the papers' experiments on public corpora and prints the results as Markdown,
// next to the published figures. Its output is most of docs/reproduced-tables.md, so update that
// page whenever you change the text here. Run it with "make tables CORPORA=FOLDER".
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/store"
)

func main() {
	log.SetFlags(0)
	pattern := flag.String("run", "", "print only the groups of tables that match this regular expression: public, searches, markovization, composed or decoding")
	drawing := flag.String("figure", "docs/figure-13.svg", "the file in which to draw translation quality against search effort")
	flag.Parse()
	if flag.NArg() < 3 || flag.Arg(1) == "" {
		log.Fatal("usage: make tables CORPORA=FOLDER; docs/reproduced-tables.md lists the corpora that FOLDER must contain")
	}
	chosen, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatal(err)
	}
	ctx, rulefold, corpora, parsed := context.Background(), flag.Arg(0), flag.Arg(1), flag.Args()[2:]
	for _, group := range []struct {
		name  string
		print func() error
	}{
		{"public", func() error { return run(ctx, os.Stdout, corpora) }},
		{"searches", func() error { return compareAtFullSize(ctx, os.Stdout, parsed[0]) }},
		{"markovization", func() error { return compareMarkovization(ctx, os.Stdout, folder(corpora)) }},
		{"composed", func() error { return compareComposed(ctx, os.Stdout, rulefold, parsed) }},
		{"decoding", func() error { return compareDecoding(ctx, os.Stdout, rulefold, corpora, parsed[0], *drawing) }},
	} {
		if !chosen.MatchString(group.name) {
			continue
		}
		if err := group.print(); err != nil {
			log.Fatal(err)
		}
	}
}

// run prints the tables that can be computed directly from the public corpora in dir, without
// first running "make corpora".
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

// A folder is the path of the directory that contains the public corpora.
type folder string

// file returns the path of the named file in the folder, and reports whether the file exists.
func (f folder) file(name string) (string, bool) {
	path := filepath.Join(string(f), name)
	_, err := os.Stat(path)
	return path, err == nil
}

// files returns the paths of the named files, skipping empty names. If a file is missing, it adds
// a note to c that subject was not reproduced, and returns false.
func (f folder) files(c *comparison, subject string, names ...string) (paths []string, ok bool) {
	for _, name := range names {
		if path, found := f.file(name); !found {
			c.note(subject, missing(name))
			return nil, false
		} else if name != "" {
			paths = append(paths, path)
		}
	}
	return paths, true
}

// missing returns the note for an experiment that was skipped because the named file is absent.
func missing(name string) string {
	return "Not reproduced, because the corpora folder does not contain " + name + "."
}

// withTemp calls work with a new temporary folder, and removes the folder afterwards.
func withTemp(ctx context.Context, work func(temp string) error) error {
	temp, err := store.TempDir(ctx, "", "rulefold-tables-")
	if err != nil {
		return err
	}
	defer store.RemoveTemp(ctx, temp)
	return work(temp)
}

// A comparison is one section of the manual: a table that shows rulefold's figures next to the
// published figures, and the text that explains the table.
type comparison struct {
	title string
	about string      // what the table measures, for a reader who has not read the paper
	rows  []table.Row // the first row is the header
	notes []string    // Markdown list items, such as why figures differ or are missing
}

// note adds a list item below the table, with subject in bold before the text.
func (c *comparison) note(subject, text string) {
	c.notes = append(c.notes, wrap(fmt.Sprintf("- **%s.** %s", subject, text), "  "))
}

// write prints the section as Markdown.
func (c *comparison) write(w io.Writer) {
	t := table.NewWriter()
	t.AppendHeader(c.rows[0])
	t.AppendRows(c.rows[1:])
	fmt.Fprintf(w, "### %s\n\n%s\n\n%s\n\n", c.title, wrap(c.about, ""), t.RenderMarkdown())
	if len(c.notes) > 0 {
		fmt.Fprintf(w, "%s\n\n", strings.Join(c.notes, "\n"))
	}
}

// lineWidth is the column at which the manual wraps its prose.
const lineWidth = 100

// wrap breaks text into lines of at most lineWidth characters, and starts each line after the
// first with indent.
func wrap(text, indent string) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		switch last := len(lines) - 1; {
		case last < 0:
			lines = append(lines, word)
		case utf8.RuneCountInString(lines[last]+" "+word) > lineWidth:
			lines = append(lines, indent+word)
		default:
			lines[last] += " " + word
		}
	}
	return strings.Join(lines, "\n")
}
