package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
)

// A treebank is a file of the corpora, with a pattern that matches each of its sentences.
type treebank struct{ name, file, sentence string }

const tigerSentence, conlluSentence = `(?s)<s .*?</s>`, `(?s).+?\n\n`

var treebanks = []treebank{
	{"Alpino", "discontinuous/alpino.xml.gz", `(?s)<alpino_ds.*?</alpino_ds>`},
	{"SMULTRON German", "discontinuous/smultron_de_banana.xml", tigerSentence},
	{"SMULTRON English", "discontinuous/smultron_en_banana.xml", tigerSentence},
	{"SMULTRON Swedish", "discontinuous/smultron_sv_banana.xml", tigerSentence},
	{"Hansards English", "hansards-trees/test.etrees", `.+\n`},
	{"German GSD", "ud/de_gsd-ud-dev.conllu.gz", conlluSentence},
	{"German PUD", "ud/de_pud-ud-test.conllu.gz", conlluSentence},
	{"English PUD", "ud/en_pud-ud-test.conllu.gz", conlluSentence},
	{"Latin Perseus", "ud/la_perseus-ud-test.conllu.gz", conlluSentence},
	{"Dutch Alpino UD", "ud/nl_alpino-ud-dev.conllu.gz", conlluSentence},
}

// A method is a way to get a binary grammar. Without an Order, it is extract and then binarize.
type method struct {
	punctuation string
	pipelines.MarkovOptions
	everywhere bool // whether it is tried on every treebank, or only on the first
}

var methods = []method{
	{punctuation: "keep"},
	{punctuation: "keep", MarkovOptions: pipelines.MarkovOptions{Order: "head-outward", Horizontal: 1}},
	{punctuation: "attach", everywhere: true},
	{"attach", pipelines.MarkovOptions{Order: "head-outward"}, false},
	{"attach", pipelines.MarkovOptions{Order: "head-outward", Horizontal: 2}, false},
	{"attach", pipelines.MarkovOptions{Order: "head-outward", Horizontal: 1, Vertical: 2}, false},
	{"attach", pipelines.MarkovOptions{Order: "head-outward", Horizontal: 1}, true},
	{"attach", pipelines.MarkovOptions{Order: "head-outward", Horizontal: -1}, false},
	{"attach", pipelines.MarkovOptions{Order: "head-driven", Horizontal: 1}, true},
	{"attach", pipelines.MarkovOptions{Order: "head-driven", Minimize: "complexity", Horizontal: 1}, false},
	{"remove", pipelines.MarkovOptions{Order: "head-driven", Horizontal: 1}, false},
}

func (m method) name() string {
	switch m.Order {
	case "":
		return "`binarize`"
	case "head-driven":
		return m.Order + ", " + cmp.Or(m.Minimize, "fan-out")
	}
	return m.Order
}

func (m method) context() string {
	switch {
	case m.Order == "":
		return ""
	case m.Horizontal == 0:
		return fmt.Sprint("all, ", max(m.Vertical, 1))
	}
	return fmt.Sprint(max(m.Horizontal, 0), ", ", max(m.Vertical, 1))
}

// compareMarkovization prints the tables of docs/reference/markovization.md.
func compareMarkovization(ctx context.Context, w io.Writer, dir folder) error {
	measures := table.Row{"productions", "fan-out", "complexity", "held-out trees covered"}
	first := &comparison{
		title: "Every method on Alpino", about: "The column \"context\" gives `--horizontal` and `--vertical`.",
		rows: []table.Row{append(table.Row{"punctuation", "method", "context"}, measures...)},
	}
	others := &comparison{
		title: "Three methods on other treebanks", about: "These use `--punctuation attach`, and `--horizontal 1` where it applies.",
		rows: []table.Row{append(table.Row{"treebank", "method"}, measures...)},
	}
	for i, t := range treebanks {
		paths, ok := dir.files(others, t.name, t.file)
		if !ok {
			continue
		}
		if err := withTemp(ctx, func(temp string) error {
			name, err := t.name, t.holdOut(paths[0], temp)
			for _, m := range methods {
				if err != nil || i > 0 && !m.everywhere {
					continue
				}
				var cells table.Row
				if cells, err = m.measure(ctx, temp); i == 0 {
					first.rows = append(first.rows, append(table.Row{m.punctuation, m.name(), m.context()}, cells...))
				} else {
					others.rows, name = append(others.rows, append(table.Row{name, m.name()}, cells...)), ""
				}
			}
			return err
		}); err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
	}
	first.write(w)
	others.write(w)
	return nil
}

// holdOut writes every tenth sentence of the treebank at path to the file test in temp, and the others to
// the file train.
func (t treebank) holdOut(path, temp string) error {
	text, err := os.ReadFile(path)
	if err == nil && strings.HasSuffix(path, ".gz") {
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(text)); err == nil {
			text, err = io.ReadAll(r)
		}
	}
	for name, heldOut := range map[string]bool{"train": false, "test": true} {
		n := 0
		err = cmp.Or(err, os.WriteFile(filepath.Join(temp, name), regexp.MustCompile(t.sentence).ReplaceAllFunc(text, func(sentence []byte) []byte {
			if n++; (n%10 == 0) != heldOut {
				return nil
			}
			return sentence
		}), 0o666))
	}
	return err
}

// measure makes a grammar from the training trees, checks that it derives them, and returns its cells.
func (m method) measure(ctx context.Context, temp string) (table.Row, error) {
	file := func(name string) pipelines.InputOptions {
		return pipelines.InputOptions{Paths: []string{filepath.Join(temp, name)}}
	}
	to := func(name string) pipelines.OutputOptions {
		return pipelines.OutputOptions{Path: filepath.Join(temp, name)}
	}
	trees, run, binary := pipelines.TreeOptions{Punctuation: m.punctuation, Root: "ROOT"}, pipelines.RunOptions{Overwrite: true}, "grammar"
	_, err := pipelines.Extract(ctx, pipelines.ExtractOptions{Input: file("train"), Trees: trees, Markov: m.MarkovOptions, Output: to("grammar"), Run: run})
	if m.Order == "" && err == nil { // The result is equivalent, so it covers the same trees.
		binary = "binary"
		_, err = pipelines.Binarize(ctx, pipelines.BinarizeOptions{Input: file("grammar"), Output: to(binary), Run: run})
	}
	a, errAnalyze := pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: file(binary)})
	train, errTrain := pipelines.Verify(ctx, pipelines.VerifyOptions{Original: file("train"), Rewritten: file("grammar"), Trees: trees})
	test, errTest := pipelines.Verify(ctx, pipelines.VerifyOptions{Original: file("test"), Rewritten: file("grammar"), Trees: trees})
	if err := cmp.Or(err, errAnalyze, errTrain, errTest); err != nil {
		return nil, err
	}
	if !train.Equivalent || train.Rejected+test.Rejected > 0 {
		return nil, fmt.Errorf("%+v: verify found %v, and rejected %d trees", m, train.Differences, train.Rejected+test.Rejected)
	}
	g, covered := a.LCFRS, test.Sentences-test.Differences["underived"]
	return table.Row{
		wording.Count(g.Records - g.Lexical), slices.Max(g.FanOut.Values()), slices.Max(g.Complexity.Optimal.Values()),
		fmt.Sprintf("%d of %d (%.0f%%)", covered, test.Sentences, 100*float64(covered)/float64(test.Sentences)),
	}, nil
}
