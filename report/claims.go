package report

import (
	"context"
	"slices"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
)

const claimsIntro = "A program or another solver may say how its run ended, but only the checker's verdict counts. " +
	"Not confirmed: it claimed an answer, and the checker found none, often because the two measure accuracy differently. " +
	"Contradicted: the checker found another answer than it claimed. Solved anyway: it gave up at a point that the checker accepts."

var disputes = map[score.Agreement]string{score.Unconfirmed: "not confirmed", score.Contradicted: "contradicted", score.Unclaimed: "solved anyway"}

// claims sets the solvers' own claims beside the verdicts, over all finished runs.
func (s *study) claims(ctx context.Context) (section, error) {
	out := section{ID: "claims", Title: "Claims and verdicts", Intro: claimsIntro, Empty: "No solver has made a claim of its own."}
	counts := make([][score.Unclaimed + 1]int, len(s.Settings))
	s.eachRun(s.Begun, func(_ *score.Instance, r *score.Run) { counts[r.Setting][r.Agreement()]++ })
	bySetting := &table.Table{Columns: slices.Concat(table.Texts("method"),
		table.Numbers("", "claims", "agreed", disputes[score.Unconfirmed], disputes[score.Contradicted], disputes[score.Unclaimed]))}
	for setting, c := range counts {
		if claims := c[score.Agreed] + c[score.Unconfirmed] + c[score.Contradicted] + c[score.Unclaimed]; claims > 0 {
			bySetting.Add(s.settingCell(setting), table.Count(claims), table.Count(c[score.Agreed]),
				table.Count(c[score.Unconfirmed]), table.Count(c[score.Contradicted]), table.Count(c[score.Unclaimed]))
		}
	}
	out.addTable("", bySetting, len(bySetting.Rows))

	runs, total := s.list((*score.Run).Disputed)
	remarks, err := s.remarksOn(ctx, runs)
	byRun := &table.Table{Columns: slices.Concat([]table.Column{{Title: "method"}, {Title: "instance", Prose: true}},
		table.Texts("claim", "verdict", "difference"), table.Numbers("", "residual"), []table.Column{{Title: "command", Command: true}})}
	for _, r := range runs {
		byRun.Add(s.settingCell(r.Setting), table.Text(instanceName(s.Sweep, r.instance)), table.Text(string(r.Claim)), table.Text(string(r.Status)),
			table.Text(disputes[r.Agreement()]), cell(r.Residual, scientific), table.Text("submit show "+shortID(remarks[r.Position].RunID)))
	}
	out.addTable("Runs where they differ", byRun, total)
	return out, err
}
