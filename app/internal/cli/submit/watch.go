package submit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/taskqueue/v1"

	"github.com/conesweep/conesweep/app/internal/cli/progress"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/workflows"
)

const (
	progressInterval = 500 * time.Millisecond
	workerInterval   = 5 * time.Second
	// pollerLifetime is somewhat longer than a worker's long poll, at whose
	// start Temporal notes the time.
	pollerLifetime = 75 * time.Second
)

// watch shows a sweep's progress, and what holds it up, until stop is called. The
// returned context ends if the sweep is cancelled, revised or deleted, of which
// a workflow without workers would never learn.
func (s *submission) watch(ctx context.Context, registered storage.Sweep) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	var watchers sync.WaitGroup
	watchers.Go(func() { s.watchProgress(ctx, registered, cancel) })
	if !s.services.OwnsTemporal {
		watchers.Go(func() { s.watchWorkers(ctx) })
	}
	return ctx, func() {
		cancel(nil)
		watchers.Wait()
		s.meter.Clear()
	}
}

func (s *submission) watchProgress(ctx context.Context, registered storage.Sweep, end context.CancelCauseFunc) {
	began := time.Now()
	noticed := map[storage.Notice]bool{}
	away, finished, changed := false, 0, began
	repeat(ctx, progressInterval, func() {
		standing, err := s.Store.Progress(ctx, registered)
		if storage.Transient(err) && ctx.Err() == nil && !away {
			fmt.Fprintf(s.meter, "Waiting for the database: %v\n", err)
		}
		switch {
		case errors.Is(err, storage.ErrSuperseded):
			end(storage.ErrSuperseded)
		case standing.Cancelled && !standing.Done():
			end(storage.ErrCancelled)
		}
		away = err != nil
		if away {
			return
		}
		if standing.Finished != finished {
			finished, changed = standing.Finished, time.Now()
		}
		if time.Since(changed) > workerInterval {
			changed = time.Now()
			progress.AddWriteFailure(ctx, s.Store, &standing)
		}
		for _, notice := range standing.Notices {
			if !noticed[notice] {
				noticed[notice] = true
				fmt.Fprintln(s.meter, progress.DescribeNotice(notice))
			}
		}
		s.meter.Show(progress.Reading{
			Finished: standing.Finished, Total: standing.Total, Computed: standing.Computed, Elapsed: time.Since(began),
		})
	})
}

func (s *submission) watchWorkers(ctx context.Context) {
	said := false
	repeat(ctx, workerInterval, func() {
		noWorker := s.noWorkerPolls(ctx)
		if noWorker && !said {
			s.askForWorkers()
		}
		said = noWorker
	})
}

// noWorkerPolls reports whether Temporal knows of no live worker. It asks about
// workflow tasks, for which a worker polls even when all its slots are busy.
func (s *submission) noWorkerPolls(ctx context.Context) bool {
	queue, err := s.Temporal.DescribeTaskQueue(ctx, workflows.Queue(s.cfg.TaskQueue, s.Store.Database()), enums.TASK_QUEUE_TYPE_WORKFLOW)
	return err == nil && !slices.ContainsFunc(queue.GetPollers(), func(poller *taskqueue.PollerInfo) bool {
		return time.Since(poller.GetLastAccessTime().AsTime()) < pollerLifetime
	})
}

func (s *submission) askForWorkers() {
	hints := s.hints
	if s.grant.Programs != "" {
		hints = hints.AllowingPrograms()
	}
	fmt.Fprintf(s.meter, "No worker is polling %s for this database. The sweep waits until you start one: %s\n",
		s.services.TemporalAddress, hints.Worker())
}

// repeat does work at once, and then after each pause, until ctx ends.
func repeat(ctx context.Context, pause time.Duration, work func()) {
	for {
		work()
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
