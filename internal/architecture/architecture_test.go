// Package architecture_test holds the whole tree to what docs/architecture.md says of it.
package architecture_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/rulefold/rulefold/"

var root = os.DirFS("../..")

// layers are the rows of the manual's table of packages, by folder. A package may import
// those of its own row, and of later ones.
type layers map[string]int

func readLayers(t *testing.T) layers {
	t.Helper()
	page, err := fs.ReadFile(root, "docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	table, _, _ := strings.Cut(string(page), "## How analyze runs")
	l := layers{}
	for row, m := range regexp.MustCompile("(?m)^\\| `(.*?)` \\|").FindAllStringSubmatch(table, -1) {
		names := strings.Split(m[1], "`, `")
		for _, name := range names {
			l[path.Join(path.Dir(names[0]), path.Base(name))] = row
		}
	}
	return l
}

// of returns the row of a folder, or of the nearest above it that has one, or -1.
func (l layers) of(dir string) int {
	for ; dir != "."; dir = path.Dir(dir) {
		if row, ok := l[dir]; ok {
			return row
		}
	}
	return -1
}

// forbidden says why a folder's package may not have an import, or returns "".
func (l layers) forbidden(dir, imported string) string {
	top := func(path string) string { return strings.Split(path, "/")[0] }
	ours, isOurs := strings.CutPrefix(imported, module)
	from, isStandard := top(dir), !strings.Contains(top(imported), ".")
	switch {
	case l.of(dir) < 0:
		return "its folder is in no layer"
	case isOurs && l.of(ours) < l.of(dir):
		return "imports run one way"
	case isOurs && from == "examples" && top(ours) == "internal":
		return "an example has only what any other program has"
	case (from == "algo" || from == "schemas") && !isOurs && (!isStandard || slices.Contains([]string{"os", "net", "io", "bufio", "log"}, top(imported))):
		return "it has the standard library alone, and no I/O"
	case strings.HasPrefix(imported, "github.com/apache/beam/") && (from == "cmd" || from == "internal" && dir != "internal/steps" && dir != "internal/cluster"):
		return "Beam is for pipelines and their transforms"
	}
	return ""
}

// eachFile calls visit with the files of the tree that have an extension.
func eachFile(t *testing.T, extension string, visit func(name string, content []byte)) {
	t.Helper()
	found := 0
	err := fs.WalkDir(root, ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && name != "." && (d.Name()[0] == '.' || name == "dist" || d.Name() == "testdata"):
			return fs.SkipDir
		case path.Ext(name) != extension:
			return nil
		}
		content, err := fs.ReadFile(root, name)
		visit(name, content)
		found++
		return err
	})
	if err != nil || found == 0 {
		t.Fatalf("found %d files: %v", found, err)
	}
}

func TestImportsRunOneWay(t *testing.T) {
	l := readLayers(t)
	eachFile(t, ".go", func(name string, content []byte) {
		file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if reason := l.forbidden(path.Dir(name), strings.Trim(spec.Path.Value, `"`)); reason != "" && !strings.HasSuffix(name, "_test.go") {
				t.Errorf("%s imports %s, but %s", name, spec.Path.Value, reason)
			}
		}
	})
}

func TestWrongImportsAreForbidden(t *testing.T) {
	l := readLayers(t)
	for dir, imported := range map[string]string{
		"internal/input": module + "pipelines", "algo/perm": "os", "algo/itg": "golang.org/x/sys/cpu", "schemas": module + "internal/tally",
		"cmd/rulefold": "github.com/apache/beam/sdks/v2/go/pkg/beam", "examples/filter": module + "internal/input", "util": "fmt",
		"internal/util": "fmt", "internal/penn": module + "internal/input",
	} {
		if l.forbidden(dir, imported) == "" {
			t.Errorf("%s may import %s", dir, imported)
		}
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	code, link := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`"), regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\pL\pN _-]`)
	eachFile(t, ".md", func(name string, content []byte) {
		for _, m := range link.FindAllStringSubmatch(code.ReplaceAllString(string(content), ""), -1) {
			target := name
			if m[1] != "" {
				target = path.Join(path.Dir(name), m[1])
			}
			page, _ := fs.ReadFile(root, target)
			found := m[2] == "" || slices.ContainsFunc(heading.FindAllStringSubmatch(string(page), -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == m[2]
			})
			if _, err := fs.Stat(root, target); err != nil || !found {
				t.Errorf("%s: nothing is at %s", name, m[0][1:])
			}
		}
	})
}
