// Unmove lets apidiff compare a type that has moved to another package and left an alias behind.
//
//	unmove OLD NEW
//
// OLD and NEW contain two versions of one package's export data, from "apidiff -w". Such a move is
// invisible to callers. But apidiff compares types from other packages only by name, so it reports
// the move as incompatible. Unmove rewrites NEW as if the type had only been renamed, which apidiff
// accepts after comparing the type's fields and methods.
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

// read reads a file of export data. apidiff writes the package's import path on the first line.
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

// unmove finds each type that released defines and that current only aliases from another package.
// It makes that type belong to current, under a new name.
func unmove(released, current *types.Package) {
	for _, name := range released.Scope().Names() {
		before, _ := released.Scope().Lookup(name).(*types.TypeName)
		after, _ := current.Scope().Lookup(name).(*types.TypeName)
		if before == nil || before.IsAlias() || after == nil {
			continue
		}
		if moved, ok := types.Unalias(after.Type()).(*types.Named); ok && moved.Obj().Pkg() != current {
			// Overwrite the object in place: every use of the type points to it, and it has no
			// setters.
			*moved.Obj() = *types.NewTypeName(token.NoPos, current, "moved"+name, moved)
		}
	}
}
