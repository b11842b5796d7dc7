package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestEveryCommandHasExamplesThatItAccepts(t *testing.T) {
	word := regexp.MustCompile(`'[^']*'|\S+`)
	for _, cmd := range rootCommand().Commands() {
		if !cmd.IsAdditionalHelpTopicCommand() && !strings.Contains(cmd.Example, "rulefold "+cmd.Name()+" ") {
			t.Errorf("%s has no example", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			found, args, err := rootCommand().Find(word.FindAllString(line, -1)[1:])
			if err == nil {
				err = found.ParseFlags(args)
			}
			if err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestFlagsAgreeAcrossCommands(t *testing.T) {
	first := map[string]*pflag.Flag{}
	for _, cmd := range rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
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
