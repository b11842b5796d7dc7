package input

import (
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// A Key is a Hive partition key, which comes from a folder name such as lang=de. It acts as a
// column that has the same value, Cell, in every file under that folder.
type Key struct {
	Column record.Column
	Cell   []byte
}

// hiveNull is the value that Hive, Spark, pyarrow and DuckDB put in a folder name to represent
// null.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// addKeys sets the Keys of each file from the folders in its path. A key has the type int64 if all
// its values in all the files are integers or null, and is otherwise a string.
func addKeys(files []ListedFile) {
	textual := map[string]bool{}
	for _, f := range files {
		for _, key := range keysIn(f.Name) {
			if _, whole := integer(key[1]); !whole && key[1] != hiveNull {
				textual[key[0]] = true
			}
		}
	}
	for i, f := range files {
		for _, key := range keysIn(f.Name) {
			k := Key{record.Column{Name: key[0], Type: columnar.String}, columnar.AppendString(nil, key[1])}
			if n, _ := integer(key[1]); !textual[key[0]] {
				k.Column.Type, k.Cell = columnar.Int64, columnar.AppendInt64(nil, n)
			}
			if key[1] == hiveNull {
				k.Cell = columnar.AppendNull(nil)
			}
			files[i].Keys = append(files[i].Keys, k)
		}
	}
}

// keysIn returns the name and value of each key=value folder in path. If two folders have the same
// key, the inner one wins.
func keysIn(path string) (keys [][2]string) {
	folders := strings.Split(filepath.ToSlash(path), "/")
	for _, folder := range folders[:len(folders)-1] {
		if name, value, ok := strings.Cut(folder, "="); ok && name != "" {
			key := [2]string{unescape(name), unescape(value)}
			keys = append(slices.DeleteFunc(keys, func(outer [2]string) bool { return outer[0] == key[0] }), key)
		}
	}
	return keys
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.ToValidUTF8(text, "\ufffd")
}

// integer parses text as an integer, and reports whether formatting that integer gives text back.
// It reports false for "007", for example, because the zeros would be lost.
func integer(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}

func (f *Stored) key(name string) *Key {
	if i := slices.IndexFunc(f.Keys, func(k Key) bool { return k.Column.Name == name }); i >= 0 {
		return &f.Keys[i]
	}
	return nil
}

func (k *Key) value() any { return columnar.TypeOf(k.Column).Value(k.Cell) }
