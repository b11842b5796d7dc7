// Package usage finds and words the mistakes in a job's options, as opposed to its files.
package usage

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// An Error is such a mistake. Its message names options as the command's flags do.
type Error struct{ message string }

func (e *Error) Error() string { return e.message }

// Errorf returns an [Error].
func Errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// Choice accepts a value that is one of the choices, or is left empty.
func Choice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return Errorf("%s %q is not one of %s", flag, value, strings.Join(choices, ", "))
}

// StdinOnce returns an error if more than one of the paths is standard input.
func StdinOnce(paths ...string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return Errorf("standard input can be read only once")
	}
	return nil
}

// Flags returns the fields of a struct of options that are not zero, under the
// names of their flags. A flag tag gives a name that is not the field's, and after
// an "=" what the flag says if the field is true. The tag "-" leaves out a field that
// no result depends on.
func Flags(options any) map[string]string {
	set := map[string]string{}
	for field, value := range reflect.ValueOf(options).Fields() {
		switch name := field.Tag.Get("flag"); {
		case name == "-" || value.IsZero():
		case value.Kind() == reflect.Struct:
			maps.Copy(set, Flags(value.Interface()))
		default:
			name, text, _ := strings.Cut(name, "=")
			set[cmp.Or(name, strings.ToLower(field.Name))] = cmp.Or(text, flagText(value))
		}
	}
	return set
}

// flagText returns an option as the command line has it. There a limit of none is 0.
func flagText(value reflect.Value) string {
	if list, ok := reflect.TypeAssert[[]string](value); ok {
		return strings.Join(list, ",")
	}
	if value.CanInt() && value.Int() < 0 {
		return "0"
	}
	return fmt.Sprint(value)
}

// Refuse returns an error if any of a struct of options is set.
func Refuse(options any, reason string) error {
	if set := slices.Sorted(maps.Keys(Flags(options))); len(set) > 0 {
		return Errorf("--%s %s", set[0], reason)
	}
	return nil
}
