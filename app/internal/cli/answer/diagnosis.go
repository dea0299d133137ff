package answer

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
)

const cannotTell = "cannot tell"

// WriteDiagnosis prints which run this is, its status and its diagnosis, which it must have.
func (a Run) WriteDiagnosis(out io.Writer) error {
	table := display.NewTable(out, display.Left(""), display.Left(""))
	a.AddIdentity(table)
	table.Row("status", string(a.Result.Status))
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(out)
	return writeDiagnosis(out, a.Result.Diagnosis)
}

func writeDiagnosis(out io.Writer, d *solver.Diagnosis) error {
	table := display.NewTable(out, display.Left(""), display.Left(""))
	for _, constraint := range d.Conflict {
		table.Row("conflict", constraint)
	}
	if d.Accuracy != nil || d.Robinson != nil {
		rank := func(r *int) string {
			if r == nil {
				return cannotTell
			}
			return strconv.Itoa(*r) + " of " + strconv.Itoa(d.Order)
		}
		table.Row("rank_x", rank(d.RankX))
		table.Row("rank_z", rank(d.RankZ))
		table.Row("robinson", condition(d.Robinson, d.RobinsonMargin))
		table.Row("nondegenerate", condition(d.Nondegenerate, d.NondegenerateMargin))
		table.Row("strict_complementarity", condition(d.StrictComplementarity, d.StrictComplementarityMargin))
		table.Row("second_order", condition(d.SecondOrder, d.SecondOrderMargin))
	}
	if d.Point != nil {
		table.Row("point", strings.ReplaceAll(*d.Point, "_", " "))
	}
	if d.Message != "" {
		table.Row("diagnosis", d.Message)
	}
	return table.Flush()
}

func condition(holds *bool, margin *float64) string {
	text := cannotTell
	if holds != nil {
		text = map[bool]string{true: "holds", false: "fails"}[*holds]
	}
	if margin != nil {
		text += fmt.Sprintf(" (margin %.1e)", *margin)
	}
	return text
}
