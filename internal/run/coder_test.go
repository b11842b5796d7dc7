package run

import (
	"reflect"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// fill sets every exported field within v, so that a newly added field is tested automatically.
// Strings are set to invalid UTF-8. Floating-point weights are left at 0, because a log weight of 0
// must stay distinct from a missing weight.
func fill(v reflect.Value, next *int64) {
	switch *next++; {
	case !v.CanSet():
	case v.CanInt():
		v.SetInt(-*next)
	case v.CanUint():
		v.SetUint(uint64(*next))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.String:
		v.SetString("th\xe9" + string(rune(*next)))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, next)
		}
	case v.Kind() == reflect.Map:
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(key, next)
		fill(value, next)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, value)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3, 3))
		fallthrough
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), next)
		}
	}
}

func recode[T any](t *testing.T, value *T) *T {
	t.Helper()
	encoded, err := Encode(value)
	check(t, err)
	decoded, err := Decode[*T](encoded)
	check(t, err)
	return decoded
}

func survives[T any](t *testing.T) {
	t.Helper()
	full := new(T)
	fill(reflect.ValueOf(full).Elem(), new(int64))
	if got := recode(t, full); !reflect.DeepEqual(got, full) {
		t.Errorf("got  %+v\nwant %+v", got, full)
	}
	if b, ok := any(recode(t, new(T))).(record.Batch); ok && b.Len() > 0 {
		t.Errorf("an empty batch has become %+v", b)
	}
}

func TestEveryElementSurvivesItsCoder(t *testing.T) {
	t.Run("rules", survives[record.RuleBatch])
	t.Run("pairs", survives[record.PairBatch])
	t.Run("productions", survives[record.ProductionBatch])
	t.Run("trees", survives[record.TreeBatch])
	t.Run("work item", survives[Item[None]])
	t.Run("result", survives[Result])
}

func TestWeightThatIsMissingStaysSo(t *testing.T) {
	b := new(record.PairBatch)
	fill(reflect.ValueOf(b).Elem(), new(int64))
	b.Aligned[0].Inside, b.Parsed[0].Viterbi = nil, nil
	if got := recode(t, b); !reflect.DeepEqual(got, b) || *got.Aligned[0].Viterbi != 0 {
		t.Errorf("got %+v and %+v", got.Aligned[0], got.Parsed[0])
	}
}
