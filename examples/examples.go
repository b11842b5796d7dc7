// Package examples contains the small sample files that rulefold's manual uses: a German-English
// grammar, six aligned and parsed sentence pairs, a language model and weights to decode with, and
// a treebank of two sentences. All of them are synthetic.
//
// The files are compiled into the program, so that "rulefold examples" can write them for a
// user who has no clone of the repository.
package examples

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

//go:embed corpus.* de-en.grammar decoder.weights treebank.conllu
var files embed.FS

// Write copies the sample files into the folder dir, which it creates if necessary, and returns
// their paths.
//
// Write never replaces a file. A file that already has the sample's content is left alone, so
// calling Write twice is harmless. A file with the same name and other content is an error.
func Write(dir string) (paths []string, err error) {
	samples, err := files.ReadDir(".")
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	for _, sample := range samples {
		path := filepath.Join(dir, sample.Name())
		if err := write(path, sample.Name()); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// write copies the named sample to path, unless it is already there.
func write(path, name string) error {
	sample, err := files.ReadFile(name)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		existing, err := os.ReadFile(path)
		if err == nil && !bytes.Equal(existing, sample) {
			return fmt.Errorf("%s already exists and differs from the sample file; move it, or choose another folder", path)
		}
		return err
	} else if err != nil {
		return err
	}
	_, err = f.Write(sample)
	if err := errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
