// Package solver defines nonlinear semidefinite programs,
//
//	minimize f(x)   subject to   g(x) = 0,   X(x) positive semidefinite,
//
// and the methods that solve them. It has the one loop that drives every method ([Solve]) and the
// one checker that judges every answer ([Checker]). The Lagrangian is L = f - y'g - <Z, X>.
//
// Methods and problem families are found by name. Import solver/methods and solver/families for the
// built-in ones, and add your own with [RegisterAlgorithm] and [RegisterFamily].
package solver
