package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// TestHelpEndsWithTwoExamples checks that the examples are there and that their flags parse.
// TestManual runs them, since they are also in the command reference.
func TestHelpEndsWithTwoExamples(t *testing.T) {
	word := regexp.MustCompile(`'[^']*'|\S+`)
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		var help strings.Builder
		cmd.SetOut(&help)
		if err := cmd.Help(); err != nil || !strings.HasSuffix(help.String(), ":\n"+cmd.Example+"\n") {
			t.Errorf("the help of %s does not end with its examples (%v):\n%s", cmd.Name(), err, &help)
		}
		examples := strings.Split(cmd.Example, "\n\n")
		if len(examples) != 2 {
			t.Errorf("%s has %d examples", cmd.Name(), len(examples))
		}
		for _, example := range examples {
			if !cmd.IsAdditionalHelpTopicCommand() && !strings.Contains(example, "\n  "+cmd.CommandPath()) {
				t.Errorf("this example does not run %s:\n%s", cmd.Name(), example)
			}
			joined := strings.ReplaceAll(example, "\\\n", "")
			for _, line := range regexp.MustCompile(`(?m)^  rulefold [^|&>\n]*`).FindAllString(joined, -1) {
				found, args, err := rootCommand().Find(word.FindAllString(line, -1)[1:])
				if err == nil {
					found.InitDefaultHelpFlag()
					err = found.ParseFlags(args)
				}
				if err != nil {
					t.Errorf("%s: %v", line, err)
				}
			}
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(rootCommand())
}

func TestFlagsAgreeAcrossCommands(t *testing.T) {
	first := map[string]*pflag.Flag{}
	for _, cmd := range rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if cmd.Name() == "decode" && f.Name == "glue" {
				return // It turns glue on or off, whereas the other commands write glue rules to a file.
			}
			if first[f.Name] == nil {
				first[f.Name] = f
			}
			if g := first[f.Name]; f.Value.Type() != g.Value.Type() || f.Shorthand != g.Shorthand || f.DefValue != g.DefValue {
				t.Errorf("%s has a --%s unlike another command's", cmd.Name(), f.Name)
			}
		})
	}
	for name, values := range choices {
		if f := first[name]; f == nil || !slices.ContainsFunc(values, func(v string) bool { return strings.Contains(f.Usage, v) }) {
			t.Errorf("the choices for --%s are not those of any flag", name)
		}
	}
}
