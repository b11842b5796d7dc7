package document

import (
	_ "embed" // for the page's template and style
	"html/template"
	"io"
	"reflect"
	"sync"

	"github.com/rulefold/rulefold/internal/present/figure"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
)

// page returns the HTML template. It is parsed on first use, because most jobs write no HTML.
var page = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"kind":   func(b Block) string { return reflect.Indirect(reflect.ValueOf(b)).Type().Name() },
		"header": (*Table).header,
		"style": func() template.CSS {
			return template.CSS(pageStyle + "@media screen and (prefers-color-scheme: dark) {\n" + figure.DarkCSS() + "}\n")
		},
		// The SVG is safe to embed, because package figure escapes the labels.
		"chart":   func(c *figure.Chart) template.HTML { return template.HTML(figure.Sheet{c}.SVG()) },
		"drawing": func(m *figure.Matrix) template.HTML { return template.HTML(m.SVG()) },
	}).Parse(pageSource))
})

// A card is one box on the page: a block, and the notes that belong to it.
type card struct {
	Block Block
	Notes []string
}

// writeHTML writes a self-contained page, with no scripts and no references to other files.
func writeHTML(w io.Writer, d *Document) error {
	var cards []card
	onTable := false
	for _, block := range d.Blocks {
		if note, ok := block.(Note); ok && onTable && !note.Apart {
			last := &cards[len(cards)-1]
			last.Notes = append(last.Notes, note.Text)
			continue
		}
		_, onTable = block.(*Table)
		cards = append(cards, card{Block: block})
	}
	return page().Execute(w, struct {
		*Document
		Cards []card
	}{d, cards})
}
