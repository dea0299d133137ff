package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

// shownRows is the most that a table of the page has.
const shownRows = 600

// page is what the template lays out.
type page struct {
	Name, Extent, Written string
	Flags                 []flag
	Sections              []section
	Live                  *frame // nil in a report
}

// flag is a warning, with the section that has more on it.
type flag struct{ Text, Section string }

type section struct {
	ID, Title   string
	Lead, Intro string
	Blocks      []block
	List        []string
	Empty       string // stands in for the rest if there are no blocks
}

// block is a figure, a table or a listing, or on the live page also a form, some facts or links, or a meter.
type block struct {
	Heading string
	Folded  bool
	Figure  *Plot
	Table   *table.Table
	Total   int // the rows of which Table has some
	Code    string
	Form    *form
	Facts   [][2]string // names and values
	Links   []anchor
	Meter   *storage.Progress
}

// addFigure leaves out a figure without panels, as addTable does a table without rows.
func (s *section) addFigure(name, heading string, panels ...chart.Panel) {
	if len(panels) > 0 {
		s.Blocks = append(s.Blocks, block{Heading: heading, Figure: &Plot{Name: name, panels: panels}})
	}
}

func (s *section) addTable(heading string, t *table.Table, total int) {
	if len(t.Rows) > 0 {
		shown := &table.Table{Columns: t.Columns, Rows: t.Rows[:min(len(t.Rows), shownRows)]}
		s.Blocks = append(s.Blocks, block{Heading: heading, Table: shown, Total: total})
	}
}

// foldAfter leaves only the first few blocks open.
func (s *section) foldAfter(open int) {
	for i := range s.Blocks {
		s.Blocks[i].Folded = i >= open
	}
}

func (p *page) figures() (plots []*Plot) {
	for _, s := range p.Sections {
		for _, b := range s.Blocks {
			if b.Figure != nil {
				plots = append(plots, b.Figure)
			}
		}
	}
	return plots
}

var unfitForFiles = regexp.MustCompile(`[^a-z0-9]+`)

// finish drops the sections without a title, and makes the names of the figures distinct, and fit for any file
// system and for \includegraphics.
func (p *page) finish() {
	p.Sections = slices.DeleteFunc(p.Sections, func(s section) bool { return s.Title == "" })
	taken := map[string]bool{}
	for _, plot := range p.figures() {
		base := strings.Trim(fmt.Sprintf("%.80s", unfitForFiles.ReplaceAllString(strings.ToLower(plot.Name), "-")), "-")
		plot.Name = base
		for n := 2; taken[plot.Name]; n++ {
			plot.Name = fmt.Sprintf("%s-%d", base, n)
		}
		taken[plot.Name] = true
	}
}

// drawing is a panel on the page. Each is an image of its own, so that they wrap on a narrow screen.
type drawing struct {
	SVG   template.HTML
	Width int // in pixels
	Rigid bool
}

func drawings(plot *Plot) (all []drawing) {
	for _, panel := range plot.panels {
		_, heat := panel.(*chart.Heat)
		const pixelsPerPoint = 1.6
		all = append(all, drawing{template.HTML(chart.SVG(panel)), int(pixelsPerPoint * panel.Size().X), heat})
	}
	return all
}

//go:embed assets
var assets embed.FS

func asset(name string) string {
	text, _ := assets.ReadFile("assets/" + name) // embedded, so it cannot fail
	return string(text)
}

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(asset("page.css")) },
		"script":   func(name string) template.JS { return template.JS(asset(name)) },
		"plain":    display.Escape,
		"lines":    func(text string) string { return display.EscapeLines(strings.ReplaceAll(text, "\r\n", "\n")) },
		"groups":   table.Groups,
		"drawings": drawings,
	}).Parse(asset("page.html")))
})

// WriteHTML writes one page that needs no other file and no network.
func (r *Report) WriteHTML(w io.Writer) error { return layout().Execute(w, r.page) }
