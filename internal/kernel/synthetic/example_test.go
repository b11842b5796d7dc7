package synthetic_test

import (
	"fmt"

	"github.com/rulefold/rulefold/internal/kernel/synthetic"
)

func Example() {
	g := synthetic.New(1, 0)
	for range 3 {
		fmt.Printf("%s\n", g.AppendRule(nil, g.Permutation()))
	}
	// Output:
	// [JJ] ||| xuzuqa xoqazoha [S,1] qukuqaha yi ||| [S,1] notala bite me ||| 9.116 2.993 0.008 6.770
	// [SBAR] ||| [S,1] ziho ||| tadema [S,1] da ||| 4.860 6.906 5.115 11.423
	// [VP] ||| yaqiha [NNP,1] ||| deme [NNP,1] ||| 9.460 3.862 8.369 0.331
}
