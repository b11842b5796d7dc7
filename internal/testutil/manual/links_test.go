package manual_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var root = os.DirFS("../../..")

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
