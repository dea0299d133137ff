// Package schur assembles the matrices A* D A that Newton's method meets after the matrix multiplier
// is eliminated: A is the sparse derivative of the constraint, and D acts on one block at a time.
// Every function adds to a matrix with a row for each variable.
package schur

import (
	"cmp"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Assembler holds an operator, sorted for assembly, and the scratch space.
type Assembler struct {
	variables int
	blocks    []pattern
	stride    int // of the square that is being filled: see target

	place                 []int // of a row among those of one part
	product, picked, work []float64
	gram, roots           []float64
	members               []int32
}

// pattern is one block of the operator.
type pattern struct {
	matrix.Shape
	// terms has no two at one place. In a full block, diagonal terms are halved, so that each stands
	// for Value (e_row e_col' + e_col e_row').
	terms []matrix.Term
	// members are the variables of a full block that has only some. Its terms and parts then count among these.
	members []int32
	// parts splits the terms: by variable in a full block, the densest first; by row in a diagonal one.
	parts   []part
	singles []matrix.Term // the terms of the last parts, which have one each, by variable
	rows    []int32
	columns []float64
}

// part is a run of terms. In a full block it is A_variable, whose nonzero rows are listed.
type part struct {
	variable int
	terms    []matrix.Term
	rows     []int32
	// If A is of rank one and not tiny, it is column column' / pivot, with an entry for each of the rows.
	column []float64
	pivot  float64
}

// Load takes in an operator on the given number of variables.
func (a *Assembler) Load(operator *matrix.Operator, variables int) {
	a.variables = variables
	a.blocks = grown(a.blocks, len(operator.Layout))
	for b, shape := range operator.Layout {
		a.blocks[b].load(shape, operator.Terms[b], variables)
	}
}

func (p *pattern) load(shape matrix.Shape, terms []matrix.Term, variables int) {
	p.Shape, p.terms, p.parts = shape, append(p.terms[:0], terms...), p.parts[:0]
	group := func(t matrix.Term) int32 { return t.Variable }
	order := func(s, t matrix.Term) int {
		return cmp.Or(int(s.Variable-t.Variable), int(s.Row-t.Row), int(s.Col-t.Col))
	}
	if shape.Diagonal {
		group = func(t matrix.Term) int32 { return t.Row }
		order = func(s, t matrix.Term) int { return cmp.Or(int(s.Row-t.Row), int(s.Variable-t.Variable)) }
	}
	slices.SortFunc(p.terms, order)
	p.merge(order)
	p.renumber(variables)

	p.rows, p.columns = slices.Grow(p.rows[:0], 2*len(p.terms)), p.columns[:0]
	for rest := p.terms; len(rest) > 0; {
		end := 1
		for end < len(rest) && group(rest[end]) == group(rest[0]) {
			end++
		}
		p.parts = append(p.parts, p.newPart(rest[:end]))
		rest = rest[end:]
	}
	if !shape.Diagonal {
		slices.SortStableFunc(p.parts, func(s, t part) int { return len(t.terms) - len(s.terms) })
		p.singles = p.singles[:0]
		for _, own := range p.parts {
			if len(own.terms) == 1 {
				p.singles = append(p.singles, own.terms[0])
			}
		}
	}
}

// renumber lists the members of a full block, unless it may as well be added to a dense matrix.
func (p *pattern) renumber(variables int) {
	p.members = p.members[:0]
	if p.Diagonal || variables <= sparse.Small {
		return
	}
	for i, t := range p.terms {
		if i == 0 || t.Variable != p.terms[i-1].Variable {
			p.members = append(p.members, t.Variable)
		}
	}
	if 4*len(p.members) > 3*variables {
		p.members = p.members[:0]
		return
	}
	place := int32(0)
	for i, t := range p.terms {
		if t.Variable != p.members[place] {
			place++
		}
		p.terms[i].Variable = place
	}
}

// variable returns the variable for which a number in the terms stands.
func (p *pattern) variable(number int) int {
	if len(p.members) == 0 {
		return number
	}
	return int(p.members[number])
}

// target returns the square to which a full block with terms adds its share, and sets the stride to its order.
func (a *Assembler) target(sum *sparse.Matrix, p *pattern) []float64 {
	if len(p.members) == 0 {
		a.stride = a.variables
		return sum.Dense()
	}
	a.stride = len(p.members)
	return sum.AddClique(p.members)
}

// merge adds up sorted terms at the same place, and drops zeros.
func (p *pattern) merge(order func(s, t matrix.Term) int) {
	merged := p.terms[:0]
	for _, t := range p.terms {
		if !p.Diagonal && t.Row == t.Col {
			t.Value /= 2
		}
		if last := len(merged) - 1; last >= 0 && order(merged[last], t) == 0 {
			merged[last].Value += t.Value
		} else if t.Value != 0 {
			merged = append(merged, t)
		}
	}
	p.terms = merged
}

func (p *pattern) newPart(terms []matrix.Term) part {
	rows := p.rows[len(p.rows):]
	for _, t := range terms {
		rows = append(rows, t.Row, t.Col)
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	p.rows = p.rows[:len(p.rows)+len(rows)]
	made := part{variable: int(terms[0].Variable), terms: terms, rows: rows}
	if r := len(rows); r > 2 && len(terms) == r*(r+1)/2 {
		p.factorRankOne(&made)
	}
	return made
}

// factorRankOne tests a part whose terms fill a triangle against the square of its first column.
func (p *pattern) factorRankOne(own *part) {
	const tolerance = 1e-14
	column, pivot := p.columns[len(p.columns):], 2*own.terms[0].Value
	terms := own.terms
	for i := range own.rows {
		for j, t := range terms[:i+1] {
			if i == j {
				t.Value *= 2
			}
			if j == 0 {
				column = append(column, t.Value)
			}
			if !(math.Abs(column[i]*column[j]/pivot-t.Value) <= tolerance*math.Abs(t.Value)) {
				return
			}
		}
		terms = terms[i+1:]
	}
	p.columns = append(p.columns, column...)
	own.column, own.pivot = p.columns[len(p.columns)-len(column):], pivot
}

// Norms calls visit with the Frobenius norm of each A_k that is not zero in a block.
func (a *Assembler) Norms(block int, visit func(variable int, norm float64)) {
	a.work = grown(a.work, a.variables)
	squares, p := a.work, &a.blocks[block]
	for _, t := range p.terms {
		squares[t.Variable] = 0
	}
	for _, t := range p.terms {
		copies := 1.0
		if t.Row != t.Col {
			copies = 2
		} else if !p.Diagonal {
			copies = 4
		}
		squares[t.Variable] += copies * t.Value * t.Value
	}
	for _, t := range p.terms {
		if square := squares[t.Variable]; square > 0 {
			visit(p.variable(int(t.Variable)), math.Sqrt(square))
			squares[t.Variable] = 0
		}
	}
}

func grown[T any](buffer []T, size int) []T { return slices.Grow(buffer[:0], size)[:size] }
