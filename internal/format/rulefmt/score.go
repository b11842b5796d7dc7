package rulefmt

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// The scales of scores.
const (
	probabilityScale = "probability"
	costScale        = "cost"
	logScale         = "log"
)

// scaleOr checks a scale, and returns the format's for an empty one.
func (f *Format) scaleOr(scale string) (string, error) {
	switch scale {
	case "":
		return f.Scale, nil
	case probabilityScale, costScale, logScale:
		return scale, nil
	}
	return "", fmt.Errorf("unknown scale %q; the scales are probability, cost and log", scale)
}

// A Score is one of an entry's scores, in a form that does not depend on the format.
type Score struct {
	// Name is PhraseModel_0, PhraseModel_1 and so on for unnamed scores, as in cdec.
	Name string

	// Log is the natural logarithm. A neutral score has 0, and means the same as none.
	Log float64

	// Text is empty, unless the score is no number on its scale. Then Log is 0.
	Text string
}

// AppendScores appends the entry's scores to dst, the relative frequencies first, under
// cdec's names. The rule's count is no score.
func (e *Entry) AppendScores(dst []Score) []Score { return e.AppendScoresAs(dst, cdec) }

// AppendScoresAs is [Entry.AppendScores] with the names and columns that the relative
// frequencies have in a format, to compare with a line of that which does not say which they are.
func (e *Entry) AppendScoresAs(dst []Score, as *Format) []Score {
	e.arranged = as.arrange(e.arranged[:0], e)
	for _, f := range e.arranged {
		if log, ok := f.log(); ok {
			dst = append(dst, Score{Name: f.name, Log: log})
		} else {
			dst = append(dst, Score{Name: f.name, Text: f.text})
		}
	}
	return dst
}

// Columns returns the format whose columns are those of a table in f that does not name its
// relative frequencies, or nil if there is no such table.
func (f *Format) Columns() *Format {
	switch {
	case f.negatesColumns:
		return hiero
	case f.rewritable && f.names == nil:
		return f
	}
	return nil
}

// A feature is a score as it was written.
type feature struct {
	name, text string
	share      float64 // a relative frequency, in the place of text
	scale      string
	column     bool // its name follows from its place among the columns
	role       role
}

const columnPrefix = "PhraseModel_"

var columnNames = func() (names [100]string) {
	for i := range names {
		names[i] = columnPrefix + strconv.Itoa(i)
	}
	return names
}()

func columnName(i int) string {
	if i < len(columnNames) {
		return columnNames[i]
	}
	return columnPrefix + strconv.Itoa(i)
}

// namedScale returns the scale of a feature written with its name, in a table
// whose scores are on the given one.
func (f *Format) namedScale(name, scale string) string {
	switch {
	case name == weightName:
		return probabilityScale
	case f.sparse, isCountName(name), f.negatesColumns && scale == costScale && !isCostName(name):
		return logScale
	}
	return scale
}

// costNames are those under which cdec and its extractor have costs, besides the columns'.
var costNames = []string{"EgivenF", "FgivenE", "RuleGivenLHS", "EgivenFCoherent", "MaxLexEgivenF", "MaxLexFgivenE"}

func isCostName(name string) bool {
	return slices.Contains(costNames, name) || strings.HasPrefix(name, columnPrefix)
}

func (f *feature) log() (log float64, ok bool) {
	if f.share > 0 {
		return math.Log(f.share), true
	}
	text, logBase := cutPower(f.text)
	if logBase == 0 && f.scale == probabilityScale {
		log = logOfProbability(text)
		return log, !math.IsNaN(log) && !math.IsInf(log, 0)
	}
	log, err := strconv.ParseFloat(text, 64)
	if logBase != 0 {
		log *= logBase
	} else if f.scale == costScale {
		log = 0 - log // -log would make 0 "-0"
	}
	return log, err == nil && !math.IsNaN(log) && !math.IsInf(log, 0)
}

// readScores reads the field of scores, each with "name=" before it or not.
func (d *decoder) readScores() {
	d.scores = d.cut(d.parsed.Scores)
	for rest := d.scores; rest != ""; {
		token := rest[:featureLen(rest)]
		if i := strings.LastIndexByte(token, '='); i > 0 && i+1 < len(token) {
			d.addNamed(token[:i], token[i+1:])
		} else if token != "" {
			d.features = append(d.features, feature{name: columnName(d.columns), text: token, scale: d.scale, column: true})
			d.columns++
		}
		rest = rest[min(len(token)+1, len(rest)):]
	}
}

func (d *decoder) addNamed(name, text string) {
	column := name == columnName(d.columns)
	d.features = append(d.features, feature{name: name, text: text, scale: d.format.namedScale(name, d.scale), column: column})
	if column {
		d.columns++
	}
}

// copiedScores writes the entry's own field of scores, if nothing in it changes.
func (w *writer) copiedScores() bool {
	same := w.copies && w.part != virtualPart
	if same {
		w.text(w.entry.scores)
		if slices.ContainsFunc(w.entry.features, func(f feature) bool { return f.role == countRole }) {
			w.kept |= lostCounts
		}
	}
	return same
}

// Whether a format writes all scores with their names, or those that are not columns.
const (
	nameAll    = true
	nameOthers = false
)

// scoreField writes the scores, or for a virtual rule the neutral ones.
func (w *writer) scoreField(namesColumns bool) {
	if w.part == virtualPart {
		if !namesColumns {
			w.neutralColumns(w.columns)
		}
		return
	}
	if w.copiedScores() {
		return
	}
	for i := range w.scores {
		w.space()
		if f := &w.scores[i]; f.column && !namesColumns {
			w.score(f, w.scale)
		} else {
			w.namedScore(f, "=")
		}
	}
	w.countFeature()
}

// countFeature ends the scores with the rule's count, if that is where the format has it.
func (w *writer) countFeature() {
	if c := w.entry.tally; c.scored() && w.format.countName != "" {
		w.texts(" ", w.format.countName, "=")
		w.line = strconv.AppendInt(w.line, c.Count, 10)
		w.kept |= lostCounts
	}
}

// columnField writes the columns alone, for a format that needs at least one.
func (w *writer) columnField() {
	if w.copiedScores() {
		return
	}
	if w.part == virtualPart || w.columns == 0 {
		w.neutralColumns(max(w.columns, 1))
		return
	}
	for i := range w.scores {
		if f := &w.scores[i]; f.column {
			w.space()
			w.score(f, w.scale)
		}
	}
}

func (w *writer) neutralColumns(n int) {
	neutral := byte('0')
	if w.scale == probabilityScale {
		neutral = '1'
	}
	for range n {
		w.space()
		w.line = append(w.line, neutral)
	}
}

func (w *writer) namedScore(f *feature, joiner string) {
	if strings.Contains(f.name, "|||") || w.format.negatesColumns && strings.ContainsAny(f.name, ";=") {
		w.refuse("the feature name %q: it holds a separator", scan.Clip(f.name))
	}
	w.texts(f.name, joiner)
	w.score(f, w.format.namedScale(f.name, w.scale))
}

// score writes a value on a scale, with the fewest digits that lose nothing.
func (w *writer) score(f *feature, scale string) {
	if scale == f.scale && isDecimal(f.text) {
		w.text(f.text)
		return
	}
	v, ok := f.log()
	switch {
	case !ok:
		w.refuse("the score %s=%q: it is not a finite %s", scan.Clip(f.name), scan.Clip(f.text), f.scale)
	case scale == f.scale && f.share > 0:
		v = f.share
	case scale == f.scale && !strings.Contains(f.text, "^"):
		v, _ = strconv.ParseFloat(f.text, 64) // as in log, which succeeded
	case scale == costScale:
		v = 0 - v
	case scale == probabilityScale:
		if v = math.Exp(v); v < leastNormal || math.IsInf(v, 0) {
			w.refuse("the score %s=%s: as a probability it is out of range", scan.Clip(f.name), scan.Clip(f.text))
		}
	}
	w.line = strconv.AppendFloat(w.line, v, 'g', -1, 64)
}
