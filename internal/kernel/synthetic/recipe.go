package synthetic

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// MaxRank is the longest uniform permutation. With words, its line is still
// well within what a reader takes.
const MaxRank = 100_000

// A Recipe determines a whole file of rules. It is cut into streams, which can
// be made in any order.
type Recipe struct {
	Records int64
	Seed    uint64
	// Rank, if positive, makes every permutation a uniformly random one of
	// that rank, drawn from the simple ones if Simple is set.
	Rank   int
	Simple bool
	// Bare leaves out the labels, words and scores.
	Bare bool
}

// String returns the command that follows the recipe.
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

// streamRecords gives a stream about a million nonterminals, and does not
// depend on Records, so a smaller file is the beginning of a larger one.
func (r Recipe) streamRecords() int64 { return 1 << 20 / int64(max(r.Rank, 4)) }

// Streams returns the number of streams, which is at least 1.
func (r Recipe) Streams() int { return int(max(r.Records-1, 0)/r.streamRecords()) + 1 }

// Lines yields the rules of one stream. Each is valid until the next.
func (r Recipe) Lines(stream int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		// Words have a generator of their own, so Bare changes no permutation.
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
