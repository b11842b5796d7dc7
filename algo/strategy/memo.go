package strategy

import (
	"context"
	"hash/maphash"
	"sync"
)

const (
	// memoBytes bounds a memo. It is room for over 100,000 solutions, where a
	// large grammar has a few thousand distinct simple nodes.
	memoBytes = 32 << 20

	// memoShards keeps the cores of a large machine off each other's locks.
	memoShards = 32

	// entryBytes is an entry's size without its key and strategy, allowing
	// for the map's empty slots.
	entryBytes = 192
)

// A memo remembers solutions. A key must hold all that its solution depends
// on, so that forgetting one costs only time. The zero value is ready to use,
// and is safe for concurrent use.
type memo [memoShards]shard

var memoSeed = maphash.MakeSeed()

type shard struct {
	mu      sync.Mutex
	entries map[string]*entry
	bytes   int // of the solved entries
}

// An entry is guarded by its shard's mutex until it is solved, and does not
// change after that.
type entry struct {
	solution
	solved bool

	// settled is closed when the entry is solved or abandoned. Few entries
	// are ever waited for, so the first goroutine to wait makes it.
	settled chan struct{}
}

// do returns the solution for key, calling solve if the memo has none and no
// other goroutine is at it. An error is solve's or ctx's, and is not shared:
// when one caller is canceled, the next takes over.
func (m *memo) do(ctx context.Context, key []byte, solve func() (solution, error)) (solution, error) {
	s := &m[maphash.Bytes(memoSeed, key)%memoShards]
	for {
		s.mu.Lock()
		e := s.entries[string(key)]
		if e == nil {
			break
		}
		if e.solved {
			s.mu.Unlock()
			return e.solution, nil
		}
		if e.settled == nil {
			e.settled = make(chan struct{})
		}
		settled := e.settled
		s.mu.Unlock()
		select {
		case <-settled:
		case <-ctx.Done():
			return solution{}, ctx.Err()
		}
	}
	if s.entries == nil {
		s.entries = make(map[string]*entry)
	}
	name, e := string(key), new(entry)
	s.entries[name] = e
	s.mu.Unlock()

	solution, err := solve()

	s.mu.Lock()
	defer s.mu.Unlock()
	if e.settled != nil {
		close(e.settled)
	}
	if err != nil {
		delete(s.entries, name)
		return solution, err
	}
	s.makeRoom(entryBytes + len(name) + 4*cap(solution.postfix))
	e.solution, e.solved = solution, true
	return solution, nil
}

// makeRoom accounts for a new solution, first dropping all others if it would
// not fit. A memo overflows on input that seldom repeats a node, and the few
// common ones are small and quick to solve again, so tracking use would not pay.
func (s *shard) makeRoom(bytes int) {
	if s.bytes+bytes > memoBytes/memoShards {
		unsolved := make(map[string]*entry, len(s.entries))
		for name, e := range s.entries {
			if !e.solved {
				unsolved[name] = e
			}
		}
		s.entries, s.bytes = unsolved, 0
	}
	s.bytes += bytes
}
