package columnar

import (
	"cmp"
	"encoding/json"
	"slices"
)

// A pandasColumn is the pandas metadata of one column, without the column's name. It is the zero
// value if the column has no pandas metadata.
type pandasColumn struct {
	Type  string `thrift:"1"`
	DType string `thrift:"2"`
	// Metadata is JSON.
	Metadata string `thrift:"3"`
	// Level is the column's position in the DataFrame's index, counted from 1, or 0 if it is not
	// part of the index. Unnamed is set if that index level has no name.
	Level   int32 `thrift:"4"`
	Unnamed bool  `thrift:"5"`
}

// A pandasTable is the JSON value of pandasKey. A RangeIndex is not stored as a column, and appears
// in Index as an object instead of a name. It is not copied to the output, because rulefold may add
// or drop rows.
type pandasTable struct {
	Index   []any         `json:"index_columns"`
	Columns []pandasEntry `json:"columns"`
	// Headings describes the type of the column names. It is left empty, which tells pandas that
	// the names are strings.
	Headings []struct{} `json:"column_indexes"`
}

type pandasEntry struct {
	Name     any             `json:"name"`
	Field    string          `json:"field_name"`
	Type     string          `json:"pandas_type"`
	DType    string          `json:"numpy_type"`
	Metadata json.RawMessage `json:"metadata"`
}

// decodePandas decodes the value of pandasKey and returns each column's metadata by name. It
// returns nil if the value is damaged or too long.
func decodePandas(value string) map[string]pandasColumn {
	var table pandasTable
	if len(value) > maxDescription || json.Unmarshal([]byte(value), &table) != nil {
		return nil
	}
	levels := map[string]int32{}
	for i, name := range table.Index {
		if name, ok := name.(string); ok {
			levels[name] = int32(i + 1)
		}
	}
	columns := map[string]pandasColumn{}
	for _, e := range table.Columns {
		if e.Type == "categorical" { // This metadata counts one file's categories, and the Arrow schema suffices.
			e.Type, e.DType, e.Metadata = "object", "object", nil
		}
		if e.Type != "" && e.DType != "" {
			metadata, _ := json.Marshal(e.Metadata) // Already parsed, so this only removes white space.
			columns[e.Field] = pandasColumn{e.Type, e.DType, string(metadata), levels[e.Field], e.Name == nil}
		}
	}
	return columns
}

// encodePandas returns the value of pandasKey for a file with the given columns, or "" if no column
// has pandas metadata.
func encodePandas(columns []arrowField) string {
	table := pandasTable{Index: []any{}, Headings: []struct{}{}}
	for _, a := range slices.SortedStableFunc(slices.Values(columns), func(a, b arrowField) int { return cmp.Compare(a.Pandas.Level, b.Pandas.Level) }) {
		p := a.Pandas
		if p.Type == "" {
			continue
		}
		e := pandasEntry{a.Name, a.Name, p.Type, p.DType, json.RawMessage(p.Metadata)}
		if p.Level > 0 {
			if table.Index = append(table.Index, a.Name); p.Unnamed {
				e.Name = nil
			}
		}
		table.Columns = append(table.Columns, e)
	}
	if len(table.Columns) == 0 {
		return ""
	}
	value, _ := json.Marshal(table) // This cannot fail, since the raw parts are valid JSON.
	return string(value)
}
