package transforms

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// addSentences adds sentence pairs that need no links to the source. If gold is set, it is read as
// a file of alignments whose sentences come from the last input.
func (s *Source) addSentences(ctx context.Context, o Input, gold string) error {
	wants := input.Wants{Kind: record.Alignments, Whole: true, Parsed: true}
	a := &o.Alignments
	if len(o.Paths) == 0 && a.Bitext != "" {
		o.Paths, a.Bitext = []string{a.Bitext}, ""
	}
	scored := Input{Paths: []string{gold}, Encoding: o.Encoding, Rejects: o.Rejects, Alignments: *a}
	switch last := len(o.Paths) - 1; {
	case gold == "" && last < 0 && a.Source != "":
		o.Paths, wants.Sentences, a.Source = []string{a.Source}, true, ""
	case gold == "" || last < 0:
	case o.Paths[last] == gold:
		scored.Format, scored.Column = o.Format, o.Column
		o.Paths, o.Alignments = o.Paths[:last], AlignmentOptions{}
	case a.Source+a.Target+a.Bitext != "":
		return usage.Errorf("--gold takes its sentences either from the last input or from parallel files such as --source and --target, not from both")
	default:
		scored.Alignments.Bitext = o.Paths[last]
		o.Paths, o.Alignments = o.Paths[:last], AlignmentOptions{}
	}
	if gold == "" || len(o.Paths) > 0 {
		unlinked := wants
		unlinked.Unlinked = true
		if err := s.add(ctx, o, unlinked); err != nil {
			return err
		}
	}
	if s.firstGold = len(s.paths); gold != "" {
		if err := s.add(ctx, scored, wants); err != nil {
			return err
		}
		if s.listed(len(s.starts) - 1)[0].File.Pairs.Base == record.UnknownBase {
			return cmp.Or(s.requireWords(), errUnknownBase(gold))
		}
	}
	return s.requireWords()
}

// addGuides adds the input of Kuhn's parser to the source: the treebank of multitrees, if any, and
// the aligned pairs. The argument format is the format of the grammar, or "" if there is none.
func (s *Source) addGuides(ctx context.Context, in Input, o ModelOptions, format string) error {
	hasRules := format != "" && format != record.FlatFormat
	if o.Bank != "" {
		if hasRules {
			return usage.Errorf("--bank applies only to the flat model, but %s is a grammar of rules", o.Grammar.Path)
		}
		bank := Input{Paths: []string{o.Bank}, Format: alignfmt.Multitrees.Name, Encoding: in.Encoding, Rejects: in.Rejects}
		if err := s.add(ctx, bank, input.Wants{Kind: record.Alignments, Whole: true}); err != nil || len(in.Paths) == 0 && len(usage.Flags(in.Alignments)) == 0 {
			return err
		}
	}
	if a := in.Alignments; a.SourceTags+a.TargetTags != "" && hasRules {
		return usage.Errorf("--source-tags and --target-tags apply only to a flat model; a grammar's rules match words, not tags")
	}
	if o.Guide.Unguided {
		return s.addSentences(ctx, in, "")
	}
	if err := s.add(ctx, in, input.Wants{Kind: record.Alignments, Whole: true, Parsed: true}); err != nil {
		return err
	}
	return cmp.Or(s.requireWords(), s.requireBase())
}
