package document

import (
	"fmt"
	"io"
	"strings"
)

// latexPreamble uses only packages that every LaTeX installation includes. It keeps the default
// font encoding, because T1 fonts are bitmaps unless cm-super is installed.
const latexPreamble = `\documentclass{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{booktabs,graphicx}
% A character that pdflatex's fonts lack is shown by its number.
\providecommand{\codepoint}[1]{{\footnotesize[U+#1]}\allowbreak}
% A table that is wider than the text is shrunk.
\providecommand{\fitwidth}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright
`

// A tabular cannot break across pages, so a table is split into parts of latexRows rows. TeX cannot
// handle lengths over 16,383 points, which very long text would reach, so cells and paragraphs are
// cut to latexCell and latexParagraph characters.
const (
	latexRows      = 40
	latexCell      = 110
	latexParagraph = 2000
)

func writeLaTeX(w io.Writer, d *Document) {
	fmt.Fprintf(w, "%s\\section*{%s}\n", latexPreamble, escapeLaTeX(d.Title, latexParagraph))
	for block := range d.text {
		switch b := block.(type) {
		case Heading:
			fmt.Fprintf(w, "\n\\section*{%s}\n", escapeLaTeX(string(b), latexParagraph))
		case Note:
			fmt.Fprintf(w, "\n%s\n", escapeLaTeX(b.Text, latexParagraph))
		case *Table:
			title := b.Title
			if d.Caveat != "" { // Repeat the caveat, since a table may be copied into a paper alone.
				title += ". " + d.Caveat
			}
			for part := range b.parts(latexRows) {
				fmt.Fprintf(w, "\n\\medskip\n\\begin{minipage}{\\linewidth}\n\\textbf{%s}\\par\\medskip\n\\fitwidth{%%\n", escapeLaTeX(title, latexParagraph))
				part.tabular(w)
				fmt.Fprint(w, "}\n\\end{minipage}\n")
			}
		case *Gallery:
			fmt.Fprintf(w, "\n\\subsection*{%s}\n", escapeLaTeX(b.Title, latexParagraph))
			for _, e := range b.Examples {
				fmt.Fprintf(w, "\n%s\n", escapeLaTeX(e.summary(), latexParagraph))
				for _, line := range e.Lines {
					fmt.Fprintf(w, "\n{\\small\\leftskip=1.5em\\relax %s\\par}\n", escapeLaTeX(line, latexParagraph))
				}
			}
		}
	}
	fmt.Fprint(w, "\n\\end{document}\n")
}

func (t *Table) tabular(w io.Writer) {
	fmt.Fprint(w, `\begin{tabular}{`)
	for _, c := range t.Columns {
		if c.Left {
			fmt.Fprint(w, "l")
		} else {
			fmt.Fprint(w, "r")
		}
	}
	fmt.Fprint(w, "}\n\\toprule\n")
	header := t.header()
	for _, spans := range header {
		cells, rules, column := make([]string, len(spans)), "", 1
		for i, s := range spans {
			if cells[i] = escapeLaTeX(unbreak(s.Text), latexCell); s.Group {
				cells[i] = fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, s.Columns, cells[i])
				rules += fmt.Sprintf(` \cmidrule(lr){%d-%d}`, column, column+s.Columns-1)
			}
			column += s.Columns
		}
		fmt.Fprintf(w, "%s \\\\%s\n", strings.Join(cells, " & "), rules)
	}
	if len(header) > 0 {
		fmt.Fprint(w, "\\midrule\n")
	}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = escapeLaTeX(cell.Text, latexCell)
		}
		fmt.Fprintf(w, "%s \\\\\n", strings.Join(cells, " & "))
	}
	fmt.Fprint(w, "\\bottomrule\n\\end{tabular}")
}
