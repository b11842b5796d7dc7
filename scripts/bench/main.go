// Bench measures rulefold's speed and memory use, and prints Markdown tables for
// docs/performance.md. Run it with "make bench".
//
// The last table lists the targets, and whether each was met. A speed target is a ratio to a
// baseline that is measured in the same run on the same cores, so that it depends little on the
// machine's speed.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

var benchmarks = []struct {
	name string
	run  func(*suite, context.Context) error
}{
	{"composed", (*suite).extractComposed},
	{"hiero", (*suite).extractHiero},
	{"memory", (*suite).memory},
	{"alignment-memory", (*suite).alignmentMemory},
	{"rewrite-memory", (*suite).rewriteMemory},
	{"tables", (*suite).tables},
	{"parquet", (*suite).parquet},
	{"text", (*suite).text},
	{"example", (*suite).example},
	{"row-group", (*suite).rowGroup},
	{"gzip", (*suite).gzipped},
	{"earlier", (*suite).earlier},
	{"alignments", (*suite).alignments},
	{"extract", (*suite).extract},
	{"binarize", (*suite).binarize},
	{"decode", (*suite).decode},
	{"cores", (*suite).cores},
	{"flink", (*suite).flink},
	{"submitter", (*suite).submitter},
	{"requests", (*suite).requests},
	{"links", (*suite).links},
	{"factor", (*suite).factor},
	{"search", (*suite).search},
	{"reduction", (*suite).reduction},
	{"treebanks", (*suite).treebanks},
	{"markov", (*suite).markov},
	{"chart", (*suite).chart},
	{"aligner", (*suite).aligner},
	{"beam", (*suite).beam},
	{"guide", (*suite).guide},
	{"multitrees", (*suite).multitrees},
}

func main() {
	log.SetFlags(0)
	var s suite
	flag.StringVar(&s.dir, "dir", ".bench", "folder for generated inputs")
	flag.StringVar(&s.binary, "binary", "bin/rulefold", "the rulefold binary to measure")
	flag.StringVar(&s.python, "python", "python3", "interpreter for the Python baselines")
	flag.StringVar(&s.scripts, "scripts", "scripts", "folder of the Python baselines")
	flag.StringVar(&s.corpora, "corpora", os.Getenv("RULEFOLD_CORPORA"), "folder of public corpora")
	flag.StringVar(&s.parsed, "parsed", "", `folder of parsed and aligned corpora, written by "make corpora"`)
	pattern := flag.String("run", "", "run only the benchmarks that match this regular expression")
	flag.Parse()

	chosen, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatal(err)
	}
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	for _, b := range benchmarks {
		if !chosen.MatchString(b.name) {
			continue
		}
		if err := b.run(&s, context.Background()); errors.Is(err, errNoCorpora) || errors.Is(err, errNoEarlier) || errors.Is(err, parsed.ErrMissing) {
			s.targets = append(s.targets, table.Row{b.name, "", "", "NOT RUN: " + err.Error()})
		} else if err != nil {
			log.Fatalf("%s: %v", b.name, err)
		}
	}
	s.table("Targets", append([]table.Row{{"figure", "target", "measured", "verdict"}}, s.targets...))
}
