"""A problem as SCS and Clarabel take it, and the way back.

minimize x'Px / 2 + c'x subject to A x + s = b, where s has zeros, then nonnegative numbers, then a
triangle of each semidefinite block, with the entries off its diagonal times the root of 2.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    from conesweep_problem import Problem
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
    Triangle = Callable[[int], tuple[NDArray[np.intp], ...]]


@dataclass
class Answer:
    """What a solver found. With the claim unbounded, x is a ray; with infeasible, dual is a certificate."""

    x: Array
    dual: Array
    claim: str
    phrase: str
    iterations: int
    seconds: float


class ConeForm:
    def __init__(self, problem: Problem, triangle: Triangle) -> None:
        """The function triangle lists the rows and the columns of a block's entries in the solver's order."""
        self._problem, self._triangle = problem, triangle
        data = problem.conic()
        blocks = [k for k, order in enumerate(problem.orders) if order > 0]
        diagonal = [k for k in blocks if problem.diagonal[k]]
        full = [k for k in blocks if not problem.diagonal[k]]
        self.zeros: int = problem.m
        self.nonnegatives: int = sum(problem.orders[k] for k in diagonal)
        self.orders: list[int] = [problem.orders[k] for k in full]
        self._blocks = diagonal + full

        rows = [data.A] + [-data.F[k] for k in diagonal]
        constants = [data.b] + [data.F0[k] for k in diagonal]
        for k, order in zip(full, self.orders):
            i, j, weights = self._entries(order)
            rows.append(sparse.diags(-weights) @ data.F[k][i * order + j])
            constants.append(weights * data.F0[k][i * order + j])
        if not blocks:  # SCS needs a constraint, so this adds 1 >= 0
            rows.append(sparse.csr_matrix((1, problem.n)))
            constants.append(np.ones(1))
            self.nonnegatives = 1
        self.A = sparse.vstack(rows, format="csc")
        self.A.eliminate_zeros()
        self.b: Array = np.concatenate(constants)
        self.P = sparse.triu(data.Q, format="csc")
        self.c: Array = np.array(data.c)

    def _entries(self, order: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        i, j = self._triangle(order)
        return i, j, np.where(i == j, 1, np.sqrt(2))

    def serve(self, solve: Callable[[ConeForm], Answer]) -> None:
        """Hand back the solver's answer, and if the driver asks for more, its answer without the objective."""
        self._report(solve(self))
        self.P, self.c = sparse.csc_matrix(self.P.shape), np.zeros_like(self.c)
        self._report(solve(self))

    def _report(self, answer: Answer) -> None:
        problem = self._problem
        x, dual = (v if np.isfinite(v).all() else np.zeros_like(v) for v in (answer.x, answer.dual))
        Z = [np.zeros(0) for _ in problem.orders]
        at = self.zeros
        for k in self._blocks:
            order = problem.orders[k]
            if problem.diagonal[k]:
                Z[k] = dual[at : at + order]
                at += order
            else:
                i, j, weights = self._entries(order)
                Z[k] = np.zeros((order, order))
                Z[k][i, j] = Z[k][j, i] = dual[at : at + len(i)] / weights
                at += len(i)
        problem.claim(answer.claim)
        problem.note(phrase=answer.phrase, iterations=answer.iterations, seconds=answer.seconds)
        problem.report(x, -dual[: self.zeros], Z)
