package output

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// tag is added to the names of new shards in Cloud Storage if the previous output uses the plain
// names. New shards arrive there one by one, and must not overwrite the old shards while the old
// manifest still lists them.
const tag = "-b"

var shardName = regexp.MustCompile(`^part-\d+(` + tag + `)?\.(txt|parquet)$`)

// CheckReplaceable returns an error if the output would replace a folder that contains anything
// other than an earlier output of rulefold.
func (d *Destination) CheckReplaceable(ctx context.Context) error {
	_, err := d.earlier(ctx)
	return err
}

// earlier performs the check of CheckReplaceable. It also returns the names of the earlier output's
// files: the manifest, and the shards that the manifest lists.
func (d *Destination) earlier(ctx context.Context) (ours map[string]bool, err error) {
	if d.IsStream() || !d.Folder && !store.IsRemote(d.Path) {
		return nil, nil
	}
	if store.IsRemote(d.Path) && d.Folder {
		if isFile, _ := store.Exists(ctx, store.Clean(d.Path)); isFile { // Names, below, reports any error.
			return nil, fmt.Errorf("%s is a file; to replace it, leave out the slash", store.Clean(d.Path))
		}
	}
	names, err := store.Names(ctx, d.Absolute)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, store.Named(d.Path, err)
	case len(names) > 0 && !d.Folder:
		return nil, fmt.Errorf("%s is a folder; to replace it, end its name with a slash", d.Path)
	}
	manifest, err := input.ReadManifest(ctx, d.Absolute)
	if err != nil {
		return nil, err
	}
	if ours = map[string]bool{schemas.ManifestName: manifest != nil}; manifest != nil {
		for _, shard := range manifest.Shards {
			ours[shard.Name] = true
		}
	}
	unfinished := slices.Contains(names, store.Unfinished)
	for _, name := range names {
		if left := unfinished && (name == store.Unfinished || shardName.MatchString(name)); !ours[name] && !left {
			return nil, fmt.Errorf("%s contains %s, which rulefold did not write, so the folder will not be replaced; move that file or choose another output", d.Path, name)
		}
	}
	return ours, nil
}

// withContent returns shards without the empty ones, of which a small job can produce many. If
// every shard is empty it keeps one, so that the folder still has a schema.
func (d *Destination) withContent(shards []Shard) []Shard {
	kept := slices.DeleteFunc(slices.Clone(shards), func(s Shard) bool {
		return s.Records == 0 && (s.Bytes == 0 || d.Format == input.Parquet)
	})
	if len(kept) == 0 {
		return shards[:min(1, len(shards))]
	}
	return kept
}

func (d *Destination) prepareFolder(ctx context.Context, shards []Shard) error {
	inUse, err := d.earlier(ctx)
	if err != nil {
		return err
	}
	ext := ".txt"
	if d.Format == input.Parquet {
		ext = ".parquet"
	}
	// Pad all the numbers to the same width, so that sorting by name gives the order of the
	// records.
	width := max(5, len(strconv.Itoa(len(shards)-1)))
	name := func(i int) string { return fmt.Sprintf("part-%0*d%s", width, i, ext) }
	if store.IsRemote(d.Path) && inUse[name(0)] {
		ext = tag + ext
	}

	manifest := schemas.Manifest{Version: schemas.ManifestVersion, Schema: d.Kind, Format: d.Format, Synthetic: d.Synthetic, Provenance: d.Provenance}
	for i, shard := range shards {
		d.Staged.Files = append(d.Staged.Files, shard.staged(name(i)))
		manifest.Records += shard.Records
		manifest.Shards = append(manifest.Shards, schemas.Shard{Name: name(i), Records: shard.Records, Bytes: shard.Bytes, CRC32C: shard.Checksum})
	}
	last, err := d.Write(ctx, func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(manifest)
	})
	last.Name = schemas.ManifestName
	d.Staged.Files = append(d.Staged.Files, last)
	return err
}
