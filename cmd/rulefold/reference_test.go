package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// TestCommandReferenceIsCurrent compares the command reference with the help texts that it is
// generated from. "make docs" runs it with UPDATE_SCRIPTS set, which rewrites the page instead.
func TestCommandReferenceIsCurrent(t *testing.T) {
	const path = "../../docs/reference/commands.md"
	want := commandReference(rootCommand())
	if os.Getenv("UPDATE_SCRIPTS") != "" {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf(`%s differs from the help texts; run "make docs" (%v)`, path, err)
	}
}

// commandReference returns the help of every command as one page of Markdown. A flag that
// commands share is described once, at the end.
func commandReference(root *cobra.Command) string {
	var page strings.Builder
	page.WriteString("<!-- Generated from the help texts in cmd/rulefold by \"make docs\". Do not edit. -->\n\n# Commands and flags\n\n")
	page.WriteString("This page has the same text as `rulefold --help` and `rulefold COMMAND --help`. Its examples use\nthe sample files that `rulefold examples` writes.\n\n")
	commands := slices.DeleteFunc(slices.Clone(root.Commands()), func(cmd *cobra.Command) bool { return cmd.Name() == "help" })
	page.WriteString("| Command | Purpose |\n| --- | --- |\n")
	for _, cmd := range commands {
		fmt.Fprintf(&page, "| [`%s`](#%s) | %s |\n", strings.TrimPrefix(invocation(cmd), "rulefold "), anchor(invocation(cmd)), cmd.Short)
	}

	shared := map[string]*pflag.Flag{}
	for _, cmd := range append([]*cobra.Command{root}, commands...) {
		fmt.Fprintf(&page, "\n## %s\n\n", invocation(cmd))
		if cmd.Runnable() && cmd != root {
			fmt.Fprintf(&page, "```text\n%s\n```\n\n", cmd.UseLine())
		}
		if len(cmd.Aliases) > 0 {
			fmt.Fprintf(&page, "`rulefold %s` is another name for this command.\n\n", cmd.Aliases[0])
		}
		writeDescription(&page, cmd.Long)
		for _, g := range flagGroups(cmd) {
			if g.Title == "Flags" {
				writeFlags(&page, g.Flags)
				page.WriteString("\n")
				continue
			}
			var names []string
			for _, f := range g.Flags {
				shared[f.Name] = f
				names = append(names, "`--"+f.Name+"`")
			}
			fmt.Fprintf(&page, "[%s](#%s): %s.\n\n", g.Title, anchor(g.Title), strings.Join(names, ", "))
		}
		fence := "sh"
		if cmd.IsAdditionalHelpTopicCommand() { // Its examples need a cluster.
			fence = "sh not-run"
		}
		fmt.Fprintf(&page, "```%s\n%s\n```\n", fence, unindent(cmd.Example))
	}
	for _, group := range sharedFlags {
		fmt.Fprintf(&page, "\n## %s\n\n", group.title)
		var flags []*pflag.Flag
		for _, name := range group.names {
			flags = append(flags, shared[name])
		}
		writeFlags(&page, flags)
	}
	return page.String()
}

// invocation returns the words that run a command, or that show a help topic.
func invocation(cmd *cobra.Command) string {
	if cmd.IsAdditionalHelpTopicCommand() {
		return "rulefold help " + cmd.Name()
	}
	return cmd.CommandPath()
}

func anchor(heading string) string { return strings.ReplaceAll(strings.ToLower(heading), " ", "-") }

func unindent(text string) string { return regexp.MustCompile(`(?m)^  `).ReplaceAllString(text, "") }

// asCode puts the commands and flags that a help text names in code font.
func asCode(text string) string {
	text = regexp.MustCompile(`'(rulefold [^']*|make worker)'`).ReplaceAllString(text, "`$1`")
	parts := strings.Split(text, "`")
	for i := 0; i < len(parts); i += 2 {
		parts[i] = regexp.MustCompile(`--[a-z][\w=-]*|\B-o\b`).ReplaceAllString(parts[i], "`$0`")
	}
	return strings.Join(parts, "`")
}

// writeDescription writes a help text. An indented paragraph is a list whose columns must line up.
func writeDescription(page *strings.Builder, text string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if strings.HasPrefix(paragraph, "  ") {
			fmt.Fprintf(page, "```text\n%s\n```\n\n", unindent(paragraph))
		} else {
			fmt.Fprintf(page, "%s\n\n", asCode(paragraph))
		}
	}
}

func writeFlags(page *strings.Builder, flags []*pflag.Flag) {
	page.WriteString("| Flag | Meaning |\n| --- | --- |\n")
	for _, f := range flags {
		// Split pflag's own line for the flag, so that the default appears just as it does in the help.
		var alone pflag.FlagSet
		alone.AddFlag(f)
		name, usage, _ := strings.Cut(strings.TrimSpace(alone.FlagUsages()), "   ")
		usage = strings.ReplaceAll(asCode(strings.TrimSpace(usage)), "|", `\|`)
		fmt.Fprintf(page, "| `%s` | %s. |\n", name, strings.ToUpper(usage[:1])+usage[1:])
	}
}
