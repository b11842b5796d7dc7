// Package manual runs the code blocks of a page of the manual, and checks that the output that
// the page shows is what the code prints. docs/contributing.md describes the kinds of block.
package manual

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
)

// A block is a fenced code block. Its opening fence has a language, and then any attributes.
type block struct {
	line     int
	language string
	code     string
	file     string // file=NAME: the reader is told to save the code under this name
	needs    string // needs=TOOL: the code runs only if the caller has this tool
	notRun   bool   // not-run: the code is only shown
}

// interpreters are the commands that run a block of each language, given as their last argument.
var interpreters = map[string][]string{
	"sh":     {"sh", "-ec"},
	"python": {"python3", "-X", "utf8", "-c"},
	"sql":    {"python3", "-X", "utf8", "-c", "import duckdb, sys; print(duckdb.sql(sys.argv[1]))"},
}

// outsideClone rewrites the README's two commands for a folder that is not a clone. One compiles
// rulefold, which is already in PATH, and the other would start these tests again.
var outsideClone = strings.NewReplacer("go run ./cmd/rulefold", "rulefold", "make test ", ": ")

// Run follows the page at path from top to bottom, as a reader would in the folder dir. It finds
// rulefold in PATH, and skips a block that needs a tool other than those listed. It returns the
// number of blocks that it ran or skipped.
func Run(ctx context.Context, path, dir string, tools ...string) (runnable int, err error) {
	blocks, err := readBlocks(path)
	if err != nil {
		return 0, err
	}
	var printed string // by the last block that was run
	var skipped bool   // whether a block has been skipped since then
	var wrong []error
	for _, b := range blocks {
		switch {
		case b.file != "":
			err = os.WriteFile(filepath.Join(dir, b.file), []byte(b.code), 0o666)
		case b.needs != "" && !slices.Contains(tools, b.needs):
			skipped = true
			runnable++
		case b.needs != "" || b.language == "sh" && !b.notRun:
			printed, err = b.run(ctx, dir)
			skipped = false
			runnable++
		case b.language == "output" && !skipped && !shows(printed, b.code):
			wrong = append(wrong, fmt.Errorf("%s:%d: the page shows\n%s\nbut the code prints\n%s", path, b.line, b.code, printed))
		}
		if err != nil {
			wrong = append(wrong, fmt.Errorf("%s:%d: %w\n%s", path, b.line, err, printed))
			break
		}
	}
	return runnable, errors.Join(wrong...)
}

// run returns what the block prints, on standard output and standard error together.
func (b block) run(ctx context.Context, dir string) (string, error) {
	interpreter := interpreters[b.language]
	cmd := exec.CommandContext(ctx, interpreter[0], slices.Concat(interpreter[1:], []string{outsideClone.Replace(b.code)})...)
	cmd.Dir = dir
	printed, err := cmd.CombinedOutput()
	return string(printed), err
}

var trailingSpace = regexp.MustCompile(`(?m)[ \t]+$`)

// shows reports whether excerpt consists of whole, consecutive lines of printed. A line of three
// dots in excerpt represents lines that were left out.
func shows(printed, excerpt string) bool {
	rest := "\n" + trailingSpace.ReplaceAllString(printed, "") + "\n"
	for _, part := range regexp.MustCompile(`(?m)^\.\.\.\n`).Split(trailingSpace.ReplaceAllString(excerpt, ""), -1) {
		_, after, found := strings.Cut(rest, "\n"+part)
		if !found {
			return false
		}
		rest = "\n" + after
	}
	return true
}

func readBlocks(path string) (blocks []block, err error) {
	page, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	err = ast.Walk(goldmark.DefaultParser().Parse(text.NewReader(page)), func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		fenced, ok := node.(*ast.FencedCodeBlock)
		if !ok || !entering {
			return ast.WalkContinue, nil
		}
		b := block{line: 1 + strings.Count(string(page[:fenced.Pos()]), "\n"), code: string(fenced.Lines().Value(page))}
		if fenced.Info == nil {
			return ast.WalkStop, fmt.Errorf("%s:%d: the block has no language", path, b.line)
		}
		if err := b.parseFence(string(fenced.Info.Value(page))); err != nil {
			return ast.WalkStop, fmt.Errorf("%s:%d: %w", path, b.line, err)
		}
		blocks = append(blocks, b)
		return ast.WalkContinue, nil
	})
	return blocks, err
}

// parseFence reads the words after an opening fence. It refuses any that it does not know, since
// a misspelt word would silently turn a check off.
func (b *block) parseFence(info string) error {
	words := strings.Fields(info)
	b.language = words[0]
	if interpreters[b.language] == nil && !slices.Contains([]string{"output", "text", "json", "csv", "xml", "go"}, b.language) {
		return fmt.Errorf("unknown language %q", b.language)
	}
	for _, word := range words[1:] {
		switch key, value, _ := strings.Cut(word, "="); {
		case key == "file" && filepath.IsLocal(value):
			b.file = value
		case key == "needs" && interpreters[b.language] != nil && slices.Contains([]string{"python", "go", "java", "flink"}, value):
			b.needs = value
		case word == "not-run":
			b.notRun = true
		default:
			return fmt.Errorf("unknown attribute %q", word)
		}
	}
	return nil
}
