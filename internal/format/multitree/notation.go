// Package multitree reads and writes the notation of Kuhn (2005) for synchronous rules and trees.
//
// In a [Rule], each daughter (child) has a label and a rank in each of two languages. Here a rank
// is the daughter's 1-based position among its sisters in that language. NIL:0 means that the
// daughter does not occur in that language.
//
//	NP/PP -> Det:1/Det:2 N:2/N:3 NIL:0/P:1 # 0.5
//
// A multitree, represented by a [Node], is one tree over both sentences of a pair. It uses the same
// notation inside Penn brackets:
//
//	(NP/PP (Det:1/Det:2 die:1/the:1) (N:2/N:3 Uhr:1/clock:1) (NIL:0/P:1 NIL:0/at:1))
//
// A slash or backslash in a label is escaped with a backslash. Throughout the package, side 0 is
// the source and side 1 is the target.
package multitree

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// NIL is written for a side that has no label.
const NIL = "NIL"

// Labels is a source label and a target label. NIL is stored as the empty string.
type Labels [2]string

var (
	escaper   = strings.NewReplacer(`\`, `\\`, `/`, `\/`)
	unescaper = strings.NewReplacer(`\\`, `\`, `\/`, `/`)
	pair      = regexp.MustCompile(`^((?:\\.|[^\\/])+)/(.+)$`)
	ranked    = regexp.MustCompile(`^(.+?):(\d{1,9})/(.+):(\d{1,9})$`)
)

// String returns the labels as they are written in a rule's left-hand side, such as NP/PP.
func (l Labels) String() string { return escape(l[0]) + "/" + escape(l[1]) }

func escape(label string) string {
	if label == "" {
		return NIL
	}
	return escaper.Replace(label)
}

// ParseLabels is the inverse of [Labels.String]. At least one of the labels must not be NIL.
func ParseLabels(token string) (l Labels, _ error) {
	m := pair.FindStringSubmatch(token)
	for side := range l {
		if m != nil && m[side+1] != NIL {
			l[side] = unescaper.Replace(m[side+1])
		}
	}
	if l == (Labels{}) {
		return l, fmt.Errorf("%.40q is not a pair of categories, such as NP/PP or NIL/P", token)
	}
	return l, nil
}

// A Daughter is one child in a rule. Its rank on a side counts from 1, and is 0 if its label there
// is NIL.
type Daughter struct {
	Labels
	Ranks [2]int
}

func parseDaughter(token string) (d Daughter, _ error) {
	m := ranked.FindStringSubmatch(token)
	if m == nil {
		return d, fmt.Errorf("%.40q is not a daughter with two ranks, such as N:2/N:4 or NIL:0/P:1", token)
	}
	for side := range d.Ranks {
		if d.Ranks[side], _ = strconv.Atoi(m[2*side+2]); d.Ranks[side] > 0 {
			d.Labels[side] = unescaper.Replace(m[2*side+1])
		} else if m[2*side+1] != NIL {
			return d, fmt.Errorf("in %.40q, only NIL may have the rank 0", token)
		}
	}
	if d.Ranks == [2]int{} {
		return d, errors.New("a daughter is NIL on both sides")
	}
	return d, nil
}

func (d Daughter) append(dst []byte) []byte {
	return fmt.Appendf(dst, "%s:%d/%s:%d", escape(d.Labels[0]), d.Ranks[0], escape(d.Labels[1]), d.Ranks[1])
}

// A Rule is one line of a grammar.
type Rule struct {
	LHS       Labels
	Daughters []Daughter
	Weight    float64
}

// Fields splits a line at ASCII spaces and tabs. Unlike [strings.Fields], it does not split at
// other Unicode spaces.
func Fields(line string) []string {
	return scan.AppendTokens(nil, line)
}

func hasArrow(fields []string) bool {
	return len(fields) > 1 && (fields[1] == "->" || fields[1] == "→" || fields[1] == "-->")
}

// IsGrammar reports whether a file's first lines seem to be rules.
func IsGrammar(lines [][]byte) bool {
	return slices.ContainsFunc(lines, func(line []byte) bool {
		f := Fields(string(line))
		return hasArrow(f) && strings.Contains(f[0], "/") && slices.ContainsFunc(f[2:], ranked.MatchString) && !bytes.Contains(line, []byte(" ||| "))
	})
}

// ParseRule parses one line of a grammar. It returns nil and no error for a blank line or a
// comment, which begins with # or %.
func ParseRule(line string) (r *Rule, err error) {
	f := Fields(line)
	switch {
	case hasArrow(f) && strings.Contains(f[0], "/") && (!strings.ContainsAny(f[0][:1], "#%") || f[0][1] == '/'):
	case len(f) == 0 || strings.ContainsAny(f[0][:1], "#%"):
		return nil, nil
	default:
		return nil, errors.New(`a rule must begin with two categories and an arrow, as in "NP/PP -> "`)
	}
	r = &Rule{Weight: 1}
	if r.LHS, err = ParseLabels(f[0]); err != nil {
		return nil, err
	}
	for i, token := range f[2:] {
		if token[0] == '#' && !ranked.MatchString(token) {
			text := strings.TrimSpace(strings.Join(f[2+i:], " ")[1:])
			if r.Weight, err = strconv.ParseFloat(strings.TrimPrefix(text, "prob="), 64); err != nil || !(r.Weight >= 0) || math.IsInf(r.Weight, 0) {
				return nil, fmt.Errorf("the weight %.40q after the # is not a non-negative number", text)
			}
			break
		}
		d, err := parseDaughter(token)
		if err != nil {
			return nil, err
		}
		for side, label := range d.Labels {
			if label != "" && r.LHS[side] == "" {
				return nil, fmt.Errorf("the left-hand side is NIL in a language where the daughter %.40q has a label", token)
			}
		}
		r.Daughters = append(r.Daughters, d)
	}
	return r, nil
}

// Append appends the rule's line, without a newline.
func (r *Rule) Append(dst []byte) []byte {
	dst = append(append(dst, r.LHS.String()...), " ->"...)
	for _, d := range r.Daughters {
		dst = d.append(append(dst, ' '))
	}
	return strconv.AppendFloat(append(dst, " # "...), r.Weight, 'g', -1, 64)
}
