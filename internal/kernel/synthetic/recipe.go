package synthetic

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// MaxRank is the largest rank allowed for a uniformly random permutation. A rule of this rank, with
// its words, is still well within the limit on the length of an input line.
const MaxRank = 100_000

// A Recipe determines a whole file of synthetic rules. The file is divided into streams, which can
// be generated in any order.
type Recipe struct {
	Records int64
	Seed    uint64
	// If Rank is positive, every permutation is drawn uniformly from the permutations of that rank.
	// If Simple is set too, it is drawn from the simple permutations only.
	Rank   int
	Simple bool
	// Bare writes only permutations, without labels, words or scores.
	Bare bool
}

// String returns the rulefold command that generates the recipe's file.
func (r Recipe) String() string {
	s := fmt.Sprintf("rulefold generate --records %d --seed %d", r.Records, r.Seed)
	if r.Rank > 0 {
		s += fmt.Sprintf(" --rank %d", r.Rank)
	}
	if r.Simple {
		s += " --simple"
	}
	if r.Bare {
		s += " --bare"
	}
	return s
}

// Format returns the format of the recipe's lines.
func (r Recipe) Format() *rulefmt.Format {
	name := "hiero"
	if r.Bare {
		name = "permutation"
	}
	format, err := rulefmt.Lookup(name)
	if err != nil {
		panic(err)
	}
	return format
}

// streamRecords returns the number of rules in a full stream, which has up to about a million
// nonterminals. The number does not depend on Records, so a smaller file is a prefix of a larger
// one.
func (r Recipe) streamRecords() int64 { return 1 << 20 / int64(max(r.Rank, 4)) }

// Streams returns the number of streams, which is at least 1.
func (r Recipe) Streams() int { return int(max(r.Records-1, 0)/r.streamRecords()) + 1 }

// Lines yields the lines of one stream. Each line is valid until the next is yielded.
func (r Recipe) Lines(stream int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		// Words come from a separate generator, so Bare does not change the permutations.
		permutations, words := New(r.Seed, 2*uint64(stream)), New(r.Seed, 2*uint64(stream)+1)
		var line []byte
		for range min(r.streamRecords(), r.Records-int64(stream)*r.streamRecords()) {
			if p := r.draw(permutations); r.Bare {
				line = rulefmt.AppendPermutation(line[:0], p)
			} else {
				line = append(words.AppendRule(line[:0], p), record.SyntheticFeature...)
			}
			if !yield(line) {
				return
			}
		}
	}
}

func (r Recipe) draw(g *Generator) perm.Perm {
	switch {
	case r.Simple:
		return g.Simple(r.Rank)
	case r.Rank > 0:
		return g.Uniform(r.Rank)
	}
	return g.Permutation()
}
