package input

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rulefold/rulefold/schemas"
)

// FuzzManifest checks that, whatever a folder's manifest contains, either the folder is refused or
// only the shard inside the folder is read.
func FuzzManifest(f *testing.F) {
	f.Add(`{"version":1,"schema":"rules","format":"permutation","records":1,"shards":[{"name":"shard","records":1,"bytes":4}]}`)
	f.Add(`{"version":1,"schema":"rules","records":1,"shards":[{"name":"../shard","records":1,"bytes":4,"crc32c":"0"}]}`)
	dir := f.TempDir()
	shard := filepath.Join(dir, "shard")
	if err := os.WriteFile(shard, []byte("2 1\n"), 0o666); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, manifest string) {
		if err := os.WriteFile(filepath.Join(dir, schemas.ManifestName), []byte(manifest), 0o666); err != nil {
			t.Fatal(err)
		}
		splits, err := Plan(t.Context(), []string{dir}, Hints{}, Wants{}, Surroundings{TempDir: t.TempDir(), Warn: func(string) {}})
		if err == nil && (len(splits) != 1 || splits[0].File.Name != shard) {
			t.Errorf("the splits are %+v", splits)
		}
	})
}
