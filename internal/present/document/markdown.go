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
					fmt.Fprintf(w, "    %s\n", line) // Indented code needs no escaping.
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
	// inlineMarkup matches the characters of inline markup, including those that GitHub uses for
	// formulas and for turning a bare address into a link.
	inlineMarkup = regexp.MustCompile("[\\\\`*_\\[\\]<>&#~$@]|://")
	// listMarkup matches text that would begin a list or underline a heading. The second group
	// begins with the character to escape.
	listMarkup = regexp.MustCompile(`^(\d*)([-+=]|[.)](?:\s|$))`)
)

func escapeMarkdown(s string) string {
	s = inlineMarkup.ReplaceAllString(strings.TrimSpace(s), `\$0`)
	s = listMarkup.ReplaceAllString(s, `$1\$2`)
	// Write "|" as an entity, which is plain text both inside and outside a table.
	return strings.NewReplacer("|", "&#124;", "www.", `www\.`).Replace(s)
}
