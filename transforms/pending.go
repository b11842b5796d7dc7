package transforms

import (
	"fmt"

	"github.com/rulefold/rulefold/schemas"
)

// A Pending is the error that [Run] returns when a job has not failed but has no results yet. The
// job was either submitted with [RunOptions.Async] or only checked with [RunOptions.DryRun], and
// the Pending describes it. Test for a *Pending with [errors.As].
type Pending struct{ schemas.Submission }

func (p *Pending) Error() string {
	if p.ID == "" {
		return "the job was checked but not run"
	}
	return fmt.Sprintf("the job %s is running, and its result will be in %s", p.ID, p.Result)
}
