package strategy

import (
	"context"
	"hash/maphash"
	"sync"
)

const (
	// memoBytes limits the size of a memo. It is enough for over 100,000 solutions, while a large
	// grammar has only a few thousand distinct simple nodes.
	memoBytes = 32 << 20

	// memoShards is the number of separately locked shards, which reduces contention on machines
	// with many cores.
	memoShards = 32

	// entryBytes is the size of an entry without its key and its slices. It includes an allowance
	// for the map's empty slots.
	entryBytes = 192
)

// A memo is a cache of solutions. A key must encode everything that its solution depends on, so
// that evicting a solution costs only time. The zero value is ready to use. A memo is safe for
// concurrent use.
type memo [memoShards]shard

var memoSeed = maphash.MakeSeed()

type shard struct {
	mu      sync.Mutex
	entries map[string]*entry
	bytes   int // total size of the solved entries
}

// An entry is guarded by its shard's mutex until it is solved, and does not
// change after that.
type entry struct {
	solution
	solved bool

	// settled is closed when the entry is solved or abandoned. Goroutines seldom wait for an entry,
	// so the channel is created by the first goroutine that has to wait.
	settled chan struct{}
}

// do returns the solution for key. If the memo has no entry for key, do calls solve. If another
// goroutine is already solving key, do waits for its solution.
//
// An error comes from solve or from ctx. Errors are not cached or shared: if the goroutine that is
// solving a key is cancelled, one of the waiting goroutines takes over.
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
	s.makeRoom(entryBytes + len(name) + 4*cap(solution.postfix) + 32*cap(solution.each))
	e.solution, e.solved = solution, true
	return solution, nil
}

// makeRoom adds the size of a new solution to the shard's total. If the solution would not fit,
// makeRoom first evicts all the solved entries. A smarter policy would not pay: a memo overflows
// only on input that seldom repeats a node, and the few common nodes are small and quick to solve
// again.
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
