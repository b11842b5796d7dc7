// Dist builds the release archives in dist/: one for each platform on the command line, such as
// linux/amd64, and a file of their checksums. Run it with "make dist".
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const folder = "dist"

func main() {
	log.SetFlags(0)
	if err := errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o777)); err != nil {
		log.Fatal(err)
	}
	var sums []byte
	for _, platform := range os.Args[1:] {
		name, archive, err := build(platform)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), archive, 0o666)
		}
		if err != nil {
			log.Fatalf("%s: %v", platform, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	if err := os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums, 0o666); err != nil {
		log.Fatal(err)
	}
}

// build compiles rulefold for a platform, and returns the name and content of its archive. The
// archive unpacks to a single folder.
func build(platform string) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "rulefold-dist-")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()

	system, processor, _ := strings.Cut(platform, "/")
	name = "rulefold-" + system + "-" + processor
	dir := filepath.Join(stage, name)
	compile := exec.Command("go", "build", "-trimpath", "-ldflags=-s", "-o", dir+"/", "./cmd/rulefold")
	compile.Env, compile.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	err = compile.Run()
	for _, file := range []string{"README.md", "LICENSE"} {
		text, errRead := os.ReadFile(file)
		err = errors.Join(err, errRead, os.WriteFile(filepath.Join(dir, file), text, 0o666))
	}
	for _, sub := range []string{"docs", "examples"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(dir, sub), os.DirFS(sub)))
	}

	var b bytes.Buffer
	if system == "windows" {
		err = errors.Join(err, pack(zip.NewWriter(&b), stage))
		return name + ".zip", b.Bytes(), err
	}
	compressor := gzip.NewWriter(&b)
	err = errors.Join(err, pack(tar.NewWriter(compressor), stage), compressor.Close())
	return name + ".tar.gz", b.Bytes(), err
}

type archiver interface {
	AddFS(fs.FS) error
	io.Closer
}

func pack(a archiver, dir string) error { return errors.Join(a.AddFS(os.DirFS(dir)), a.Close()) }
