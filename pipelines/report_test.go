package pipelines_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/pipelines"
)

func TestReportsInCloudStorage(t *testing.T) {
	server := fakegcs.Start(t)
	server.Put("rules", "2 4 1 3\n1 2\n")
	o := pipelines.AnalyzeOptions{Input: from(bucket + "rules"), Reports: []string{bucket + "out/a.json", bucket + "out/a.html"}}
	a := must(pipelines.Analyze(t.Context(), o))(t)
	saved := must(pipelines.Report(t.Context(), pipelines.ReportOptions{Results: []string{bucket + "out/"}, Output: bucket + "out/b.html"}))(t)
	if len(saved) != 1 || asJSON(t, saved[0].Rules) != asJSON(t, a.Rules) {
		t.Errorf("saved %s\nwant %s", asJSON(t, saved), asJSON(t, a.Rules))
	}
	objects := server.Objects("out/")
	if names := slices.Sorted(maps.Keys(objects)); len(names) != 3 || objects[names[0]] != objects[names[2]] || !strings.Contains(objects[names[0]], "(2,4,1,3)") {
		t.Errorf("the bucket has %q, or its two pages differ", names)
	}
	if _, err := pipelines.Analyze(t.Context(), o); !strings.Contains(fmt.Sprint(err), "a.json already exists") {
		t.Errorf("a second run gives %v", err)
	}
}
