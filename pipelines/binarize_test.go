package pipelines_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// binarizeAndVerify runs Binarize, checks its summary against the output, verifies the output, and
// returns the summary.
func binarizeAndVerify(t *testing.T, o pipelines.BinarizeOptions) *schemas.Binarization {
	t.Helper()
	if o.Output.Path == "" {
		o.Output.Path = filepath.Join(t.TempDir(), "out")
	}
	b := must(pipelines.Binarize(t.Context(), o))(t)
	a := analyze(t, o.Output.Path)
	if ranks := a.Rank.Values(); a.Records != b.RulesOut || a.Rejected > 0 || ranks[len(ranks)-1] != b.After.Rank {
		t.Errorf("the summary is %s, but the output has %d rules of ranks %v", asJSON(t, b), a.Records, ranks)
	}
	rewritten := from(o.Output.Path)
	if b.Output.Format == "cicada" { // Cicada's string rules cannot always be detected.
		rewritten.Format = "cicada"
	}
	v := must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: o.Input, Rewritten: rewritten}))(t)
	if !v.Equivalent {
		t.Errorf("verify: %s", asJSON(t, v))
	}
	return b
}

var grammarFormats = []string{"moses", "joshua", "cdec", "travatar", "cicada", "parquet"}

func TestSyntheticGrammarVerifiesWithEveryOption(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "a.txt", pipelines.GenerateOptions{Records: 3000})
	generate(t, "b.parquet", pipelines.GenerateOptions{Records: 300, Rank: 7})
	convert(t, "in.txt", "a.txt", "b.parquet")
	options := map[string]pipelines.BinarizeOptions{
		"all": {All: true}, "readable": {Names: "readable"}, "keep": {NonBinarizable: "keep"}, "drop": {NonBinarizable: "drop"},
		"shards": {Output: pipelines.OutputOptions{Path: "shards/"}},
	}
	for _, format := range grammarFormats {
		options[format] = pipelines.BinarizeOptions{Output: pipelines.OutputOptions{Format: format}}
	}
	for name, o := range options {
		t.Run(name, func(t *testing.T) {
			o.Input = from("in.txt")
			if b := binarizeAndVerify(t, o); b.Rejected > 0 || b.NonBinarizable < 100 || (b.After.Rank == 2) != (name == "drop") {
				t.Errorf("got %s", asJSON(t, b))
			}
		})
	}
}

func TestVirtualRulesAreSharedAcrossFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "in.txt", pipelines.GenerateOptions{Records: 2000})
	run := func(out string, paths ...string) *schemas.Binarization {
		return must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(paths...), Output: pipelines.OutputOptions{Path: out}}))(t)
	}
	once, twice := run("once", "in.txt"), run("twice", "in.txt", "in.txt")
	lines := strings.SplitAfter(read(t, "once"), "\n")
	tops, virtual := strings.Join(lines[:2000], ""), strings.Join(lines[2000:], "")
	if once.VirtualRules == 0 || twice.VirtualUses != 2*once.VirtualUses || read(t, "twice") != tops+tops+virtual {
		t.Errorf("once: %s\ntwice: %s", asJSON(t, once), asJSON(t, twice))
	}
}

func TestPublicRuleTablesVerify(t *testing.T) {
	pattern := corpora.Path(t, "{cdec-grammars,cicada-ghkm,joshua-grammars,moses-rules,tiburon-xrs}/[a-z]*")
	for _, path := range must(doublestar.FilepathGlob(pattern))(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			o := pipelines.BinarizeOptions{Input: from(path), All: true}
			if strings.Contains(path, "tiburon") {
				o.Output.Format = "joshua"
			}
			if filepath.Base(path) == "tough.xrs" {
				checkSpacedWordsAreRefused(t, o)
				return
			}
			// Only rules that have no permutation may be left out.
			if b := binarizeAndVerify(t, o); b.Rejected != analyze(t, path).Rejected {
				t.Errorf("got %s", asJSON(t, b.Summary))
			}
		})
	}
}

// checkSpacedWordsAreRefused expects two rules with a space inside a word, which no decoder's
// format can represent. Binarize must reject them, and Verify must report them missing.
func checkSpacedWordsAreRefused(t *testing.T, o pipelines.BinarizeOptions) {
	t.Helper()
	o.Output.Path = filepath.Join(t.TempDir(), "out")
	b := must(pipelines.Binarize(t.Context(), o))(t)
	v := must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: o.Input, Rewritten: from(o.Output.Path)}))(t)
	if b.Rejected != v.Rejected+2 || asJSON(t, v.Differences) != `{"missing":2}` {
		t.Errorf("binarize: %s\nverify: %s", asJSON(t, b.Summary), asJSON(t, v))
	}
}

func TestPublicTreeRulesVerifyInEveryFormat(t *testing.T) {
	dir, hansards := corpora.Path(t, "hansards-trees")+"/", filepath.Join(t.TempDir(), "hansards.parquet")
	extract(t, pipelines.InputOptions{Paths: []string{dir + "test.align"}, Alignments: pipelines.AlignmentOptions{Source: dir + "test.f", Trees: dir + "test.etrees"}}, hansards, true)
	// Decompressed once, since bzip2 is slow.
	cicada := filepath.Join(t.TempDir(), "cicada")
	convert(t, cicada, corpora.Path(t, "cicada-ghkm/s2t.grammar.bz2"))
	for _, path := range []string{hansards, cicada} {
		for _, format := range grammarFormats {
			t.Run(filepath.Base(path)+"/"+format, func(t *testing.T) {
				if b := binarizeAndVerify(t, pipelines.BinarizeOptions{Input: from(path), Output: pipelines.OutputOptions{Format: format}}); b.Rejected > 0 {
					t.Errorf("got %s", asJSON(t, b.Summary))
				}
			})
		}
	}
}

func TestUnusualSpellingsMoveToAnotherFormat(t *testing.T) {
	for line, want := range map[string]string{
		"[S] ||| [,,1] a ||| a [,,1] ||| 1\n": "[S] ||| [%2C,1] a ||| a [%2C,1] |||",
		"l' [X] ||| it's [X] ||| 1 ||| 0-0\n": "[X] ||| l' ||| it's |||",
	} {
		t.Chdir(t.TempDir())
		write(t, "in", line)
		binarizeAndVerify(t, pipelines.BinarizeOptions{Input: from("in"), Output: pipelines.OutputOptions{Path: "out", Format: "joshua"}})
		if got := read(t, "out"); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("in"), Output: pipelines.OutputOptions{Path: "copy", Format: "joshua"}}))(t)
		if got := read(t, "copy"); !strings.HasPrefix(got, want) {
			t.Errorf("convert: got %q, want %q", got, want)
		}
	}
}
