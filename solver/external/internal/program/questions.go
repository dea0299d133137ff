package program

import (
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file has the messages that carry the problem.

// sendRun starts a run, with its parameters and the state that an earlier attempt has saved.
func (m *Method) sendRun() {
	w, s := m.session.wire, m.problem.Structure
	kinds := map[solver.Kind]kind{solver.KindReal: kindNumber, solver.KindFlag: kindFlag, solver.KindChoice: kindText}
	for _, name := range m.params.Names() {
		if k, plain := kinds[m.params[name].Kind()]; plain {
			w.sendText(k, name+"="+m.params[name].String())
		}
	}
	if m.account.Resumable {
		w.sendText(kindSaved, m.saved)
	}
	truth := map[bool]float64{true: 1}
	body := []float64{
		float64(s.Variables), float64(s.Equalities), float64(len(s.Layout)), truth[s.Affine], truth[s.Quadratic],
		m.limits.Tolerance, float64(m.limits.Iterations), m.limits.Time.Seconds(),
	}
	for _, shape := range s.Layout {
		order := float64(shape.Order)
		if shape.Diagonal {
			order = -order
		}
		body = append(body, order)
	}
	w.sendNumbers(kindRun, append(body, s.NewPoint().X...)...)
}

// readPoint reads the body of a message into m.asked. It is x alone if bare is allowed and the length says
// so, and else x, y, Z and the extra numbers.
func (m *Method) readPoint(k kind, length int64, bare, full bool, extra []float64) (isBare bool, err error) {
	p := m.asked
	short, long := 8*int64(len(p.X)), 8*int64(len(p.X)+len(p.Y)+len(p.Z.Data)+len(extra))
	switch {
	case full && length == long:
		err = m.session.wire.readNumbers(p.X, p.Y, p.Z.Data, extra)
		symmetrize(p.Z)
		return false, err
	case bare && length == short:
		return true, m.session.wire.readNumbers(p.X)
	}
	return false, breach(fmt.Sprintf("a message of kind %d has %d bytes, where x takes %d, and x with y and Z takes %d", k, length, short, long-8*int64(len(extra))))
}

// symmetrize replaces each block by its symmetric part. The checker relies on the two triangles being equal.
func symmetrize(z matrix.Blocks) {
	for _, block := range z.Block {
		n := block.Order
		for i := 0; i < n && !block.Diagonal; i++ {
			for j := range i {
				if lower, upper := block.Data[i*n+j], block.Data[j*n+i]; lower != upper {
					mean := lower/2 + upper/2
					block.Data[i*n+j], block.Data[j*n+i] = mean, mean
				}
			}
		}
	}
}

// answer reads a question, and replies to it.
func (m *Method) answer(k kind, length int64) error {
	var weight []float64
	if k == kindHessian {
		weight = make([]float64, 1)
	}
	withMultipliers := k == kindHessian || k == kindLagrangianGradient
	if _, err := m.readPoint(k, length, !withMultipliers, withMultipliers, weight); err != nil {
		return err
	}
	w, e, p := m.session.wire, m.problem, m.asked
	switch k {
	case kindObjective:
		w.sendNumbers(kindAnswer, e.Values(p.X).Objective)
	case kindEqualities:
		w.sendNumbers(kindAnswer, e.Values(p.X).Equalities...)
	case kindBlocks:
		w.sendNumbers(kindAnswer, e.Values(p.X).Matrix.Data...)
	case kindGradient:
		w.sendNumbers(kindAnswer, e.Derivatives(p.X).Gradient...)
	case kindJacobian:
		sendEntries(w, e.Derivatives(p.X).Jacobian.Entries)
	case kindBlockDerivatives:
		sendTerms(w, e.Derivatives(p.X).Operator)
	case kindHessian:
		sendEntries(w, e.Hessian(p, weight[0]).Entries)
	default:
		gradient := make([]float64, len(p.X))
		e.Derivatives(p.X).LagrangianGradient(gradient, 1, p.Y, p.Z)
		w.sendNumbers(kindAnswer, gradient...)
	}
	return w.flush()
}

func sendEntries(w *wire, entries []matrix.Entry) {
	w.begin(kindAnswer, 3*len(entries))
	for _, e := range entries {
		w.put(float64(e.Row), float64(e.Col), e.Value)
	}
}

func sendTerms(w *wire, operator *matrix.Operator) {
	count := 0
	for _, terms := range operator.Terms {
		count += len(terms)
	}
	w.begin(kindAnswer, 5*count)
	for b, terms := range operator.Terms {
		for _, t := range terms {
			w.put(float64(b), float64(t.Variable), float64(t.Row), float64(t.Col), t.Value)
		}
	}
}
