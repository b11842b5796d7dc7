package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate --records N -o OUTPUT",
		Short: "Write synthetic rules for tests and benchmarks",
		Long: `Generate writes synthetic rules in the Hiero format. Their words mean nothing,
but their reorderings follow the grammar that Huang et al. (2009) measured: 99.7%
of the rules are binarizable, 86.8% are monotone, and a few are long and hard.

The same flags always give the same rules, on any machine.`,
		Example: `  # Write 10,000 rules as Parquet.
  rulefold generate --records 10000 --seed 7 -o synthetic.parquet

  # Print five permutations of rank 8 that cannot be factored at all.
  rulefold generate --records 5 --rank 8 --simple --to permutation -o -`,
		Args: cobra.NoArgs,
	}
	var o pipelines.GenerateOptions
	f := cmd.Flags()
	f.Int64Var(&o.Records, "records", 0, "`number` of rules to write (required)")
	f.Uint64Var(&o.Seed, "seed", 1, "seed for the random generator, a whole `number`")
	f.IntVar(&o.Rank, "rank", 0, "give every rule this `rank`, with a permutation drawn uniformly at random")
	f.BoolVar(&o.Simple, "simple", false, "with --rank, draw only simple permutations, which cannot be factored")
	f.BoolVar(&o.Bare, "bare", false, "write only the permutations, without labels, words or scores")
	outputFlags(f, &o.Output)
	c := newConsole(f)
	runFlags(f, &o.Run)
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case !f.Changed("records"):
			return errors.New("--records is required")
		case f.Changed("rank") && o.Rank == 0:
			return errors.New("--rank must be at least 1")
		}
		return c.finish(pipelines.Generate(cmd.Context(), o))
	}
	return cmd
}
