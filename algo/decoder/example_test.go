package decoder_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/scfg"
)

func Example() {
	noun := scfg.Symbol{Kind: scfg.Nonterminal, Index: 1, Text: "X"}
	b := decoder.NewBuilder(decoder.Model{Weights: map[string]float64{"cost": -1, decoder.Glue: -2}})
	for _, r := range []scfg.Rule{
		{LHS: "X", Source: scfg.Side{{Text: "thé"}}, Target: scfg.Side{{Text: "tea"}}},
		{LHS: "X", Source: scfg.Side{noun, {Text: "vert"}}, Target: scfg.Side{{Text: "green"}, noun}},
	} {
		b.Add(&r, []decoder.Feature{{Name: "cost", Value: 0.5}})
	}

	d := b.Grammar().NewDecoder(decoder.Options{Beam: 100, NBest: 5})
	result, err := d.Decode(context.Background(), []string{"thé", "vert"})
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range result.Translations {
		fmt.Println(t.Words, t.Score, t.Features)
	}
	// Output:
	// [green tea] -1 [{Words 2} {cost 1}]
	// [tea vert] -2.5 [{Glue 1} {PassThrough 1} {Words 2} {cost 0.5}]
}
