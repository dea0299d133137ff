package workflows

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"

	"github.com/conesweep/conesweep/storage"
)

// A refusingClient starts no workflow before its time.
type refusingClient struct {
	client.Client
	refusal error
	until   time.Time
}

func (c refusingClient) ExecuteWorkflow(context.Context, client.StartWorkflowOptions, any, ...any) (run client.WorkflowRun, err error) {
	if time.Now().Before(c.until) {
		err = c.refusal
	}
	return run, err
}

func TestStartWaitsOnlyForANewNamespace(t *testing.T) {
	unknown, denied := serviceerror.NewNamespaceNotFound("lab"), serviceerror.NewPermissionDenied("no", "")
	for _, c := range []struct {
		refusal error
		lasts   time.Duration
		want    error
	}{{unknown, 10 * time.Second, nil}, {unknown, time.Hour, unknown}, {denied, time.Millisecond, denied}} {
		synctest.Test(t, func(t *testing.T) {
			temporal := refusingClient{refusal: c.refusal, until: time.Now().Add(c.lasts)}
			if _, err := Start(t.Context(), temporal, storage.Sweep{}, Options{}); !errors.Is(err, c.want) {
				t.Errorf("with %q for %v, the error is %v, want %v", c.refusal, c.lasts, err, c.want)
			}
		})
	}
}
