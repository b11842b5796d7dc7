// Package catalog looks up formats by name. It is shared by the packages that each keep a list of
// formats.
package catalog

import (
	"fmt"
	"strings"
)

// Names returns the names of the formats, in order.
func Names[F fmt.Stringer](formats []F) []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.String()
	}
	return names
}

// Lookup returns the format with the given name. If there is none, the error lists the valid names.
// kind, such as "rule", describes the formats in that error.
func Lookup[F fmt.Stringer](kind string, formats []F, name string) (F, error) {
	for _, f := range formats {
		if f.String() == name {
			return f, nil
		}
	}
	var none F
	return none, fmt.Errorf("unknown %s format %q; the formats are %s", kind, name, strings.Join(Names(formats), ", "))
}
