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
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// notData matches the names of files that are skipped in a folder or glob: documentation such as
// README, files that Windows creates, checksums, and rulefold's own .rejects and .dropped files.
var notData = regexp.MustCompile(`^(README|LICEN[CS]E|COPYING|NOTICE|SOURCE)(\.(txt|md|rst))?$|^(Thumbs\.db|desktop\.ini)$|\.(crc|rejects|dropped)$`)

// A Listing lists the files of an input, each fixed at one version. It is plain data, so the
// process that submits a job can create it and a worker can plan from it.
type Listing struct {
	Paths []string
	Said  Hints
	Wants Wants
	Files []ListedFile
	// Parallel lists the parallel files, in the order of [PairOptions.Files].
	Parallel []ListedFile
	// Lexicons lists the LCFRS lexicons stored next to Files. Sample or Plan sets it, because only
	// a file's format shows whether the file can have a lexicon.
	Lexicons []ListedFile
	// Sampled is the number of files that Sample inspected, and Facts is what it learnt from them.
	Sampled int
	Facts   []Fact
	// AnyLabels is set if the job's graph is the same whether or not the rules have labels other
	// than X.
	AnyLabels bool
}

// A ListedFile is an input file that has been found but not yet opened.
type ListedFile struct {
	Stored
	// Format is the file's text format according to the manifest of its folder, or "".
	Format string
	// Inspected can be set to the result of [Listing.Inspect], so that Plan does not inspect the
	// file again.
	Inspected *Inspected
}

// List expands paths into files, and also finds the parallel files named in said. The only files
// that it reads are manifests, standard input and pipes. Workers cannot access this process's
// standard input or pipes, so List copies those to the temporary folder.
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
			return nil, fmt.Errorf("%s: a parallel file must be a single file, but this path matches %d files; concatenate them first", name, len(found))
		}
		l.Parallel = append(l.Parallel, found[0])
	}
	return l, nil
}

// Sources returns all of the user's files that the job reads. Lexicons are included only after
// Sample or Plan has been called.
func (l *Listing) Sources() (sources []schemas.Source) {
	for _, f := range slices.Concat(l.Files[:1], l.Parallel, l.Files[1:], l.Lexicons) {
		sources = append(sources, f.Sources...)
	}
	return sources
}

// Names returns the names of the files in [Listing.Sources].
func (l *Listing) Names() (names []string) {
	for _, source := range l.Sources() {
		names = append(names, source.File)
	}
	return names
}

// list expands paths into files. It copies each stream to a temporary file, and records the current
// version of every other file.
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
				err = file.receive(ctx, around.TempDir, func() (io.ReadCloser, error) { return io.NopCloser(around.Stdin), nil })
			case e.Stream:
				err = file.receive(ctx, around.TempDir, e.OpenStream)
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

// A listed is a file together with what the manifest of its folder says about it.
type listed struct {
	store.Entry
	shard  schemas.Shard
	format string // empty unless the manifest gives a text format
}

// listPath expands one of the user's paths into data files. It skips the names that match notData,
// and checks each folder against its manifest.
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
			warn(e.Path + ": skipped, because its name suggests that it is not data; to read it, name it as an input")
		}
		return skip
	})
	files, err := checkManifests(ctx, entries, warn)
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("%s: no files to read", path)
	}
	return files, err
}

// spool copies the stream that open returns to a temporary file in dir, and points f at the copy.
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

// receive is spool for standard input or a pipe, which takes as long as the program that writes it.
func (f *Stored) receive(ctx context.Context, dir string, open func() (io.ReadCloser, error)) error {
	progress.Enter(ctx, progress.Receiving)
	defer progress.Enter(ctx, progress.Planning)
	return f.spool(ctx, dir, open)
}

// pin points f at the given version of the file f.Name, so that later reads fail if the file
// changes.
func (f *Stored) pin(size int64, version string) (err error) {
	f.Size, f.Version, f.Sources = size, version, []schemas.Source{{File: f.Name, Bytes: size, Version: version}}
	f.Path, err = store.Abs(f.Name)
	return err
}

// listFile returns a ListedFile for the current version of a single file that is not part of a
// listing.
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

// open opens the file, and checks that it still has the version that was listed.
func (f *Stored) open(ctx context.Context) (*store.File, error) {
	return store.OpenVersion(ctx, f.Path, f.Version, f.Size)
}
