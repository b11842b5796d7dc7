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

// scaleOr validates scale and returns it. If scale is empty, it returns the format's default.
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
	// Name is the feature's name. Columns are named PhraseModel_0, PhraseModel_1 and so on, as in
	// cdec.
	Name string

	// Log is the natural logarithm of the score as a probability. It is 0 for a neutral score,
	// which is equivalent to a missing score.
	Log float64

	// Text is the score as written, but is set only if the score has no finite logarithm. Log is
	// then 0.
	Text string
}

// AppendScores appends the entry's scores to dst. The relative frequencies come first, under cdec's
// names. The count from which they were computed is not included.
func (e *Entry) AppendScores(dst []Score) []Score { return e.AppendScoresAs(dst, cdec) }

// AppendScoresAs is like [Entry.AppendScores], but orders and names the relative frequencies as the
// format as does. Use it to compare the entry with a line in that format whose columns are not
// known to be relative frequencies.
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

// Columns returns the format to pass to [Entry.AppendScoresAs] in order to match a table in format
// f whose relative frequencies are unnamed columns. It returns nil if f always names them, or is
// not rewritable.
func (f *Format) Columns() *Format {
	switch {
	case f.negatesColumns:
		return hiero
	case f.rewritable && f.names == nil:
		return f
	}
	return nil
}

// IndependentScores reports whether two lines of a table in format f that have the same field of
// scores always have the same scores. In other formats, a count in another field can affect them.
func (f *Format) IndependentScores() bool { return f.negatesColumns }

// A feature is a score as it was written.
type feature struct {
	name, text string
	share      float64 // if positive, a computed relative frequency that replaces text
	scale      string
	column     bool // the score is a column, and name comes from its position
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

// namedScale returns the scale of the feature with the given name, in a table whose columns are on
// the given scale.
func (f *Format) namedScale(name, scale string) string {
	switch {
	case name == weightName:
		return probabilityScale
	case f.sparse, isCountName(name), f.negatesColumns && scale == costScale && !isCostName(name):
		return logScale
	}
	return scale
}

// costNames are the named features that cdec and its extractor store as costs, like the columns.
var costNames = []string{"EgivenF", "FgivenE", "RuleGivenLHS", "LexEgivenF", "LexFgivenE", "EgivenFCoherent", "MaxLexEgivenF", "MaxLexFgivenE"}

func isCostName(name string) bool {
	return slices.Contains(costNames, name) || strings.HasPrefix(name, columnPrefix)
}

func (f *feature) log() (log float64, ok bool) {
	if f.share > 0 {
		return math.Log(f.share), true
	}
	if f.text == "0" && f.scale != probabilityScale {
		return 0, true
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
		log = 0 - log // -log would turn 0 into -0.
	}
	return log, err == nil && !math.IsNaN(log) && !math.IsInf(log, 0)
}

// readScores decodes the field of scores. Each score is a number or name=number.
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

// copiedScores writes the entry's field of scores exactly as it was read, if no translation is
// needed, and reports whether it did.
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

// Arguments for scoreField: write a name for every score, or only for scores that are not columns.
const (
	nameAll    = true
	nameOthers = false
)

// scoreField writes the field of scores. A virtual rule gets a neutral score for each column, or
// nothing if namesColumns is set.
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

// countFeature appends the rule's count to the scores, if the format stores it as a feature.
func (w *writer) countFeature() {
	if c := w.entry.tally; c.scored() && w.format.countName != "" {
		w.texts(" ", w.format.countName, "=")
		w.line = strconv.AppendInt(w.line, c.Count, 10)
		w.kept |= lostCounts
	}
}

// columnField writes only the columns, for a format that requires at least one. A rule without
// columns gets one neutral score.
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
		w.refuse("the feature name %q: it contains a separator", scan.Clip(f.name))
	}
	w.texts(f.name, joiner)
	w.score(f, w.format.namedScale(f.name, w.scale))
}

// score writes the value of f on the given scale, with the fewest digits that preserve it exactly.
func (w *writer) score(f *feature, scale string) {
	if scale == f.scale && isDecimal(f.text) {
		w.text(f.text)
		return
	}
	v, ok := f.log()
	switch {
	case !ok:
		w.refuse("the score %s=%q: it is not a finite value on the %s scale", scan.Clip(f.name), scan.Clip(f.text), f.scale)
	case scale == f.scale && f.share > 0:
		v = f.share
	case scale == f.scale && !strings.Contains(f.text, "^"):
		v, _ = strconv.ParseFloat(f.text, 64) // This cannot fail, since f.log succeeded.
	case scale == costScale:
		v = 0 - v
	case scale == probabilityScale:
		if v = math.Exp(v); v < leastNormal || math.IsInf(v, 0) {
			w.refuse("the score %s=%s: it is too small or too large to write as a probability", scan.Clip(f.name), scan.Clip(f.text))
		}
	}
	w.line = strconv.AppendFloat(w.line, v, 'g', -1, 64)
}
