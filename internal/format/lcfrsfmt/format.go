// Package lcfrsfmt reads, writes and detects the text formats of LCFRS grammars (linear
// context-free rewriting systems), one line at a time.
//
// A [Format] comes from [Lookup], [ByExtension] or [Detect]. Its [Parser] turns a line into one
// [Entry] for each production, and [Format.Append] does the reverse. A [Survey] checks whether a
// whole grammar is usable by the format's tool, which is the program that the format belongs to:
// disco-dop, treetools or rparse.
//
// A nonterminal derives a tuple of strings, called its components, and their number is its fan-out.
// Most formats add the fan-out to the label, as in VP_2. A lexical production rewrites a tag as one
// word. The tools keep these productions in a separate file, the lexicon.
package lcfrsfmt

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/catalog"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// MaxSymbols limits the total number of variables, terminals and components in a production. The
// largest productions in real treebanks have a few dozen.
const MaxSymbols = 1 << 18

var errTooLong = fmt.Errorf("the production has more symbols than the limit of %d", MaxSymbols)

// An Entry is a production with its weights. Its labels are independent of the format: escapes are
// undone, and the fan-out suffix is removed.
type Entry struct {
	lcfrs.Production
	// Count is the production's weight as it was written. Parsers divide it by the total for the
	// left-hand side. An empty Count means 1.
	Count string
	// Scores is a space-separated list of name=logarithm.
	Scores string
	// Headed is set if the line marked a child as the head. Which child it was is not stored.
	Headed bool

	Rival bool // see noteRival
}

// IsLexical reports whether the entry is a lexical production, which rewrites a tag as one word.
func (e *Entry) IsLexical() bool {
	return len(e.Symbols) == 1 && e.Symbols[0].Word != ""
}

// A Format is one way to write productions as lines of text.
type Format struct {
	// Name is the value of --format. Extension is the file extension that implies the format, if
	// any.
	Name, Extension string
	// Virtual is how the format's tool expects a label created by binarization to be marked. The
	// label is Virtual[0], the user's prefix, Virtual[1], the name, and Virtual[2].
	Virtual [3]string

	// tool is the program that the format belongs to, or nil. If there is one, lexical productions
	// go in a separate lexicon. lexiconSeparator is written there between one tag's count and the
	// next tag. If it is empty, the lexicon has no counts.
	tool             *tool
	lexiconSeparator string
	marking          marking
	// sign reports whether a line looks like this format, even if the line has errors.
	sign  func(line string) bool
	parse func(p *Parser, line string) error
	write func(f *Format, dst []byte, e *Entry, fanOuts []int) ([]byte, error)
}

// The formats, in the order of detection.
var formats = []*Format{Notation, RCG, Rparse, rparseBinary, discodop, Lexicon}

// String returns the format's name.
func (f *Format) String() string { return f.Name }

// Names returns the names of all formats.
func Names() []string { return catalog.Names(formats) }

// Lookup returns the format with the given name, or nil.
func Lookup(name string) *Format { return find(func(f *Format) bool { return f.Name == name }) }

// ByExtension returns the grammar format that the file extension ext implies, or nil.
func ByExtension(ext string) *Format {
	return find(func(f *Format) bool { return ext != "" && f.Extension == ext && f.Writable() })
}

func find(wanted func(*Format) bool) *Format {
	if i := slices.IndexFunc(formats, wanted); i >= 0 {
		return formats[i]
	}
	return nil
}

// Detect returns the format that most of a file's first lines are in, or nil.
func Detect(lines [][]byte) *Format {
	return find(func(f *Format) bool {
		signs, records := 0, 0
		for _, line := range lines {
			if text := scan.Trim(string(line)); f.sign(text) {
				signs, records = signs+1, records+1
			} else if !strings.HasPrefix(text, "#") {
				records++
			}
			if records-signs > len(lines)/2 {
				return false
			}
		}
		return signs > 0 && 2*signs >= records
	})
}

// Writable reports whether a grammar can be written in f.
func (f *Format) Writable() bool { return f.write != nil }

// HasLexicon reports whether lexical productions go in a file of their own.
func (f *Format) HasLexicon() bool { return f.tool != nil }

// Append appends the line for e, without a newline. If the format cannot express e, Append returns
// dst unchanged and an error, which does not include a file or line number.
func (f *Format) Append(dst []byte, e *Entry) (line []byte, err error) {
	if len(e.Symbols) >= MaxSymbols {
		return dst, errTooLong
	}
	var buf [8]int
	if f.tool != nil {
		err = cmp.Or(f.tool.check(e), checkVariablesOnly(e))
	}
	if err == nil {
		line, err = f.write(f, dst, e, e.AppendFanOuts(buf[:0]))
	}
	if err != nil {
		return dst, fmt.Errorf("the %s format cannot represent %w; the formats %s and parquet can", f.Name, err, Notation.Name)
	}
	return line, nil
}

// checkVariablesOnly returns an error if e has a terminal or an empty component, which none of the
// tools allow.
func checkVariablesOnly(e *Entry) error {
	empty := true
	for _, s := range e.Symbols {
		if s.Word != "" {
			return errors.New("a terminal outside the lexicon")
		}
		if s == lcfrs.Separator && empty {
			break
		}
		empty = s == lcfrs.Separator
	}
	if empty {
		return errors.New("an empty component")
	}
	return nil
}

// checkOrdered returns an error unless e uses each child's components in order. Some formats record
// only which child a variable belongs to, and so cannot express any other order.
func checkOrdered(e *Entry) error {
	used := make([]int32, e.Rank())
	for _, s := range e.Symbols {
		if !s.IsVariable() {
			continue
		}
		if used[s.Child-1]++; used[s.Child-1] != s.Component {
			return errors.New("a child whose components are used out of order")
		}
	}
	return nil
}
