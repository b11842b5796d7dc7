package report

import (
	"reflect"
	"testing"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/present/figure"
	"github.com/rulefold/rulefold/schemas"
)

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestDrawPermutation(t *testing.T) {
	m := drawPermutation([]int32{3, 2, 5, 1, 4}) // (2,4,1,3){<3,2>,5,1,4}
	equal(t, "marks", m.Marks, []figure.Mark{{Row: 2}, {Row: 1, Column: 1}, {Row: 4, Column: 2}, {Column: 3}, {Row: 3, Column: 4}})
	equal(t, "inverted node", m.Tree[2], figure.Node{Children: []int{0, 1}, Row: 1.5, Inverted: true})
	equal(t, "root's children", m.Tree[6].Children, []int{2, 3, 4, 5})
	equal(t, "shaded blocks", len(m.Blocks), 4)
	equal(t, "first block", m.Blocks[0], figure.Block{FirstRow: 1, LastRow: 2, LastColumn: 1})
}

func TestDrawPairWithBinaryMatching(t *testing.T) {
	m := drawPair(&schemas.ExplainedPair{Links: "0-0 1-1 2-2 3-3 4-4 2p0 4-2 0p4", Matching: "0-0 1-1 2-2 3-3 4-4", BranchingFactor: 2, PhraseRank: 2})
	equal(t, "unmatched links", m.Marks[5:], []figure.Mark{{Row: 2, Hollow: true, Round: true}, {Row: 4, Column: 2, Hollow: true}, {Column: 4, Hollow: true, Round: true}})
	equal(t, "nodes of the matching's tree", len(m.Tree), 9)

	m = drawPair(&schemas.ExplainedPair{Links: "0-0 1-1 2-2 3-3 4-4 5-5 6-6 0-2 2-4 4-6", Matching: "0-0 1-1 2-2 3-3 4-4 5-5 6-6", BranchingFactor: 2, PhraseRank: 3})
	equal(t, "phrase tree", m.Tree, []figure.Node{{Row: 1}, {Row: 3}, {Row: 5}, {Row: 3, Children: []int{0, 1, 2}}})
}

func TestDrawProductionInTheOrderOfItsStrategy(t *testing.T) {
	children, yield := layOut([]schemas.PositionSet{{Label: "A", Endpoints: []int32{0, 1}}, {Label: "B", Endpoints: []int32{3, 4}}, {Label: "C", Endpoints: []int32{1, 2, 4, 5}}})
	m := drawProduction(children, yield, strategy.Join(strategy.Join(strategy.Leaf(1), strategy.Leaf(3)), strategy.Leaf(2)))
	equal(t, "rows", m.Rows, []string{"A", "C", "B"})
	equal(t, "columns", m.Columns, []string{"1", "2", "$", "4", "5"})
	equal(t, "marks", m.Marks, []figure.Mark{{}, {Row: 1, Column: 1}, {Row: 2, Column: 3}, {Row: 1, Column: 4}})
}

func TestChartCountsLongRulesTogether(t *testing.T) {
	charts := ruleCharts([]result{{Summary: &schemas.Summary{Records: 9}, Analysis: schemas.Analysis{Rules: &schemas.RuleAnalysis{
		Binarizable: 6, Rank: schemas.Histogram{2: 5, 40: 1, 10_000: 3}, NonBinarizableByRank: schemas.Histogram{10_000: 3},
	}}}})
	equal(t, "counts", charts[0].Series[0].Values, map[int]float64{2: 5, maxCharted: 4})
	equal(t, "shares", charts[1].Series[0].Values, map[int]float64{2: 0, maxCharted: 0.75})
	equal(t, "open end", charts[1].OrMore, maxCharted)
}
