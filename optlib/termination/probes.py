"""Is f fit to be modelled? Short probes for a gradient that disagrees, for noise and for kinks."""

import numpy as np

from optlib.arrays import Vector
from optlib.linalg import norm
from optlib.objective import Point
from optlib.termination import tolerances as tol


def _short_step(span: Vector) -> Vector:
    """A direction with nothing special about it, and the same one in every run."""
    v = np.random.default_rng(0).uniform(-1, 1, span.size)
    return tol.NEARBY * span * (v + np.sign(v)) / 2


def surprising(point: Point, previous: Point, span: Vector, noise: float) -> bool:
    """Whether f and the caller's gradient break the trapezium rule. The last step is a free try."""

    def agree(other: Point, doubt: float) -> bool:
        s = other.x - point.x
        rise, first, last = other.f - point.f, float(point.g @ s), float(other.g @ s)
        return abs(rise - (first + last) / 2) < abs(last - first) / tol.CLEAR + doubt

    return not (agree(previous, -noise) or agree(point.moved(_short_step(span)), tol.CLEAR * noise))


def noise_at(point: Point, span: Vector) -> float:
    """The error in a value of f: over a very short line, fourth differences show nothing else."""
    if point.f == 0:
        return 0.0  # it has no digits to be wrong in, and the line might cross a rim
    v = tol.LOOSE_X_TOL * _short_step(span)
    while point.moved(v).f == point.f and np.max(np.abs(v) / span) < tol.LOOSE_X_TOL:
        v = tol.CLEAR * v  # f is rounded to fewer digits than x
    values = [0.0] + [point.moved(k * v).f - point.f for k in range(1, 8)]
    noise = float(np.abs(np.diff(values, 4)).max()) / 8  # errors of ±e make at most 16e
    return noise if noise < np.inf else 0.0


def leaps_into_noise(old: Point, new: Point) -> bool:
    """Whether a long step outwards starts where f is noisy. Noise can pass for a fall."""
    if norm(new.caller_x - old.caller_x) <= tol.LEAP:
        return False
    x, objective = np.abs(old.caller_x), old.objective
    if (np.abs(new.caller_x) - x <= np.maximum(x / tol.LEAP, tol.LEAP)).all():
        return False
    rounding = tol.ROUNDING * max(abs(old.f), min(objective.start.f - old.f, 1.0))
    with objective.forgiving():
        return noise_at(old.rescaled(None), np.maximum(x, objective.floor)) > tol.MARGIN * rounding


def has_kink(point: Point, span: Vector, noise: float) -> bool:
    """Whether second differences grow like the step, as for |x|, and not like its square."""
    steps = np.outer([1 / 16, 1 / 4, 1], _short_step(span))
    bends = np.array([point.moved(v).f + point.moved(-v).f - 2 * point.f for v in steps])
    powers = np.log(bends[1:] / bends[:-1]) / np.log(4)
    return bool(bends[0] > tol.CLEAR * noise and (powers.round() == 1).all())
