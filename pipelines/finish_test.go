package pipelines_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// A smallPair is a pair over a tiny vocabulary, so that rules repeat with different links.
type smallPair struct {
	sides [2][]string
	links [][2]int
}

func writeSmallPairs(t *testing.T, n int) (path string, pairs []smallPair) {
	t.Helper()
	random := rand.New(rand.NewPCG(2003, 9))
	var text strings.Builder
	for range n {
		var p smallPair
		for side, first := range []rune{'a', 'p'} {
			for range 1 + random.IntN(4) {
				p.sides[side] = append(p.sides[side], string(first+random.Int32N(3)))
			}
			fmt.Fprint(&text, strings.Join(p.sides[side], " "), " ||| ")
		}
		for i := range p.sides[0] {
			for j := range p.sides[1] {
				if i == j && random.IntN(4) > 0 || random.IntN(8) == 0 {
					p.links = append(p.links, [2]int{i, j})
					fmt.Fprintf(&text, "%d-%d ", i, j)
				}
			}
		}
		text.WriteByte('\n')
		pairs = append(pairs, p)
	}
	path = t.TempDir() + "/pairs.txt"
	write(t, path, text.String())
	return path, pairs
}

// eachLink calls visit with the two words of each link, and with each unlinked word and "".
func (p smallPair) eachLink(visit func(words [2]string)) {
	for _, l := range p.links {
		visit([2]string{p.sides[0][l[0]], p.sides[1][l[1]]})
	}
	for side, words := range p.sides {
		for i, word := range words {
			var alone [2]string
			if alone[side] = word; !slices.ContainsFunc(p.links, func(l [2]int) bool { return l[side] == i }) {
				visit(alone)
			}
		}
	}
}

// lexicalWeight returns the weight of one side of a rule given the other, from the definition.
func lexicalWeight(corpus []smallPair, rule smallPair, side int) float64 {
	w := func(word, given string) float64 {
		var both, all float64
		for _, p := range corpus {
			p.eachLink(func(words [2]string) {
				if words[1-side] != given {
					return
				}
				if all++; words[side] == word {
					both++
				}
			})
		}
		return both / all
	}
	weight := 1.0
	for i, word := range rule.sides[side] {
		var sum, n float64
		for _, l := range rule.links {
			if l[side] == i {
				sum, n = sum+w(word, rule.sides[1-side][l[1-side]]), n+1
			}
		}
		if n > 0 {
			weight *= sum / n
		} else if word[0] != '[' {
			weight *= w(word, "")
		}
	}
	return weight
}

// extractLines extracts Hiero rules in Joshua's format, and returns the file and its lines.
func extractLines(t *testing.T, pairs string, o pipelines.ExtractOptions) (string, []string) {
	t.Helper()
	o.Input, o.Rules, o.Output = from(pairs), "hiero", to(t.TempDir()+"/rules.txt")
	e := must(pipelines.Extract(t.Context(), o))(t)
	lines := slices.Collect(strings.Lines(read(t, o.Output.Path)))
	if e.RulesOut != int64(len(lines)) {
		t.Errorf("%d rules are counted, and %d written", e.RulesOut, len(lines))
	}
	return o.Output.Path, lines
}

func fieldsOf(line string) []string {
	return append(strings.Split(strings.TrimSuffix(line, "\n"), " ||| "), "", "")
}

func TestMergedRulesHaveTheirUsualLinksAndTheWeightsOfTheDefinition(t *testing.T) {
	path, corpus := writeSmallPairs(t, 1000)
	variants := map[string]map[string]int{}
	_, occurrences := extractLines(t, path, pipelines.ExtractOptions{WordLinks: true})
	for _, line := range occurrences {
		f := fieldsOf(line)
		if rule := f[1] + "/" + f[2]; variants[rule] == nil {
			variants[rule] = map[string]int{}
		}
		variants[f[1]+"/"+f[2]][f[4]]++
	}
	_, merged := extractLines(t, path, pipelines.ExtractOptions{Merge: true, WordLinks: true, LexicalWeights: true})
	contested := 0
	for _, line := range merged {
		f := fieldsOf(line)
		counts := variants[f[1]+"/"+f[2]]
		if contested += min(len(counts)-1, 1); f[4] != slices.MinFunc(slices.Collect(maps.Keys(counts)), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
			t.Fatalf("%s has occurrences with the links %v", line, counts)
		}
		rule := smallPair{sides: [2][]string{strings.Fields(f[1]), strings.Fields(f[2])}}
		for link := range strings.FieldsSeq(f[4]) {
			rule.links = append(rule.links, [2]int{int(link[0] - '0'), int(link[2] - '0')})
		}
		for side, text := range []string{strings.Fields(f[3])[4], strings.Fields(f[3])[3]} {
			if want := -math.Log(lexicalWeight(corpus, rule, side)); math.Abs(must(strconv.ParseFloat(text, 64))(t)-want) > 1e-9 {
				t.Fatalf("%s: the weight of side %d should cost %v", line, side, want)
			}
		}
	}
	if len(merged) != len(variants) || contested < 10 {
		t.Errorf("%d of %d rules were merged, and %d have several variants", len(merged), len(variants), contested)
	}
}

func TestConvertingKeepsLexicalWeightsInTheirPlaces(t *testing.T) {
	pairs, _ := writeSmallPairs(t, 20)
	dir := t.TempDir() + "/"
	columns := func(path string) (all []string) {
		for line := range strings.Lines(read(t, path)) {
			for score := range strings.FieldsSeq(fieldsOf(line)[2]) {
				all = append(all, fmt.Sprintf("%.9f", must(strconv.ParseFloat(score, 64))(t)))
			}
		}
		return all
	}
	for _, format := range []string{"moses", "joshua", "cdec", "travatar", "cicada", "parquet"} {
		out := pipelines.OutputOptions{Path: dir + format, Format: format}
		must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from(pairs), Merge: true, LexicalWeights: true, Output: out}))(t)
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(out.Path), Output: pipelines.OutputOptions{Path: out.Path + ".moses", Format: "moses"}}))(t)
		if got, want := columns(out.Path+".moses"), columns(dir+"moses"); !slices.Equal(got, want) || len(want) < 100 {
			t.Errorf("from %s, the scores are %v, want %v", format, got, want)
		}
	}
}

func TestTrimmingWhileExtractingEqualsTrimmingAfterwards(t *testing.T) {
	pairs, _ := writeSmallPairs(t, 300)
	dir := t.TempDir() + "/"
	write(t, dir+"sentences", "a b c a\nc c\n")
	finish := pipelines.FinishOptions{Filter: dir + "sentences", MaxRank: 1, MinCount: 2, Top: 3}
	whole, _ := extractLines(t, pairs, pipelines.ExtractOptions{Merge: true, WordLinks: true, LexicalWeights: true})
	_, early := extractLines(t, pairs, pipelines.ExtractOptions{Merge: true, WordLinks: true, LexicalWeights: true, Finish: finish})
	s := must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(whole), Finish: finish, Output: to(dir + "late")}))(t)
	left := s.Records
	for _, n := range s.Trimmed {
		left -= n
	}
	if late := read(t, dir+"late"); late != strings.Join(early, "") || len(s.Trimmed) != 4 || left != int64(len(early)) {
		t.Errorf("dropping %v leaves\n%s\nbut extracting gives\n%s", s.Trimmed, late, early)
	}
}

func TestTopKeepsTheBestRulesOfEachSourceSideInOrder(t *testing.T) {
	const top, files, rules = 4, 3, 1500
	random, dir := rand.New(rand.NewPCG(2007, 2)), t.TempDir()
	type scored struct {
		source, cost int
		line         string
	}
	var all []scored
	for file := range files {
		var text strings.Builder
		for range rules {
			r := scored{source: random.IntN(1 + random.IntN(300)), cost: random.IntN(9) - 4}
			r.line = fmt.Sprintf("[L%d] ||| s%d ||| t%d ||| 7 %d\n", random.IntN(2), r.source, len(all), r.cost)
			text.WriteString(r.line)
			all = append(all, r)
		}
		write(t, fmt.Sprint(dir, "/", file), text.String())
	}
	var want strings.Builder
	for i, r := range all {
		better := 0
		for j, other := range all {
			if other.source == r.source && (other.cost < r.cost || other.cost == r.cost && j < i) {
				better++
			}
		}
		if better < top {
			want.WriteString(r.line)
		}
	}
	out := t.TempDir() + "/best"
	s := must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(dir), Finish: pipelines.FinishOptions{Top: top, TopBy: "2"}, Output: to(out)}))(t)
	if read(t, out) != want.String() || s.Trimmed[schemas.TrimmedByTop] != files*rules-s.Output.Records {
		t.Errorf("got %s and\n%.2000s\nwant\n%.2000s", asJSON(t, s), read(t, out), &want)
	}
}

// The rules that remain form no cycle, and none of the others could be put back.
func TestDroppingUnaryCyclesDropsNoMoreThanItMust(t *testing.T) {
	const labels = 7
	random := rand.New(rand.NewPCG(1975, 4))
	for range 10 {
		dir, steps := t.TempDir()+"/", map[string][2]int{}
		var text strings.Builder
		for i := range 20 {
			lhs, child := random.IntN(labels), random.IntN(labels)
			line := fmt.Sprintf("[L%d] ||| [L%d,1] ||| [L%[2]d,1] t%d ||| Count=%d\n", lhs, child, i, 1+random.IntN(5))
			text.WriteString(line)
			steps[line] = [2]int{lhs, child}
		}
		write(t, dir+"in", text.String())
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(dir + "in"), Finish: pipelines.FinishOptions{DropUnaryCycles: true}, Output: to(dir + "out")}))(t)
		kept := slices.Collect(strings.Lines(read(t, dir+"out")))
		var leads [labels][labels]bool
		for range labels {
			for _, line := range kept {
				for below := range labels {
					s := steps[line]
					leads[s[0]][below] = leads[s[0]][below] || below == s[1] || leads[s[1]][below]
				}
			}
		}
		for line, s := range steps {
			if closes := s[0] == s[1] || leads[s[1]][s[0]]; closes == slices.Contains(kept, line) {
				t.Fatalf("whether this rule closes a cycle is %v:\n%sThe rules that were kept are\n%s", closes, line, kept)
			}
		}
	}
}
