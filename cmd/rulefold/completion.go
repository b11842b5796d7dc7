package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

// choices lists, by flag, the values that a shell offers for completion. For any other flag it
// offers file names.
var choices = map[string][]string{
	"base":             {"0", "1"},
	"binarization":     {"synchronous", "source"},
	"encoding":         {"latin1", "windows-1252", "euc-jp", "shift_jis", "euc-kr", "gb18030", "big5", "koi8-r", "utf-16le"},
	"environment_type": {"DOCKER", "PROCESS", "EXTERNAL", "LOOPBACK"},
	"format":           pipelines.Formats(),
	"links":            {"all", "sure"},
	"master":           {"auto", "source", "target"},
	"method":           {"synchronous", "source", "target"},
	"minimize":         {"fan-out", "complexity"},
	"names":            {"hash", "readable"},
	"non-binarizable":  {"factor", "keep", "drop", "fail", "lcfrs"},
	"model":            {"sitg", "flat"},
	"objective":        {"parse", "3gram-target", "3gram-source", "none"},
	"runner":           {"direct", "flink", "dataflow", "prism"},
	"scores":           {"probability", "cost", "log"},
	"search":           {"enlarged", "original"},
	"to":               pipelines.Formats(),
	"tree-side":        {"source", "target"},
}

// addCompletion adds the completion command. Call it after the other commands have been added.
func addCompletion(root *cobra.Command) {
	for _, cmd := range root.Commands() {
		for name, values := range choices {
			// This fails only for a flag that the command lacks.
			_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
		}
	}
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Short = "Print a script that lets a shell complete commands and flags"
	completion.Long = `Completion prints a script that lets your shell complete rulefold's commands, flags
and their values. 'rulefold completion SHELL --help' says how to install it.`
	completion.Example = `  # Save the script for bash. Load it with: source rulefold.bash
  rulefold completion bash > rulefold.bash

  # Show how to install the script for zsh.
  rulefold completion zsh --help`
	for _, shell := range completion.Commands() {
		shell.Example = fmt.Sprintf(`  # Print the script.
  rulefold completion %[1]s

  # Save a script that offers the names of flags without their descriptions.
  rulefold completion %[1]s --no-descriptions > completion.%[1]s`, shell.Name())
	}
}
