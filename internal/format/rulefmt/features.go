package rulefmt

import (
	"fmt"
	"math"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// ColumnName returns the name under which a decoder knows column i of the scores, counting from 0.
func ColumnName(i int) string { return columnName(i) }

// EachFeature calls visit with each of the entry's scores as a decoder uses it. A cost or a
// logarithm is taken as it is written, and a probability is replaced by its natural logarithm. A
// column is named by [ColumnName].
//
// It returns an error if a score has no finite value.
func (e *Entry) EachFeature(visit func(name string, value float64)) error {
	for _, f := range e.features {
		value, err := strconv.ParseFloat(f.text, 64)
		finite := !math.IsNaN(value) && !math.IsInf(value, 0)
		if err != nil || f.scale == probabilityScale { // ParseFloat also fails on e^-1.2.
			value, finite = f.log()
		}
		if !finite {
			return fmt.Errorf("the score %q has no finite value on the %s scale; if the scores are on another scale, name it with --scores", scan.Clip(f.text), f.scale)
		}
		visit(f.name, value)
	}
	return nil
}
