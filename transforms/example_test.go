package transforms_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

var grammar = transforms.Input{Paths: []string{"../examples/de-en.grammar"}}

func isLong(r transforms.Rule) bool { return len(r.Permutation()) >= 4 }

func init() { beam.RegisterFunction(isLong) }

// This example counts the rules of rank 4 or more in a grammar, and finds the parsing complexity of
// those that cannot be binarized.
func Example() {
	var analysis *schemas.RuleAnalysis
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		source, err := job.Open(ctx, grammar, transforms.Reading{})
		if err != nil {
			return err
		}
		s := job.Scope()
		rules, err := transforms.ReadRuleBatches(s, source)
		if err != nil {
			return err
		}
		long := transforms.Filter(s, isLong, rules)
		searched, err := transforms.Search(s, long, transforms.SearchOptions{})
		if err != nil {
			return err
		}
		analysis = transforms.TallyRules(s, searched)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("by rank:", analysis.Rank)
	fmt.Println("non-binarizable, by rank:", analysis.NonBinarizableByRank)
	fmt.Println("by the k of O(n^k):", analysis.Complexity["parse"].Optimal)
	// Output:
	// by rank: map[4:3 5:2 6:1]
	// non-binarizable, by rank: map[4:2 5:1]
	// by the k of O(n^k): map[8:3]
}

// openRules opens an input, and reads its rules.
func openRules(ctx context.Context, job *transforms.Job, in transforms.Input) (transforms.Rules, error) {
	source, err := job.Open(ctx, in, transforms.Reading{})
	if err != nil {
		return transforms.Rules{}, err
	}
	return transforms.ReadRuleBatches(job.Scope(), source)
}

func hasWeil(r transforms.Rule) bool {
	source, _ := r.Words()
	return slices.Contains(source, "weil")
}

func init() { beam.RegisterFunction(hasWeil) }

func ExampleBinarize() {
	var summary schemas.Summary
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		rules, err := openRules(ctx, job, grammar)
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-"})
		if err != nil {
			return err
		}
		s := job.Scope()
		chosen := transforms.Filter(s, hasWeil, rules)
		binary, _, err := transforms.Binarize(ctx, s, chosen, transforms.BinarizeOptions{Names: "readable"}, out)
		if err != nil {
			return err
		}
		return transforms.WriteRules(s, binary, out, &summary)
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Records, "read,", summary.Output.Records, "written")
	// Output:
	// [SBAR] ||| [V_('weil'+NP/1),1] [V_(NP+V/2+1),2] ||| because [V_('weil'+NP/1),1] [V_(NP+V/2+1),2] ||| 0.22 0.36
	// [V_(NP+V/2+1)] ||| [NP,1] [V,2] ||| [V,2] [NP,1] ||| 0 0
	// [V_('weil'+NP/1)] ||| weil [NP,1] ||| [NP,1] ||| 0 0
	// 24 read, 3 written
}

func isShort(p transforms.Pair) bool { return len(p.Source) <= 5 }

func init() { beam.RegisterFunction(isShort) }

func ExampleExtract() {
	corpus := transforms.Input{
		Paths:      []string{"../examples/corpus.align"},
		Alignments: transforms.AlignmentOptions{Source: "../examples/corpus.de", Target: "../examples/corpus.en"},
	}
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		source, err := job.Open(ctx, corpus, transforms.Reading{})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-"})
		if err != nil {
			return err
		}
		s := job.Scope()
		pairs, err := transforms.ReadPairBatches(s, source)
		if err != nil {
			return err
		}
		rules, _, err := transforms.Extract(ctx, s, transforms.Filter(s, isShort, pairs), transforms.ExtractOptions{}, out)
		if err != nil {
			return err
		}
		return transforms.WriteRules(s, rules, out, nil)
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// [X] ||| [X,1] [X,2] ||| [X,1] [X,2]
	// [X] ||| [X,1] [X,2] ||| [X,1] [X,2]
	// [X] ||| [X,1] [X,2] ||| [X,1] [X,2]
	// [X] ||| [X,1] [X,2] ||| [X,1] [X,2]
	// [X] ||| wir ||| we
	// [X] ||| lesen ||| read
	// [X] ||| den ||| the
	// [X] ||| Antrag ||| motion
	// [X] ||| . ||| .
}

// labelFn keeps the rules whose left-hand side is Label.
type labelFn struct{ Label string }

func (fn *labelFn) ProcessElement(batch transforms.Batch[transforms.Rule]) transforms.Batch[transforms.Rule] {
	return batch.Keep(func(r transforms.Rule) bool { return string(r.LHS()) == fn.Label })
}

func init() { beam.RegisterDoFn(&labelFn{}) }

func ExampleCollection_Batches() {
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		rules, err := openRules(ctx, job, grammar)
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-"})
		if err != nil {
			return err
		}
		s := job.Scope()
		batches := beam.ParDo(s, &labelFn{Label: "PP"}, rules.Batches(s))
		return transforms.WriteRules(s, rules.With(s, batches), out, nil)
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// [PP] ||| in [NE,1] ||| in [NE,1] ||| 0.22 0.22
	// [PP] ||| [NP,1] zufolge ||| according to [NP,1] ||| 0.36 1.39
}

// This example finds the file and line of each rule of rank 6. It passes a closure to Filter, so it
// works only on the direct runner.
func ExampleCollection_Locate() {
	var places sync.Map
	note := func(r transforms.Rule) bool {
		if len(r.Permutation()) == 6 {
			places.Store(r.Place(), true)
		}
		return true
	}
	var rules transforms.Rules
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) (err error) {
		if rules, err = openRules(ctx, job, grammar); err == nil {
			transforms.Filter(job.Scope(), note, rules)
		}
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	for place := range places.Range {
		location, err := rules.Locate(place.(transforms.Place))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(location.File, location.Line)
	}
	// Output: ../examples/de-en.grammar 24
}

func ExampleRun_rejects() {
	options := transforms.RunOptions{Stdin: strings.NewReader("2 1\n1 1\n1 2 3\n")}
	var summary schemas.Summary
	err := transforms.Run(context.Background(), options, func(ctx context.Context, job *transforms.Job) error {
		rules, err := openRules(ctx, job, transforms.Input{Paths: []string{"-"}})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-"})
		if err != nil {
			return err
		}
		return transforms.WriteRules(job.Scope(), rules, out, &summary)
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Records, "accepted,", summary.Rejected, "rejected:", summary.FirstRejects[0])
	// Output:
	// 2 1
	// 1 2 3
	// 2 accepted, 1 rejected: (standard input):2: position 1 is repeated
}

func ExampleRun_errors() {
	err := transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		_, err := openRules(ctx, job, transforms.Input{Paths: []string{"absent.parquet"}})
		return err
	})
	if _, ok := errors.AsType[*transforms.OptionError](err); ok {
		fmt.Println("the options are wrong")
	} else if errors.Is(err, fs.ErrNotExist) {
		fmt.Println("a file is missing")
	}
	// Output: a file is missing
}

func isReviewed(r transforms.Rule) bool {
	reviewed, _ := r.Column("reviewed")
	return reviewed == true
}

func init() { beam.RegisterFunction(isReviewed) }

func ExampleRule_Column() {
	dir, err := os.MkdirTemp("", "rulefold")
	if err != nil {
		log.Fatal(err)
	}
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
		Lang        string  `parquet:"lang"`
		Reviewed    bool    `parquet:"reviewed"`
	}
	table := transforms.Input{Paths: []string{filepath.Join(dir, "rules.parquet")}}
	if err := parquet.WriteFile(table.Paths[0], []row{
		{[]int32{2, 4, 1, 3}, "de", true}, {[]int32{2, 1}, "de", true}, {[]int32{1, 2}, "fr", true}, {[]int32{3, 1, 4, 2}, "fr", false},
	}); err != nil {
		log.Fatal(err)
	}

	var analysis *schemas.RuleAnalysis
	err = transforms.Run(context.Background(), transforms.RunOptions{}, func(ctx context.Context, job *transforms.Job) error {
		source, err := job.Open(ctx, table, transforms.Reading{GroupBy: []string{"lang"}})
		if err != nil {
			return err
		}
		s := job.Scope()
		rules, err := transforms.ReadRuleBatches(s, source)
		if err != nil {
			return err
		}
		searched, err := transforms.Search(s, transforms.Filter(s, isReviewed, rules), transforms.SearchOptions{})
		if err != nil {
			return err
		}
		analysis = transforms.TallyRules(s, searched)
		return nil
	})
	if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
	for _, group := range analysis.Groups {
		fmt.Println(group.Key["lang"], "by rank:", group.Result.Rank, "binarizable:", group.Result.Binarizable)
	}
	// Output:
	// de by rank: map[2:1 4:1] binarizable: 1
	// fr by rank: map[2:1] binarizable: 1
}

func ExampleParseRule() {
	rule, err := transforms.ParseRule("[NP] ||| [NP,1] de [NN,2] ||| [NP,1] 's [NN,2] ||| 0.7", transforms.Input{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rule.LHS, rule.Target[1].Text, rule.Permutation(), rule.Scores()[0].Log)

	line, _, err := transforms.FormatRule(rule, "moses")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(line)
	// Output:
	// NP 's (1,2) -0.7
	// [X][NP] de [X][NN] [X] ||| [X][NP] &apos;s [X][NN] [NP] ||| 0.4965853037914095 ||| 0-0 2-2
}

func ExampleParsePair() {
	pair, err := transforms.ParsePair("neko mo ||| cats too ||| 0-0 1-1", transforms.Input{})
	if err != nil {
		log.Fatal(err)
	}
	line, err := transforms.FormatPair(pair, "jsonl")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(line)
	// Output: {"src_words":["neko","mo"],"tgt_words":["cats","too"],"alignment":[[0,0],[1,1]]}
}

func ExampleParseProduction() {
	production, err := transforms.ParseProduction("A_2 -> B_2 C : <x1.1 x2.1, x1.2> 3", transforms.Input{})
	if err != nil {
		log.Fatal(err)
	}
	line, err := transforms.FormatProduction(production, "rcg")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(production.FanOut(), line)
	// Output: 2 C:3 A2([0][1],[2]) --> B2([0],[2]) C1([1])
}

// Every block of Go on the library page must come from a runnable example. Indentation is ignored,
// because the page may indent its code less than the source files do.
func TestLibraryPageShowsCodeThatRuns(t *testing.T) {
	unindented := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return regexp.MustCompile(`(?m)^\t+`).ReplaceAllString(string(text), "")
	}
	code := unindented("example_test.go") + unindented("../examples/reorderings/main.go")
	blocks := regexp.MustCompile("(?s)```go(\n.*?)```").FindAllStringSubmatch(unindented("../docs/reference/library.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no Go")
	}
	for _, block := range blocks {
		if !strings.Contains(code, block[1]) {
			t.Errorf("no example has:%s", block[1])
		}
	}
}
