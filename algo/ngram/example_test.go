package ngram_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/rulefold/rulefold/algo/ngram"
)

// A word is scored before its context is known, and the score is corrected afterwards.
func Example() {
	var b ngram.Builder
	for _, gram := range []struct {
		words          string
		score, backoff float64
	}{{"green", -2, -0.5}, {"tea", -3, 0}, {"green tea", -0.25, 0}} {
		if err := b.Add(strings.Fields(gram.words), gram.score, gram.backoff); err != nil {
			log.Fatal(err)
		}
	}
	m := b.Model()
	green, _ := m.Word("green")
	tea, _ := m.Word("tea")

	noun := m.Scan(ngram.State{})
	noun.Word(tea)
	fmt.Println("tea:", noun.Score)

	phrase := m.Scan(ngram.State{})
	phrase.Word(green)
	phrase.Append(noun.State)
	fmt.Println("green tea:", phrase.Score+noun.Score)
	// Output:
	// tea: -3
	// green tea: -2.25
}
