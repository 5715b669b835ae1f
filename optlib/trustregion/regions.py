"""Two ways to limit a step, a radius and a damping term, and how each follows the gain ratio."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import EPS, Matrix, Vector
from optlib.linalg import cholesky, cholesky_solve, norm
from optlib.objective import Point, Stalled
from optlib.trustregion.arguments import checked_threshold
from optlib.trustregion.subproblems import exact_step

LEAST_DAMPING = 1e-300  # μ must not underflow: doubling zero gets nowhere


class Region(ABC):
    """What the trust-region driver asks of a limit on the step.

    The driver accepts a step if its gain ratio exceeds the region's ``accept_above``, the
    threshold δ. A subclass may set that to any number with 0 ≤ δ < ¼, and its ``adapt`` must then
    tighten the limit whenever the ratio is δ or less.
    """

    accept_above: float = 0.0

    @abstractmethod
    def reset(self, point: Point) -> None:
        """Return to the first limit: a run starts, or starts again, from ``point``."""

    @abstractmethod
    def step(self, g: Vector, B: Any) -> Vector:
        """A step that lowers the model gᵀp + ½pᵀB p."""

    @abstractmethod
    def adapt(self, ratio: float, p: Vector) -> None:
        """Loosen or tighten the limit, given the gain ratio of the step p."""

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """What the trace should record about the limit on the latest step."""


class Radius(Region):
    """The textbook trust region. The trace records ``radius``.

    Args:
        solver: A subproblem solver, such as `dogleg`.
        radius: The first radius. ``None`` chooses one in proportion to ‖x‖.
        accept_above: The threshold δ, with 0 ≤ δ < ¼, that an accepted step's gain ratio exceeds.
    """

    def __init__(
        self,
        solver: Callable[[Vector, Any, float], Vector] = exact_step,
        radius: float | None = 1.0,
        accept_above: float = 0.0,
    ) -> None:
        checks.function(solver, "solver")
        self.solver = solver
        self.first = None if radius is None else checks.positive(radius, "radius")
        self.accept_above = checked_threshold(accept_above)

    def reset(self, point: Point) -> None:
        self.radius = self.first or point.natural_length()

    def step(self, g: Vector, B: Any) -> Vector:
        return self.solver(g, B, self.radius)

    def adapt(self, ratio: float, p: Vector) -> None:
        if ratio > 0.75:
            self.radius = min(2 * self.radius, 1e300)
        elif ratio < 0.25:
            self.radius /= 3

    def details(self) -> dict[str, Any]:
        return {"radius": self.radius}


class AdaptiveRadius(Radius):
    """The radius rule of `optlib.minimize`: it works from the length of the step just tried.

    The textbook radius keeps doubling while steps fall inside it, and must then be cut many
    times, with the same step rejected each time. If the first radius is left to it, this rule
    also lets the first step go to the model's minimizer, unless that is over 10‖x‖ away.
    """

    def reset(self, point: Point) -> None:
        super().reset(point)
        self.reach = 0.0 if self.first else 10 * (norm(point.x) or 1.0)

    def step(self, g: Vector, B: Any) -> Vector:
        if self.reach and isinstance(B, np.ndarray) and (L := cholesky(B)) is not None:
            self.radius = max(self.radius, min(1.01 * norm(cholesky_solve(L, g)), self.reach))
        self.reach = 0.0
        return super().step(g, B)

    def adapt(self, ratio: float, p: Vector) -> None:
        if ratio > 0.75:
            self.radius = max(self.radius, 2 * norm(p))
        elif ratio < 0.25:
            self.radius = norm(p) / (2 if ratio > self.accept_above else 4)


def smooth_factor(ratio: float) -> float:
    """max(⅓, 1 − (2r − 1)³): it runs from 2 at r = 0, through 1 at r = ½, down to ⅓.

    >>> [round(smooth_factor(r), 3) for r in (0.0, 0.5, 1.0)]
    [2.0, 1.0, 0.333]
    """
    return max(1 / 3, 1 - (2 * min(ratio, 1.0) - 1) ** 3)


def steep_factor(ratio: float) -> float:
    """max(⅓, 1 − 2(2r − 1)³), the variant found in some lecture notes.

    >>> [round(steep_factor(r), 3) for r in (0.0, 0.5, 1.0)]
    [3.0, 1.0, 0.333]
    """
    return max(1 / 3, 1 - 2 * (2 * min(ratio, 1.0) - 1) ** 3)


class Damping(Region):
    """Levenberg–Marquardt damping: solve (B + μI) p = −g. The trace records ``mu``.

    Args:
        mu: The first μ. ``None`` chooses one to suit the units of f and x.
        factor: What multiplies μ after a success, as a function of the gain ratio.
        accept_above: The threshold δ, with 0 ≤ δ < ¼, that an accepted step's gain ratio exceeds.
    """

    def __init__(
        self,
        mu: float | None = 1.0,
        factor: Callable[[float], float] = smooth_factor,
        accept_above: float = 0.0,
    ) -> None:
        self.first = None if mu is None else checks.positive(mu, "mu")
        self.factor = factor
        self.accept_above = checked_threshold(accept_above)

    def reset(self, point: Point) -> None:
        self.mu = self.first or max(point.gnorm / point.natural_length(), LEAST_DAMPING)

    def step(self, g: Vector, B: Matrix) -> Vector:
        while (L := cholesky(B + self.mu * np.eye(g.size))) is None:
            self.mu *= 2
            if self.mu == np.inf:
                raise Stalled("no damping makes the model convex")
        return cholesky_solve(L, -g)

    def adapt(self, ratio: float, p: Vector) -> None:
        factor = self.factor(ratio) if ratio > self.accept_above else 2
        self.mu = max(self.mu * factor, LEAST_DAMPING)

    def details(self) -> dict[str, Any]:
        return {"mu": self.mu}


class ScaledDamping(Damping):
    """Marquardt's form, (B + μD) p = −g, with D the largest diagonal of B seen so far.

    Its steps don't depend on the units of any variable. Each rejection in a row raises μ twice
    as sharply as the one before.
    """

    def reset(self, point: Point) -> None:
        super().reset(point)
        self.weights = np.zeros(point.x.size)
        if point.f < point.objective.start.f:  # a restart: hold back a variable that has gone idle
            sizes = np.maximum(np.abs(point.x), 1.0 if point.scale is None else 1 / point.scale)
            self.weights += abs(point.f) ** 0.5 / sizes
        self.growth = 1.0

    def step(self, g: Vector, B: Matrix) -> Vector:
        self.weights = np.maximum(self.weights, np.sqrt(np.abs(B.diagonal())))
        w = np.where(self.weights > 0, self.weights, 1.0)
        self.mu = max(self.mu, EPS**2)
        return super().step(g / w, B / w / w[:, None]) / w

    def adapt(self, ratio: float, p: Vector) -> None:
        super().adapt(ratio, p)
        if ratio > self.accept_above:
            self.growth = 1.0
        else:
            self.mu, self.growth = self.mu * self.growth, 2 * self.growth
