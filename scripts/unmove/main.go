// Unmove lets apidiff compare a type that has moved to another package and left an alias.
//
//	unmove OLD NEW
//
// Both files are one package's export data, from "apidiff -w". No caller can tell such a
// move, but apidiff knows the types of other packages by name alone, and calls it
// incompatible. So NEW is rewritten as if the type had only been renamed, which apidiff
// accepts after comparing its fields and methods.
package main

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"

	"golang.org/x/tools/go/gcexportdata"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: unmove OLD NEW")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(oldFile, newFile string) error {
	files := token.NewFileSet()
	released, err := read(files, oldFile)
	if err != nil {
		return err
	}
	current, err := read(files, newFile)
	if err != nil {
		return err
	}
	unmove(released, current)
	data := bytes.NewBufferString(current.Path() + "\n")
	if err := gcexportdata.Write(data, files, current); err != nil {
		return err
	}
	return os.WriteFile(newFile, data.Bytes(), 0o666)
}

// read takes the package's path from the first line, where apidiff puts it.
func read(files *token.FileSet, name string) (*types.Package, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	path, data, _ := bytes.Cut(data, []byte("\n"))
	p, err := gcexportdata.Read(bytes.NewReader(data), files, map[string]*types.Package{}, string(path))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return p, nil
}

// unmove gives current each type that released defined, and that is now another package's.
func unmove(released, current *types.Package) {
	for _, name := range released.Scope().Names() {
		before, _ := released.Scope().Lookup(name).(*types.TypeName)
		after, _ := current.Scope().Lookup(name).(*types.TypeName)
		if before == nil || before.IsAlias() || after == nil {
			continue
		}
		if moved, ok := types.Unalias(after.Type()).(*types.Named); ok && moved.Obj().Pkg() != current {
			// Every use of the type points to this one object, which has no setters.
			*moved.Obj() = *types.NewTypeName(token.NoPos, current, "moved"+name, moved)
		}
	}
}
