package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/transforms"
)

const (
	wanted = "[S] ||| [A,1] [B,2] [C,3] [D,4] ||| [B,2] of [D,4] [A,1] [C,3] ||| 0.5\n"
	others = `[S] ||| [A,1] de [B,2] ||| [B,2] of [A,1] ||| 0.5
[S] ||| de ||| of ||| 0.5
[S] ||| [A,1] [B,2] [C,3] [D,4] ||| [B,2] often [D,4] [A,1] [C,3] ||| 0.5
[S] ||| [A,1] of [B,2] [C,3] [D,4] ||| [B,2] [D,4] [A,1] [C,3] ||| 0.5
[S] ||| [of,1] ||| [of,1] ||| 0.5
`
	tables = `Figure 12: rules by rank
rank      rules  non-binarizable
   0          1                0
   2          1                0
   4          1                1

Table 4: non-binarizable rules by the k of O(n^k)
objective       k    optimal   unproven    cky-min
parse           8          1          0          1
3gram-target   11          1          0          1
3gram-source   11          1          0          1
`
)

func convert(t *testing.T, options transforms.RunOptions, from string, to transforms.OutputOptions) {
	t.Helper()
	err := transforms.Run(t.Context(), options, func(ctx context.Context, job *transforms.Job) error {
		source, err := job.Open(ctx, transforms.Input{Paths: []string{from}}, transforms.Reading{})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, to)
		if err != nil {
			return err
		}
		rules, err := transforms.ReadRuleBatches(job.Scope(), source)
		if err != nil {
			return err
		}
		return transforms.WriteRules(job.Scope(), rules, out, nil)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestAnalyze(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("grammar", []byte(others+wanted), 0o666); err != nil {
		t.Fatal(err)
	}
	convert(t, transforms.RunOptions{}, "grammar", transforms.OutputOptions{Path: "rules.parquet"})

	analysis, err := analyze(t.Context(), transforms.RunOptions{}, "of", "rules.parquet", "out.parquet")
	if err != nil {
		t.Fatal(err)
	}
	var printed, written strings.Builder
	printTables(&printed, analysis)
	if printed.String() != tables {
		t.Errorf("printed:\n%s", &printed)
	}
	convert(t, transforms.RunOptions{Stdout: &written}, "out.parquet", transforms.OutputOptions{Path: "-"})
	if written.String() != wanted {
		t.Errorf("wrote:\n%s", &written)
	}

	analysis, err = analyze(t.Context(), transforms.RunOptions{}, "absent", "rules.parquet", "none.parquet")
	if err != nil || analysis.Records != 0 {
		t.Errorf("for a word that no rule has, got %+v, %v", analysis, err)
	}
}

func TestEscapedWord(t *testing.T) {
	moses := strings.NewReader("des [X] ||| it&apos;s [X] ||| 0.5 0.5 ||| 0-0 ||| 3 3 3\n")
	analysis, err := analyze(t.Context(), transforms.RunOptions{Stdin: moses}, "it's", "-", t.TempDir()+"/out.parquet")
	if err != nil || analysis.Records != 1 {
		t.Errorf("got %+v, %v", analysis, err)
	}
}
