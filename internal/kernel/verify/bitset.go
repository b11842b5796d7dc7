package verify

import "math/bits"

// A bitSet is a set of row numbers.
type bitSet []uint64

// addAll adds a list of varints.
func (s bitSet) addAll(list []byte) {
	for len(list) > 0 {
		var n uint64
		n, list = cutNumber(list)
		s[n/64] |= 1 << (n % 64)
	}
}

func (s bitSet) has(n uint64) bool { return s[n/64]>>(n%64)&1 != 0 }

func (s bitSet) count() (n int64) {
	for _, w := range s {
		n += int64(bits.OnesCount64(w))
	}
	return n
}
