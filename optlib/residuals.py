"""The caller's residuals and their Jacobian, counted and checked."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from optlib import checks, differences
from optlib.arrays import EPS, Vector
from optlib.linearization import Linearization
from optlib.memory import fits, memory_limit
from optlib.objective import UNDEFINED, Objective, Point


def require_room(m: int, n: int, who: str, advice: str) -> None:
    """Raise ValueError unless a dense m × n Jacobian and its SVD will fit."""
    if not fits(needed := 8 * (6 * max(m, n) + 12 * n) * n):
        raise ValueError(
            f"{who} needs dense matrices for {m:,} residuals and {n:,} parameters, which take "
            f"{needed / 2**30:,.1f} GiB of memory; there is {memory_limit() / 2**30:,.1f} GiB. "
            f"{advice}"
        )


class SumOfSquares(Objective):
    """f = ½‖r‖², whose gradient is Jᵀr. It remembers the latest few residuals, and one Jacobian."""

    def __init__(self, residual: Callable[..., Any], x0: Any, args: Any, jac: Any) -> None:
        checks.function(residual, "residual")
        if jac is not None:
            checks.function(jac, "jac")
        super().__init__(residual, x0, args, jac)
        self.m = 0  # the number of residuals, once known
        self.present: Any = None  # of a masked array, the entries that are not masked at x0
        self.forward = False  # whether forward differences will do, at half the cost
        self.noise = 0.0  # in f, if a review has found more than rounding
        self.latest: Linearization | None = None
        self._recent: list[tuple[Vector, Vector]] = []
        self._lowest: list[tuple[Vector, Vector]] = []

    def call(self, func: Callable[..., Any], x: Vector, *more: Vector) -> Any:
        try:
            return super().call(func, x, *more)
        except Exception as error:
            if self.forgives(error):
                return UNDEFINED
            raise

    def known_residual(self, x: Vector) -> Vector | None:
        """r(x), if it is remembered."""
        latest = [(self.latest.x, self.latest.r)] if self.latest else []
        return next(
            (r for z, r in self._recent + self._lowest + latest if np.array_equal(x, z)), None
        )

    def residual(self, x: Vector) -> Vector:
        if (r := self.known_residual(x)) is None:
            r = self._evaluated(x)
            self._recent = [(x, r), *self._recent[:3]]
        return r

    def _evaluated(self, x: Vector) -> Vector:
        self.count_evaluation()
        r = self.call(self.fun, x)
        r = np.full(self.m, math.nan) if r is UNDEFINED else r
        if np.ma.isMaskedArray(r) and r.ndim == 1:
            self.present = ~np.ma.getmaskarray(r) if self.present is None else self.present
            r = np.where(np.ma.getmaskarray(r), math.nan, r.data)[self.present]
        r = np.atleast_1d(checks.real_array(r, "The result of residual"))
        if r.ndim != 1 or r.size != (self.m or r.size) or not r.size:
            length = f" of length {self.m} every time" if self.m else ""
            raise ValueError(f"residual must return a vector{length}, not shape {r.shape}.")
        self.m = r.size
        return r

    def linearize(self, x: Vector) -> Linearization:
        """r and J at x, which then stay at hand."""
        if self.latest is None or not np.array_equal(x, self.latest.x):
            r = self.residual(x)
            self.latest = Linearization(x, r, *self._jacobian(x, r), self.forward)
        return self.latest

    def jacobian(self, x: Vector) -> Any:
        return self.linearize(x).J

    def sharpen(self, x: Vector, sizes: Vector) -> Linearization:
        """`linearize` by central differences, from now on with steps that suit these sizes."""
        change = differences.CENTRAL_STEP * sizes / self.steps(x)
        if self.forward or np.abs(np.log10(change)).max() > 1:
            r, self.forward, self.stretch = self.residual(x), False, self.stretch * change
            self.latest = Linearization(x, r, *self._jacobian(x, r))
        return self.linearize(x)

    def _jacobian(self, x: Vector, r: Vector | None = None) -> tuple[Any, Vector | None]:
        """J, and the steps of any differences."""
        if self.jac is not None:
            self.njev += 1
            return self._checked(self.call(self.jac, x)), None
        self._require_room()
        r = self._evaluated(x) if r is None else r
        return differences.columns(self._evaluated, x, self.steps(x), r, self.forward)

    def _require_room(self) -> None:
        advice = "Pass a jac that returns a sparse matrix or a LinearOperator."
        require_room(self.m, self.n, "least_squares", advice)

    def _checked(self, J: Any) -> Any:
        shape = self.m, self.n
        if J is UNDEFINED:
            J = sparse.eye(*shape) * math.nan
        if sparse.issparse(J):
            J = checks.real_sparse(J, "The result of jac")
        elif not hasattr(J, "matvec"):
            self._require_room()
            J = checks.real_array(J, "The result of jac")
            J = J.reshape(shape) if J.ndim < 2 and J.size == max(shape) and 1 in shape else J
        if self.present is not None and J.shape == (self.present.size, self.n):
            J = J if hasattr(J, "matvec") else J[self.present]
        if J.shape != shape:
            raise ValueError(f"jac must return shape {shape}, not {J.shape}.")
        return J

    def evaluate(self, x: Vector) -> tuple[float, None]:
        r = self.residual(x)
        f = 0.5 * float(r @ r)
        if self.best is None or f < self.best.f:
            self._lowest = [(x, r)]
        return f, None

    def gradient(self, point: Point) -> Vector:
        if point.f == math.inf:
            return np.full(self.n, math.nan)
        here = self.linearize(point.caller_x)
        try:
            return checks.real_array(here.g, "The result of jac")
        except NotImplementedError:
            raise TypeError("A LinearOperator from jac needs rmatvec, to give Jᵀv.") from None

    def neglected(self, here: Linearization, v: Vector) -> Vector:
        """S v for a short v, where S = Σ r_i ∇²r_i is what JᵀJ leaves out of the Hessian."""
        return self._jacobian(here.x + v)[0].T @ here.r - here.g

    def hessian_product(self, point: Point, v: Vector, noise: float = 0.0) -> Vector:
        if not v.any():
            return v
        here, noise = self.linearize(point.x), max(noise, EPS if self.exact_gradient else EPS**0.5)
        h = 1 / np.abs(v / self.steps(point.x, noise**0.5)).max()
        return here.gram(v) + self.neglected(here, h * v) / h
