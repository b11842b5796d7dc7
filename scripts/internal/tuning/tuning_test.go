package tuning

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rulefold/rulefold/algo/bleu"
	"github.com/rulefold/rulefold/pipelines"
)

// score returns the BLEU of each sentence's best candidate under the weights.
func (p pool) score(weights []float64) float64 {
	var total bleu.Counts
	for _, candidates := range p {
		best := candidates[0]
		for _, c := range candidates {
			if floats.Dot(weights, c.features) > floats.Dot(weights, best.features) {
				best = c
			}
		}
		total.Merge(best.counts)
	}
	return total.Score()
}

func TestLineSearchBeatsEveryPointOfAGrid(t *testing.T) {
	random := rand.New(rand.NewPCG(2003, 1))
	vector := func() []float64 {
		return []float64{random.NormFloat64(), random.NormFloat64(), float64(random.IntN(3))}
	}
	words := func() (all []string) {
		for range 4 + random.IntN(4) {
			all = append(all, string(rune('a'+random.IntN(3))))
		}
		return all
	}
	for i := range 100 {
		p := make(pool, 5)
		for s := range p {
			reference := words()
			for range 1 + random.IntN(10) {
				p[s] = append(p[s], candidate{vector(), bleu.Count(words(), reference)})
			}
		}
		weights, direction := vector(), vector()
		if i%2 == 0 {
			direction = []float64{0, 0, 1} // Many lines are parallel.
		}
		at := func(step float64) float64 {
			return p.score(floats.AddScaledTo(make([]float64, 3), weights, step, direction))
		}
		step, best := p.searchLine(weights, direction, 2)
		if math.Abs(step) > 2 || at(step) != best {
			t.Fatalf("the step %v gives %v, not %v", step, at(step), best)
		}
		for step := -2.0; step <= 2; step += 0.01 {
			if at(step) > best {
				t.Fatalf("the step %v gives %v, which is more than %v", step, at(step), best)
			}
		}
	}
}

func TestTuningFindsWeightsThatGiveTheReference(t *testing.T) {
	file := func(name, text string) []string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return []string{path}
	}
	job := Job{Binarizations: []string{"synchronous", "source"}, Rounds: 1, Log: t.Logf}
	o := &job.Decode
	o.Input.Paths = file("source", "un thé vert\n")
	o.Grammar.Paths = file("grammar", "[X] ||| un thé vert ||| a tea that is green ||| good=1\n[X] ||| un thé vert ||| a cup of green tea ||| better=1\n")
	o.Decoder = pipelines.DecoderOptions{Weights: file("weights", "good 1\nbetter 0.9\n")[0], References: file("reference", "a cup of green tea\n")}
	bleuOf := func() float64 {
		result, _, err := Translate(t.Context(), *o)
		if err != nil {
			t.Fatal(err)
		}
		return *result.BLEU
	}
	before := bleuOf()
	tuned, err := job.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if o.Decoder.Weights = file("tuned", string(tuned))[0]; before > 50 || bleuOf() != 100 {
		t.Errorf("BLEU goes from %v to %v with the weights\n%s", before, bleuOf(), tuned)
	}
}
