package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/schemas"
)

const (
	hieroLine   = "[X] ||| a [X,1] ||| [X,1] b ||| 0.5\n"
	mosesLine   = "a [X][X] [X] ||| [X][X] b [X] ||| 0.5 ||| 1-0\n"
	pairLine    = "a b ||| c d ||| 0-0 1-1\n"
	grammarLine = "S\tA\tB\t01\t1\n"
	lexiconLine = "a\tA 1\n"
)

type folder map[string]string

// enter changes to a new temporary directory, and creates the files of f in it.
func (f folder) enter(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	files := fstest.MapFS{}
	for name, content := range f {
		files[name] = &fstest.MapFile{Data: []byte(content)}
	}
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
}

// shards returns the files d/0 to d/8, plus others, which may replace some of them. A sample of
// three files includes neither d/1 nor d/2.
func shards(extension, content string, others folder) folder {
	f := folder{}
	for i := range 9 {
		f[fmt.Sprint("d/", i, extension)] = strings.Repeat(content, 3)
	}
	maps.Copy(f, others)
	return f
}

// sent encodes and decodes value with Beam's coder, and so returns the value as a worker would
// receive it.
func sent[T any](t *testing.T, value *T) *T {
	t.Helper()
	encode, err := coder.RowEncoderForStruct(reflect.TypeOf(value))
	decode, err2 := coder.RowDecoderForStruct(reflect.TypeOf(value))
	var b bytes.Buffer
	if err := cmp.Or(err, err2); err != nil {
		t.Fatal(err)
	}
	err = encode(value, &b)
	got, err2 := decode(&b)
	if err := cmp.Or(err, err2); err != nil {
		t.Fatal(err)
	}
	return got.(*T)
}

func mustList(t *testing.T, path string, o request) (*Listing, Surroundings) {
	t.Helper()
	around := Surroundings{Stdin: strings.NewReader(hieroLine), TempDir: t.TempDir(), Warn: func(string) {}, SampledFiles: 3}
	o.Pairs.Base = record.UnknownBase
	l, err := List(t.Context(), []string{path}, o.Hints, o.Wants, around)
	if err != nil {
		t.Fatal(err)
	}
	return l, around
}

var writing = Wants{Whole: true, Lexicons: true, Constraints: true}

func TestSampleChangesNoPlan(t *testing.T) {
	parallel := Hints{Pairs: PairOptions{Source: "s", Target: "t"}}
	sentences := strings.Repeat("a b\n", 27)
	for name, c := range map[string]struct {
		files folder
		path  string
		said  Hints
	}{
		"rules":          {files: shards("", hieroLine, folder{"d/1": "", "d/2": string(gzipped(hieroLine))}), path: "d"},
		"standard input": {path: "-"},
		"Parquet":        {files: folder{"f": string(gzipped(string(parquetOf(t, randomLists(9)))))}, path: "f"},
		"latin1":         {files: folder{"f": "[X] ||| \xe9 ||| e ||| 1\n"}, path: "f", said: Hints{Encoding: "latin1"}},
		"pairs":          {files: shards("", pairLine, folder{"d/8": string(gzipped(""))}), path: "d"},
		"from 1":         {files: shards("", "1-1 2-2\n", folder{"s": sentences, "t": sentences}), path: "d", said: parallel},
		"NAACL":          {files: folder{"f": "2 1 1 S\n1 2 2 S\n", "s": "a b\nc d\n", "t": "a b\nc d\n"}, path: "f", said: parallel},
		"a lexicon":      {files: shards(".rules", grammarLine, folder{"d.lex": lexiconLine}), path: "d"},
		"many lexicons":  {files: shards(".rules", grammarLine, shards(".lex", lexiconLine, nil)), path: "d/*.rules"},
	} {
		t.Run(name, func(t *testing.T) {
			c.files.enter(t)
			l, around := mustList(t, c.path, request{c.said, keepingUTF8(writing)})
			direct := sent(t, l)
			want, err := direct.Plan(t.Context(), around)
			sample, err2 := l.Sample(t.Context(), around)
			got, err3 := sent(t, l).Plan(t.Context(), around)
			if err := cmp.Or(err, err2, err3); err != nil {
				t.Fatal(err)
			}
			var sources []schemas.Source
			planned := map[string]*Description{}
			for f := range Files(want) {
				sources, planned[f.Name] = append(sources, f.Sources...), f
			}
			if !slices.Equal(l.Sources(), sources) || !slices.Equal(direct.Sources(), sources) {
				t.Errorf("the sources are %v after Sample and %v after Plan, want %v", l.Sources(), direct.Sources(), sources)
			}
			for _, f := range sample {
				p := *sent(t, planned[f.Name])
				if p.Pairs != nil {
					p.Pairs.Zipped, p.Pairs.InPlace, p.Pairs.Last = false, false, 0 // Only Plan sets these.
				}
				if f = sent(t, f); (f.Size == 0) != (p.Size == 0) || !reflect.DeepEqual([]any{f.Text, f.Content, f.Rules, f.Pairs}, []any{p.Text, p.Content, p.Rules, p.Pairs}) {
					t.Errorf("sampled %+v, and planned %+v", f, p)
				}
			}
			for _, splits := range [][]Split{got, want} {
				for i, split := range splits {
					split.File.Path = "" // Temporary copies have random names.
					splits[i] = *sent(t, &split)
				}
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got the splits %+v, want %+v", got, want)
			}
		})
	}
}

func TestPlanAgainstSample(t *testing.T) {
	const advice = ", but the job was planned from a sample of 3 of the 9 files, which did not show this; use --sampled_files 9 to inspect them all"
	const labelled = "[NP] ||| a [NN,1] ||| [NN,1] b ||| 0.5\n"
	blank := strings.Repeat("\n", 50)
	for name, c := range map[string]struct {
		files folder
		path  string
		wants Wants
		want  string
	}{
		"a format":              {shards("", hieroLine, folder{"d/1": mosesLine}), "d", writing, "d/1 contains rules in moses format, with probability scores" + advice},
		"a format, for a tally": {shards("", hieroLine, folder{"d/1": mosesLine}), "d", Wants{}, ""},
		"the first format":      {shards("", hieroLine, folder{"d/0": "", "d/1": mosesLine}), "d", Wants{}, "d/1 is the first file with records"},
		"labels":                {shards("", hieroLine, folder{"d/1": labelled}), "d", writing, "d/1 has labels other than X"},
		"no labels":             {shards("", labelled, folder{"d/1": hieroLine}), "d", writing, ""},
		"a kind":                {shards("", hieroLine, folder{"d/1": pairLine}), "d", writing, "d/1 contains alignments, but d/0 contains rules"},
		"a blank sample":        {shards("", blank, folder{"d/1": pairLine}), "d", Wants{}, "d/1 contains alignments" + advice},
		"one full shard":        {shards("", "", folder{"d/1": pairLine}), "d", writing, ""},
		"no words":              {shards("", pairLine, folder{"d/1": "0-0\n"}), "d", Wants{Prefer: record.Alignments}, "d/1 has links but no words"},
		"no words, for a tally": {shards("", pairLine, folder{"d/1": "0-0\n"}), "d", Wants{}, ""},
		"words":                 {shards("", "0-0 1-1 2-2 3-3\n", folder{"d/1": pairLine}), "d", writing, ""},
		"no base":               {shards("", "0-0\n", folder{"d/1": "1-1\n"}), "d", writing, "d/1: no link reveals the index of the first word"},
		"a late base":           {folder{"f": strings.Repeat("1-1\n", sampledPairs) + "0-0\n"}, "f", writing, "f: none of the sampled links reveals the index of the first word"},
		"a treebank":            {shards("", grammarLine, folder{"d/1": "1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n"}), "d", Wants{}, "d/1 contains a treebank"},
		"a lexicon":             {shards(".rules", grammarLine, folder{"d/1.lex": lexiconLine}), "d/*.rules", writing, "d/1.lex is the lexicon of an input grammar" + advice},
	} {
		t.Run(name, func(t *testing.T) {
			c.files.enter(t)
			l, around := mustList(t, c.path, request{Wants: c.wants})
			planAfterSample := func() error {
				if _, err := l.Sample(t.Context(), around); err != nil {
					t.Fatal(err)
				}
				_, err := l.Plan(t.Context(), around)
				return err
			}
			err := planAfterSample()
			if (err == nil) != (c.want == "") || err != nil && !strings.HasPrefix(err.Error(), c.want) {
				t.Fatalf("got %v, want %q", err, c.want)
			}
			if e, ok := errors.AsType[*SampleError](err); ok {
				around.SampledFiles = e.Files
				if err := planAfterSample(); err != nil {
					t.Errorf("after a sample of all the files: %v", err)
				}
			}
		})
	}
}

func TestFileChangedSinceListing(t *testing.T) {
	for _, name := range []string{"g.rules", "g.lex"} {
		folder{"g.rules": grammarLine, "g.lex": lexiconLine}.enter(t)
		l, around := mustList(t, "g.rules", request{Wants: writing})
		_, err := l.Sample(t.Context(), around)
		if err := cmp.Or(err, os.WriteFile(name, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
		if _, err := l.Plan(t.Context(), around); !errors.Is(err, store.ErrChanged) || !strings.HasPrefix(err.Error(), name) {
			t.Errorf("%s has changed, and Plan gives %v", name, err)
		}
	}
}

func TestSampleIsBounded(t *testing.T) {
	server := fakegcs.Start(t)
	const bucket, size = "gs://" + fakegcs.Bucket + "/", 12 << 20
	for i := range 100 {
		server.Put(fmt.Sprint("many/", i), hieroLine)
	}
	touched := map[string]bool{}
	server.Inject(func(r *http.Request) fakegcs.Fault {
		if _, name, ok := strings.Cut(r.URL.Path, "many/"); ok {
			touched[name] = true
		}
		return fakegcs.None
	})
	l, around := mustList(t, bucket+"many", request{Wants: writing})
	around.SampledFiles = 0
	if _, err := l.Sample(t.Context(), around); err != nil || len(touched) > DefaultSampledFiles {
		t.Errorf("%d objects were asked for, and the error is %v", len(touched), err)
	}
	server.Put("many/50", hieroLine)
	if _, err := l.Plan(t.Context(), around); !errors.Is(err, store.ErrChanged) {
		t.Errorf("an object has been replaced, and Plan gives %v", err)
	}

	for _, line := range []string{"1-1 2-2\n", grammarLine, "q\nq.S(x0:A x1:B) -> T(q.x1 q.x0) # 0.5\n"} {
		server.Put("large", strings.Repeat(line, size/len(line)))
		l, around := mustList(t, bucket+"large", request{Hints{Encoding: "latin1"}, keepingUTF8(writing)})
		server.Traffic()
		_, err := l.Sample(t.Context(), around)
		written, _ := os.ReadDir(around.TempDir)
		if read := server.Traffic().Bytes; err != nil || read > size/2 || len(written) > 0 {
			t.Errorf("%q: %d bytes were read and %d files written, and the error is %v", line, read, len(written), err)
		}
	}
}

func TestChoose(t *testing.T) {
	files := make([]ListedFile, 100)
	for i := range files {
		files[i].Name = fmt.Sprintf("%d/%d.txt", i/90, i)
		files[i].Argument = i / 70
	}
	files[7].Name, files[8].Name, files[13].Size = "0/7.parquet", "0/8.txt.gz", 1
	var got []string
	for _, f := range choose(files, 9) {
		got = append(got, f.Name)
	}
	if want := "0/0.txt 0/7.parquet 0/13.txt 0/25.txt 0/50.txt 0/70.txt 0/75.txt 1/90.txt 1/99.txt"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func keepingUTF8(w Wants) Wants {
	w.KeepUTF8 = true
	return w
}
