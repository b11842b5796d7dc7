package alignment_test

import (
	"flag"
	"log"
	"testing"
)

// TestMain gives the property tests a fixed seed, so that every run checks the
// same cases. The flag -rapid.seed overrides it, and 0 picks one at random.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "2008"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}
