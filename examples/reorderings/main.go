// Reorderings is an example of a pipeline built with rulefold's transforms. It selects the rules
// whose target side contains WORD, and shows how they reorder their nonterminals. It prints Figure
// 12 and Table 4 of Huang et al. (2009) for those rules, and writes the non-binarizable ones to
// OUT.parquet.
//
// Usage:
//
//	reorderings [runner flags] WORD RULES.parquet OUT.parquet
package main

import (
	"bytes"
	"context"
	"flag"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// wordOption names the pipeline option that carries the word to the workers. A closure cannot carry
// it, because a worker looks a function up by name. A DoFn with the word in a field would also
// work, but would use only one core on the direct runner.
const wordOption = "reorderings_word"

// escapable lists the characters that at least one rule format escapes.
const escapable = `&<>'"[]|()\`

func init() {
	beam.RegisterFunction(keepWithWord)
	beam.RegisterFunction(nonBinarizable)
}

// keepWithWord keeps the rules whose target side contains the word. It takes a whole batch so that
// it reads the option once per batch, because each read takes a lock.
func keepWithWord(batch transforms.Batch[transforms.Rule]) transforms.Batch[transforms.Rule] {
	word := beam.PipelineOptions.Get(wordOption)
	// Words is slow, so first look for the word in the raw text. Look only for the part before any
	// punctuation, which may be escaped: Moses writes 's as &apos;s.
	letters := []byte(word)
	if i := strings.IndexAny(word, escapable); i >= 0 {
		letters = letters[:i]
	}
	return batch.Keep(func(r transforms.Rule) bool {
		if !bytes.Contains(r.Target(), letters) {
			return false
		}
		_, target := r.Words()
		return slices.Contains(target, word)
	})
}

func nonBinarizable(r transforms.Rule) bool { return r.BranchingFactor() > 2 }

func analyze(ctx context.Context, options transforms.RunOptions, word, inPath, outPath string) (*schemas.RuleAnalysis, error) {
	beam.PipelineOptions.Set(wordOption, word)
	var analysis *schemas.RuleAnalysis
	err := transforms.Run(ctx, options, func(ctx context.Context, job *transforms.Job) error {
		source, err := job.Open(ctx, transforms.Input{Paths: []string{inPath}}, transforms.Reading{})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: outPath})
		if err != nil {
			return err
		}
		s := job.Scope()
		rules, err := transforms.ReadRuleBatches(s, source)
		if err != nil {
			return err
		}
		kept := transforms.Factor(s, transforms.Map(s, keepWithWord, rules))
		searched, err := transforms.Search(s, kept, transforms.SearchOptions{})
		if err != nil {
			return err
		}
		analysis = transforms.TallyRules(s, searched)
		return transforms.WriteRules(s, transforms.Filter(s, nonBinarizable, kept), out, nil)
	})
	return analysis, err
}

func main() {
	options := transforms.Init()
	stderr := log.New(os.Stderr, "", 0)
	if flag.NArg() != 3 {
		stderr.Fatal("usage: reorderings [runner flags] WORD RULES.parquet OUT.parquet")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	analysis, err := analyze(ctx, options, flag.Arg(0), flag.Arg(1), flag.Arg(2))
	stop()
	if err != nil {
		stderr.Fatal(err)
	}
	printTables(os.Stdout, analysis)
	if analysis.Rejected > 0 {
		stderr.Printf("bad records: %d, kept in %s", analysis.Rejected, analysis.RejectsFile)
	}
}
