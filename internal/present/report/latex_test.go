//go:build reports

package report_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/schemas"
)

// run writes content to the file name in a new folder, and runs command there. It returns the
// folder and the command's output.
func run(t *testing.T, name, content string, command ...string) (dir, printed string) {
	t.Helper()
	dir = t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command[0], err, out)
	}
	return dir, string(out)
}

func textOfPDF(t *testing.T, pdf string) string {
	t.Helper()
	_, text := run(t, "in.pdf", pdf, "pdftotext", "-raw", "in.pdf", "-")
	return text
}

// compile runs pdflatex and returns the text of the PDF. A warning or an overfull box fails the
// test.
func compile(t *testing.T, source string) string {
	t.Helper()
	dir, log := run(t, "r.tex", source, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "r.tex")
	if strings.Contains(log, "Overfull") || strings.Contains(log, "Warning") {
		t.Errorf("pdflatex complains:\n%s", log)
	}
	pdf, err := os.ReadFile(filepath.Join(dir, "r.pdf"))
	check(t, err)
	return textOfPDF(t, string(pdf))
}

func TestLaTeXCompilesWithAnyText(t *testing.T) {
	results := saying(t, strings.Join(hostile, " ")+" [*] !` '' ^^5c æøłß¿ı “ő” ệ \U0001F600")
	text := compile(t, render(t, ".tex", results...))
	for _, want := range []string{"<script>a()", `\input{x}`, "=1+1", `a|b\|c`, `\x1b[31m`, "[U+65E5]", "Table 4", "Table 2", "Hardest shapes"} {
		if !strings.Contains(text, want) {
			t.Errorf("the pages lack %s:\n%s", want, text)
		}
	}
}

func TestLaTeXFitsLargeTables(t *testing.T) {
	var h schemas.Histogram
	for value := range 150 {
		h.Add(value, 7000+int64(value))
	}
	summary := func(kind string) schemas.Summary {
		return schemas.Summary{Kind: kind, Records: h.Total(), Inputs: []schemas.Input{{File: strings.Repeat("語", 4000)}}}
	}
	for _, a := range []schemas.Analysis{
		{LCFRS: &schemas.LCFRSAnalysis{Summary: summary(schemas.LCFRSSchema), Rank: h}},
		{Alignments: &schemas.AlignmentAnalysis{Summary: summary(schemas.AlignmentSchema), AlignmentTable: schemas.AlignmentTable{PhraseRank: h}}},
	} {
		text := compile(t, render(t, ".tex", schemas.SavedAnalysis{Analysis: a}))
		for value := range h {
			if want := fmt.Sprintf("7,%03d", value); !strings.Contains(text, want) {
				t.Fatalf("the pages lack %s:\n%s", want, text)
			}
		}
	}
}

func TestLaTeXFitsGroups(t *testing.T) {
	for _, name := range fixtures {
		keys := append(numbers(100), nil, "", strings.Join(hostile, ""))
		for _, keys := range [][]any{keys[101:], keys} {
			if text := compile(t, render(t, ".tex", decode(t, "", grouped(t, name, keys...)))); !strings.Contains(text, "[U+65E5]") {
				t.Errorf("the pages on %d groups of %s lack the last:\n%s", len(keys), name, text)
			}
		}
	}
}

func TestTextStaysTextInPDF(t *testing.T) {
	text := textOfPDF(t, render(t, ".pdf", saying(t, `) Tj \input <b> 日`+"\x1b")...))
	for _, want := range []string{`) Tj \input <b> \u65e5\x1b`, "Synthetic data", "among all permutations", "phrase rank", "fan-out"} {
		if !strings.Contains(text, want) {
			t.Errorf("the charts lack %s:\n%s", want, text)
		}
	}
}
