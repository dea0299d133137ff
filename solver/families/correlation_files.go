package families

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/families/internal/csvmatrix"
	"github.com/conesweep/conesweep/solver/families/internal/datafile"
	"github.com/conesweep/conesweep/solver/families/internal/sedumi"
)

func recognizeCorrelations(file *solver.File) error {
	folder, err := datafile.Open(file)
	if err != nil {
		return err
	}
	if holdsPlant(folder) || sedumi.IsIn(folder) {
		return folder.Errorf("it holds another kind of problem")
	}
	_, err = folder.Square()
	return err
}

// read gathers the data of a problem from its files, or draws it.
func (p *correlationParams) read(random *solver.Random) (*correlations, error) {
	c := new(correlations)
	if p.file == nil {
		c.target = randomCorrelations(p.order, random)
	} else if err := c.readTarget(p.file, p.input, p.missing == "free"); err != nil {
		return nil, err
	}
	if p.weights != nil {
		if err := c.readWeights(p.weights); err != nil {
			return nil, err
		}
	}
	if p.fixed != nil {
		return c, c.readFixed(p.fixed)
	}
	return c, nil
}

// findMatrix returns what a file's parameter means: the part that it names, or else the one square matrix.
func findMatrix(file *solver.File) (datafile.Item, error) {
	folder, err := datafile.Open(file)
	if err != nil {
		return datafile.Item{}, err
	}
	return folder.Square()
}

func (c *correlations) readTarget(file *solver.File, input string, gaps bool) error {
	item, err := findMatrix(file)
	if err != nil {
		return err
	}
	m, err := item.Symmetric(maxCorrelationOrder, gaps)
	if _, isGap := errors.AsType[csvmatrix.GapError](err); isGap {
		return fmt.Errorf("%w, or leave such entries open with missing: free (--set missing=free)", err)
	} else if err != nil {
		return err
	}
	c.target, c.labels = slices.Collect(slices.Chunk(m.Data, m.Cols)), m.RowLabels
	switch input {
	case "covariance":
		return c.normalize(item.Name)
	case "percent":
		for k := range m.Data {
			m.Data[k] /= 100
		}
	}
	c.checkDiagonal(item.Name, input)
	return nil
}

// entry names a place in the matrix.
func (c *correlations) entry(i, j int) string {
	if c.labels == nil {
		return fmt.Sprintf("(%d, %d)", i+1, j+1)
	}
	return fmt.Sprintf("(%.40s, %.40s)", c.labels[i], c.labels[j])
}

// normalize turns covariances into correlations.
func (c *correlations) normalize(name string) error {
	deviations := make([]float64, len(c.target))
	for i, row := range c.target {
		if !(row[i] > 0) {
			return fmt.Errorf("%s: the variance %s is %g, and with input: covariance each must be given and positive", name, c.entry(i, i), row[i])
		}
		deviations[i] = math.Sqrt(row[i])
	}
	for i, j := range upperTriangle(len(c.target)) {
		correlation := c.target[i][j] / deviations[i] / deviations[j]
		if i == j {
			correlation = 1
		}
		c.target[i][j], c.target[j][i] = correlation, correlation
	}
	return nil
}

// checkDiagonal warns of a diagonal that is not 1, beyond the rounding of single precision.
func (c *correlations) checkDiagonal(name, input string) {
	const rounding = 1e-6
	for i, row := range c.target {
		if !(math.Abs(row[i]-1) > rounding) {
			continue
		}
		advice := "if it holds covariances, set input: covariance"
		switch {
		case input == "percent":
			advice = "that is after input: percent has divided it by 100, and a cell such as 50% needs no such input"
		case math.Abs(row[i]/100-1) <= rounding:
			advice = "if it holds percentages, set input: percent"
		}
		c.warnings = append(c.warnings, fmt.Sprintf("the diagonal of %s is not 1: entry %s is %g, and the matrix is taken as it stands; %s",
			name, c.entry(i, i), row[i], advice))
		return
	}
}

// places returns where a file of weights or of fixed entries has each row of the target.
func (c *correlations) places(name string, order int, labels []string) ([]int, error) {
	if order != len(c.target) {
		return nil, fmt.Errorf("%s is for a matrix of order %d, but the correlation matrix has order %d", name, order, len(c.target))
	}
	places, stray := csvmatrix.Match(c.labels, labels)
	if stray >= 0 {
		return nil, fmt.Errorf("%s lacks the label %.40q of the correlation matrix; give both files the same labels", name, c.labels[stray])
	}
	for i := len(places); i < order; i++ {
		places = append(places, i)
	}
	return places, nil
}

// readAligned reads a symmetric matrix in the order of the target's labels. A gap is NaN.
func (c *correlations) readAligned(item datafile.Item) (grid, error) {
	m, err := item.Symmetric(maxCorrelationOrder, true)
	if err != nil {
		return nil, err
	}
	places, err := c.places(item.Name, m.Rows, m.RowLabels)
	if err != nil {
		return nil, err
	}
	aligned := newGrid(m.Rows, m.Rows)
	for i, row := range aligned {
		for j := range row {
			row[j] = m.Data[places[i]*m.Cols+places[j]]
		}
	}
	return aligned, nil
}

// readOuterProduct reads a row or a column w in the order of the target's labels, and returns w w'.
func (c *correlations) readOuterProduct(item datafile.Item) (grid, error) {
	w, err := item.Real(maxCorrelationOrder)
	if err != nil {
		return nil, err
	}
	labels := w.RowLabels
	if w.Cols > 1 {
		labels = w.ColLabels
	}
	places, err := c.places(item.Name, len(w.Data), labels)
	if err != nil {
		return nil, err
	}
	if least := slices.Min(w.Data); least < 0 {
		return nil, fmt.Errorf("%s has the weight %g, and none may be negative", item.Name, least)
	}
	outer := newGrid(len(places), len(places))
	for i, row := range outer {
		for j := range row {
			row[j] = w.Data[places[i]] * w.Data[places[j]]
		}
	}
	return outer, nil
}

func (c *correlations) readWeights(file *solver.File) error {
	const maxWeight = 1e30
	item, err := findMatrix(file)
	if err != nil {
		return err
	}
	read := c.readAligned
	if rows, cols := item.Size(); min(rows, cols) == 1 {
		read = c.readOuterProduct
	}
	c.weights, err = read(item)
	if err != nil {
		return err
	}
	for i, j := range upperTriangle(len(c.weights)) {
		switch w := c.weights[i][j]; {
		case math.IsNaN(w) && (i == j || math.IsNaN(c.target[i][j])):
			c.weights[i][j] = 0 // it cannot change the answer
		case math.IsNaN(w):
			return fmt.Errorf("%s: the weight of entry %s is missing; write 0 to leave the entry free", item.Name, c.entry(i, j))
		case w < 0 || w > maxWeight:
			return fmt.Errorf("%s: the weight of entry %s is %g, and must be from 0 to %g", item.Name, c.entry(i, j), w, maxWeight)
		}
	}
	return nil
}

func (c *correlations) readFixed(file *solver.File) error {
	item, err := findMatrix(file)
	if err != nil {
		return err
	}
	c.fixed, err = c.readAligned(item)
	if err != nil {
		return err
	}
	for i, j := range upperTriangle(len(c.fixed)) {
		switch mark := c.fixed[i][j]; {
		case mark != 0 && mark != 1 && !math.IsNaN(mark):
			return fmt.Errorf("%s: entry %s is %g; write 1 where the correlation matrix must keep its value, and 0 or nothing elsewhere",
				item.Name, c.entry(i, j), mark)
		case mark == 1 && i != j && math.IsNaN(c.target[i][j]):
			return fmt.Errorf("%s: entry %s is fixed, but the correlation matrix gives it no value", item.Name, c.entry(i, j))
		}
	}
	return nil
}
