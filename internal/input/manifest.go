package input

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/schemas"
)

// ReadManifest returns the manifest of a folder, or nil if it has none of ours.
func ReadManifest(ctx context.Context, dir string) (*schemas.Manifest, error) {
	path := filepath.Join(dir, schemas.ManifestName)
	var text bytes.Buffer
	err := storage.Copy(ctx, &text, path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, storage.Named(path, err)
	}
	var m schemas.Manifest
	if err := json.Unmarshal(text.Bytes(), &m); err != nil {
		return nil, storage.Named(path, err)
	}
	switch {
	case m.Schema == "" || m.Shards == nil:
		return nil, nil
	case m.Version > schemas.ManifestVersion:
		return nil, fmt.Errorf("%s has version %d; a newer release is needed", path, m.Version)
	}
	return &m, nil
}

// checkManifests returns an error unless each of the folders that was listed,
// if it has a manifest, has exactly the shards that this describes.
func checkManifests(ctx context.Context, entries []storage.Entry) error {
	sizes := map[string]map[string]int64{} // by folder and name
	for _, e := range entries {
		if dir := filepath.Dir(e.Path); e.InFolder {
			if sizes[dir] == nil {
				sizes[dir] = map[string]int64{}
			}
			sizes[dir][filepath.Base(e.Path)] = e.Size
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(sizes)) {
		m, err := ReadManifest(ctx, dir)
		if err != nil {
			return err
		}
		if m == nil {
			continue
		}
		for _, shard := range m.Shards {
			if size, ok := sizes[dir][shard.Name]; !ok || size != shard.Bytes {
				return fmt.Errorf("%s is missing, or is not the size that its folder's manifest gives", filepath.Join(dir, shard.Name))
			}
			delete(sizes[dir], shard.Name)
		}
		if len(sizes[dir]) > 0 {
			return fmt.Errorf("%s is not in its folder's manifest", filepath.Join(dir, slices.Min(slices.Collect(maps.Keys(sizes[dir])))))
		}
	}
	return nil
}
