package storage

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/conesweep/conesweep/solver"
)

// countColumns are the columns of a run that [storedCounts] holds.
const countColumns = `function_evaluations, derivative_evaluations, hessian_evaluations`

// storedCounts are a run's evaluations, or three NULLs if they were not counted.
type storedCounts struct{ functions, derivatives, hessians pgtype.Int8 }

func storeCounts(e *solver.Evaluations) storedCounts {
	if e == nil {
		return storedCounts{}
	}
	known := func(n int) pgtype.Int8 { return pgtype.Int8{Int64: int64(n), Valid: true} }
	return storedCounts{known(e.Functions), known(e.Derivatives), known(e.Hessians)}
}

func (c storedCounts) evaluations() *solver.Evaluations {
	if !c.functions.Valid {
		return nil
	}
	return &solver.Evaluations{Functions: int(c.functions.Int64), Derivatives: int(c.derivatives.Int64), Hessians: int(c.hessians.Int64)}
}
