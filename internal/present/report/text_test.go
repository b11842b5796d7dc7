package report_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	unsafehtml "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// hostile contains texts that would be markup in some format. Each is too short to be abridged.
var hostile = []string{
	"<script>a()", `"></svg><b>`, "=1+1", "@SUM(1)", "-1+1", `\input{x}`, `a|b\|c`, "\x1b[31m\r\n\u202e", "[a](b)*c*`d`", "# ~~a~~&lt;", "1. a", "http://a.b/c",
	"$%&#_^~{", "日本語ζжé",
}

// A markup parses a report as a viewer of its format would. It returns the names of the elements,
// and the text.
type markup func(t *testing.T, source string) (elements []string, text string)

func readHTML(t *testing.T, source string) (elements []string, text string) {
	t.Helper()
	root, err := html.Parse(strings.NewReader(source))
	check(t, err)
	var b strings.Builder
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			b.WriteString(n.Data)
		} else {
			elements = append(elements, n.Data)
		}
	}
	return elements, b.String()
}

func readMarkdown(t *testing.T, source string) (elements []string, text string) {
	t.Helper()
	var page bytes.Buffer
	check(t, goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(unsafehtml.WithUnsafe())).Convert([]byte(source), &page))
	return readHTML(t, page.String())
}

func readSVG(t *testing.T, source string) (elements []string, text string) {
	t.Helper()
	var b strings.Builder
	for d := xml.NewDecoder(strings.NewReader(source)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return elements, b.String()
		}
		check(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			elements = append(elements, token.Name.Local)
		case xml.CharData:
			b.Write(token)
		}
	}
}

func readCSV(t *testing.T, source string) (elements []string, text string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(source)).ReadAll()
	check(t, err)
	cells := slices.Concat(rows...)
	for _, cell := range cells {
		if strings.IndexAny(cell, "=+-@") == 0 {
			elements = append(elements, "formula")
		} else {
			elements = append(elements, "cell")
		}
	}
	return elements, strings.Join(cells, "\n")
}

func readLines(_ *testing.T, source string) (elements []string, text string) {
	return make([]string, strings.Count(source, "\n")), source
}

// Whatever a user's text contains, the report displays it and keeps the same structure as it has
// for plain words.
func TestTextStaysText(t *testing.T) {
	const plain = "Qwerty"
	for format, read := range map[string]markup{"terminal": readLines, ".html": readHTML, ".md": readMarkdown, ".csv": readCSV, ".svg": readSVG} {
		t.Run(format, func(t *testing.T) {
			models := reportsSaying(t, format, plain)
			for _, text := range hostile {
				for i, source := range reportsSaying(t, format, text) {
					wantElements, model := read(t, models[i])
					elements, shown := read(t, source)
					if !slices.Equal(elements, wantElements) {
						t.Errorf("%q changes the structure of report %d", text, i)
					}
					if strings.ContainsAny(source, "\x1b\r\u202e") {
						t.Errorf("%q puts a control character in report %d", text, i)
					}
					if strings.Contains(model, plain) != strings.Contains(shown, wording.Escape(text)) {
						t.Errorf("%q is not shown in report %d", text, i)
					}
				}
			}
			if all := models[len(models)-1]; !strings.Contains(all, plain) {
				t.Errorf("no text of the user's is in\n%s", all)
			}
		})
	}
}

func TestTextStaysTextInDrawings(t *testing.T) {
	draw := func(text string) (drawings []string) {
		for _, e := range []schemas.Explanation{
			{Rule: text, Permutation: []int32{2, 4, 1, 3}},
			{Pair: &schemas.ExplainedPair{Source: []string{text}, Target: []string{text}, Links: "0-0", Matching: "0-0"}},
			{Production: &schemas.ExplainedProduction{Production: text, PositionSets: []schemas.PositionSet{{Label: text, Endpoints: []int32{0, 1}}}}},
		} {
			var b bytes.Buffer
			check(t, report.WriteDrawing(&b, &e))
			drawings = append(drawings, b.String())
		}
		return drawings
	}
	models := draw("plain")
	for _, text := range hostile {
		for i, source := range draw(text) {
			want, _ := readSVG(t, models[i])
			if elements, shown := readSVG(t, source); !slices.Equal(elements, want) || !strings.Contains(shown, wording.Escape(text)) {
				t.Errorf("%q is drawn as\n%s", text, source)
			}
		}
	}
}

// This test checks the escaping. Tests under the build tag "reports" check that the files compile.
func TestTextStaysTextInLaTeX(t *testing.T) {
	for text, want := range map[string]string{
		`\input{x}`:      `\textbackslash{}input\{x\}`,
		"^^5cinput":      `\texttt{\symbol{94}}\texttt{\symbol{94}}5cinput`,
		"[1pt] 5% a&b":   `{[}1pt] 5\% a\&b`,
		"<a|b>--":        `\textless{}a\textbar{}b\textgreater{}-{}-`,
		"\x1b":           `\textbackslash{}x1b`,
		"日ж e\u0301ç\tß": `\codepoint{65E5}\codepoint{0436} \'{e}\c{c} \ss{}`,
	} {
		for i, source := range reportsSaying(t, ".tex", text) {
			if !strings.Contains(source, want) || regexp.MustCompile(`[^ -~\n]|\\input|\^\^`).MatchString(source) {
				t.Errorf("%q is not %s in report %d:\n%s", text, want, i, source)
			}
		}
	}
}

func TestTextSurvivesJSON(t *testing.T) {
	for _, text := range hostile {
		saved := render(t, report.JSON, saying(t, text)[0])
		if got := decode(t, "", saved).Rules.MostCostly[0].Rule; got != text || strings.Contains(saved, "\x1b") {
			t.Errorf("%q comes back as %q from %s", text, got, saved)
		}
	}
}
