package document

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
)

// writeMarkdown writes CommonMark, with GitHub's tables.
func writeMarkdown(w io.Writer, d *Document) {
	fmt.Fprintf(w, "# %s\n", escapeMarkdown(d.Title))
	if d.Caveat != "" {
		fmt.Fprintf(w, "\n> **%s**\n", escapeMarkdown(d.Caveat))
	}
	level := "##"
	for block := range d.text {
		switch b := block.(type) {
		case Heading:
			fmt.Fprintf(w, "\n## %s\n", escapeMarkdown(string(b)))
			level = "###"
		case Note:
			fmt.Fprintf(w, "\n%s\n", escapeMarkdown(b.Text))
		case *Table:
			fmt.Fprintf(w, "\n%s %s\n\n%s\n", level, escapeMarkdown(b.Title), b.markdown())
		case *Gallery:
			fmt.Fprintf(w, "\n%s %s\n", level, escapeMarkdown(b.Title))
			for _, e := range b.Examples {
				fmt.Fprintf(w, "\n%s\n\n", escapeMarkdown(e.summary()))
				for _, line := range e.Lines {
					fmt.Fprintf(w, "    %s\n", line) // Nothing is markup in indented code.
				}
			}
		}
	}
}

func (t *Table) markdown() string {
	out := t.pretty(escapeMarkdown)
	var header table.Row
	for _, c := range t.Columns {
		header = append(header, escapeMarkdown(c.under(unbreak(c.label()))))
	}
	out.AppendHeader(header)
	return out.RenderMarkdown()
}

var (
	// inlineMarkup includes what would make a link of a bare address, and formulas.
	inlineMarkup = regexp.MustCompile("[\\\\`*_\\[\\]<>&#~$@]|://")
	// listMarkup is what would begin a list or underline a heading, with the
	// character to escape apart.
	listMarkup = regexp.MustCompile(`^(\d*)([-+=]|[.)](?:\s|$))`)
)

func escapeMarkdown(s string) string {
	s = inlineMarkup.ReplaceAllString(strings.TrimSpace(s), `\$0`)
	s = listMarkup.ReplaceAllString(s, `$1\$2`)
	// As an entity, a bar is text both in a table and out of one.
	return strings.NewReplacer("|", "&#124;", "www.", `www\.`).Replace(s)
}
