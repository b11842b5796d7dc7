package journal

import (
	"os"
	"testing"
)

// A user may copy a folder while a job is writing to it. The copy then contains the job's journal,
// and removing the copy must not delete the running job's temporary files.
func TestRemoveSparesARunningJob(t *testing.T) {
	temp, err := NewTemp(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, running := range []bool{true, false} {
		copied := Journal(t.TempDir())
		if err := copied.Uses(t.Context(), temp); err != nil {
			t.Fatal(err)
		}
		if !running {
			temp.Release()
		}
		copied.Remove(t.Context(), "")
		if _, err := os.Stat(temp.Dir); (err == nil) != running {
			t.Errorf("running is %v, and the folder gives %v", running, err)
		}
	}
}
