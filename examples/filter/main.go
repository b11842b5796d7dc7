// Filter is a Beam pipeline of its own, made of rulefold's transforms and Beam's. It keeps
// the rules of a grammar that are cheap enough to parse with, and lists the others.
//
//	go run ./examples/filter examples/de-en.grammar cheap.txt costly.txt
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local" // for textio
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/textio"
	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// budget is the greatest power of a sentence's length that parsing with a rule may take.
const budget = 8

func init() {
	register.Function3x0(sortRule)
	register.Function1x1(describeReject)
	register.Emitter1[string]()
}

func sortRule(a transforms.AnalyzedRule, cheap, costly func(string)) {
	for _, c := range a.Complexity {
		if cost := max(c.Optimal, c.Unproven); cost > budget {
			costly(fmt.Sprintf("O(n^%d): %s", cost, a.Rule.Text))
			return
		}
	}
	cheap(a.Rule.Text)
}

func describeReject(r schemas.Reject) string { return r.String() }

func filter(ctx context.Context, grammar, cheapPath, costlyPath string) error {
	parsing, err := strategy.ParseObjective("parse")
	if err != nil {
		return err
	}
	p, s := beam.NewPipelineWithRoot()
	rules, rejects, err := transforms.ReadRules(ctx, s, transforms.Input{Paths: []string{grammar}})
	if err != nil {
		return err
	}
	cheap, costly := beam.ParDo2(s, sortRule, transforms.AnalyzeRules(s, rules, parsing))
	textio.Write(s, cheapPath, cheap)
	textio.Write(s, costlyPath, beam.Flatten(s, costly, beam.ParDo(s, describeReject, rejects)))
	_, err = direct.Execute(ctx, p)
	return err
}

func main() {
	beam.Init()
	beamlog.SetLogger(&beamlog.Standard{Level: beamlog.SevWarn})
	if len(os.Args) != 4 {
		log.Fatal("usage: filter GRAMMAR CHEAP COSTLY")
	}
	if err := filter(context.Background(), os.Args[1], os.Args[2], os.Args[3]); err != nil {
		log.Fatal(err)
	}
}
