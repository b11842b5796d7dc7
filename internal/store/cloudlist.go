package store

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	gcs "cloud.google.com/go/storage"
	"github.com/bmatcuk/doublestar/v4"
	"google.golang.org/api/iterator"

	"github.com/rulefold/rulefold/schemas"
)

// pageSize is the largest number of objects that Cloud Storage lists in one response.
const pageSize = 1000

// listPrefix returns the objects whose paths begin with prefix. If delimiter is "/", each subfolder
// is returned as a single entry, in place of the objects inside it.
func (c cloud) listPrefix(ctx context.Context, prefix, delimiter string) (entries []Entry, err error) {
	bucketName, name := cutBucket(prefix)
	bucket, err := c.bucket(bucketName)
	if err != nil {
		return nil, err
	}
	query := &gcs.Query{Prefix: name, Delimiter: delimiter}
	if err := query.SetAttrSelection([]string{"Name", "Size", "Generation"}); err != nil {
		return nil, err
	}
	for token, more := "", true; more; more = token != "" {
		var page []*gcs.ObjectAttrs
		if token, err = call(ctx, func(ctx context.Context) (string, error) {
			return iterator.NewPager(bucket.Objects(ctx, query), pageSize, token).NextPage(&page)
		}); err != nil {
			return nil, err
		}
		for _, attrs := range page {
			entries = append(entries, Entry{Path: scheme + bucketName + "/" + attrs.Prefix + attrs.Name, Size: attrs.Size, Version: strconv.FormatInt(attrs.Generation, 10)})
		}
	}
	return entries, nil
}

// below returns all the objects in dir and its subfolders.
func (c cloud) below(ctx context.Context, dir string) ([]Entry, error) {
	return c.listPrefix(ctx, Join(dir, ""), "")
}

func (c cloud) names(ctx context.Context, dir, prefix string) (names []string, err error) {
	entries, err := c.listPrefix(ctx, Join(dir, prefix), "/")
	for _, e := range entries {
		// Some tools mark a folder with an empty object, whose name ends in a slash.
		if name := strings.TrimSuffix(strings.TrimPrefix(e.Path, Join(dir, "")), "/"); name != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// makeDir only checks that the bucket can be reached, since Cloud Storage has no folders to create.
func (c cloud) makeDir(ctx context.Context, dir string) error {
	_, err := c.below(ctx, dir)
	return err
}

func (c cloud) taken(ctx context.Context, path string) (bool, error) {
	names, err := c.names(ctx, path, "")
	if err != nil || len(names) > 0 {
		return !slices.Contains(names, Unfinished) || slices.Contains(names, schemas.ManifestName), err
	}
	return Exists(ctx, path)
}

func (c cloud) list(ctx context.Context, path string) ([]Entry, error) {
	if _, name := cutBucket(path); name != "" && !strings.HasSuffix(name, "/") {
		if f, err := c.open(ctx, path, ""); err == nil {
			return []Entry{{Path: path, Size: f.size, Version: f.version}}, nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, Named(path, err)
		}
	}
	// Treat a folder as a pattern that matches only the folder itself, so that folders and globs
	// can share the loop below.
	objects, err := c.below(ctx, path)
	root, matches, missing := Join(path, ""), func(name string) bool { return name == "" }, error(noObjectError{})
	if i := strings.IndexAny(path, wildcards); err == nil && len(objects) == 0 && i >= 0 {
		root, missing = path[:strings.LastIndexByte(path[:i], '/')+1], errNoMatch
		pattern := Clean(path)[len(root):]
		if !doublestar.ValidatePattern(pattern) {
			return nil, Named(path, doublestar.ErrBadPattern)
		}
		matches = func(name string) bool {
			return (name != "" || pattern == "**") && doublestar.MatchUnvalidated(pattern, name) && (!hasHidden(name) || hasHidden(pattern))
		}
		objects, err = c.listPrefix(ctx, path[:i], "")
	}
	if err != nil {
		return nil, Named(path, err)
	}

	var entries []Entry
	for _, e := range objects {
		parts := strings.Split(e.Path[len(root):], "/")
		for n := range len(parts) + 1 {
			if matches(strings.Join(parts[:n], "/")) {
				missing = nil
				name, below := parts[len(parts)-1], parts[n:]
				if e.InFolder = len(below) > 0; e.InFolder && metadata(name) {
					e.Metadata, below = true, below[:len(below)-1]
				}
				if name != "" && !slices.ContainsFunc(below, hidden) {
					entries = append(entries, e)
				}
				break
			}
		}
	}
	if missing != nil {
		return nil, Named(path, missing)
	}
	// Sort in the order of a recursive walk through local folders, where a/b comes before a.b.
	slices.SortFunc(entries, func(a, b Entry) int { return slices.Compare(strings.Split(a.Path, "/"), strings.Split(b.Path, "/")) })
	return entries, nil
}

func hasHidden(name string) bool { return slices.ContainsFunc(strings.Split(name, "/"), hidden) }
