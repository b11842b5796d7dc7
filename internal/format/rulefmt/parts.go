package rulefmt

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Parts is a rule from a table that stores each field in a separate column, such as a Parquet file
// or a spreadsheet. Each part is the text of its column: either a field of a line that was split at
// its separators, or a field of a [Rule]. Every part except Source and Target may be nil.
type Parts struct {
	// LHS is the left-hand side, with or without square brackets.
	LHS            []byte
	Source, Target []byte
	Scores         []byte
	// Links is a word alignment such as "0-1 2-0". Positions are counted as the format counts them.
	Links []byte
	Perm  perm.Perm
}

// defaultLabel is the left-hand side given to a rule that has none, in formats that require one.
const defaultLabel = "X"

// label returns the left-hand side without brackets. The result may be empty.
func (p *Parts) label() []byte {
	lhs := scan.Trim(p.LHS)
	if isBracketed(lhs) {
		return inside(lhs)
	}
	return lhs
}

// AppendLine joins the parts into a line in format f, and appends the line to dst. It does not
// validate the rule; use a [Parser] for that. It returns dst unchanged and an error if the parts
// cannot form a line, or if parsing the line would give different parts.
//
// A left-hand side that is written inside Source or Target takes precedence over p.LHS. p.Perm is
// used only if nothing else links the nonterminals, and p.Links only if f has a field for links.
func (f *Format) AppendLine(dst []byte, p *Parts) ([]byte, error) {
	q := Parts{p.label(), scan.Trim(p.Source), scan.Trim(p.Target), scan.Trim(p.Scores), scan.Trim(p.Links), p.Perm}
	transducer := f == isi || f == galley || f == tiburon
	for i, part := range [...][]byte{q.LHS, q.Source, q.Target, q.Scores, q.Links} {
		name := [...]string{"lhs", "source", "target", "scores", "links"}[i]
		if indexEither(part, 0, '\n', '\r') < len(part) {
			return dst, fmt.Errorf("there is a line break in the %s, %q", name, scan.Clip(part))
		}
		if _, _, more := f.bars.cut(part); more && !transducer {
			return dst, fmt.Errorf(`there is a "|||" in the %s, %q, which the %s format would read as the end of a field`, name, scan.Clip(part), f.Name)
		}
	}
	if tokenLen(q.LHS) < len(q.LHS) && !transducer && f != niutrans {
		return dst, fmt.Errorf("the lhs, %q, should be one label", scan.Clip(q.LHS))
	}

	var line []byte
	var err error
	switch {
	case f == permutation:
		line, err = q.appendPermutation(dst)
	case len(q.Source) == 0 && len(q.Target) == 0:
		err = errors.New(bothEmpty)
	case transducer:
		line, err = q.appendTransducer(dst, f)
	case f == moses:
		line, err = q.appendMoses(dst)
	case f == travatar:
		line = q.appendTravatar(dst)
	case f == niutrans:
		line = appendFields(append(dst, q.Source...), 3, q.Target, appendLabel(nil, q.LHS), q.Scores, q.Links)
	case f == cicada && (isCicadaTree(q.Source) || len(q.LHS) == 0 && len(q.Scores) > 0 && !isLHSField(q.Source)):
		line = appendFields(append(dst, q.Source...), 2, q.Target, q.Scores, q.Links)
	default:
		if f == cicada && len(q.LHS) == 0 {
			q.LHS = []byte(cicadaNeutral)
		}
		line = appendFields(appendBracketed(dst, q.LHS), 3, q.Source, q.Target, q.Scores, q.Links)
	}
	if err != nil {
		return dst, err
	}
	return line, nil
}

// appendFields appends fields, each preceded by " ||| ", to a line that already has its first
// field. It omits empty fields at the end, but always writes the first least fields.
func appendFields(line []byte, least int, fields ...[]byte) []byte {
	for len(fields) > least && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	for _, field := range fields {
		line = append(append(line, " ||| "...), field...)
	}
	return line
}

func appendLabel(dst, label []byte) []byte {
	if len(label) == 0 {
		return append(dst, defaultLabel...)
	}
	return append(dst, label...)
}

func appendBracketed(dst, label []byte) []byte {
	return append(appendLabel(append(dst, '['), label), ']')
}

func (p *Parts) appendPermutation(dst []byte) ([]byte, error) {
	if p.Perm == nil || len(p.Source)+len(p.Target) > 0 {
		return nil, errors.New("the permutation format needs a permutation, and cannot represent a source or a target")
	}
	return AppendPermutation(dst, p.Perm), nil
}

func (p *Parts) appendMoses(line []byte) ([]byte, error) {
	switch { // In both cases the line would be mistaken for Moses' old layout.
	case hasPrefix(p.Scores, "(") || linkItem(p.Scores) > 0:
		return nil, fmt.Errorf("%q in the scores is not a number", scan.Clip(firstToken(p.Scores)))
	case len(p.Links) > 0 && linkItem(p.Links) == 0:
		return nil, fmt.Errorf("%q in the links is not a link like 0-1", scan.Clip(firstToken(p.Links)))
	}
	_, sourceLHS := cutMosesLHS(p.Source)
	_, targetLHS := cutMosesLHS(p.Target)
	isRule := len(p.LHS) > 0 || len(p.Scores) == 0 || bytes.Contains(p.Source, []byte("]["))
	if line = append(line, p.Source...); isRule && sourceLHS == nil && targetLHS == nil {
		line = append(line, " ["+mosesNeutral+"]"...)
		line = appendBracketed(append(appendFields(line, 1, p.Target), ' '), p.LHS)
	} else {
		line = appendFields(line, 1, p.Target)
	}
	line = appendFields(line, 2, p.Scores, p.Links)
	if len(p.Links) > 0 || len(p.Perm) == 0 {
		return line, nil
	}

	source, target := mosesPlaces(make([]int, 0, maxScanned), p.Source), mosesPlaces(make([]int, 0, maxScanned), p.Target)
	if len(source) != len(p.Perm) || len(target) != len(p.Perm) {
		return nil, fmt.Errorf("the permutation has rank %d, but the source has %d nonterminals and the target %d", len(p.Perm), len(source), len(target))
	}
	for i, position := range p.Perm {
		if position < 1 || int(position) > len(source) {
			return nil, fmt.Errorf("position %d is not between 1 and the rank, %d", position, len(source))
		}
		line = append(strconv.AppendInt(line, int64(source[position-1]), 10), '-')
		line = append(strconv.AppendInt(line, int64(target[i]), 10), ' ')
	}
	return line[:len(line)-1], nil
}

// mosesPlaces appends the 0-based token position of each nonterminal in side.
func mosesPlaces(places []int, side []byte) []int {
	for i := 0; len(side) > 0; i++ {
		var token []byte
		if token, side = cutToken(side); isBracketed(token) && isMosesNonterminal(token) {
			places = append(places, i)
		}
	}
	return places
}

func (p *Parts) appendTravatar(line []byte) []byte {
	_, labelled := cutTravatarLHS(p.Source)
	labelled = labelled || isTravatarTree(p.Source)
	if line = append(line, p.Source...); !labelled {
		line = appendLabel(append(line, " @ "...), p.LHS)
	}
	line = appendFields(line, 1, p.Target)
	if _, ok := cutTravatarLHS(p.Target); !labelled && !ok {
		line = appendLabel(append(line, " @ "...), p.LHS)
	}
	if isNumber(p.Scores) { // A lone number is a count, as Travatar's extractors print it.
		return appendFields(line, 1, p.Scores, p.Links)
	}
	return appendFields(line, 1, p.Scores, nil, p.Links)
}

// cutTravatarLHS removes a final "@" and label from side, and reports whether they were there.
func cutTravatarLHS(side []byte) (symbols []byte, ok bool) {
	symbols, _ = cutLastToken(side)
	if symbols, at := cutLastToken(symbols); string(at) == "@" {
		return symbols, true
	}
	return side, false
}

// appendTransducer implements AppendLine for isi, galley and tiburon, whose rules have an arrow. A
// separator such as "->" is legal inside a quoted word, so the only way to find a stray one is to
// parse the finished line and compare the result with the parts.
func (p *Parts) appendTransducer(dst []byte, f *Format) ([]byte, error) {
	var line []byte
	switch f {
	case isi:
		line = fmt.Appendf(dst, "%s -> %s ### %s", p.Target, p.Source, p.Scores)
	case galley:
		line = fmt.Appendf(dst, "%s -> %s ||| %s", p.Target, p.Source, p.Scores)
	default:
		state := p.LHS
		if len(state) == 0 {
			state = []byte(tiburonState)
		} else if tiburonAtomLen(state, ':') < len(state) || state[0] == '"' && !isQuoted(state) {
			state = fmt.Appendf(nil, `"%s"`, state)
		}
		if line = fmt.Appendf(dst, "%s.%s -> %s", state, p.Source, p.Target); len(p.Scores) > 0 {
			line = append(append(line, " # "...), p.Scores...)
		}
	}
	r, err := f.NewParser(false).Parse(line[len(dst):])
	if err == nil && (r == nil || !bytes.Equal(r.Source, p.Source) || !bytes.Equal(r.Target, p.Target) || !bytes.Equal(r.Scores, p.Scores)) {
		return nil, fmt.Errorf("a column contains a field separator of the %s format, so %q would be read as a different rule", f.Name, scan.Clip(line[len(dst):]))
	}
	return line, nil
}

// DetectParts returns the format whose notation the rows use, or nil if no format fits.
//
// Without the separators between fields, most notations also parse as plain words in some other
// format. DetectParts therefore prefers a format that quotes its words, unless another format finds
// nonterminals in more rows. Among the other formats, it picks the one with the highest sum of
// accepted rows and rows with nonterminals. A tie goes to the format that [Detect] would choose for
// the assembled lines. Rows without a left-hand side are taken to be hiero, unless they are phrase
// pairs or use Cicada's default label.
func DetectParts(rows []Parts) *Format {
	some := func(fits func(Parts) bool) bool { return slices.ContainsFunc(rows, fits) }
	labelled := some(func(p Parts) bool { return len(p.label()) > 0 })
	order := []*Format{hiero, moses, cicada, niutrans, tiburon}
	switch {
	case some(func(p Parts) bool {
		return isCicadaTree(scan.Trim(p.Source)) || !labelled && bytes.Contains(p.Source, []byte("["+cicadaNeutral+","))
	}):
		order[0], order[2] = cicada, hiero
	case !labelled && some(func(p Parts) bool { return !scan.IsBlank(p.Scores) }):
		order[0], order[1] = moses, hiero
	}
	fits := func(t trial) bool { return t.marked > 0 && t.marked*minShare >= len(rows) }
	switch quoted, bare := bestTrial(rows, isi, galley, travatar, permutation), bestTrial(rows, order...); {
	case fits(quoted) && quoted.ranked >= bare.ranked:
		return quoted.format
	case !fits(bare):
		return nil
	case bare.format == hiero:
		return hieroDialect(bare.lines)
	default:
		return bare.format
	}
}

// A trial is the result of parsing some rows in one format.
type trial struct {
	format *Format
	lines  [][]byte
	// rules counts the accepted rows, and ranked counts the accepted rows that have nonterminals.
	// marked counts the rows that resemble the format: the accepted rows, the rows with a [flaw],
	// and the rejected rows that have nonterminals on both sides.
	rules, ranked, marked int
}

// bestTrial tries each format on rows and returns the best trial. A tie goes to the earlier format.
func bestTrial(rows []Parts, formats ...*Format) (best trial) {
	for _, f := range formats {
		t := f.try(rows)
		if (f == niutrans || f == tiburon) && t.ranked == 0 {
			continue // These two formats accept any bracketed token as a word.
		}
		if lead := t.rules + t.ranked - best.rules - best.ranked; lead > 0 || best.rules == 0 && t.marked > best.marked {
			best = t
		}
	}
	return best
}

func (f *Format) try(rows []Parts) trial {
	t := trial{format: f}
	p := f.NewParser(false)
	for i := range rows {
		line, err := f.AppendLine(nil, &rows[i])
		if err != nil {
			continue
		}
		t.lines = append(t.lines, line)
		r, err := p.Parse(line)
		if r != nil {
			t.rules++
			t.ranked += min(len(r.Perm), 1)
		}
		if r != nil || isFlaw(err) || len(p.left) > 0 && len(p.right) > 0 {
			t.marked++
		}
	}
	return t
}

// Contradicts returns the name of the first part of p that disagrees with r: "permutation", "lhs",
// "source", "target" or "scores". It returns "" if they all agree. Nil parts and an empty LHS are
// not compared. Differences in spacing and in the spelling of numbers are ignored, and a side may
// omit the label that Moses and Travatar write at its end.
func (r *Rule) Contradicts(p *Parts) (column string) {
	switch {
	case p.Perm != nil && !slices.Equal(p.Perm, r.Perm):
		return "permutation"
	case !r.hasLHS(p):
		return "lhs"
	case p.Source != nil && !r.hasSide(r.Source, p.Source):
		return "source"
	case p.Target != nil && !r.hasSide(r.Target, p.Target):
		return "target"
	case p.Scores != nil && !sameTokens(r.Scores, p.Scores, sameScore):
		return "scores"
	}
	return ""
}

func (r *Rule) hasLHS(p *Parts) bool {
	label := p.label()
	rest, ok := bytes.CutPrefix(label, r.LHS)
	// In NiuTrans's label field, the source's label or a tree may follow the left-hand side.
	return len(label) == 0 || bytes.Equal(scan.Trim(p.LHS), r.LHS) || ok && (len(rest) == 0 || rest[0] == '=' || scan.IsSpace(rest[0]))
}

// hasSide reports whether part matches side, which is r.Source or r.Target.
func (r *Rule) hasSide(side, part []byte) bool {
	if sameTokens(side, part, bytes.Equal) {
		return true
	}
	if _, label := cutMosesLHS(r.Target); label != nil && bytes.Equal(label, r.LHS) {
		side, _ = cutMosesLHS(side)
	} else if isTravatarSource(r.Source) {
		side, _ = cutTravatarLHS(side)
	}
	return sameTokens(side, part, bytes.Equal)
}

func sameTokens(a, b []byte, same func(a, b []byte) bool) bool {
	for !bytes.Equal(a, b) {
		var x, y []byte
		x, a = cutToken(a)
		if y, b = cutToken(b); !same(x, y) {
			return false
		}
	}
	return true
}

// sameScore reports whether two scores, each a number or name=number, are equal. It allows for
// rounding to 24 bits, because one score may come from a float32 column.
func sameScore(a, b []byte) bool {
	if bytes.Equal(a, b) {
		return true
	}
	name := a[:bytes.LastIndexByte(a, '=')+1]
	b, ok := bytes.CutPrefix(b, name)
	x, errX := strconv.ParseFloat(string(a[len(name):]), 64)
	y, errY := strconv.ParseFloat(string(b), 64)
	return ok && errX == nil && errY == nil && (x == y || math.Abs(x/y-1) <= 0x1p-23 || math.IsNaN(x) && math.IsNaN(y))
}
