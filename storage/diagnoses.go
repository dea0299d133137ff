package storage

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// conditionLetters selects [Outcome.Conditions].
const conditionLetters = `case when diagnosis is null then '' else
	coalesce(left(diagnosis ->> 'robinson', 1), '?') || coalesce(left(diagnosis ->> 'nondegenerate', 1), '?') ||
	coalesce(left(diagnosis ->> 'strict_complementarity', 1), '?') || coalesce(left(diagnosis ->> 'second_order', 1), '?') end`

// AddDiagnosis gives a stored run a diagnosis, unless it has one.
func (s *Store) AddDiagnosis(ctx context.Context, runID string, d *solver.Diagnosis) error {
	err := s.transact(ctx, func(tx pgx.Tx) error {
		return addDiagnoses(ctx, tx, map[string]*Run{runID: {Result: &solver.Result{Diagnosis: d}}})
	})
	if err != nil {
		return fmt.Errorf("store the diagnosis of run %s: %w", runID, explainRights(err))
	}
	return nil
}

func addDiagnoses(ctx context.Context, tx pgx.Tx, byID map[string]*Run) error {
	var ids, texts []string
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		if d := byID[id].Result.Diagnosis; d != nil {
			text, err := json.Marshal(d)
			if err != nil {
				return err
			}
			ids, texts = append(ids, id), append(texts, cleanJSON(string(text)))
		}
	}
	if ids == nil {
		return nil
	}
	_, err := tx.Exec(ctx, `
		update conesweep_data.runs r set diagnosis = given.diagnosis::jsonb from unnest($1::text[], $2::text[]) given (id, diagnosis)
		where run_id = any($1) and run_id = given.id and r.diagnosis is null`, ids, texts)
	return err
}
