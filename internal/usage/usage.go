// Package usage reports mistakes in a job's options, as opposed to problems with the job's files.
//
// Every such mistake is an [Error], for which the command exits with status 2. The package also
// converts a struct of options to the equivalent command-line flags (see [Flags]), so that messages
// and manifests can name options the way a user types them.
package usage

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// An Error is a mistake in a job's options. Its message refers to options by the names of their
// command-line flags.
type Error struct{ message string }

func (e *Error) Error() string { return e.message }

// Errorf returns an [Error] with a message formatted as by [fmt.Sprintf].
func Errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// Choice returns an [Error] unless value, the value given for flag, is empty or is one of choices.
func Choice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return Errorf("%s %q is not one of %s", flag, value, strings.Join(choices, ", "))
}

// StdinOnce returns an [Error] if more than one of paths is "-", which means standard input.
func StdinOnce(paths ...string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return Errorf("standard input can be read only once")
	}
	return nil
}

// Flags converts the non-zero fields of the struct options to a map from flag name to flag value.
// The fields of nested structs are included.
//
// By default a flag's name is the field's name in lower case. A struct tag changes that:
//
//   - `flag:"name"` sets the name of the flag.
//   - `flag:"name=text"` also sets the value that is reported when the field is true.
//   - `flag:"-"` omits the field. Use it for options that cannot affect a job's results.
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

// flagText formats the value of an option as it is written on the command line. "No limit" is a
// negative number in an options struct, but 0 on the command line.
func flagText(value reflect.Value) string {
	if list, ok := reflect.TypeAssert[[]string](value); ok {
		return strings.Join(list, ",")
	}
	if value.CanInt() && value.Int() < 0 {
		return "0"
	}
	return fmt.Sprint(value)
}

// Refuse returns an [Error] if any field of the struct options is set. The message is the name of
// that field's flag followed by reason, as in "--swap does not apply to rules".
func Refuse(options any, reason string) error {
	if set := slices.Sorted(maps.Keys(Flags(options))); len(set) > 0 {
		return Errorf("--%s %s", set[0], reason)
	}
	return nil
}
