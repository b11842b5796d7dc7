// Package journal lets a job resume from where an earlier run stopped.
//
// A [Journal] is a set of files in the staging folder of the job's output. It describes the job,
// and contains a record for each finished work item. The result of a work item depends only on the
// job's inputs and options, so reusing a record is equivalent to processing the item again.
//
// Records may refer to files in a [Temp], the folder for the temporary files of one run.
package journal

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// The names and name prefixes of a journal's files.
const (
	headName      = "journal.json"
	tempPrefix    = "temp-"
	recordPrefix  = "done-"
	submittedName = "submitted"
)

// version identifies both the format of the journal's files and the way in which work is divided
// into items.
const version = 1

type head struct {
	Version int
	Build   string
	Job     schemas.Provenance
}

// build returns a string that identifies this executable by its size and modification time. It
// returns "" if release is a stamped version without local changes, which identifies the program
// well enough.
func build(release string) string {
	path, _ := os.Executable()
	info, err := os.Stat(path)
	if err != nil || strings.HasPrefix(release, "v") && !strings.HasSuffix(release, "+dirty") {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

// A Journal is the path of the folder that contains the journal's files. The empty string means
// that the job has no journal.
type Journal string

// Begin starts a journal for job in dir, a new staging folder.
func Begin(ctx context.Context, dir string, job schemas.Provenance) (Journal, error) {
	text, err := json.Marshal(head{version, build(job.Release), job})
	if err != nil {
		return "", err
	}
	return Journal(dir), Journal(dir).write(ctx, headName, text)
}

// Find looks for a journal of job in stages, the staging folders that earlier runs left behind. If
// several match, it returns the one with the most records. If there are no journals, it returns "".
// If there are journals but all belong to other jobs, it returns an error that explains the
// difference.
func Find(ctx context.Context, stages []string, job schemas.Provenance) (best Journal, err error) {
	most := -1
	var refusal error
	for _, dir := range stages {
		j := Journal(dir)
		var h head
		text, err := j.read(ctx, headName)
		if errors.Is(err, fs.ErrNotExist) || err == nil && json.Unmarshal(text, &h) != nil {
			continue // That run stopped before it began its journal.
		} else if err != nil {
			return "", store.Named(dir, err)
		}
		if change := h.change(job); change != "" {
			refusal = fmt.Errorf("cannot resume the run in %s: %s; omit --resume to start the job again", dir, change)
		} else if n, _ := j.Finished(ctx); n > most {
			best, most = j, n
		}
	}
	if best != "" {
		return best, nil
	}
	return "", refusal
}

// change describes the first difference between the job recorded in h and the job is. It returns ""
// if they are the same.
func (h head) change(is schemas.Provenance) string {
	was := h.Job
	switch {
	case h.Version != version || was.Release != is.Release:
		return "it was made by release " + was.Release
	case h.Build != build(is.Release):
		return "it was made by another build of rulefold"
	case was.Job != is.Job:
		return "it was a run of " + was.Job
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(was.Options)), slices.Sorted(maps.Keys(is.Options))) {
		if was.Options[name] != is.Options[name] {
			return fmt.Sprintf("--%s was %q, and is now %q", name, was.Options[name], is.Options[name])
		}
	}
	for i, in := range is.Inputs[:min(len(is.Inputs), len(was.Inputs))] {
		if old := was.Inputs[i]; old.File != in.File {
			return fmt.Sprintf("it read %s instead of %s", old.File, in.File)
		} else if old != in {
			return in.File + " has changed"
		}
	}
	if len(was.Inputs) != len(is.Inputs) {
		return fmt.Sprintf("it read %d files instead of %d", len(was.Inputs), len(is.Inputs))
	}
	return ""
}

// Uses records that the journal's records may refer to files in temp. From then on, temp survives
// if the job is killed, and is deleted together with the journal.
func (j Journal) Uses(ctx context.Context, temp Temp) error {
	if err := j.write(ctx, tempPrefix+rand.Text(), []byte(temp.Dir)); err != nil {
		return err
	}
	return temp.Keep()
}

// MarkSubmitted records that the job has been submitted to a cluster. The mark is needed because no
// file lock shows whether a cluster is still running a job. MarkSubmitted does nothing if there is
// no journal.
func (j Journal) MarkSubmitted(ctx context.Context) error {
	if j == "" {
		return nil
	}
	return j.write(ctx, submittedName, nil)
}

// MarkEnded removes the mark made by [Journal.MarkSubmitted].
func (j Journal) MarkEnded(ctx context.Context) {
	store.RemoveTemp(ctx, store.Join(string(j), submittedName))
}

// IsSubmitted reports whether the job may be running on a cluster.
func (j Journal) IsSubmitted(ctx context.Context) bool {
	found, _ := store.Exists(ctx, store.Join(string(j), submittedName))
	return found
}

// Save stores the record of a work item.
func (j Journal) Save(ctx context.Context, item string, record []byte) error {
	return j.write(ctx, recordPrefix+item, record)
}

// Load returns the record of a work item, or nil if the record is missing or cannot be read.
func (j Journal) Load(ctx context.Context, item string) []byte {
	record, err := j.read(ctx, recordPrefix+item)
	if err != nil {
		return nil
	}
	return record
}

// Keep saves state, which concerns the whole job, as JSON under the given name. It saves nothing if
// there is no journal.
func (j Journal) Keep(ctx context.Context, name string, state any) error {
	text, err := json.Marshal(state)
	if err != nil || j == "" {
		return err
	}
	return j.Save(ctx, name, text)
}

// Restore loads into state what [Journal.Keep] saved under name, and reports whether it succeeded.
func (j Journal) Restore(ctx context.Context, name string, state any) bool {
	return j != "" && json.Unmarshal(j.Load(ctx, name), state) == nil
}

// Finished returns the number of records.
func (j Journal) Finished(ctx context.Context) (int, error) {
	names, err := store.Names(ctx, string(j))
	return len(slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, recordPrefix) })), err
}

// Lost reports whether a journal that was begun has been deleted.
func (j Journal) Lost(ctx context.Context) bool {
	if j == "" {
		return false
	}
	found, err := store.Exists(ctx, store.Join(string(j), headName))
	return !found && err == nil
}

// Remove deletes the staging folder, and the temporary folders of the runs that used it. It keeps
// the temporary folder own, which belongs to the caller. It also keeps the temporary folder of any
// job that is still running: if a user has copied a staging folder, the copy names the temporary
// folders of the original.
func (j Journal) Remove(ctx context.Context, own string) {
	names, err := store.Names(ctx, string(j))
	if len(names) == 0 && err == nil && store.IsRemote(string(j)) { // Cloud Storage has no empty folders.
		return
	}
	for _, note := range names {
		if !strings.HasPrefix(note, tempPrefix) {
			continue
		}
		temp, _ := j.read(ctx, note)
		if _, name := store.Split(string(temp)); ownTemp.MatchString(name) && string(temp) != own && !isRunning(string(temp)) {
			store.RemoveTemp(ctx, string(temp))
		}
	}
	store.RemoveTemp(ctx, string(j))
}

func (j Journal) write(ctx context.Context, name string, content []byte) error {
	return store.Replace(ctx, store.Join(string(j), name), func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func (j Journal) read(ctx context.Context, name string) ([]byte, error) {
	var content bytes.Buffer
	err := store.Copy(ctx, &content, store.Join(string(j), name))
	return content.Bytes(), err
}
