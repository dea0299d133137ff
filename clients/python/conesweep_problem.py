"""The problem that a method is given: minimize f(x) subject to g(x) = 0 and X(x) positive semidefinite.

The Lagrangian is f - y'g - <Z, X>. With sparse=True, matrices come as those of scipy.sparse.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import conesweep_state
import conesweep_wire as protocol
import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from scipy.sparse import csr_matrix

    Array = NDArray[np.float64]

_DOUBLE = np.dtype("<f8")


class RunEnded(BaseException):
    """Unwinds a method whose run the driver has ended. Do not catch it."""


@dataclass
class Conic:
    """minimize x'Qx / 2 + c'x + offset subject to A x = b and F0[k] + F[k] x in the cone, for each block k.

    The matrices are sparse. A matrix block of order m has the m * m entries of a semidefinite matrix in F0[k],
    and a row for each in F[k]. A diagonal block has only its m diagonal entries, which are nonnegative.
    """

    Q: csr_matrix
    c: Array
    offset: float
    A: csr_matrix
    b: Array
    F0: list[Array]
    F: list[csr_matrix]


class Problem:
    """One run's problem, and the way to hand back its iterates."""

    def __init__(self, wire: protocol.Wire, description: bytearray, saved: bytearray | None) -> None:
        numbers = np.frombuffer(description, _DOUBLE)
        self._wire = wire
        self._ended = False
        self.n, self.m, blocks = (int(v) for v in numbers[:3])  # the numbers of variables and equalities
        self.affine = bool(numbers[3])  # g and X are affine
        self.quadratic = bool(numbers[4])  # f is of degree 2 or less
        self.tolerance = float(numbers[5])
        self.max_iterations = int(numbers[6])
        self.max_seconds = float(numbers[7])
        self.orders = [abs(int(v)) for v in numbers[8 : 8 + blocks]]
        self.diagonal = [bool(v < 0) for v in numbers[8 : 8 + blocks]]  # the block holds scalar inequalities
        self.start: Array = numbers[8 + blocks :].copy()
        self.saved = None if saved is None else conesweep_state.decode(saved)
        self._state_checked = False
        self._sizes = [order if flat else order * order for order, flat in zip(self.orders, self.diagonal)]

    def objective(self, x: ArrayLike) -> float:
        return float(self._ask(protocol.OBJECTIVE, self._x(x))[0])

    def gradient(self, x: ArrayLike) -> Array:
        return self._ask(protocol.GRADIENT, self._x(x))

    def equalities(self, x: ArrayLike) -> Array:
        return self._ask(protocol.EQUALITIES, self._x(x))

    def jacobian(self, x: ArrayLike, sparse: bool = False) -> Array | csr_matrix:
        """Return the derivative of g, with a row for each equality."""
        rows, columns, values = self._ask(protocol.JACOBIAN, self._x(x)).reshape(-1, 3).T
        return _matrix(rows, columns, values, (self.m, self.n), sparse)

    def blocks(self, x: ArrayLike, packed: bool = False) -> list[Array]:
        """Return the blocks of X as matrices. With packed=True, a diagonal block is only its diagonal."""
        parts = np.split(self._ask(protocol.BLOCKS, self._x(x)), np.cumsum(self._sizes, dtype=int))
        return [
            part.reshape(order, order) if not flat else part if packed else np.diag(part)
            for part, order, flat in zip(parts, self.orders, self.diagonal)
        ]

    def block_derivatives(self, x: ArrayLike, sparse: bool = False) -> list[Array | csr_matrix]:
        """Return an array D for each block, where D[k] is the block's derivative in x[k].

        With sparse=True, it is a matrix with a column for each variable, and rows as in Conic.F.
        """
        terms = self._ask(protocol.BLOCK_DERIVATIVES, self._x(x)).reshape(-1, 5)
        ends = np.searchsorted(terms[:, 0], np.arange(1, len(self.orders)))
        derivatives = []
        for part, order, flat in zip(np.split(terms, ends), self.orders, self.diagonal):
            _, variables, rows, columns, values = _mirrored(part).T
            if sparse and flat:
                derivatives.append(_matrix(rows, variables, values, (order, self.n), True))
            elif sparse:
                derivatives.append(_matrix(rows * order + columns, variables, values, (order * order, self.n), True))
            else:
                stacked = _matrix(variables, rows * order + columns, values, (self.n, order * order), False)
                derivatives.append(stacked.reshape(self.n, order, order))
        return derivatives

    def lagrangian_gradient(self, x: ArrayLike, y: ArrayLike | None, Z: Sequence[ArrayLike] | None) -> Array:
        return self._ask(protocol.LAGRANGIAN_GRADIENT, self._point(x, y, Z))

    def hessian(
        self, x: ArrayLike, y: ArrayLike | None = None, Z: Sequence[ArrayLike] | None = None, weight: float = 1, sparse: bool = False
    ) -> Array | csr_matrix:
        """Return the second derivative of weight * f - y'g - <Z, X>."""
        entries = self._ask(protocol.HESSIAN, self._point(x, y, Z) + _vector("weight", weight, 1))
        rows, columns, values = _mirrored(entries.reshape(-1, 3)).T
        return _matrix(rows, columns, values, (self.n, self.n), sparse)

    def conic(self) -> Conic:
        """Return the data of a problem with affine constraints and a quadratic objective.

        On any other problem, the run ends as not_applicable.
        """
        if not (self.affine and self.quadratic):
            self.not_applicable("the method needs affine constraints, and an objective of degree 2 or less")
        zero = np.zeros(self.n)
        return Conic(
            Q=self.hessian(zero, sparse=True), c=self.gradient(zero), offset=self.objective(zero),
            A=self.jacobian(zero, sparse=True), b=-self.equalities(zero),
            F0=[block.ravel() for block in self.blocks(zero, packed=True)], F=self.block_derivatives(zero, sparse=True),
        )

    def report(self, x: ArrayLike, y: ArrayLike | None = None, Z: Sequence[ArrayLike] | None = None) -> None:
        """Hand back an iterate, as yield does. If that ends the run, this does not return."""
        self._ask(protocol.ITERATE, self._x(x) if y is None and Z is None else self._point(x, y, Z))

    def note(self, **figures: float | str) -> None:
        """Add figures to the trace of the next iterate."""
        for name, value in figures.items():
            self._wire.send_text(protocol.NOTE, f"{name}={value if isinstance(value, str) else float(value)}")

    def save(self, state: object) -> None:
        """Attach to the next iterate all that is needed to go on from it. A resumed run finds it in saved."""
        data = conesweep_state.encode(state)
        if not self._state_checked:  # so that a state which cannot be read fails now, and not after a crash
            conesweep_state.decode(data)
            self._state_checked = True
        self._wire.send(protocol.STATE, data)

    def claim(self, verdict: str, remark: str = "") -> None:
        """Give the method's own verdict, before its last iterate: kkt, infeasible, unbounded or no_verdict."""
        self._wire.send_text(protocol.CLAIM, f"{verdict} {remark}")

    def not_applicable(self, reason: str) -> None:
        """End the run, since the problem does not meet the method's assumptions. This does not return."""
        self.claim("not_applicable", reason)
        self._ended = True
        raise RunEnded

    def _ask(self, kind: int, body: bytes) -> Array:
        if not self._ended:
            self._wire.send(kind, body)
            kind, answer = self._wire.receive()
            if kind == protocol.ANSWER:
                return np.frombuffer(answer, _DOUBLE)
        self._ended = True
        raise RunEnded

    def _x(self, x: ArrayLike) -> bytes:
        return _vector("x", x, self.n)

    def _point(self, x: ArrayLike, y: ArrayLike | None, Z: Sequence[ArrayLike] | None) -> bytes:
        """Pack a point. Multipliers that are None are zero."""
        parts = [self._x(x), bytes(8 * self.m) if y is None else _vector("y", y, self.m)]
        if Z is None:
            return b"".join(parts) + bytes(8 * sum(self._sizes))
        if len(Z) != len(self.orders):
            raise ValueError(f"Z must be a list of {len(self.orders)} blocks, but has {len(Z)} items")
        for k, (block, size, flat) in enumerate(zip(Z, self._sizes, self.diagonal)):
            if flat and np.shape(block) == (size, size):
                block = np.diagonal(block)
            parts.append(_vector(f"Z[{k}]", block, size))
        return b"".join(parts)


def _vector(name: str, values: ArrayLike, size: int) -> bytes:
    array = np.asarray(values)
    if array.dtype != _DOUBLE:
        if array.dtype.kind not in "fiub":
            raise TypeError(f"{name} must be an array of real numbers, not {type(values).__name__} of {array.dtype}")
        array = array.astype(_DOUBLE)
    if array.size != size:
        raise ValueError(f"{name} has {array.size} numbers, but the problem needs {size}")
    return array.tobytes()


def _mirrored(terms: Array) -> Array:
    """Add the upper triangle to terms of the lower one, whose last columns are row, column and value."""
    upper = terms[terms[:, -3] != terms[:, -2]]
    upper[:, [-3, -2]] = upper[:, [-2, -3]]
    return np.concatenate([terms, upper])


def _matrix(rows: Array, columns: Array, values: Array, shape: tuple[int, int], sparse: bool) -> Array | csr_matrix:
    """Add up terms into a matrix."""
    i, j = rows.astype(np.intp), columns.astype(np.intp)
    if sparse:
        from scipy.sparse import csr_matrix

        return csr_matrix((values, (i, j)), shape=shape)
    return np.bincount(i * shape[1] + j, values, shape[0] * shape[1]).astype(float, copy=False).reshape(shape)
