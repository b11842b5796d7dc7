package input

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// notData matches the files that by custom describe a folder of data, checksums, and our
// own files of bad and dropped records.
var notData = regexp.MustCompile(`^(README|LICEN[CS]E|COPYING|NOTICE|SOURCE)(\.(txt|md|rst))?$|^(Thumbs\.db|desktop\.ini)$|\.(crc|rejects|dropped)$`)

// A Listing is the files of an input, each at one version. It is plain data: the process that
// submits a job makes it, and any other can plan from it.
type Listing struct {
	Paths []string
	Said  Hints
	Wants Wants
	Files []ListedFile
	// Parallel has the files that [PairOptions.Files] names, in that order.
	Parallel []ListedFile
	// Lexicons are those beside the files. Only Sample or Plan can tell which files may have one.
	Lexicons []ListedFile
	// Sampled is how many of Files were sampled, and Facts are what those showed.
	Sampled int
	Facts   []Fact
	// AnyLabels is set if the graph does not depend on whether rules have labels other than X.
	AnyLabels bool
}

// A ListedFile is one that has not been opened.
type ListedFile struct {
	Stored
	// Format is that of its text, if its folder's manifest gives one.
	Format string
	// Inspected may be set to what [Listing.Inspect] has returned.
	Inspected *Inspected
}

// List finds the files that paths stand for, and the parallel files. It reads none but manifests, and
// what only this process can see: standard input and pipes are copied to the temporary folder.
func List(ctx context.Context, paths []string, said Hints, wants Wants, around Surroundings) (*Listing, error) {
	if wants.Sentences {
		said.Format = cmp.Or(said.Format, alignfmt.Sentences.Name)
	}
	files, err := list(ctx, paths, around)
	if err != nil {
		return nil, err
	}
	addKeys(files)
	l := &Listing{Paths: paths, Said: said, Wants: wants, Files: files}
	for _, name := range said.Pairs.Files() {
		found, err := list(ctx, []string{name}, around)
		if err != nil {
			return nil, err
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("%s: a parallel file is one file, and this is %d", name, len(found))
		}
		l.Parallel = append(l.Parallel, found[0])
	}
	return l, nil
}

// Sources returns every file of the user's. The lexicons are among them after Sample or Plan.
func (l *Listing) Sources() (sources []schemas.Source) {
	for _, f := range slices.Concat(l.Files[:1], l.Parallel, l.Files[1:], l.Lexicons) {
		sources = append(sources, f.Sources...)
	}
	return sources
}

// Names returns those of [Listing.Sources].
func (l *Listing) Names() (names []string) {
	for _, source := range l.Sources() {
		names = append(names, source.File)
	}
	return names
}

// list returns the files that the user's paths stand for.
func list(ctx context.Context, paths []string, around Surroundings) ([]ListedFile, error) {
	var files []ListedFile
	for argument, path := range paths {
		found, err := listPath(ctx, path, around.Warn)
		if err != nil {
			return nil, err
		}
		for _, e := range found {
			file := ListedFile{Stored: Stored{Name: e.Path, Argument: argument, Shard: e.shard}, Format: e.format}
			switch {
			case path == "-":
				file.Name = StdinName
				err = file.spool(ctx, around.TempDir, func() (io.ReadCloser, error) { return io.NopCloser(around.Stdin), nil })
			case e.Stream:
				err = file.spool(ctx, around.TempDir, e.OpenStream)
			default:
				err = file.pin(e.Size, e.Version)
			}
			if err != nil {
				return nil, store.Named(file.Name, err)
			}
			files = append(files, file)
		}
	}
	return files, nil
}

// A listed file comes with what its folder's manifest says of it.
type listed struct {
	store.Entry
	shard  schemas.Shard
	format string // if it is text
}

// listPath returns the data files that one of the user's paths stands for.
func listPath(ctx context.Context, path string, warn func(string)) ([]listed, error) {
	if path == "-" {
		return []listed{{Entry: store.Entry{Path: path, Stream: true}}}, nil
	}
	entries, err := store.List(ctx, path)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e store.Entry) bool {
		_, name := store.Split(e.Path)
		skip := e.Path != path && notData.MatchString(name)
		if skip {
			warn(e.Path + ": left out, as its name says that it is not data")
		}
		return skip
	})
	files, err := checkManifests(ctx, entries, warn)
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("%s: no files to read", path)
	}
	return files, err
}

// spool has the file stand for a copy of a stream.
func (f *Stored) spool(ctx context.Context, dir string, open func() (io.ReadCloser, error)) error {
	w, err := store.Spool(ctx, cmp.Or(dir, os.TempDir()), open)
	if err != nil {
		return err
	}
	if f.Path, f.Size, f.Version = w.Path(), w.Size(), ""; f.Sources == nil {
		f.Sources = []schemas.Source{{File: f.Name, Bytes: w.Size(), Version: w.Checksum()}}
	}
	return nil
}

// pin has every read be of one version of the file that is named.
func (f *Stored) pin(size int64, version string) (err error) {
	f.Size, f.Version, f.Sources = size, version, []schemas.Source{{File: f.Name, Bytes: size, Version: version}}
	f.Path, err = store.Abs(f.Name)
	return err
}

// listFile returns a file that no listing has, at its present version.
func listFile(ctx context.Context, name string) (f ListedFile, _ error) {
	file, err := store.Open(ctx, name)
	if err != nil {
		return f, store.Named(name, err)
	}
	defer file.Close()
	f.Name = name
	err = f.pin(file.Size(), file.Version())
	return f, err
}

// open opens the version that was planned.
func (f *Stored) open(ctx context.Context) (*store.File, error) {
	return store.OpenVersion(ctx, f.Path, f.Version, f.Size)
}
