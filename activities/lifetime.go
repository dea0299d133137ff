package activities

import (
	"context"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/conesweep/conesweep/storage"
)

// keepAlive sends heartbeats on a timer until the returned function is called.
// The SDK passes on only as many as are needed. They carry the value of note to
// the next attempt.
func keepAlive(ctx context.Context, note *atomic.Int64) (stop func()) {
	interval := time.Second
	if timeout := activity.GetInfo(ctx).HeartbeatTimeout; timeout > 0 {
		interval = min(interval, timeout/5)
	}
	done := make(chan struct{})
	go func() {
		ticks := time.Tick(interval)
		for {
			select {
			case <-done:
				return
			case <-ticks:
				activity.RecordHeartbeat(ctx, note.Load())
			}
		}
	}()
	return func() { close(done) }
}

// lifetimes derives two contexts from an activity's. Computing ends as soon as
// the activity is cancelled or the worker stops. Writing ignores cancellation,
// so that nothing computed is lost, and ends StopTimeout after the worker stops.
func lifetimes(ctx context.Context) (computing, writing context.Context, release func()) {
	computing, stopComputing := context.WithCancel(ctx)
	writing, stopWriting := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		select {
		case <-writing.Done():
		case <-activity.GetWorkerStopChannel(ctx):
			stopComputing()
			time.AfterFunc(StopTimeout, stopWriting)
		}
	}()
	return computing, writing, func() {
		stopComputing()
		stopWriting()
	}
}

// persist repeats a write until the database takes it, refuses it for good, or
// ctx ends.
func (a *Activities) persist(ctx context.Context, write func(context.Context) error) error {
	const patience = 2 * time.Minute // with a connection that has gone silent
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, 3*time.Second) {
		attempt, cancel := context.WithTimeout(ctx, patience)
		err := write(attempt)
		cancel()
		if !storage.Transient(err) || ctx.Err() != nil {
			return err
		}
		a.options.Logger.Warn("waiting for the database", "error", err)
		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause):
		}
	}
}
