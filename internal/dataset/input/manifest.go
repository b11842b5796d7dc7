package input

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// ReadManifest returns the manifest of dir. It returns nil if dir has no manifest, or has a file of
// that name that is not a rulefold manifest.
func ReadManifest(ctx context.Context, dir string) (*schemas.Manifest, error) {
	path := store.Join(dir, schemas.ManifestName)
	var text bytes.Buffer
	err := store.Copy(ctx, &text, path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, store.Named(path, err)
	}
	var m schemas.Manifest
	if err := json.Unmarshal(text.Bytes(), &m); err != nil {
		return nil, store.Named(path, err)
	}
	switch {
	case m.Schema == "" || m.Shards == nil:
		return nil, nil
	case m.Version > schemas.ManifestVersion:
		return nil, fmt.Errorf("%s has version %d, which this release cannot read; upgrade rulefold", path, m.Version)
	}
	return &m, nil
}

// checkManifests checks that every listed folder with a manifest contains exactly the shards that
// the manifest describes. It returns the files to read, without the manifests and markers.
func checkManifests(ctx context.Context, entries []store.Entry, warn func(string)) ([]listed, error) {
	files := make([]listed, len(entries))
	folders := map[string]map[string]*listed{} // for each folder with metadata, its files by relative path
	for _, e := range entries {
		if dir, _ := store.Split(e.Path); e.Metadata {
			folders[dir] = map[string]*listed{}
		}
	}
	for i, e := range entries {
		files[i].Entry = e
		for dir, name := store.Split(e.Path); ; {
			if folders[dir] != nil {
				folders[dir][name] = &files[i]
			}
			parent, child := store.Split(dir)
			if parent == dir {
				break
			}
			dir, name = parent, child+"/"+name
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(folders)) {
		if err := checkManifest(ctx, dir, folders[dir], warn); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(files, func(f listed) bool { return f.Metadata || f.Path == "" }), nil
}

// checkManifest checks files, the contents of dir, against the manifest of dir. It stores each
// file's manifest entry in the file, and clears the Path of any file that must not be read.
func checkManifest(ctx context.Context, dir string, files map[string]*listed, warn func(string)) error {
	unfinished := files[store.Unfinished] != nil
	maps.DeleteFunc(files, func(_ string, f *listed) bool { return f.Metadata })
	m, err := ReadManifest(ctx, dir)
	if m == nil {
		if err == nil && unfinished {
			return fmt.Errorf("%s: the job that writes this folder has not finished; wait for it, or run it again", dir)
		}
		return err
	}

	var records int64
	for _, shard := range m.Shards {
		f := files[shard.Name]
		if f == nil || f.Size != shard.Bytes {
			return fmt.Errorf("%s is missing, or is not the size recorded in its folder's manifest; copy or write the folder again", store.Join(dir, shard.Name))
		}
		if f.shard, records = shard, records+shard.Records; m.Format != Parquet && shard.Records > 0 {
			f.format = m.Format
		}
		delete(files, shard.Name)
	}
	switch {
	case records != m.Records:
		return fmt.Errorf("%s is inconsistent: its total is %d records, but its shards add up to %d", store.Join(dir, schemas.ManifestName), m.Records, records)
	case len(files) > 0 && !unfinished:
		return fmt.Errorf("%s is not in its folder's manifest; move it out of the folder, or use a glob such as 'FOLDER/*' to ignore the manifest", store.Join(dir, slices.Min(slices.Collect(maps.Keys(files)))))
	case len(files) > 0:
		warn(dir + ": only the shards in the manifest are read; the other files belong to a job that has not finished")
	}
	for _, f := range files {
		f.Path = ""
	}
	return nil
}

func checkChecksum(file *store.File, shard schemas.Shard) error {
	if shard.CRC32C == "" {
		return nil
	}
	checksum, err := file.Checksum()
	if err == nil && checksum != shard.CRC32C {
		return fmt.Errorf("the file is damaged: its checksum is %s, but its folder's manifest says %s; copy or write the folder again", checksum, shard.CRC32C)
	}
	return err
}

// checkCounts checks that the number of records read from each shard matches its manifest. It skips
// two cases in which the numbers legitimately differ. With weights, a receipt holds the sum of the
// weights instead of a count. And a Pharaoh file keeps an empty line for each rejected pair, which
// is read back as a record.
func (a *Accounts) checkCounts() error {
	var read int64
	for i, r := range a.receipts {
		f := a.splits[i].File
		if read += r.Records + r.Rejected; i+1 < len(a.splits) && a.splits[i+1].Start > 0 {
			continue
		}
		if f.Shard.Name != "" && f.Weight == "" && f.Format != Pharaoh && read != f.Shard.Records {
			return fmt.Errorf("%s has %s, but its folder's manifest says %s; copy or write the folder again", f.Name, wording.Counted(read, "record"), wording.Count(f.Shard.Records))
		}
		read = 0
	}
	return nil
}
