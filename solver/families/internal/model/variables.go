package model

import (
	"slices"

	"github.com/conesweep/conesweep/internal/suggest"
	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/families/internal/algebra"
	"github.com/conesweep/conesweep/solver/families/internal/formula"
)

// maxVariables bounds the numbers that a model solves for.
const maxVariables = 1_000_000

// sizesOfKind says how many sizes each kind of variable may take.
var sizesOfKind = map[string][]int{"scalar": {0}, "vector": {1}, "matrix": {2}, "symmetric": {1}, "hermitian": {1}, "complex": {0, 1, 2}}

// layOutVariables gives each variable its part of x.
func (c *compiler) layOutVariables() error {
	for _, pair := range c.variables {
		tree, err := c.readTree(pair.Value, pair.Name, formula.Parse)
		if err != nil {
			return err
		}
		if !slices.Contains(sizesOfKind[tree.Text], len(tree.Args)) {
			return c.errorf(pair.Value, "%s must be scalar, vector(n), matrix(rows, columns) or symmetric(n), or else hermitian(n), complex(n) or complex(rows, columns)", pair.Name)
		}
		name, err := c.shapeOf(tree)
		if err != nil {
			return c.locate(pair.Value, err)
		}
		name.Name, name.Offset = pair.Name, c.structure.Variables
		c.structure.Variables += name.Size()
		if c.structure.Variables > maxVariables {
			return c.errorf(pair.Value, "with %s the model has %d unknowns, more than the limit of %d", pair.Name, c.structure.Variables, maxVariables)
		}
		c.structure.Names = append(c.structure.Names, name)
	}
	return nil
}

func (c *compiler) shapeOf(kind *formula.Node) (name solver.Name, err error) {
	name.Rows, name.Cols, err = c.sizes(kind.Args)
	name.Complex = kind.Text == "hermitian" || kind.Text == "complex"
	if kind.Text == "symmetric" || kind.Text == "hermitian" {
		name.Symmetric, name.Cols = true, name.Rows
	}
	name.Labels = c.labels.of(name.Rows, name.Cols, name.Symmetric)
	return name, err
}

// declareVariables lets formulas use the variables. Before, every value is made of numbers.
func (c *compiler) declareVariables() (err error) {
	c.graph = algebra.NewGraph(c.structure.Variables)
	for k, name := range c.structure.Names {
		c.names[name.Name], err = c.variable(name, algebra.Variable)
		if err != nil {
			return c.locate(c.variables[k].Value, err)
		}
	}
	return nil
}

// variable returns the matrix of a name, given each entry of x.
func (s *scope) variable(name solver.Name, x func(k int) algebra.Expr) (value, error) {
	re, err := s.fill(name.Rows, name.Cols, name.Size(), func(i, j int) algebra.Expr { return x(name.Index(i, j)) })
	if err != nil || !name.Complex {
		return re, err
	}
	im, err := s.fill(name.Rows, name.Cols, 0, func(i, j int) algebra.Expr {
		k, sign := name.ImagIndex(i, j)
		return x(k).Times(sign)
	})
	return re.withImag(im), err
}

func (c *compiler) readStart() error {
	c.structure.Start, c.started = make([]float64, c.structure.Variables), make([]bool, c.structure.Variables)
	names := make([]string, len(c.variables))
	for k, pair := range c.variables {
		names[k] = pair.Name
	}
	for _, pair := range c.start {
		k := slices.Index(names, pair.Name)
		if k < 0 {
			return c.errorf(pair.Key, "%q is not a variable; %s", pair.Name, suggest.Hint(pair.Name, names))
		}
		if err := c.startAt(c.structure.Names[k], pair); err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) startAt(name solver.Name, pair yamlfile.Pair) error {
	v, err := c.numbers(pair, "start")
	if err != nil {
		return err
	}
	shape := value{rows: name.Rows, cols: name.Cols}
	if v.isVector() && v.rows == shape.cols && v.cols == shape.rows {
		v.rows, v.cols = v.cols, v.rows
	}
	switch {
	case v.isList():
		return c.errorf(pair.Value, "%s is %s, but its start is %s", name.Name, shape, v)
	case c.cleaned(v).isComplex() && !name.Complex:
		return c.errorf(pair.Value, "%s is real, but its start is complex", name.Name)
	case v.isScalar() && shape.isSquare() && !v.isZero():
		return c.errorf(pair.Value, "a scalar start for the matrix %s is ambiguous; multiply it by eye(%d), or by ones(%[2]d, %[2]d)", name.Name, name.Rows)
	case !v.isScalar() && (v.rows != shape.rows || v.cols != shape.cols):
		return c.errorf(pair.Value, "%s is %s, but its start is %s", name.Name, shape, v)
	case name.Symmetric && v.isSquare():
		if err := c.checkSymmetric(v, "the start of "+name.Name); err != nil {
			return c.locate(pair.Value, err)
		}
	}
	im := v.imagPart()
	for i := range name.Rows {
		for j := range name.Cols {
			c.structure.Start[name.Index(i, j)], _ = v.at(i, j).Constant()
			c.started[name.Index(i, j)] = true
			if k, sign := name.ImagIndex(i, j); sign != 0 {
				c.structure.Start[k], _ = im.at(i, j).Times(sign).Constant()
			}
		}
	}
	return nil
}
