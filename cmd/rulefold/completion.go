package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

// choices are what a shell offers for the flags that take no file.
var choices = map[string][]string{
	"base":             {"0", "1"},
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
	"objective":        {"parse", "3gram-target", "3gram-source"},
	"runner":           {"direct", "flink", "dataflow", "prism"},
	"scores":           {"probability", "cost", "log"},
	"search":           {"enlarged", "original"},
	"to":               pipelines.Formats(),
	"tree-side":        {"source", "target"},
}

// addCompletion gives the root its completion command, once it has all the others.
func addCompletion(root *cobra.Command) {
	for _, cmd := range root.Commands() {
		for name, values := range choices {
			// This fails only for a flag that the command lacks.
			_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
		}
	}
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Example = `  rulefold completion bash > ~/.local/share/bash-completion/completions/rulefold
  rulefold completion fish > ~/.config/fish/completions/rulefold.fish`
}
