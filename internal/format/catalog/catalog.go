// Package catalog finds a format by its name, in a package's table of them.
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

// Lookup returns the format of a name. Its error calls the formats by their kind, and lists them.
func Lookup[F fmt.Stringer](kind string, formats []F, name string) (F, error) {
	for _, f := range formats {
		if f.String() == name {
			return f, nil
		}
	}
	var none F
	return none, fmt.Errorf("unknown %s format %q; the formats are %s", kind, name, strings.Join(Names(formats), ", "))
}
