package rulefmt

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// Each format has the relative frequencies of a rule in an order of its own, under names
// of its own or none. So a reader finds out which score is which, and every writer lays
// them out by what they are, whether they were read or have just been counted.

// Counts are what a rule's relative frequencies come from. The zero value
// stands for a rule without scores.
type Counts struct {
	// Count is how often the rule occurs.
	Count int64

	// Source, Target and LHS are the total counts of the rules that have its
	// source side, its target side and its left-hand side.
	Source, Target, LHS int64
}

func (c Counts) scored() bool { return c != Counts{} }

func (c Counts) validate() error {
	if c.scored() && (c.Count < 1 || c.Count > min(c.Source, c.Target, c.LHS)) {
		return fmt.Errorf("the count %d is not between 1 and each of its totals, %d, %d and %d",
			c.Count, c.Source, c.Target, c.LHS)
	}
	return nil
}

func (c *Counts) total(r role) *int64 {
	return [...]*int64{targetGivenSource: &c.Source, sourceGivenTarget: &c.Target, ruleGivenLHS: &c.LHS}[r]
}

// A role is what a score is known to be.
type role uint8

const (
	unknownRole role = iota
	targetGivenSource
	sourceGivenTarget
	ruleGivenLHS
	blankRole // holds the place of a score that only the format's own tools compute
	countRole
)

// frequencyNames are by role.
type frequencyNames [ruleGivenLHS + 1]string

var (
	cdecNames     = frequencyNames{"", "EgivenF", "FgivenE", "RuleGivenLHS"}
	travatarNames = frequencyNames{"", "egfp", "fgep", "rglp"}
	isiNames      = frequencyNames{"", "egivenf", "fgivene", "rulegivenlhs"}

	usualOrder = []role{targetGivenSource, sourceGivenTarget, ruleGivenLHS}
)

// roleOf knows the names of all formats in each, since a name moves with its feature.
func roleOf(name string) role {
	for _, r := range usualOrder {
		if name == cdecNames[r] || name == travatarNames[r] || name == isiNames[r] {
			return r
		}
	}
	return unknownRole
}

func isCountName(name string) bool { return name == "Count" || name == "count" }

// Count returns how often the rule occurs, or 0 if its line does not say.
func (e *Entry) Count() float64 { return e.count }

// SetCount is for an entry whose count was kept outside its line, beside its relative frequencies.
func (e *Entry) SetCount(count int64) {
	if e.count == 0 {
		e.count = float64(count)
		e.assignRoles(e.probe())
	}
}

// Frequencies says which scores of a table are its relative frequencies. That is settled for
// the table as a whole, so that a column means the same on every line that is written.
type Frequencies struct {
	// Settled is false if each line has to speak for itself.
	Settled bool
	// Roles has a bit for each that the table has. They are its columns if ByPlace is set.
	Roles   int
	ByPlace bool
}

// Known reports whether the table has any.
func (f Frequencies) Known() bool { return f.Roles != 0 }

func (f Frequencies) has(r role) bool { return f.Roles&(1<<r) != 0 }

// Expect has the lines that follow decoded as those of a table with the given frequencies.
func (p *Parser) Expect(f Frequencies) { p.decoder.expected = f }

// namedRoles has a bit for each relative frequency that the entry names.
func (e *Entry) namedRoles() (roles int) {
	for _, f := range e.features {
		if !f.column {
			roles |= 1 << roleOf(f.name)
		}
	}
	return roles &^ (1 << unknownRole)
}

// columnRoles returns what the entry's columns are in a table of relative frequencies, or nil
// if it has another number of them.
func (e *Entry) columnRoles() []role {
	for _, order := range [...][]role{e.format.order, e.format.longOrder} {
		if e.format.names == nil && len(order) > 1 && len(order) == e.columns && e.features[len(order)-1].name == columnName(len(order)-1) {
			return order
		}
	}
	return nil
}

// probe says what the entry alone shows of its table. One name could be any table's feature, so
// it takes two. Columns need a proof where the format has a place for one: that they are the
// rule's count over whole totals.
func (e *Entry) probe() Frequencies {
	if roles := e.namedRoles(); bits.OnesCount(uint(roles)) > 1 {
		return Frequencies{Roles: roles}
	}
	found := Frequencies{ByPlace: true}
	for i, r := range e.columnRoles() {
		if r != blankRole {
			found.Roles |= 1 << r
		} else if e.features[i].text != "0" {
			return Frequencies{}
		}
	}
	if !found.Known() {
		return Frequencies{}
	}
	if places := e.places(found); e.format.HoldsCounts() && !e.recount(places[:]).scored() {
		return Frequencies{}
	}
	return found
}

// places returns that of the feature with each role, from 1. It also takes the rule's
// count from its feature.
func (e *Entry) places(table Frequencies) (places [countRole + 1]int) {
	if table.ByPlace {
		for i, r := range e.columnRoles() {
			places[r] = i + 1
		}
	}
	for i, f := range e.features {
		if f.column {
			continue
		}
		if r := roleOf(f.name); !table.ByPlace && table.has(r) && places[r] == 0 {
			places[r] = i + 1
		} else if isCountName(f.name) && e.format.countName != "" {
			places[countRole] = i + 1
			e.count, _ = strconv.ParseFloat(f.text, 64)
		}
	}
	return places
}

// assignRoles marks the features that are the table's relative frequencies.
func (e *Entry) assignRoles(table Frequencies) {
	places := e.places(table)
	if !table.Known() || table.ByPlace && e.columns > 0 && e.columnRoles() == nil {
		return
	}
	if e.table, e.tally = table, e.recount(places[:]); !e.tally.scored() {
		places[countRole] = 0 // It stays a feature like any other.
	}
	for i, r := range e.columnRoles() {
		if table.ByPlace && r == blankRole && e.features[i].text == "0" {
			e.features[i].role = blankRole
		}
	}
	for r, place := range places {
		if place > 0 && role(r) != blankRole {
			e.features[place-1].role = role(r)
		}
	}
}

// isNeutral reports whether all the entry's scores are, as those of a virtual rule.
func (e *Entry) isNeutral() bool {
	return !slices.ContainsFunc(e.features, func(f feature) bool {
		log, ok := f.log()
		return !ok || log != 0
	})
}

// recount returns the counts that give the frequencies at the places, if any do. From
// those every format gets the same digits, however many others the rule has been through.
func (e *Entry) recount(places []int) Counts {
	const rounding, maxExact = 1e-13, 1 << 53
	if e.count < 1 || e.count > maxExact || e.count != math.Trunc(e.count) {
		return Counts{}
	}
	c := Counts{Count: int64(e.count)}
	for _, r := range usualOrder {
		if places[r] == 0 {
			return Counts{}
		}
		log, ok := e.features[places[r]-1].log()
		exact := e.count * math.Exp(-log)
		total := math.Round(exact)
		if !ok || total < e.count || total > maxExact || math.Abs(exact-total) > rounding*total {
			return Counts{}
		}
		*c.total(r) = int64(total)
	}
	if e.counts != "" && e.counts != string(e.format.appendCounts(make([]byte, 0, 64), c)) {
		return Counts{}
	}
	return c
}

// HoldsCounts reports whether a rule's line has a place for how often it occurs.
func (f *Format) HoldsCounts() bool { return f.countName != "" || f.countsField != noCounts }

// A countsField is a way to write a rule's count apart from its scores.
type countsField uint8

const (
	noCounts       countsField = iota
	ruleFirst                  // then the totals of its source and target
	ruleLast                   // after the totals of its target and source
	countAttribute             // count=3
)

func (f *Format) appendCounts(dst []byte, c Counts) []byte {
	first, last := c.Count, c.Target
	if f.countsField == ruleLast {
		first, last = last, first
	}
	dst = append(strconv.AppendInt(dst, first, 10), ' ')
	dst = append(strconv.AppendInt(dst, c.Source, 10), ' ')
	return strconv.AppendInt(dst, last, 10)
}

// readCounts reads Moses' or Travatar's field.
func (d *decoder) readCounts(field []byte) {
	d.counts = d.cut(field)
	count, rest := scan.Token(d.counts)
	if d.format.countsField == ruleLast {
		_, rest = scan.Token(rest)
		count, _ = scan.Token(rest)
	}
	if count != "" {
		d.count, _ = strconv.ParseFloat(count, 64)
	}
}

// writeCounts writes that field. Moses' order is the reverse of Travatar's.
func (w *writer) writeCounts() {
	switch e := w.entry; {
	case w.part == virtualPart:
		return
	case e.tally.scored():
		w.line = w.format.appendCounts(w.line, e.tally)
	case e.format == w.format:
		w.text(e.counts)
	default:
		first, rest := scan.Token(e.counts)
		second, rest := scan.Token(rest)
		third, rest := scan.Token(rest)
		if third == "" || rest != "" {
			return
		}
		w.texts(third, " ", second, " ", first)
	}
	w.kept |= lostCounts
}

// arrange appends the entry's scores as the format has them: first the relative
// frequencies, and then the others as they came, but for a count that those account for.
func (f *Format) arrange(dst []feature, e *Entry) []feature {
	start := len(dst)
	for i := 0; e.table.Known() && i < len(f.order); i++ {
		r := f.order[i]
		s := feature{text: "0", scale: logScale}
		if at := slices.IndexFunc(e.features, func(s feature) bool { return s.role == r }); r != blankRole && e.tally.scored() {
			s = feature{share: float64(e.tally.Count) / float64(*e.tally.total(r)), scale: probabilityScale}
		} else if r != blankRole && at >= 0 {
			s = e.features[at]
		} else if !e.table.has(r) && !slices.Contains(f.order, blankRole) {
			continue // No line of the table has it, and the tool expects nothing of its place.
		}
		if s.column = f.names == nil; !s.column {
			s.name = f.names[r]
		}
		dst = append(dst, s)
	}
	for _, s := range e.features {
		if s.role == unknownRole {
			dst = append(dst, s)
		}
	}
	if e.format == f && f.finishScores != nil {
		dst = append(dst[:start], f.finishScores(dst[start:])...)
	}
	for i, columns := start, 0; i < len(dst); i++ {
		if dst[i].column {
			dst[i].name, columns = columnName(columns), columns+1
		}
	}
	return dst
}
