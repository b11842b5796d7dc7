package main

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A flagGroup is a heading in a command's help, with the flags that are listed under it.
type flagGroup struct {
	Title string
	Flags []*pflag.Flag
}

// sharedFlags sorts the flags that most commands have under headings, so that the flags that are
// particular to a command stand out at the top of its help.
var sharedFlags = []struct {
	title string
	names []string
}{
	{"Flags for making a grammar fit to decode with", []string{"max-rank", "filter", "min-count", "top", "top-by", "drop-unary-cycles", "features", "glue"}},
	{"Flags for reading files", []string{"format", "column", "base", "encoding"}},
	{"Flags for sentence pairs", []string{"source", "target", "bitext", "trees", "source-trees", "tree-side", "links", "swap", "keys"}},
	{"Flags for running the job", []string{"json", "overwrite", "resume", "rejects", "allow-rejects", "result", "dry_run", "runner", "temp_location"}},
}

// flagGroups returns the visible flags of cmd: first its own, titled "Flags", and then the shared
// ones. It leaves out empty groups, and --help.
func flagGroups(cmd *cobra.Command) []flagGroup {
	groups := []flagGroup{{Title: "Flags"}}
	groupOf := map[string]int{}
	for _, shared := range sharedFlags {
		for _, name := range shared.names {
			groupOf[name] = len(groups)
		}
		groups = append(groups, flagGroup{Title: shared.title})
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		g := &groups[groupOf[f.Name]]
		if f.Name == "glue" && f.Value.Type() == "bool" { // This is the decoder's own flag of that name.
			g = &groups[0]
		}
		if !f.Hidden && f.Name != "help" {
			g.Flags = append(g.Flags, f)
		}
	})
	return slices.DeleteFunc(groups, func(g flagGroup) bool { return len(g.Flags) == 0 })
}

// Usages returns the group's flags and their descriptions, wrapped to fit the terminal.
func (g flagGroup) Usages() string {
	width := 100
	if columns, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && columns > 0 {
		width = min(width, columns)
	}
	var f pflag.FlagSet
	for _, flag := range g.Flags {
		f.AddFlag(flag)
	}
	return f.FlagUsagesWrapped(width)
}

// usageTemplate differs from cobra's in that it groups the flags and ends with the examples, which
// are then what remains on the screen.
const usageTemplate = `{{if .Runnable}}Usage:
  {{.UseLine}}{{if .Aliases}}

Aliases:
  {{.NameAndAliases}}{{end}}

{{end}}{{if .HasAvailableSubCommands}}Commands:{{range .Commands}}{{if .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}

{{end}}{{range .Commands}}{{if .IsAdditionalHelpTopicCommand}}Help topic:
  {{rpad .Name .NamePadding}} {{.Short}}; see 'rulefold help {{.Name}}'

{{end}}{{end}}{{range flagGroups .}}{{.Title}}:
{{.Usages}}
{{end}}Examples{{if usesSamples .}} (run 'rulefold examples' first, to get the sample files){{end}}:
{{.Example}}
`

// addHelp lays out the help of root and of every command below it.
func addHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("flagGroups", flagGroups)
	cobra.AddTemplateFunc("usesSamples", func(cmd *cobra.Command) bool {
		return strings.Contains(cmd.Example, " examples/") && !strings.Contains(cmd.Example, "rulefold examples")
	})
	root.SetUsageTemplate(usageTemplate)
	root.SetHelpTemplate("{{or .Long .Short | trimTrailingWhitespaces}}\n\n{{.UsageString}}")

	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Long = "Help describes a command and its flags, or a help topic."
	help.Example = `  # Describe a command.
  rulefold help binarize

  # List the flags for Flink and Dataflow.
  rulefold help cluster`
}
