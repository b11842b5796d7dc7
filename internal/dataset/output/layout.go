package output

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// layout derives the columns from the types in schemas. The writers give them
// their values in the same order.
func (s *Spec) layout() columnar.Layout {
	var fields []reflect.StructField
	add := func(row any) { fields = append(fields, reflect.VisibleFields(reflect.TypeOf(row))...) }
	metadata := map[string]string{schemas.SchemaKey: s.Kind}
	if s.Synthetic != "" {
		metadata[schemas.SyntheticKey] = s.Synthetic
	}

	if s.Kind == record.LCFRS {
		metadata[schemas.VersionKey] = strconv.Itoa(schemas.LCFRSVersion)
		return columnar.Layout{Row: reflect.TypeFor[schemas.Production](), Metadata: metadata}
	}
	if s.Kind == record.Alignments {
		if s.Annotated {
			add(schemas.PairVerdict{})
		}
		if s.Aligned {
			add(schemas.AlignedRow{})
		}
		if s.Parsed {
			add(schemas.ParsedRow{})
		}
		add(schemas.Pair{})
		if metadata[schemas.VersionKey] = strconv.Itoa(schemas.AlignmentVersion); s.BaseKnown {
			metadata[schemas.BaseKey] = "0"
		}
		return columnar.Layout{Row: reflect.StructOf(fields), Metadata: metadata}
	}

	if s.Merged {
		add(schemas.Frequency{})
	}
	if s.Weighted {
		add(schemas.Weight{})
	}
	if s.Annotated {
		add(schemas.RuleVerdict{})
	}
	for _, objective := range s.Objectives {
		optimal, unproven, ckyMin := schemas.ComplexityColumns(objective)
		for _, name := range []string{optimal, unproven, ckyMin} {
			tag := fmt.Sprintf(`parquet:"%s,optional,dict"`, name)
			fields = append(fields, reflect.StructField{Name: "X" + name, Type: reflect.TypeFor[int32](), Tag: reflect.StructTag(tag)})
		}
	}
	add(schemas.Rule{})
	metadata[schemas.VersionKey] = strconv.Itoa(schemas.RuleVersion)
	return columnar.Layout{Row: reflect.StructOf(fields), Metadata: metadata}
}
