package storage

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Solution is the point that a run returned, bit for bit.
type Solution struct {
	solver.Point
	Names []solver.Name // of the parts of X, if the problem has any
}

// Solution returns the solution of a run. It fails with [ErrNotFound] if there
// is no such run, or if the run's method never started.
func (s *Store) Solution(ctx context.Context, runID string) (*Solution, error) {
	var solution Solution
	var z []float64
	var orders []int
	err := s.pool.QueryRow(ctx, `select x, y, z, block_orders, names from conesweep_data.points where run_id = $1`,
		cleanText(runID)).Scan(&solution.X, &solution.Y, &z, &orders, &solution.Names)
	if err != nil {
		return nil, fmt.Errorf("solution of run %q: %w", runID, noRowsAs(err, ErrNotFound))
	}
	solution.Z = matrix.NewBlocks(column(orders, func(order int) matrix.Shape {
		return matrix.Shape{Order: max(order, -order), Diagonal: order < 0}
	}))
	copy(solution.Z.Data, z)
	return &solution, nil
}

func copyPoints(ctx context.Context, tx pgx.Tx, ids []string, byID map[string]*Run) error {
	var b copyBuffer
	for _, id := range ids {
		point, names := byID[id].Result.Point, byID[id].Names
		if point == nil {
			continue
		}
		b.row(6)
		b.text(id)
		b.floats(point.X)
		b.floats(point.Y)
		b.floats(point.Z.Data)
		b.array(pgtype.Int4OID, len(point.Z.Block), func(i int) { b.integer(signedOrder(point.Z.Block[i].Shape)) })
		if len(names) == 0 {
			b.null()
			continue
		}
		encoded, err := json.Marshal(names)
		if err != nil {
			return err
		}
		b.jsonb(string(encoded))
	}
	return b.send(ctx, tx, `conesweep_data.points (run_id, x, y, z, block_orders, names)`)
}

// signedOrder is negative for a diagonal block, as in SDPA files.
func signedOrder(shape matrix.Shape) int {
	if shape.Diagonal {
		return -shape.Order
	}
	return shape.Order
}
