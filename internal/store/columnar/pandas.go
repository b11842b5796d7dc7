package columnar

import (
	"cmp"
	"encoding/json"
	"slices"
)

// A pandasColumn is what pandas notes of a column, apart from its name. It is zero if there is no note.
type pandasColumn struct {
	Type  string `thrift:"1"`
	DType string `thrift:"2"`
	// Metadata is JSON.
	Metadata string `thrift:"3"`
	// Level is the column's place in the index, from 1, and Unnamed is set if it has no name there.
	Level   int32 `thrift:"4"`
	Unnamed bool  `thrift:"5"`
}

// A pandasTable is the value of pandasKey. An index that is only a range of numbers is no column. It stands in
// Index as an object, and is not carried, since rows may be added or left out.
type pandasTable struct {
	Index   []any         `json:"index_columns"`
	Columns []pandasEntry `json:"columns"`
	// Headings describes the names of the columns. Without any they are strings, as ours are.
	Headings []struct{} `json:"column_indexes"`
}

type pandasEntry struct {
	Name     any             `json:"name"`
	Field    string          `json:"field_name"`
	Type     string          `json:"pandas_type"`
	DType    string          `json:"numpy_type"`
	Metadata json.RawMessage `json:"metadata"`
}

// decodePandas returns the notes by column, and none for a damaged value.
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
		if e.Type == "categorical" { // Its note counts the categories of one file. The Arrow schema says all that is needed.
			e.Type, e.DType, e.Metadata = "object", "object", nil
		}
		if e.Type != "" && e.DType != "" {
			metadata, _ := json.Marshal(e.Metadata) // It has been parsed, and only loses its spaces.
			columns[e.Field] = pandasColumn{e.Type, e.DType, string(metadata), levels[e.Field], e.Name == nil}
		}
	}
	return columns
}

// encodePandas returns the value for a file's columns, or "" if none has a note.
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
	value, _ := json.Marshal(table) // Its parts were JSON.
	return string(value)
}
