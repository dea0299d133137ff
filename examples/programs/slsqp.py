"""A baseline: SciPy's SLSQP, with each eigenvalue of X as an inequality.

Eigenvalues are not smooth where they meet, as they often do at a solution, so this is how a general
solver fares without knowing of the cone. It hands back x alone, and conesweep finds the multipliers.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

if TYPE_CHECKING:
    from conesweep_problem import Problem

Array = NDArray[np.float64]


def solve(problem: "Problem", params: dict[str, float]) -> Array:
    def eigenvalues(x: Array) -> Array:
        return np.concatenate([b if b.ndim == 1 else np.linalg.eigvalsh(b) for b in problem.blocks(x, packed=True)])

    def slopes(x: Array) -> Array:
        rows = []
        for block, derivatives, diagonal in zip(problem.blocks(x), problem.block_derivatives(x), problem.diagonal):
            vectors = np.eye(len(block)) if diagonal else np.linalg.eigh(block)[1]
            rows.append(np.sum(vectors * (derivatives @ vectors), axis=1).T)
        return np.concatenate(rows)

    constraints = []
    if problem.m:
        constraints.append({"type": "eq", "fun": problem.equalities, "jac": problem.jacobian})
    if problem.orders:
        constraints.append({"type": "ineq", "fun": eigenvalues, "jac": slopes})
    result = minimize(
        problem.objective, problem.start, jac=problem.gradient, method="SLSQP", constraints=constraints,
        callback=lambda x: problem.report(x), options={"maxiter": problem.max_iterations, "ftol": params.get("ftol", 1e-14)},
    )
    problem.claim("kkt" if result.success else "no_verdict", result.message)
    return result.x
