package manual_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/manual"
)

func TestRunFindsAWrongPage(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	const prints = "~~~text file=f\none\ntwo\nthree\n~~~\n~~~sh\ncat f\n~~~\n"
	for page, want := range map[string]string{
		prints + "~~~output\ntwo\nthree\n~~~":                  "",
		prints + "~~~output\n...\none\n...\nthree\n...\n~~~":   "",
		prints + "~~~output\none\nthree\n~~~":                  "page.md:9: the page shows",
		prints + "~~~output\nthree\n...\none\n~~~":             "the page shows",
		prints + "~~~output\nhree\n~~~":                        "the page shows",
		"~~~sh\nfalse\ntrue\n~~~":                              "page.md:1: exit status 1",
		"~~~sh needs=go\nfalse\n~~~":                           "exit status 1",
		"~~~sh needs=flink\nfalse\n~~~\n~~~output\nthree\n~~~": "",
		"~~~sh not-run\nfalse\n~~~":                            "",
		"~~~sh not-run\necho one\n~~~\n~~~output\none\n~~~":    "the page shows",
		"~~~\nfalse\n~~~":                                      "no language",
		"~~~bash\nfalse\n~~~":                                  "unknown language",
		"~~~sh needs=perl\nfalse\n~~~":                         "unknown attribute",
	} {
		path := filepath.Join(t.TempDir(), "page.md")
		if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := manual.Run(t.Context(), path, t.TempDir(), "go")
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", page, err, want)
		}
	}
}
