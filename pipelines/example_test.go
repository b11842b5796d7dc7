package pipelines_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/rulefold/rulefold/pipelines"
)

func ExampleAnalyze() {
	a, err := pipelines.Analyze(context.Background(), pipelines.AnalyzeOptions{
		Input: pipelines.InputOptions{Paths: []string{"-"}},
		Run:   pipelines.RunOptions{Stdin: strings.NewReader("1 2 3\n2 1 3\n2 4 1 3\n2 4 1 3\n")},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Rules.Binarizable, "of", a.Rules.Records, "are binarizable")
	fmt.Println("the others, by parsing complexity:", a.Rules.Complexity["parse"].Optimal)
	// Output:
	// 2 of 4 are binarizable
	// the others, by parsing complexity: map[8:2]
}

func ExampleExplain() {
	e, err := pipelines.Explain(context.Background(), pipelines.ExplainOptions{Text: "2,5,4,1,3"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Tree, e.Complexity["3gram-target"].Optimal)
	// Output: (2,4,1,3){2,<5,4>,1,3} 11
}
