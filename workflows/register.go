package workflows

import (
	"context"
	"fmt"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Register stores a plan, with its spec and input files, as the sweep named
// plan.Name; pass the result to [Run] or [Start], unless its progress says that
// it is done. The same plan and solver code continue the sweep of that name,
// and anything else revises it: see [storage.Store.Register]. With fresh, every
// run is computed again. Register needs no Temporal.
func Register(ctx context.Context, store *storage.Store, plan *sweep.Plan, fresh bool) (storage.Sweep, error) {
	encoded, files, err := plan.Encode()
	if err != nil {
		return storage.Sweep{}, fmt.Errorf("encode sweep %q: %w", plan.Name, err)
	}
	version, err := activities.CodeVersion(plan)
	if err != nil {
		return storage.Sweep{}, fmt.Errorf("sweep %q: %w", plan.Name, err)
	}
	return store.Register(ctx, storage.Registration{
		Name:        plan.Name,
		Spec:        string(plan.Spec),
		Plan:        encoded,
		Total:       int(plan.Total()),
		Files:       files,
		CodeVersion: version,
		TraceEvery:  plan.TraceEvery,
		Fresh:       fresh,
		Tuning:      plan.Tuning != nil,
	})
}
