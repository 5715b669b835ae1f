"""``hess_inv``: keeping what a run has learnt of the curvature, and inverting it on request."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from optlib.arrays import Matrix, Vector
from optlib.directions import LBFGS, ScaledBFGS, two_loop
from optlib.drivers.run import Method, Run, Steps
from optlib.objective import Point
from optlib.result import Result, Status


@dataclass(repr=False, eq=False, kw_only=True)
class MinimizeResult(Result):
    """A `Result` with the two further fields that SciPy's may have."""

    allvecs: list[Vector] | None = None
    _invert: Callable[[], Any] | None = None

    @cached_property
    def hess_inv(self) -> Any:
        """An estimate of the inverse Hessian at ``x``, or None if the run made none."""
        return None if self._invert is None else self._invert()

    def keys(self) -> list[str]:
        absent = {"allvecs": self.allvecs is None, "hess_inv": self._invert is None}
        return [name for name in [*super().keys(), "hess_inv"] if not absent.get(name)]


class InverseOperator(LinearOperator):
    """A symmetric n × n matrix known through its products, which ``todense`` writes out."""

    def __init__(self, product: Callable[[Vector], Vector], n: int) -> None:
        super().__init__(float, (n, n))
        self.product = product

    def _matvec(self, v: Vector) -> Vector:
        return self.product(np.ravel(v))

    def _adjoint(self) -> "InverseOperator":
        return self

    def todense(self) -> Matrix:
        return self @ np.eye(self.shape[0])


class Learning:
    """A quasi-Newton method that keeps hold of its H, with the units that H is in.

    A restart clears H, often just before the end. So the old H is kept until the new has learnt
    from as many steps, or from n; for L-BFGS from only a few, or its memory would double.
    """

    def __init__(self, method: Method, direction: ScaledBFGS | LBFGS) -> None:
        self.method, self.direction = method, direction
        self.limited = isinstance(direction, LBFGS)
        self.H: Any = None
        self.scale: Vector | None = None
        self.steps = 0  # that H has learnt from

    def __call__(self, point: Point) -> Steps:
        direction, enough = self.direction, min(self.steps, 3 if self.limited else point.x.size)
        for steps, step in enumerate(self.method(point)):
            if steps >= enough:
                self.scale, self.steps = point.scale, steps
                if isinstance(direction, LBFGS):
                    self.H = partial(two_loop, pairs=direction.pairs, gamma=direction.gamma)
                else:
                    self.H = direction.H
            yield step


def inversion(run: Run, method: Method, result: Result) -> Callable[[], Any] | None:
    """How to find ``hess_inv``. This holds arrays and none of the caller's code, so it pickles."""
    n, measured = run.objective.n, None
    if result.status is Status.CONVERGED and run.last_review and run.last_review[1].dense:
        curvature = run.last_review[1].curvature
        measured = partial(_inverse, curvature.B, curvature.error)
    if not isinstance(method, Learning):
        return measured
    scale = np.ones(n) if method.scale is None else method.scale
    if not method.limited:
        return measured or partial(_scaled_matrix, method.H, scale)
    if measured:
        return partial(_as_operator, measured)
    return partial(InverseOperator, partial(_scaled_product, method.H, scale), n)


def _inverse(B: Any, error: float) -> Matrix:
    """A curvature too small to measure gives a huge variance, never a negative one."""
    root = np.sqrt(np.where(B.diagonal() > 0, B.diagonal(), 1.0))
    eigenvalues, Q = np.linalg.eigh(B / root / root[:, None])
    half = Q / root[:, None] / np.sqrt(np.maximum(np.abs(eigenvalues), error**2))
    return half @ half.T


def _scaled_matrix(H: Matrix | None, scale: Vector) -> Matrix:
    return np.eye(scale.size) if H is None else scale * (H + H.T) / 2 * scale[:, None]


def _scaled_product(H: Callable[[Vector], Vector] | None, scale: Vector, v: Vector) -> Vector:
    return scale * v if H is None else scale * H(scale * v)


def _as_operator(matrix: Callable[[], Matrix]) -> InverseOperator:
    H = matrix()
    return InverseOperator(H.dot, len(H))
