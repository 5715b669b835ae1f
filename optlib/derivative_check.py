"""Checking hand-written derivatives against finite differences."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import EPS, Vector
from optlib.differences import GROWTH
from optlib.objective import Objective, Point

__all__ = ["DerivativeCheck", "check_derivatives"]

RUNGS = (0, 1, -1, 2, -2, 3, -3, 4, 5, 6, 7, 8)  # powers of GROWTH that multiply the usual step
NEAR_RUNGS = RUNGS[:6]  # those that stay within a fifth of the size of x


def measured_instead(
    func: Callable[[Vector], float],
    x: Vector,
    value: float,
    v: Vector,
    claim: float,
    rtol: float,
    rungs: tuple[int, ...] = RUNGS,
) -> float | None:
    """The derivative of ``func`` along v, if differences clearly refute ``claim``; else None.

    A claim is refuted only if no step bears it out, and two steps agree on something else.
    """
    estimates: dict[float, float] = {}
    refutations = []  # whether the estimate is rough, and its value
    for rung in rungs:
        h = GROWTH**rung
        ahead, behind = func(x + h * v) - value, value - func(x - h * v)
        estimate = (ahead + behind) / (2 * h)
        gap = abs(estimate - claim)
        if not math.isfinite(estimate):
            continue
        if claim and gap <= rtol * abs(claim):
            return None
        if claim == estimate == 0 and rung > 4:
            break  # func is even, or has levelled off: longer steps will say no more
        beyond_doubt = gap * h > max(abs(ahead - behind), 100 * EPS * abs(value)) and estimate != 0
        # No estimate is within rtol of a claim of zero, but shorter steps may be heading there.
        fading = not claim and any(t < h and 0 < abs(e) < 1e-3 * gap for t, e in estimates.items())
        spread = min((abs(estimate - other) for other in estimates.values()), default=math.inf)
        if beyond_doubt and not fading and spread <= 0.01 * gap:
            refutations.append((spread > 0.01 * abs(estimate), estimate))
        if ahead == behind == 0 and abs(claim) * h > 1e-3 * abs(value) and rung == rungs[-1]:
            refutations.append((True, 0.0))  # func doesn't change at all
        estimates[h] = estimate
    return min(refutations, key=lambda found: found[0])[1] if refutations else None


def gradient_is_wrong(point: Point, steps: Vector | None = None) -> bool:
    """Whether the caller's gradient is off by 1% or more, along an axis or a random direction."""
    objective, x = point.objective, point.x
    if not objective.exact_gradient:
        return False
    steps = objective.steps(x) if steps is None else steps
    if x.size <= 10:
        directions = list(np.diag(steps))
    else:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], x.size)
        directions = [signs * steps, np.sign(point.g) * steps]
    found = (
        measured_instead(objective.value, x, point.f, v, float(point.g @ v), 0.01, NEAR_RUNGS)
        for v in directions
    )
    return any(slope is not None for slope in found)


@dataclass(frozen=True)
class DerivativeCheck:
    """What `check_derivatives` found. It is true if nothing is wrong, and prints as a report.

    Attributes:
        errors: For each wrong entry: ``"jac"`` or ``"hess"``, its index, the value given, and
            the value measured.
    """

    errors: list[tuple[str, tuple[int, ...], float, float]]

    @property
    def ok(self) -> bool:
        """Whether no entry was refuted."""
        return not self.errors

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = [
            f"{name}{list(index)} is {given:.7g}, but differences give {measured:.7g}"
            + (": check its sign" if abs(given + measured) < 1e-3 * abs(given) else "")
            for name, index, given, measured in self.errors[:10]
        ]
        if len(self.errors) > 10:
            lines.append(f"... and {len(self.errors) - 10} more")
        return "\n".join(lines) or "Finite differences find nothing wrong with the derivatives."


def check_derivatives(
    fun: Callable[..., Any],
    x: Any,
    jac: Any,
    hess: Any = None,
    args: Any = (),
    *,
    rtol: float = 1e-5,
) -> DerivativeCheck:
    """Compare each entry of a gradient, and of a Hessian if given, with finite differences.

    Choose an ``x`` with nothing special about it: at zero or at a minimizer, many mistakes
    vanish. Steps of many lengths are tried, so the units of f and x don't matter. An entry
    is reported only if differences clearly contradict it, by more than the fraction ``rtol``.
    They can't where rounding hides every change in f, or on the edge of its domain.

    >>> check_derivatives(lambda x: x @ x, [1.0, 2.0], lambda x: [2 * x[0], -2 * x[1]])
    jac[1] is -4, but differences give 4: check its sign
    """
    rtol = checks.positive(rtol, "rtol")
    objective = Objective(fun, checks.finite_vector(x, "x"), args, jac, hess)
    point, errors = objective.start, []
    if not objective.exact_gradient:
        raise TypeError("jac must be the gradient function to check, or True.")

    def compare(
        name: str, row: tuple[int, ...], func: Any, value: float, claims: Vector, noise: Vector
    ) -> None:
        for j, h in enumerate(objective.steps(point.x)):
            v = h * np.eye(1, objective.n, j)[0]
            found = measured_instead(func, point.x, value, v, claims[j] * h, rtol)
            if found is not None and abs(found / h - claims[j]) > noise[j]:
                errors.append((name, (*row, j), float(claims[j]), float(found / h)))

    with np.errstate(all="ignore"):
        B = np.zeros((0, 0)) if hess is None else objective.hessian(point) @ np.eye(objective.n)
        if not (point.f < math.inf and np.isfinite(point.g).all() and np.isfinite(B).all()):
            raise ValueError("fun, jac and hess must be finite at x.")
        compare("jac", (), objective.value, point.f, point.g, np.zeros(objective.n))
        sizes = np.sqrt(np.abs(B.diagonal()))
        for i in range(len(B)):
            noise = 100 * EPS * sizes[i] * sizes  # an entry below this is a zero, rounded
            compare("hess", (i,), lambda z, i=i: Point(objective, z).g[i], point.g[i], B[i], noise)
    return DerivativeCheck(errors)
