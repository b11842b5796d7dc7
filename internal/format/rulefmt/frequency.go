package rulefmt

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// Formats differ in the order of a rule's relative frequencies, and in whether and how they name
// them. So the decoder works out which score is which frequency (its role), and every writer
// arranges the scores by role. A rule then gets the same scores whether it was read from a file or
// has just been counted.

// Counts are the counts from which a rule's relative frequencies are computed. The zero value
// represents a rule without scores.
type Counts struct {
	// Count is how often the rule occurs.
	Count int64

	// Source, Target and LHS are the total counts of all rules with the same source side, the same
	// target side and the same left-hand side as this rule.
	Source, Target, LHS int64
}

func (c Counts) scored() bool { return c != Counts{} }

func (c Counts) validate() error {
	if c.scored() && (c.Count < 1 || c.Count > min(c.Source, c.Target, c.LHS)) {
		return fmt.Errorf("the count %d must be at least 1, and at most the totals for the source (%d), target (%d) and left-hand side (%d)",
			c.Count, c.Source, c.Target, c.LHS)
	}
	return nil
}

func (c *Counts) total(r role) *int64 {
	return [...]*int64{targetGivenSource: &c.Source, sourceGivenTarget: &c.Target, ruleGivenLHS: &c.LHS}[r]
}

// A role says what a score means: one of the relative frequencies, one of the two lexical
// weights, a placeholder or the count.
type role uint8

const (
	unknownRole role = iota
	targetGivenSource
	sourceGivenTarget
	ruleGivenLHS
	lexicalTargetGivenSource
	lexicalSourceGivenTarget
	blankRole // a placeholder for a score that only the format's own tools compute
	countRole
)

// frequencyNames are the feature names that a format gives the relative frequencies and the lexical
// weights, indexed by role.
type frequencyNames [blankRole]string

var (
	cdecNames     = frequencyNames{"", "EgivenF", "FgivenE", "RuleGivenLHS", "LexEgivenF", "LexFgivenE"}
	travatarNames = frequencyNames{"", "egfp", "fgep", "rglp", "egfl", "fgel"}
	isiNames      = frequencyNames{"", "egivenf", "fgivene", "rulegivenlhs", "lexegivenf", "lexfgivene"}

	usualOrder        = []role{targetGivenSource, sourceGivenTarget, ruleGivenLHS}
	usualLexicalOrder = append(slices.Clip(usualOrder), lexicalTargetGivenSource, lexicalSourceGivenTarget)
)

// These are sets of roles, as in [Frequencies.Roles].
const (
	frequencyRoles = 1<<targetGivenSource | 1<<sourceGivenTarget | 1<<ruleGivenLHS
	lexicalRoles   = 1<<lexicalTargetGivenSource | 1<<lexicalSourceGivenTarget
)

// roleOf returns the role of a feature name. It recognizes the names of every format, because a
// feature keeps its name when a table is converted.
func roleOf(name string) role {
	for _, r := range usualLexicalOrder {
		if name == cdecNames[r] || name == travatarNames[r] || name == isiNames[r] {
			return r
		}
	}
	return unknownRole
}

func isCountName(name string) bool { return name == "Count" || name == "count" }

// Count returns how often the rule occurs, or 0 if its line does not say.
func (e *Entry) Count() float64 { return e.count }

// SetCount supplies the rule's count when it was stored outside the line, such as in a Parquet
// column. The count can show which of the scores are relative frequencies. SetCount does nothing if
// the line has its own count.
func (e *Entry) SetCount(count int64) {
	if e.count == 0 {
		e.count = float64(count)
		e.assignRoles(e.probe())
	}
}

// Frequencies says which scores of a table are relative frequencies. This is decided once for the
// whole table, so that a column means the same thing on every line of the output.
type Frequencies struct {
	// Settled is false if no decision was made for the table, and each line is judged by itself.
	Settled bool
	// Roles has one bit for each relative frequency in the table. ByPlace is set if the frequencies
	// are identified by their column positions rather than by their names.
	Roles   int
	ByPlace bool
}

// Known reports whether any of the table's scores are known to be relative frequencies.
func (f Frequencies) Known() bool { return f.Roles != 0 }

func (f Frequencies) has(r role) bool { return f.Roles&(1<<r) != 0 }

func (f Frequencies) isLexical() bool { return f.Roles&lexicalRoles != 0 }

// Expect tells the parser which scores are relative frequencies in the lines that it decodes next.
func (p *Parser) Expect(f Frequencies) { p.decoder.expected = f }

// namedRoles returns one bit for each relative frequency that the entry has under a known name.
// It includes the lexical weights only if the entry has every role, as the rules of extract do.
// Travatar's own lexical weights thus remain named features.
func (e *Entry) namedRoles() (roles int) {
	for _, f := range e.features {
		if !f.column {
			roles |= 1 << roleOf(f.name)
		}
	}
	if roles &^= 1 << unknownRole; roles != frequencyRoles|lexicalRoles {
		roles &^= lexicalRoles
	}
	return roles
}

// columnRoles returns the roles that the entry's columns would have if they were relative
// frequencies in the format's order, with or without lexical weights. It returns nil if the number of
// columns does not match.
func (e *Entry) columnRoles(lexical bool) []role {
	orders := [...][]role{e.format.order, e.format.longOrder}
	if lexical {
		orders = [...][]role{e.format.lexicalOrder, nil}
	}
	for _, order := range orders {
		if e.format.names == nil && len(order) > 1 && len(order) == e.columns && e.features[len(order)-1].name == columnName(len(order)-1) {
			return order
		}
	}
	return nil
}

// probe infers the table's relative frequencies from this entry alone. It requires two known names,
// because one could be a coincidence. Unnamed columns need proof if the format can store a count:
// each column must equal the rule's count divided by a whole number. Columns with lexical weights
// are recognized only if the rule has a count.
func (e *Entry) probe() Frequencies {
	if roles := e.namedRoles(); bits.OnesCount(uint(roles)) > 1 {
		return Frequencies{Roles: roles}
	}
	if found := e.probeColumns(false); found.Known() {
		return found
	}
	return e.probeColumns(true)
}

func (e *Entry) probeColumns(lexical bool) Frequencies {
	found := Frequencies{ByPlace: true}
	for i, r := range e.columnRoles(lexical) {
		if r != blankRole {
			found.Roles |= 1 << r
		} else if e.features[i].text != "0" {
			return Frequencies{}
		}
	}
	if !found.Known() {
		return Frequencies{}
	}
	if places := e.places(found); (lexical || e.format.HoldsCounts()) && !e.recount(places[:]).scored() {
		return Frequencies{}
	}
	return found
}

// places returns the 1-based position of the feature that has each role, or 0 if none does. As a
// side effect, it sets e.count if one of the features is the rule's count.
func (e *Entry) places(table Frequencies) (places [countRole + 1]int) {
	if table.ByPlace {
		for i, r := range e.columnRoles(table.isLexical()) {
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
	if !table.Known() || table.ByPlace && e.columns > 0 && e.columnRoles(table.isLexical()) == nil {
		return
	}
	if e.table, e.tally = table, e.recount(places[:]); !e.tally.scored() {
		places[countRole] = 0 // The count is then an ordinary feature.
	}
	for i, r := range e.columnRoles(table.isLexical()) {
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

// isNeutral reports whether all the entry's scores are neutral, as a virtual rule's are.
func (e *Entry) isNeutral() bool {
	return !slices.ContainsFunc(e.features, func(f feature) bool {
		log, ok := f.log()
		return !ok || log != 0
	})
}

// recount recovers the whole-number counts from which the frequencies at the given positions were
// computed. It returns the zero Counts if there are no such counts. Writers recompute the
// frequencies from the counts, so rounding errors do not build up when a rule passes through
// several formats.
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

// HoldsCounts reports whether a line in format f can store how often its rule occurs.
func (f *Format) HoldsCounts() bool { return f.countName != "" || f.countsField != noCounts }

// HoldsLexicalWeights reports whether a line in format f has a place for lexical weights.
func (f *Format) HoldsLexicalWeights() bool { return f.lexicalOrder != nil }

// A countsField says how a format writes a rule's count in a field separate from the scores.
type countsField uint8

const (
	noCounts       countsField = iota
	ruleFirst                  // rule count, source total, target total (Travatar)
	ruleLast                   // target total, source total, rule count (Moses)
	countAttribute             // an attribute such as count=3 (Cicada)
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

// readCounts decodes the counts field of Moses or Travatar.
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

// writeCounts writes the counts field of Moses or Travatar. The two formats list the three counts
// in opposite orders.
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

// arrange appends the entry's scores in the order that format f uses: first the relative
// frequencies, then the other scores in their original order. It omits the rule's count if the
// frequencies were computed from it, since the writer adds that count separately.
func (f *Format) arrange(dst []feature, e *Entry) []feature {
	start, order := len(dst), f.order
	if e.table.isLexical() && f.HoldsLexicalWeights() {
		order = f.lexicalOrder
	}
	for i := 0; e.table.Known() && i < len(order); i++ {
		r := order[i]
		s := feature{text: "0", scale: logScale}
		if at := slices.IndexFunc(e.features, func(s feature) bool { return s.role == r }); r <= ruleGivenLHS && e.tally.scored() {
			s = feature{share: float64(e.tally.Count) / float64(*e.tally.total(r)), scale: probabilityScale}
		} else if r != blankRole && at >= 0 {
			s = e.features[at]
		} else if !e.table.has(r) && !slices.Contains(order, blankRole) {
			continue // The table lacks this frequency, and the tool needs no placeholder.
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
