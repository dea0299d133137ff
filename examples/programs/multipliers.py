"""The method of multipliers, with L-BFGS on each augmented Lagrangian. It needs only first derivatives."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from conesweep_problem import Problem

Array = NDArray[np.float64]


def solve(problem: "Problem", params: dict[str, float]) -> Iterator[tuple[Array, Array, list[Array]]]:
    start = problem.start, np.zeros(problem.m), [np.zeros((k, k)) for k in problem.orders], params.get("penalty", 10), 1.0
    x, y, Z, penalty, change = problem.saved or start

    def updated(x: Array) -> tuple[Array, list[Array]]:
        return y - penalty * problem.equalities(x), [positive_part(z - penalty * b) for z, b in zip(Z, problem.blocks(x))]

    def merit(x: Array) -> tuple[float, Array]:
        y1, Z1 = updated(x)
        value = problem.objective(x) + (y1 @ y1 + sum(np.sum(z * z) for z in Z1)) / (2 * penalty)
        return float(value), problem.lagrangian_gradient(x, y1, Z1)

    while True:
        x = lbfgs(merit, x, tolerance=1e-3 * min(change, 1))
        y1, Z1 = updated(x)
        moved = np.sqrt(np.sum((y1 - y) ** 2) + sum(np.sum((a - b) ** 2) for a, b in zip(Z1, Z))) / penalty
        if moved > change / 2:  # the violation falls too slowly
            penalty = min(penalty * params.get("growth", 4), 1e8)
        y, Z, change = y1, Z1, moved
        problem.note(penalty=penalty)
        problem.save((x, y, Z, penalty, change))
        yield x, y, Z


def positive_part(matrix: Array) -> Array:
    if not np.isfinite(matrix).all():
        return matrix
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def lbfgs(f: Callable[[Array], tuple[float, Array]], x: Array, tolerance: float) -> Array:
    value, gradient = f(x)
    pairs: list[tuple[Array, Array]] = []
    for _ in range(300):
        if np.linalg.norm(gradient) <= tolerance:
            break
        d, weights = -gradient, []
        for s, u in reversed(pairs):
            weights.append(s @ d / (s @ u))
            d = d - weights[-1] * u
        d = d * (pairs[-1][0] @ pairs[-1][1] / np.sum(pairs[-1][1] ** 2) if pairs else 1 / max(1, np.abs(d).max()))
        for s, u in pairs:
            d = d + (weights.pop() - u @ d / (s @ u)) * s
        for step in 0.5 ** np.arange(40):
            new_value, new_gradient = f(x + step * d)
            if new_value <= value + 1e-4 * step * (gradient @ d) + 1e-15 * abs(value):
                break
        else:
            break
        if (new_gradient - gradient) @ d > 0:
            pairs = pairs[-19:] + [(step * d, new_gradient - gradient)]
        x, value, gradient = x + step * d, new_value, new_gradient
    return x
