package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store/compression"
)

// These tests give the command input that is designed to exhaust its memory or time.

const (
	// A run takes seconds. This deadline only stops a run that hangs.
	hangDeadline = 3 * time.Minute
	// A run that held a gigabyte of input in memory would exceed this cap.
	memoryCap = 900 << 20

	million = 1_000_000
	aRule   = "[X] ||| [X,1] a [X,2] ||| [X,2] b [X,1] ||| 1\n"
	aPair   = "a ||| b ||| 0-0\n"
)

// A trial is a folder in which the command is run.
type trial struct {
	*testing.T
	dir string
}

// newTrial makes a folder with the harmless files that some commands need.
func newTrial(t *testing.T) trial {
	t.Helper()
	if testing.Short() {
		t.Skip("the inputs are huge, and the race detector multiplies the memory that they take")
	}
	tr := trial{t, t.TempDir()}
	tr.write("links", "0-0\n")
	tr.write("words", "a\n")
	tr.write("bitext", "a ||| b\n")
	tr.write("itg", "[S] ||| a ||| b ||| 1\n")
	return tr
}

func (t trial) write(name string, parts ...string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(t.dir, name), []byte(strings.Join(parts, "")), 0o666); err != nil {
		t.Fatal(err)
	}
}

// expect runs each command, which reads the file "in" as its standard input too.
// Each must exit with the given status, print a short message that matches the pattern, stay
// under memoryCap, and leave no file behind except a complete output.
func (t trial) expect(status int, pattern string, commands ...string) {
	t.Helper()
	for _, command := range commands {
		temp := t.TempDir()
		before := t.names(t.dir)
		state, stderr := t.run(command, temp)
		if state.ExitCode() != status || !regexp.MustCompile(pattern).MatchString(stderr) || len(stderr) > 4<<10 {
			t.Errorf("%s: %v, and %.500q; want status %d, and %q", command, state, stderr, status, pattern)
		}
		if peak := peakMemory(state); peak > memoryCap {
			t.Errorf("%s took %d MiB", command, peak>>20)
		}
		left := slices.DeleteFunc(t.names(t.dir), func(name string) bool {
			return slices.Contains(before, name) || status != 1 && strings.HasPrefix(name, "out")
		})
		if left = append(left, t.names(temp)...); len(left) > 0 {
			t.Errorf("%s left %q", command, left)
		}
	}
}

func (t trial) run(command, temp string) (state *os.ProcessState, stderr string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), hangDeadline)
	defer cancel()
	args := strings.Fields(command)
	if slices.Contains(args, "-o") {
		args = append(args, "--overwrite")
	}
	stdin, err := os.Open(filepath.Join(t.dir, "in"))
	if err != nil {
		t.Fatal(err)
	}
	defer stdin.Close() //nolint:errcheck // It is only read.
	var said strings.Builder
	cmd := exec.CommandContext(ctx, "rulefold", args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = t.dir, stdin, &said
	cmd.Env = append(os.Environ(), "TMPDIR="+temp, "GOMAXPROCS=2")
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState, said.String()
}

func (t trial) names(dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

// pack compresses text. Concatenated streams are a valid file, which makes a huge file cheap to build.
func (t trial) pack(codec, text string) string {
	t.Helper()
	var packed strings.Builder
	w, err := compression.NewWriter(codec, &packed)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write([]byte(text)); cmp.Or(err, w.Close()) != nil {
		t.Fatal("cannot compress:", err)
	}
	return packed.String()
}

// flood returns a unit of text, repeated to fill the given number of megabytes and compressed.
func (t trial) flood(codec, unit string, megabytes int) string {
	t.Helper()
	return strings.Repeat(t.pack(codec, strings.Repeat(unit, 4*million/len(unit))), megabytes/4)
}

func TestLimitsGigabyteLine(t *testing.T) {
	const tooLong = `the line is longer than the limit`
	tr := newTrial(t)
	sparse := func(letters int) {
		tr.write("in", aRule, strings.Repeat("a", letters))
		if err := os.Truncate(filepath.Join(tr.dir, "in"), 1000*million); err != nil { // a sparse file, which takes no disk space
			t.Fatal(err)
		}
	}
	sparse(million)
	tr.expect(1, `in:2: .*zero bytes`, "analyze in")
	sparse(20 * million) // The zeros begin past the line limit, in the part that is skipped.
	tr.expect(3, `in:2: `+tooLong, "analyze in", "binarize in -o out")

	line := tr.flood("gzip", "0-0 ", 1000)
	tr.write("in", tr.pack("gzip", aPair), line, tr.pack("gzip", "\n"+aPair))
	tr.expect(3, `input\):2: `+tooLong, "extract - -o out")
	tr.write("in", line)
	tr.expect(1, `in:1: `+tooLong, "analyze links --source in --target words")
	tr.write("in", tr.pack("gzip", "<alpino_ds>\n"+strings.Repeat("<node cat='s'/>\n", 2000)), line)
	tr.expect(1, `in:2002: .* longer than the limit`, "analyze in")
}

func TestLimitsDeepTree(t *testing.T) {
	nest := func(open, leaf, shut string) string {
		return strings.Repeat(open, million) + leaf + strings.Repeat(shut, million)
	}
	chain := func(line string, n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, line, i+1, i)
		}
		return b.String()
	}
	for _, c := range []struct {
		name, text, command string
		status              int
		says                string
	}{
		{"penn", nest("(S ", "(N a)", ")"), "extract links --source words --target words --trees in -o out", 0, ""},
		{"tree rule", nest("S(", "x0:NP", ")") + " -> x0 ### id=1", "binarize in --to travatar -o out", 0, ""},
		{"discbracket", nest("(S ", "(N 0=a)", ")"), "analyze in", 1, "in:1: .* more phrases than the limit"},
		{"conllu", chain("%d\ta\ta\tN\tN\t_\t%d\tdep\t_\t_\n", million), "analyze in", 1, "in:1: .* than the limit"},
		{"conllu within the limit", chain("%d\ta\ta\tN\tN\t_\t%d\tdep\t_\t_\n", 100_000), "extract in -o out.rcg", 0, ""},
		{"export", "#BOS 1\n" + chain("#%d\tS\t--\t--\t%d\n", million) + "#EOS 1", "analyze in", 1, "in:1: .* than the limit"},
		{"tiger", `<corpus><s id="s"><graph><terminals><t id="0" word="a" pos="N"/></terminals><nonterminals>` + "\n" +
			chain(`<nt id="%d" cat="S"><edge idref="%d"/></nt>`+"\n", 270_000) + "</nonterminals></graph></s></corpus>",
			"analyze in", 1, "in:1: .* more phrases than the limit"},
		{"alpino", "<alpino_ds>\n" + nest("<node cat='s'>\n", "", "</node>") + "</alpino_ds>", "analyze in", 1, `in:\d+: .* nested too deeply`},
		{"multitree", nest("(S:1/S:1 ", "a:1/b:1", ")"), "analyze in --format multitree", 1, "in:1: .*(deep|limit)"},
		{"json", `{"links":[[0,0]]}` + "\n" + `{"x":` + nest("[", "", "]") + `,"links":[[0,0]]}`, "analyze in", 3, "in:2: "},
	} {
		t.Run(c.name, func(t *testing.T) {
			tr := newTrial(t)
			tr.write("in", c.text, "\n")
			tr.expect(c.status, c.says, c.command)
		})
	}
}

func TestLimitsHugeIndex(t *testing.T) {
	const giza = "# Sentence pair (1) source length 1 target length 1 alignment score : 1\nb\nNULL ({ }) a ({ %d })"
	for name, record := range map[string]string{
		"pharaoh":      "1-%d",
		"naacl":        "1 1 %d S",
		"giza":         giza,
		"tsv":          "a\tb\t1-%d",
		"symal":        "a {##} b {##} %d-1",
		"bitext-links": "a ||| b ||| 1-%d",
		"jsonl":        `{"src":"a","tgt":"b","links":[[1,%d]]}`,
	} {
		t.Run(name, func(t *testing.T) {
			tr := newTrial(t)
			tr.write("in", fmt.Sprintf(record+"\n", int64(1)<<40))
			tr.expect(1, `in:1: .*1099511627776`, "analyze in --format "+name, "convert in -o out.parquet --format "+name)
		})
	}
}

func TestLimitsCompressionBomb(t *testing.T) {
	const bomb = `in: .*compression bomb`
	tr := newTrial(t)
	// All codecs share one check on expansion, and zstd reaches its limit soonest.
	endless := strings.Repeat(tr.flood("zstd", "a", 1000), 100)
	tr.write("in", endless)
	tr.expect(1, bomb, "analyze in", "analyze links --source in --target words")
	tr.write("in", tr.pack("zstd", "PAR1\x15\x00"), endless)
	tr.expect(1, bomb, "convert in -o out")

	tr.write("in", tr.pack("gzip", tr.pack("gzip", endless)))
	tr.expect(1, `in: .*compressed twice`, "analyze in")

	tr.write("in", "\x28\xb5\x2f\xfd\x00\x98\x09\x00\x00a") // a window of 512 MiB
	tr.expect(1, `in: .*window size`, "analyze in")
	xz := []byte(tr.pack("xz", aRule))
	block := xz[12:24]
	block[4] = 38 // a dictionary of 2 GiB
	binary.LittleEndian.PutUint32(block[8:], crc32.ChecksumIEEE(block[:8]))
	tr.write("in", string(xz))
	tr.expect(1, `in: .*dictionary`, "analyze in")
}

// Pages with false headers are tested in package columnar.
func TestLimitsLyingFooter(t *testing.T) {
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
	}
	var honest bytes.Buffer
	if err := parquet.Write(&honest, []row{{[]int32{2, 1}}}); err != nil {
		t.Fatal(err)
	}
	file := honest.Bytes()
	end := len(file) - 8
	start := end - int(binary.LittleEndian.Uint32(file[end:]))

	type footer = format.FileMetaData
	chunk := func(f *footer) *format.ColumnMetaData { return &f.RowGroups[0].Columns[0].MetaData }
	rows := func(n int64) func(*footer) {
		return func(f *footer) { f.NumRows, f.RowGroups[0].NumRows, chunk(f).NumValues = n, n, n }
	}
	for name, lie := range map[string]func(*footer){
		"a million rows":  rows(million),
		"a trillion rows": rows(1 << 40),
		"size":            func(f *footer) { chunk(f).TotalCompressedSize = 1 << 40 },
		"offset":          func(f *footer) { chunk(f).DataPageOffset = 1 << 40 },
		"depth":           func(f *footer) { f.Schema = append(slices.Repeat(f.Schema[:1], 50_000), f.Schema...) },
	} {
		t.Run(name, func(t *testing.T) {
			var f footer
			if err := thrift.Unmarshal(new(thrift.CompactProtocol), file[start:end], &f); err != nil {
				t.Fatal(err)
			}
			lie(&f)
			told, err := thrift.Marshal(new(thrift.CompactProtocol), &f)
			if err != nil {
				t.Fatal(err)
			}
			tr := newTrial(t)
			tr.write("in", string(file[:start]), string(binary.LittleEndian.AppendUint32(told, uint32(len(told)))), "PAR1")
			tr.expect(1, `in: .*Parquet file`, "analyze in", "convert in -o out", "verify in in")
		})
	}
	tr := newTrial(t)
	tr.write("in", string(file[:end]), "\xff\xff\xff\x7fPAR1")
	tr.expect(1, `in: .*footer of 2147483647 bytes`, "analyze in")
}

func TestLimitsLongPermutation(t *testing.T) {
	var source, target strings.Builder
	for i, v := range rand.New(rand.NewPCG(1, 2)).Perm(10_000) {
		source.WriteString("[X," + strconv.Itoa(i+1) + "] ")
		target.WriteString("[X," + strconv.Itoa(v+1) + "] ")
	}
	tr := newTrial(t)
	tr.write("in", "[X] ||| ", source.String(), "||| ", target.String(), "||| 1\n")
	tr.expect(0, "", "analyze in --annotate out.parquet", "binarize in -o out", "verify in out")
	tr.expect(1, `rank 10000 exceeds the limit`, "explain in --line 1")
	tr.expect(1, `in:1: .* exceed the limit`, "binarize in --to lcfrs -o out.lcfrs")
}
