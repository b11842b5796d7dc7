package loaders

import (
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func readCorpus(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(corpora.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	var r io.Reader = strings.NewReader(string(data))
	switch path.Ext(name) {
	case ".gz":
		if r, err = gzip.NewReader(r); err != nil {
			t.Fatal(err)
		}
	case ".bz2":
		r = bzip2.NewReader(r)
	}
	if data, err = io.ReadAll(r); err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// tally counts the faults in err. It groups them by setting, or by cause if they have no setting.
func tally(err error) map[string]int {
	faults, _ := errors.AsType[Faults](err)
	counts := map[string]int{}
	for _, f := range faults {
		counts[cmp.Or(f.Setting, f.Cause)]++
	}
	return counts
}

// Each tool's own tables must load, although with its default settings a tool may not use every
// rule.
func TestRealTablesLoad(t *testing.T) {
	for _, c := range []struct {
		tool, name string
		rules      int
		faults     map[string]int
	}{
		{"moses", "moses-rules/rule-table.txt", 9, nil},
		{"moses", "moses-rules/hierarchical-glue.txt", 3, nil},
		{"moses", "moses-rules/target-syntax-glue.txt", 102, nil},
		{"joshua", "joshua-grammars/hiero.glue-grammar", 3, nil},
		{"joshua", "joshua-grammars/n-ary.grammar", 9, nil},
		{"joshua", "joshua-grammars/bn-en.hiero.grammar.gz", 15917, map[string]int{"num_translation_options": 53}},
		{"joshua", "joshua-grammars/bn-en.samt.grammar.gz", 168939, map[string]int{"num_translation_options": 91}},
		{"cdec", "cdec-grammars/australia.scfg.gz", 33737, nil},
		{"cicada-tree", "cicada-ghkm/s2t.grammar.bz2", 64245, nil},
		{"niutrans-hiero", "niutrans-tables/hiero.table.gz", 21158, map[string]int{"maxrulewordNum": 5785, "notablefiltering": 342, "the source is empty": 30}},
		{"tiburon", "tiburon-xrs/xrs.trans", 12, nil},
		{"tiburon", "tiburon-xrs/xrs.tricky.trans", 29, nil},
		{"tiburon", "tiburon-xrs/y1.ts", 266, nil},
		{"tiburon", "tiburon-xrs/wftst1", 12, nil},
		{"tiburon", "tiburon-xrs/tough.xrs", 7, nil},
		{"tiburon", "tiburon-xrs/weighted_tied_eucjp_trainable.xrs", 722, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			rules, err := Load(c.tool, readCorpus(t, c.name), Settings{})
			if got := tally(err); len(rules) != c.rules || !maps.Equal(got, c.faults) {
				t.Errorf("%d rules, want %d; faults %.600s, want %v", len(rules), c.rules, fmt.Sprint(got), c.faults)
			}
		})
	}
}

// NiuTrans's scripts/trans.to.new.syntax.rule.pl writes the fields of each part in the wrong order,
// so NiuTrans's own decoder misreads the parts. Rules without parts are written correctly.
func TestRealNiuTransBlocks(t *testing.T) {
	var whole strings.Builder
	for block := range strings.SplitAfterSeq(readCorpus(t, "niutrans-tables/s2t.bina.gz"), "\n\n") {
		if block == "" || strings.HasSuffix(block, "<null>\n\n") {
			whole.WriteString(block)
		} else if rules, err := Load("niutrans-syntax", block, Settings{}); err == nil || len(rules) > 0 {
			t.Errorf("%q gives %v, %v", block, rules, err)
		}
	}
	rules, err := Load("niutrans-syntax", whole.String(), Settings{NoFiltering: true, RuleBlocks: 4})
	want := map[string]int{
		"it is unary, and so is tried over one word at most":    70,
		"the colon makes : virtual, so its scores do not count": 2,
	}
	if got := tally(err); len(rules) != strings.Count(whole.String(), "<null>")-2 || !maps.Equal(got, want) {
		t.Errorf("%d rules, and the faults %v", len(rules), got)
	}
}

// The intermediate files of Moses' training are not valid rule tables.
func TestMosesRefusesUnfinishedTables(t *testing.T) {
	for _, name := range []string{"extract-hierarchical.txt", "score-hierarchical.txt.gz"} {
		if rules, err := Load("moses", readCorpus(t, "moses-rules/"+name), Settings{}); err == nil || len(rules) > 0 {
			t.Errorf("%s gives %d rules, and %v", name, len(rules), err)
		}
	}
}
