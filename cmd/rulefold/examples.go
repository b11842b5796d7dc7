package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/examples"
	"github.com/rulefold/rulefold/internal/format/wording"
)

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "examples [FOLDER]",
		Short: "Write the sample files that the manual and these help pages use",
		Long: `Examples writes eight small, synthetic files to try rulefold on: a German-English
grammar, six sentence pairs with their word alignment and parse trees, a language
model and weights to decode with, and a treebank of two sentences.

The files go into FOLDER, which is ./examples by default. No file is ever
replaced, and running the command twice is harmless.`,
		Example: `  # Write the files into ./examples, where the manual expects them.
  rulefold examples

  # Write them into another folder.
  rulefold examples samples`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			paths, err := examples.Write(append(args, "examples")[0])
			if err != nil {
				return failure{err}
			}
			fmt.Println("The sample files are:", wording.Escape(strings.Join(paths, " ")))
			return nil
		},
	}
}
