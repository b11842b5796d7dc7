package rulefmt

import (
	"strings"
	"testing"
)

var shapes = []Shape{Strings, SourceTree, TargetTree}

func TestHolds(t *testing.T) {
	// One character for each shape: k if it is kept, f if flattened, and - if refused.
	want := map[*Format]string{
		hiero: "kff", joshua: "kff", cdec: "kff", niutrans: "kff", moses: "kfk", travatar: "kk-",
		isi: "--k", galley: "--k", tiburon: "-k-", cicada: "kkk", permutation: "kkk",
	}
	for _, f := range formats {
		for _, shape := range shapes {
			flattens, err := f.Holds(shape)
			if how := want[f][shape]; flattens != (how == 'f') || (err != nil) != (how == '-') {
				t.Errorf("%s.Holds(%v) = %v, %v; want %c", f.Name, shape, flattens, err, how)
			}
			if _, written := f.AppendRule(nil, sampleRules[shape], Counts{}); (written != nil) != (err != nil) {
				t.Errorf("%s, %v: Holds says %v, but AppendRule %v", f.Name, shape, err, written)
			}
			if err == nil {
				continue
			}
			_, advice, _ := strings.Cut(err.Error(), ";")
			for _, g := range formats {
				if fits := want[g][shape] != '-' && g != permutation; strings.Contains(advice, g.Name) != fits {
					t.Errorf("%q is wrong about %s", err, g.Name)
				}
			}
		}
	}
}
