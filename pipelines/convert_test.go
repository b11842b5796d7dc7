package pipelines_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

func TestRoundTripKeepsEveryByte(t *testing.T) {
	for name, text := range map[string]string{
		"empty last fields":    "thé ||| tea ||| 0.25 0.4 ||| 0-0 ||| 8 5 2 ||| |||\n",
		"no final newline":     "[X] ||| a ||| b ||| 1 \n[X] ||| c ||| d",
		"mark and CRLF":        "\uFEFF[X] ||| a ||| b ||| 1\r\n\r\n[X] ||| c ||| d ||| 2\r\n",
		"bare CR":              "2 1\r1\r",
		"start state":          "% a comment\nq\nq.A(x0: x1:) -> q.x1 q.x0 # .5\n\n% the end",
		"spelled permutations": "[2, 1]\n  (1)\t\n()\n",
		"nothing":              "",
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			write(t, "in", text)
			last := "in"
			for _, next := range []string{"1.parquet", "2/", "3.gz", "4.parquet", "5.bz2", "6.xz", "7.zst", "out"} {
				convert(t, next, last)
				last = next
			}
			if got := read(t, "out"); got != text {
				t.Errorf("got %q, want %q", got, text)
			}
		})
	}
}

func TestJoinedFilesKeepTheirLinesApart(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a", "\uFEFF2 1")
	write(t, "b", "\uFEFF1")
	for _, via := range []string{"ab.txt", "ab.gz", "ab.parquet"} {
		convert(t, via, "a", "b")
		convert(t, via+".txt", via)
		if got := read(t, via+".txt"); got != "\uFEFF2 1\n1" {
			t.Errorf("via %s: got %q", via, got)
		}
	}
}

func TestStoredRow(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "[NP] ||| [A,1] de [B,2] ||| [B,2] of [A,1] ||| 0.5 1"
	write(t, "in", "\n"+line+"\r\n")
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{
		Input:  pipelines.InputOptions{Paths: []string{"in"}, Scores: "probability"},
		Output: pipelines.OutputOptions{Path: "out.parquet"},
	}))(t)
	want := []schemas.Rule{{
		Permutation: []int32{2, 1}, LHS: "NP", Source: "[A,1] de [B,2]", Target: "[B,2] of [A,1]", Scores: "0.5 1",
		ScoreScale: "probability", Format: "hiero", Text: line, Before: "\n", After: "\r\n",
	}}
	if got := must(parquet.ReadFile[schemas.Rule]("out.parquet"))(t); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	content := read(t, "out.parquet")
	file := must(parquet.OpenFile(strings.NewReader(content), int64(len(content))))(t)
	if version, _ := file.Lookup(schemas.VersionKey); version != "1" {
		t.Errorf("version %q", version)
	}
	if scale := analyze(t, "out.parquet").Inputs[0].ScoreScale; scale != "probability" {
		t.Errorf("the scale reads back as %q", scale)
	}
}

func TestGeneratedShardsAndManifest(t *testing.T) {
	t.Chdir(t.TempDir())
	options := pipelines.GenerateOptions{Records: 600_000, Seed: 7, Bare: true}
	generate(t, "shards/", options)
	generate(t, "whole.txt", options)
	convert(t, "joined.parquet", "shards")
	convert(t, "joined.txt", "joined.parquet")
	if read(t, "joined.txt") != read(t, "whole.txt") {
		t.Error("the shards are not the whole file, in order")
	}

	var m schemas.Manifest
	if err := json.Unmarshal([]byte(read(t, "shards/"+schemas.ManifestName)), &m); err != nil {
		t.Fatal(err)
	}
	if m.Version != 1 || m.Records != options.Records || len(m.Shards) < 2 || !strings.Contains(m.Synthetic, "--seed 7") {
		t.Errorf("manifest: %+v", m)
	}
	for _, shard := range m.Shards {
		if size, records := must(os.Stat("shards/"+shard.Name))(t).Size(), analyze(t, "shards/"+shard.Name).Records; size != shard.Bytes || records != shard.Records {
			t.Errorf("%+v has %d bytes and %d records", shard, size, records)
		}
	}

	a := analyze(t, "joined.parquet")
	binarizable, monotone := float64(a.Binarizable)/float64(a.Records), float64(a.Monotone)/float64(a.Records)
	if a.Synthetic != m.Synthetic || math.Abs(binarizable-0.997) > 0.0005 || math.Abs(monotone-0.868) > 0.002 {
		t.Errorf("label %q, binarizable %v, monotone %v", a.Synthetic, binarizable, monotone)
	}
}

// TestVersion1StillOpens reads a file that the first release wrote.
func TestVersion1StillOpens(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	convert(t, out, "testdata/rules-v1.parquet")
	if read(t, out) != read(t, "testdata/rules-v1.txt") {
		t.Errorf("got %q", read(t, out))
	}
	if got, want := tables(t, analyze(t, "testdata/rules-v1.parquet")), tables(t, analyze(t, out)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
