package parsed

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
)

// MaxWords is the length of the longest held-out sentence that is translated.
const MaxWords = 20

// A Task contains the files with which to build, tune and test translation systems for one corpus.
// They are cached in the corpus's folder, and each is made again if it is older than a file that it
// is made from.
type Task struct {
	// Parsed is the corpus's folder from "make corpora". Public is its folder among the public
	// corpora, which contains the held-out sentences, and Language is the source side's extension.
	Parsed, Public, Language string
	// Rulefold is the path of the binary that extracts the grammars.
	Rulefold string
}

// Path returns the path of one of the task's files.
func (t Task) Path(name string) string { return filepath.Join(t.Parsed, "decoding", name) }

// Cached calls write to make the named file, unless it is newer than all of the files in from.
func (t Task) Cached(name string, from []string, write func(path string) error) error {
	path := t.Path(name)
	made, err := os.Stat(path)
	if err == nil && !slices.ContainsFunc(from, func(source string) bool {
		info, err := os.Stat(source)
		return err != nil || info.ModTime().After(made.ModTime())
	}) {
		return nil
	}
	fmt.Fprintln(os.Stderr, "Making", path)
	if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), write(path+".part")); err != nil {
		return fmt.Errorf("making %s: %w", path, err)
	}
	return os.Rename(path+".part", path)
}

// CachedText is like Cached, for a file whose content is computed in memory.
func (t Task) CachedText(name string, from []string, text func() ([]byte, error)) error {
	return t.Cached(name, from, func(path string) error {
		content, err := text()
		if err != nil {
			return err
		}
		return os.WriteFile(path, content, 0o666)
	})
}

// Prepare makes the files tune.source, tune.reference, test.source and test.reference, the file
// sentences with both sources, and the trigram model model.arpa.
func (t Task) Prepare(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(t.Parsed, "links")); err != nil {
		return ErrMissing
	}
	var sentences []byte
	for _, part := range []string{"tune", "test"} {
		files := []string{filepath.Join(t.Public, part+"."+t.Language+".gz"), filepath.Join(t.Public, part+".en.gz")}
		sides, err := shortPairs(ctx, files)
		for i, name := range []string{part + ".source", part + ".reference"} {
			if err == nil {
				err = t.CachedText(name, files, func() ([]byte, error) { return sides[i], nil })
			}
		}
		if sentences = append(sentences, sides[0]...); err != nil {
			return err
		}
	}
	if err := t.CachedText("sentences", []string{t.Path("tune.source"), t.Path("test.source")}, func() ([]byte, error) { return sentences, nil }); err != nil {
		return err
	}
	target := filepath.Join(t.Parsed, "target")
	return t.Cached("model.arpa", []string{target}, func(path string) error { return estimate(ctx, target, path) })
}

// shortPairs returns the two sides of the pairs whose source has at most MaxWords words.
func shortPairs(ctx context.Context, files []string) (sides [2][]byte, _ error) {
	var short []bool
	for i, path := range files {
		file, err := input.OpenSentences(ctx, path, "", input.Surroundings{Warn: func(string) {}})
		if err != nil {
			return sides, err
		}
		line := 0
		if err := file.EachSentence(ctx, func(words []string) {
			if i == 0 {
				short = append(short, len(words) <= MaxWords)
			}
			if line++; line <= len(short) && short[line-1] {
				sides[i] = append(append(sides[i], strings.Join(words, " ")...), '\n')
			}
		}); err != nil {
			return sides, err
		}
	}
	return sides, nil
}

// estimate makes a trigram model of a text with IRSTLM, with improved Kneser-Ney smoothing and
// without pruning.
func estimate(ctx context.Context, text, model string) error {
	plain, err := os.ReadFile(text)
	if err != nil {
		return err
	}
	var marked []byte
	for line := range bytes.Lines(plain) {
		marked = fmt.Appendf(marked, "<s> %s </s>\n", bytes.TrimSuffix(line, []byte("\n")))
	}
	training := model + ".text"
	defer os.Remove(training) //nolint:errcheck // A leftover file is harmless.
	if err := os.WriteFile(training, marked, 0o666); err != nil {
		return err
	}
	if out, err := exec.CommandContext(ctx, "irstlm", "tlm", "-tr="+training, "-n=3", "-lm=ikn", "-bo=yes", "-ps=no", "-o="+model).CombinedOutput(); err != nil {
		return fmt.Errorf("irstlm, from the Debian package of that name: %w\n%s", err, out)
	}
	return nil
}

// Grammar makes the named grammar for the task's sentences, in cdec's format, by running "rulefold
// extract --merge" with the given flags.
func (t Task) Grammar(ctx context.Context, name string, flags ...string) error {
	in := t.Parsed + string(filepath.Separator)
	return t.Cached(name, []string{in + "links", t.Path("sentences")}, func(path string) error {
		cmd := exec.CommandContext(ctx, t.Rulefold, slices.Concat([]string{
			"extract", in + "links", "--source", in + "source", "--target", in + "target", "--merge", "--filter", t.Path("sentences"),
			"--to", "cdec", "-o", path, "--overwrite", "--allow-rejects", "--temp_location", t.Parsed,
		}, flags)...)
		cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
		return cmd.Run()
	})
}
