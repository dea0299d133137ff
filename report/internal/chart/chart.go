// Package chart draws line plots and heat maps as SVG and PDF. No meaning
// rests on hue alone: lines also differ in dashes and marks, and cells in lightness.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/conesweep/conesweep/internal/display"
)

// Panel is one plot.
type Panel interface {
	// Size is the room that the panel needs.
	Size() vg.Point
	draw(draw.Canvas)
}

// pageWidth is where a row of panels wraps.
const pageWidth = 680

// arrange sets panels in rows. It returns the size of the whole, and what draws it.
func arrange(panels []Panel) (vg.Point, func(vg.CanvasSizer)) {
	var cell vg.Point
	for _, panel := range panels {
		size := panel.Size()
		cell = vg.Point{X: max(cell.X, size.X), Y: max(cell.Y, size.Y)}
	}
	columns := min(max(int(pageWidth/cell.X), 1), len(panels))
	rows := (len(panels) + columns - 1) / columns
	whole := vg.Point{X: cell.X * vg.Length(columns), Y: cell.Y * vg.Length(rows)}
	return whole, func(canvas vg.CanvasSizer) {
		c := draw.New(canvas)
		fill(c, color.White, c.Rectangle)
		for i, panel := range panels {
			left, top, size := cell.X*vg.Length(i%columns), whole.Y-cell.Y*vg.Length(i/columns), panel.Size()
			c.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: top - size.Y}, Max: vg.Point{X: left + size.X, Y: top}}
			panel.draw(c)
		}
	}
}

// svgText finds the style and the content of one of vgsvg's texts, in which quotes and < are escaped.
var svgText = regexp.MustCompile(`\s+style="font-family:[^"]*?;(font-size:(\d+)px[^"]*)"\s*>([^<]*)<`)

// restyle drops the font, which the root names once. It also holds a longer text to
// the width that the layout gave it, for a viewer that has only a wider font.
func restyle(found string) string {
	parts := svgText.FindStringSubmatch(found)
	style, content := parts[1], parts[3]
	if len(content) <= 4 {
		return fmt.Sprintf(` style="%s">%s<`, style, content)
	}
	size, _ := strconv.Atoi(parts[2]) // digits, as matched
	width := lettering(vg.Length(size), 0, 0).Width(html.UnescapeString(content))
	return fmt.Sprintf(` style="%s" textLength="%.0f" lengthAdjust="spacingAndGlyphs">%s<`, style, width, content)
}

// SVG returns the panels as one svg element, fit for a file or a page.
func SVG(panels ...Panel) string {
	size, paint := arrange(panels)
	canvas := vgsvg.New(size.X, size.Y)
	paint(canvas)
	var b bytes.Buffer
	_, _ = canvas.WriteTo(&b) // a buffer cannot fail
	_, element, _ := strings.Cut(b.String(), "<svg ")
	return `<svg font-family="Liberation Sans,Arial,Helvetica,sans-serif" ` + svgText.ReplaceAllStringFunc(element, restyle)
}

// PDF writes the panels as one page, with its font.
func PDF(w io.Writer, panels ...Panel) error {
	size, paint := arrange(panels)
	canvas := vgpdf.New(size.X, size.Y)
	paint(codePageCanvas{canvas})
	_, err := canvas.WriteTo(w)
	return err
}

// codePageCanvas encodes text as vgpdf's fonts expect it, with ? for what they lack.
type codePageCanvas struct{ *vgpdf.Canvas }

func (c codePageCanvas) FillString(face font.Face, at vg.Point, words string) {
	var encoded []byte
	for _, r := range words {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

const (
	textSize  = 9
	smallSize = 8
	margin    = 5
)

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}

// fit makes a user's text one line of at most a width. It cuts from the middle,
// since labels tend to differ at their ends, and between words where it can, so that no number is left in part.
func fit(words string, size, width vg.Length) string {
	const longest = 200
	words = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd").Replace(display.Escape(words)) // XML forbids them
	letters, style := []rune(words), lettering(size, 0, 0)
	for kept := min(len(letters), longest) / 2; kept > 0 && style.Width(words) > width; kept-- {
		head, tail := string(letters[:kept-1]), string(letters[len(letters)-kept:])
		if i := strings.LastIndexByte(head, ' '); i > 0 {
			head = head[:i+1]
		}
		if i := strings.IndexByte(tail, ' '); i >= 0 {
			tail = tail[i:]
		} else if strings.Contains(string(letters[:len(letters)-kept]), "=") {
			tail = ""
		}
		words = head + "…" + tail
	}
	return words
}

func fill(c draw.Canvas, shade color.Color, r vg.Rectangle) {
	c.SetColor(shade)
	c.Fill(r.Path())
}
