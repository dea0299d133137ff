package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/table"
)

// WriteCSV writes the papers' table, with every digit: for each problem and method setting, the
// mean, maximum and minimum of the iterations, the time, the residual and the multipliers' norm,
// then those of the objective over the kkt runs, and then the mean evaluations.
func (r *Report) WriteCSV(w io.Writer) error { return r.papersCSV.CSV(w) }

// WriteLaTeX writes the papers' table for booktabs. The file compiles alone, and also through \input.
func (r *Report) WriteLaTeX(w io.Writer) error {
	caption := fmt.Sprintf("Sweep %s, %s. %s", r.page.Name, r.page.Extent, papersCaption)
	_, err := io.WriteString(w, r.papers.LaTeX(caption, papersProblem, func(problem []table.Cell) string {
		if instance, variables := problem[1].Text, problem[2].Text; variables != "" {
			return fmt.Sprintf("%s (variables: %s)", instance, variables)
		}
		return problem[1].Text
	}))
	return err
}

// WriteMarkdown writes a tuning's race, the ranking, the table of conditions, the claims, the warnings, the papers' table and the rules.
func (r *Report) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# Sweep %s\n\n%s.\n\n", table.EscapeMarkdown(r.page.Name), r.page.Extent)
	for _, flag := range r.page.Flags {
		fmt.Fprintf(&b, "> %s\n\n", flag.Text)
	}
	r.tuning.writeTables(&b)
	fmt.Fprintf(&b, "## Ranking\n\n%s\n\n%s\n",
		strings.TrimSpace(table.EscapeMarkdown(r.verdict)+" Time and iterations are shifted geometric means, with 95% intervals."), r.ranking.Markdown())
	r.values.writeTables(&b)
	r.theory.writeTables(&b)
	r.claims.writeTables(&b)
	if len(r.warnings.Rows) > 0 {
		fmt.Fprintf(&b, "## Warnings\n\n%s\n\n%s\n", warningsIntro, r.warnings.Markdown())
	}
	fmt.Fprintf(&b, "## Results by problem\n\n%s\n\n%s\n", papersCaption, withoutFamily(r.papers).Markdown())
	fmt.Fprintf(&b, "## Rules\n\n- %s\n", strings.Join(r.rules, "\n- "))
	_, err := io.WriteString(w, b.String())
	return err
}

// writeTables writes as Markdown the tables of a section, unless it has none.
func (s section) writeTables(b *strings.Builder) {
	if len(s.Blocks) > 0 {
		fmt.Fprintf(b, "## %s\n\n%s\n\n", s.Title, strings.TrimSpace(table.EscapeMarkdown(s.Lead)+" "+s.Intro))
	}
	for _, block := range s.Blocks {
		if block.Table == nil {
			continue
		}
		fmt.Fprintln(b, block.Table.Markdown())
		if shown := len(block.Table.Rows); shown < block.Total {
			fmt.Fprintf(b, "These are %d of %d rows.\n\n", shown, block.Total)
		}
	}
}

// Plot is one figure of a report.
type Plot struct {
	Name   string // distinct within the report, and fit for a file
	panels []chart.Panel
}

// Plots returns the figures of the page, in its order.
func (r *Report) Plots() []*Plot { return r.page.figures() }

// WriteSVG writes the figure as SVG.
func (p *Plot) WriteSVG(w io.Writer) error {
	_, err := io.WriteString(w, chart.SVG(p.panels...))
	return err
}

// WritePDF writes the figure as one page of PDF. Characters outside Windows-1252 become question marks.
func (p *Plot) WritePDF(w io.Writer) error { return chart.PDF(w, p.panels...) }
