package methods_test

import (
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
)

func TestPredictorCorrectorOnSDPLIB(t *testing.T) {
	wellPosed := regexp.MustCompile(`^(arch|control|gpp|mcp|theta|truss|infp|infd)`)
	dir, rows := references(t, "sdplib")
	for _, row := range rows {
		if !wellPosed.MatchString(row["name"]) {
			continue
		}
		t.Run(row["name"], func(t *testing.T) {
			t.Parallel()
			r := solve(t, newTask(t, "predictor-corrector", filepath.Join(dir, row["name"]+".dat-s"), 0))
			if string(r.Status) != row["status"] {
				t.Errorf("%s (%s), want %s", r.Status, r.Message, row["status"])
			}
			if want, err := strconv.ParseFloat(row["csdp_objective"], 64); err == nil && !(math.Abs(r.Objective-want) <= 1e-5*math.Abs(want)) {
				t.Errorf("objective %.9g, want %.9g", r.Objective, want)
			}
		})
	}
}
