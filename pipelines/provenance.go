package pipelines

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/schemas"
)

func newProvenance(job string, options any) schemas.Provenance {
	return schemas.Provenance{Release: Version(), Job: job, Options: setFlags(options)}
}

// setFlags returns the fields of a struct of options that are not zero, under the
// names of their flags. A flag tag gives a name that is not the field's, and after
// an "=" what the flag says if the field is true. The tag "-" leaves out a field that
// no result depends on.
func setFlags(options any) map[string]string {
	set := map[string]string{}
	for field, value := range reflect.ValueOf(options).Fields() {
		switch name := field.Tag.Get("flag"); {
		case name == "-" || value.IsZero():
		case value.Kind() == reflect.Struct:
			maps.Copy(set, setFlags(value.Interface()))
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

// refuseFlags returns an error if any of a struct of options is set.
func refuseFlags(options any, reason string) error {
	if set := slices.Sorted(maps.Keys(setFlags(options))); len(set) > 0 {
		return optionErrorf("--%s %s", set[0], reason)
	}
	return nil
}

// Version returns that of rulefold, as the go command has stamped it.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/rulefold/rulefold" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
