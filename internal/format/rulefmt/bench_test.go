package rulefmt

import (
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func benchmarkLines(b *testing.B, f *Format, lines [][]byte) {
	b.Helper()
	size := 0
	for _, line := range lines {
		size += len(line) + 1
	}
	b.SetBytes(int64(size))
	p := f.NewParser(true)
	for b.Loop() {
		for _, line := range lines {
			if _, err := p.Parse(line); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(lines)), "ns/line")
}

// BenchmarkShortRules measures the worst case for throughput in bytes: few words, one score, and
// ranks that the branch predictor cannot learn.
func BenchmarkShortRules(b *testing.B) {
	for _, l := range layouts {
		b.Run(l.name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 2))
			words := func() []string { return []string{"cat", "window"}[:rng.IntN(3)] }
			lines := make([][]byte, 10_000)
			for i := range lines {
				lines[i] = l.write(shuffled(rng.IntN(3)), words)
			}
			benchmarkLines(b, l.format, lines)
		})
	}
}

func BenchmarkCorpus(b *testing.B) {
	for _, name := range []string{
		"joshua-grammars/bn-en.hiero.grammar.gz",
		"cdec-grammars/australia.scfg.gz",
		"moses-rules/score-hierarchical.txt.gz",
		"cicada-ghkm/s2t.grammar.bz2",
	} {
		b.Run(filepath.Base(name), func(b *testing.B) {
			benchmarkLines(b, ruleTables[name].format, readLines(b, corpora.Path(b, name)))
		})
	}
}
