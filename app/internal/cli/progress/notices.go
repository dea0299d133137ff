package progress

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/storage"
)

// unwritable begins the notice of a database that refuses writes, also where a worker reports it.
const unwritable = "the database cannot be written: "

func isWriteFailure(notice storage.Notice) bool { return strings.HasPrefix(notice.Message, unwritable) }

// AddWriteFailure gives an unfinished sweep a notice without a worker if the database cannot be written.
// Its workers then have no way to say so.
func AddWriteFailure(ctx context.Context, store *storage.Store, p *storage.Progress) {
	if p.Done() || slices.ContainsFunc(p.Notices, isWriteFailure) {
		return
	}
	if failure := store.TryWrite(ctx); failure != "" {
		p.Notices = append(p.Notices, storage.Notice{Message: unwritable + failure})
	}
}

// DescribeNotice says what holds a sweep up.
func DescribeNotice(notice storage.Notice) string {
	const remedy = "Workers keep their results, and go on by themselves when that is mended."
	cause, partial := strings.CutPrefix(notice.Message, storage.SomeRunsWait)
	switch {
	case partial:
		return display.Escape(fmt.Sprintf("Some runs wait, because worker %s cannot compute them: %s", notice.Worker, cause))
	case notice.Worker == "" && isWriteFailure(notice):
		return display.Escape(fmt.Sprintf("The sweep waits, because %s. %s", notice.Message, remedy))
	case isWriteFailure(notice):
		return display.Escape(fmt.Sprintf("Worker %s waits, because %s. %s", notice.Worker, notice.Message, remedy))
	}
	return display.Escape(fmt.Sprintf("Worker %s cannot serve this sweep: %s", notice.Worker, notice.Message))
}
