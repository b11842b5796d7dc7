// Package lcfrsfmt reads and writes the text formats of LCFRS grammars, a line at a
// time, and tells them apart by their content.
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

// MaxSymbols is the limit on a production's variables, terminals and components
// together. The flattest in a treebank has a few dozen.
const MaxSymbols = 1 << 18

var errTooLong = fmt.Errorf("the production has more symbols than the limit of %d", MaxSymbols)

// An Entry is a production with its weights. Its labels do not depend on the
// format: they have no escapes, and no mark of their fan-out.
type Entry struct {
	lcfrs.Production
	// Count is a weight as it was written, which parsers divide by the total for the
	// left-hand side. It is 1 if it is empty.
	Count string
	// Scores are name=logarithm, with spaces between.
	Scores string
	// Headed is set if a child was marked as the head, which is not kept.
	Headed bool

	Rival bool // see noteRival
}

// IsLexical reports whether the entry only gives a word its tag.
func (e *Entry) IsLexical() bool {
	return len(e.Symbols) == 1 && e.Symbols[0].Word != ""
}

// A Format is one way to write productions as lines of text.
type Format struct {
	// Name is the value of --format, and Extension one that implies it, if any.
	Name, Extension string
	// Virtual is how the format's tools know a label that binarization has made: by
	// what comes before its prefix, before its name, and after that.
	Virtual [3]string

	// tool is the program that it is for, if any. Lexical productions then have a file of
	// their own, in which lexiconSeparator comes between one tag's count and the next tag.
	// Without that the lexicon has no counts.
	tool             *tool
	lexiconSeparator string
	marking          marking
	// sign reports whether a line is meant to be of this format, even if it is flawed.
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

// Lookup returns the format of a name, or nil.
func Lookup(name string) *Format { return find(func(f *Format) bool { return f.Name == name }) }

// ByExtension returns the format of a grammar whose file has an extension, or nil.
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

// Append appends the line for e, without a newline. If the format cannot express
// it, it returns dst as it was and an error that states the cause and not the place.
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
		return dst, fmt.Errorf("%s cannot hold %w; %s and parquet can", f.Name, err, Notation.Name)
	}
	return line, nil
}

// checkVariablesOnly is for the formats that have no terminals in a production.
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

// checkOrdered is for the formats that say only which child each variable is of.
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
