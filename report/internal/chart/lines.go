package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Pens is how many lines one plot can tell apart.
const Pens = 8

// pens has the colours of Okabe and Ito's palette, with grey for its yellow.
var pens = [Pens]struct {
	color  color.NRGBA
	dashes []vg.Length
	mark   draw.GlyphDrawer
}{
	{color.NRGBA{0x00, 0x00, 0x00, 0xff}, nil, draw.CircleGlyph{}},
	{color.NRGBA{0x00, 0x72, 0xb2, 0xff}, []vg.Length{6, 2}, draw.SquareGlyph{}},
	{color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, []vg.Length{1.5, 1.5}, draw.PyramidGlyph{}},
	{color.NRGBA{0x00, 0x9e, 0x73, 0xff}, []vg.Length{6, 2, 1.5, 2}, draw.CrossGlyph{}},
	{color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, nil, draw.BoxGlyph{}},
	{color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, []vg.Length{3, 2}, draw.RingGlyph{}},
	{color.NRGBA{0x56, 0xb4, 0xe9, 0xff}, []vg.Length{10, 2}, draw.TriangleGlyph{}},
	{color.NRGBA{0x77, 0x77, 0x77, 0xff}, []vg.Length{5, 2, 1.5, 2, 1.5, 2}, draw.PlusGlyph{}},
}

// Series is one line, with X ascending.
type Series struct {
	Name      string // in the legend
	Pen       int    // below Pens
	X, Y      []float64
	Low, High []float64 // of a band around it, if any
	Breaks    []int     // ascending indexes of points that are not joined to the one before
	Failed    []float64 // values of X to mark in a strip below the lines
	Faint     []Series  // single runs that are drawn behind it, with its pen and without marks
}

// Rule is a named level across a plot. One without a name is not drawn.
type Rule struct {
	Name string
	Y    float64
}

// Lines is a line plot.
type Lines struct {
	Title    string
	X, Y     Axis
	Series   []Series
	Rule     Rule
	Measured bool // marks stand only at points, and never between them
}

// Add draws one more line, unless it has nothing to show, and widens the axes for it.
func (l *Lines) Add(s Series) {
	if len(s.X)+len(s.Failed) > 0 {
		l.X.Include(slices.Concat(s.X, s.Failed)...)
		l.Y.Include(slices.Concat(s.Y, s.Low, s.High)...)
		for _, faint := range s.Faint {
			l.X.Include(faint.X...)
			l.Y.Include(faint.Y...)
		}
		l.Series = append(l.Series, s)
	}
}

const (
	linesWidth   = 340
	legendRow    = 12
	legendSample = 30
)

// Size implements [Panel].
func (l *Lines) Size() vg.Point {
	rows, _ := l.legendShape()
	return vg.Point{X: linesWidth, Y: 235 + legendRow*vg.Length(rows) + l.stripHeight()}
}

// legendShape takes two columns if the names fit.
func (l *Lines) legendShape() (rows int, width vg.Length) {
	const whole = linesWidth - 4*margin
	for _, s := range l.Series {
		if lettering(textSize, 0, 0).Width(s.Name) > whole/2-legendSample-margin {
			return len(l.Series), whole
		}
	}
	return (len(l.Series) + 1) / 2, whole / 2
}

func (l *Lines) draw(c draw.Canvas) {
	c = draw.Crop(c, margin, -2*margin, margin, -margin)
	const ticks = 7
	p := plot.New()
	c.Min.Y += l.drawLegend(c) + margin
	p.BackgroundColor = nil
	p.Title.Text, p.Title.Padding = fit(l.Title, textSize, c.Size().X), margin
	p.Title.TextStyle.Font = lettering(textSize, 0, 0).Font
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe8}, color.Gray{0xe8}
	p.Add(grid, strokes{l})
	l.X.apply(&p.X, ticks)
	l.Y.apply(&p.Y, ticks)
	if strip := l.stripHeight(); strip > 0 {
		const valuesHeight = 165 // at least
		p.Y.Min -= (p.Y.Max - p.Y.Min) * float64((strip+margin)/valuesHeight)
	}
	p.Draw(c)
}

// drawLegend works below the axes, where it hides no line, and returns the height that it took.
func (l *Lines) drawLegend(c draw.Canvas) vg.Length {
	rows, width := l.legendShape()
	for i, s := range l.Series {
		at := c.Min.Add(vg.Point{X: margin + width*vg.Length(i/rows), Y: legendRow * (vg.Length(rows-i%rows) - 0.5)})
		c.StrokeLine2(s.stroke(), at.X, at.Y, at.X+legendSample-margin, at.Y)
		s.mark(c, at.Add(vg.Point{X: (legendSample - margin) / 2.0}))
		c.FillText(lettering(textSize, text.XLeft, text.YCenter), at.Add(vg.Point{X: legendSample, Y: 1}), fit(s.Name, textSize, width-legendSample))
	}
	return legendRow * vg.Length(rows)
}

func (s Series) stroke() draw.LineStyle {
	return draw.LineStyle{Color: pens[s.Pen].color, Width: 1.2, Dashes: pens[s.Pen].dashes}
}

func (s Series) mark(c draw.Canvas, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: pens[s.Pen].color, Radius: 2.6, Shape: pens[s.Pen].mark}, at)
}

// strokes is the plotter of the lines. It draws the first on top.
type strokes struct{ *Lines }

func (l strokes) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	tenths := func(v vg.Length) vg.Length { return vg.Length(math.Round(float64(v)*10) / 10) } // for short files
	path := func(xs, ys []float64) (points []vg.Point) {
		for i, y := range ys {
			points = append(points, vg.Point{X: tenths(toX(l.X.place(xs[i]))), Y: tenths(toY(l.Y.place(y)))})
		}
		return slices.Compact(points)
	}
	l.drawStrip(c, toX)
	if y := toY(l.Y.place(l.Rule.Y)); l.Rule.Name != "" {
		c.StrokeLine2(draw.LineStyle{Color: color.Gray{0x55}, Width: 0.6}, c.Min.X, y, c.Max.X, y)
		c.FillText(lettering(smallSize, text.XLeft, text.YBottom), vg.Point{X: c.Min.X + margin, Y: y + 2}, l.Rule.Name)
	}
	var pieces []Series
	for _, s := range l.Series {
		pieces = append(pieces, s.pieces()...)
		for _, faint := range s.Faint {
			stroke, points := s.stroke(), path(faint.X, faint.Y)
			stroke.Width = 0.4
			c.StrokeLines(stroke, points)
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: stroke.Color, Radius: 1.2, Shape: draw.CircleGlyph{}}, points[len(points)-1])
		}
	}
	for _, s := range slices.Backward(pieces) {
		if s.Low != nil && l.Measured && len(s.X) == 1 { // a band without width
			c.StrokeLines(draw.LineStyle{Color: pens[s.Pen].color, Width: 0.6}, append(path(s.X, s.Low), path(s.X, s.High)...))
		} else if s.Low != nil {
			upper, tint := path(s.X, s.High), pens[s.Pen].color
			slices.Reverse(upper)
			tint.A = 0x38
			c.FillPolygon(tint, append(path(s.X, s.Low), upper...))
		}
		points, stroke := path(s.X, s.Y), s.stroke()
		marks := marked(points, s.Pen, c.Rectangle)
		if l.Measured {
			marks = markedPoints(points, s.Pen)
		}
		c.StrokeLines(stroke, points)
		for _, at := range marks {
			s.mark(c, at)
		}
	}
}

// marked chooses where a line carries its mark: at every point if it has few, or
// else at intervals that are staggered by pen, so that lines which coincide all show.
func marked(points []vg.Point, pen int, area vg.Rectangle) (marks []vg.Point) {
	const few, perLine = 8, 4
	if len(points) <= few {
		return points
	}
	interval := area.Size().X / perLine
	x := area.Min.X + interval*(vg.Length(pen)+1)/(Pens+1)
	for i := 1; i < len(points); i++ {
		for from, to := points[i-1], points[i]; x < to.X; x += interval {
			if x >= from.X {
				marks = append(marks, vg.Point{X: x, Y: from.Y + (to.Y-from.Y)*(x-from.X)/(to.X-from.X)})
			}
		}
	}
	if len(marks) == 0 {
		return points[len(points)-1:]
	}
	return marks
}
