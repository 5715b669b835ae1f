"""Which variables are on their way to infinity, if any."""

import numpy as np

from optlib.arrays import Vector
from optlib.linalg import norm
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.model import Model
from optlib.termination.survey import Survey


def ran_away(point: Point, stuck: bool) -> str:
    """The variables that grew while f fell, if they are beyond reason or f has overflowed."""
    start = point.objective.start
    far = norm(point.x) > tol.RAN_AWAY * max(norm(start.x), 1.0)
    gone = point.f < start.f and (far or (stuck and point.objective.met_minus_infinity))
    return _heading((point.x - start.x) / np.maximum(np.abs(start.x), 1.0)) if gone else ""


def running_off(survey: Survey, mark: Point) -> str:
    """The variables that can go on, though f has stopped changing. It last fell by much at mark."""
    model, size = survey.model, survey.model.size
    stopped = tol.MARGIN * survey.unchanged + model.excused
    if max(survey.fall, model.promise) > stopped:
        return ""
    heading = -sum(up / size.length(up) for up in survey.one_sided if _is_tail(survey, up))
    if survey.fall <= survey.slight and stopped < size.gain / tol.MARGIN:
        trusted = model.excess <= 1 and not survey.noisy  # then any clear rise ahead will do
        heading += _drift(model, mark, stopped if trusted else np.inf)
    return _heading(heading / size.x) if survey.fall <= stopped else ""  # a tail may hide a well


def _is_tail(survey: Survey, up: Vector) -> bool:
    """f is level one way and rises the other. Is that a tail, or the rim of a flat bottom?

    exp(t) looks level too, once rounding hides it. But it takes no farther to rise a second
    hundredfold than the first, while a rim like max(t, 0)² takes ten times as far.
    """
    heights = (survey.slight + tol.F_TOL * survey.model.size.varies) * tol.MARGIN ** np.arange(3)
    if survey.height(up) < heights[-1]:
        return False
    a, b, c = (_crossing(survey, up, height) for height in heights)
    return c - b <= 2 * (b - a)


def _crossing(survey: Survey, up: Vector, target: float) -> float:
    """By bisection, a t at which f(x + t up) − f(x) is about ``target``."""
    low, high = 0.0, 1.0
    for _ in range(tol.BISECTIONS):
        t = (low + high) / 2
        if abs((height := survey.height(t * up)) - target) < target / 4:
            break
        low, high = (low, t) if height > target else (t, high)
    return t


def _drift(model: Model, mark: Point, allowed: float) -> Vector:
    """A curved way shows only in the iterates: what grew since mark, unless f turns up ahead."""
    x, fall = model.point.x, mark.f - model.point.f
    before = np.maximum(np.abs(mark.x), np.abs(mark.objective.start.x))
    v = np.where(np.abs(x) - before > model.size.x / tol.CLEAR, x - mark.x, 0.0)
    share = 0.5 / max(model.size.length(v), 1.0)  # past a minimizer, f rises by share² × fall
    rise = model.point.moved(share * v).f - model.point.f if v.any() else 0.0
    if model.soft and rise > fall > 0:  # the probe hit the valley's wall: trust only great growth
        return v * (np.abs(x) > tol.CLEAR * np.maximum(before, 1.0))
    return v * (rise < min(allowed, share**2 * fall / 2))


def _heading(v: Vector) -> str:
    """Such as "x[2] → −∞", for the larger entries of v."""
    chosen = np.flatnonzero(np.abs(v) > np.abs(v).max() / tol.CLEAR)
    names = [f"x[{i}] → {'+' if v[i] > 0 else '−'}∞" for i in chosen[:10]]
    return ", ".join(names + ["..."] * (chosen.size > 10))
