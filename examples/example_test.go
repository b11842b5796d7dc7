package examples_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/rulefold/rulefold/examples"
)

func ExampleWrite() {
	dir, err := os.MkdirTemp("", "examples")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	paths, err := examples.Write(dir)
	if err != nil {
		fmt.Println(err)
	}
	for _, path := range paths {
		fmt.Println(filepath.Base(path))
	}
	// Output:
	// corpus.align
	// corpus.arpa
	// corpus.de
	// corpus.en
	// corpus.trees
	// de-en.grammar
	// decoder.weights
	// treebank.conllu
}
