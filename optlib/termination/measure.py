"""Measure: the facts about a point."""

import numpy as np

from optlib.arrays import Vector
from optlib.derivative_check import gradient_is_wrong
from optlib.differences import CENTRAL_STEP
from optlib.linalg import norm
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.curvature import measure_curvature
from optlib.termination.decide import Findings
from optlib.termination.model import Model
from optlib.termination.probes import has_kink, noise_at, surprising
from optlib.termination.recover import better_scale
from optlib.termination.sizes import zero_nearby
from optlib.termination.survey import Survey
from optlib.termination.watch import Watch


def measure(scaled: Point, watch: Watch) -> tuple[Findings, Model]:
    """Review a point, which comes in the units that the method is using."""
    point, model = scaled.rescaled(None), _fit(scaled, watch)
    found = Findings(stall=watch.why_stalled(model), rose=point.f > point.objective.start.f)
    passing = model.excess <= 1 or watch.gtol_met(point)
    final = passing or bool(found.stall)  # the run may well end here
    adrift = watch.level and (model.distance > tol.IN_SIGHT or abs(point.f) < model.size.nothing)

    # A smooth function that passes is let off lightly. Anything else is examined.
    if passing and point.objective.exact_gradient:
        amiss = surprising(point, watch.previous.rescaled(None), model.size.span, model.noise)
    else:
        amiss = final or adrift or watch.overdue or not point.objective.exact_gradient
    if amiss:
        _examine(found, model, final, watch.overdue)
    if found.noise:
        model = _fit(scaled, watch, found.noise)
        found.stall = watch.why_stalled(model)
        final = model.excess <= 1 or bool(found.stall)
    _compare(found, model, watch)
    if final or adrift or (model.soft and (watch.level or watch.overdue) and not model.zero):
        _look_around(found, model, watch.mark.rescaled(None))
    found.ran_away = _ran_away(point, stuck=bool(found.stall) and not found.close)
    found.way_out = _way_out(found, model, watch)
    found.lopsided = not final and better_scale(model, scaled.scale) is not scaled.scale
    return found, model


def _fit(scaled: Point, watch: Watch, noise: float = 0.0) -> Model:
    """The last review's Hessian serves again if x has hardly moved: as it foretold, or to zero."""
    point, last = scaled.rescaled(None), watch.model
    zero = zero_nearby(point)
    if last and last.dense and not noise:
        s, length = point.x - last.point.x, last.size.length
        model = Model(point, last.curvature._replace(slopes=None), 0.0, zero, 0)
        foretold = tol.CLEAR * length(s + model.step - last.step) < length(s) <= tol.LOOSE_X_TOL
        if foretold or (last.zero and zero and not point.g.any()):
            return model
    earned = min(max(watch.nit // tol.EARNING, tol.PRODUCTS), tol.MOST_PRODUCTS)
    curvature = measure_curvature(scaled, max(earned, tol.DENSE), noise, zero)
    return Model(point, curvature, noise, zero, earned)


def _examine(found: Findings, model: Model, final: bool, overdue: bool) -> None:
    """Look for noise, a kink or a wrong gradient."""
    point, span = model.point, model.size.span
    noise = noise_at(point, span)
    found.kink = final and has_kink(point, span, noise)
    if noise > tol.CLEAR * max(model.noise, tol.ROUNDING * model.size.f) and not found.kink:
        found.noise = noise
    found.wrong_gradient = (final or overdue) and gradient_is_wrong(point.objective.start)
    if final and not (found.noise or found.kink):  # either would mislead the differences
        found.wrong_gradient |= gradient_is_wrong(point, CENTRAL_STEP * span)


def _compare(found: Findings, model: Model, watch: Watch) -> None:
    """Compare the Newton step with the tolerances, unless noise or a soft slope discredits it."""
    size, effect = model.size, float(model.size.effect.max())
    bearable = max(tol.NOISIEST * min(size.f, max(size.gain, effect)), tol.F_TOL * effect)
    drowned = not model.point.objective.exact_gradient and model.noise > bearable
    sloping = any(abs(model.g @ v) / size.length(v) > size.f / tol.CLEAR for v in model.soft)
    found.lost = drowned or model.promise <= tol.MARGIN * model.noise + tol.F_TOL * size.f
    found.near = model.excess <= 1 and not (drowned or sloping)
    found.close = found.lost and model.distance <= tol.LOOSE_X_TOL and not (drowned or sloping)
    found.gtol_met = watch.gtol_met(model.point, error=float(model.g_error.max()))


def _look_around(found: Findings, model: Model, mark: Point) -> None:
    """Look for a lower point, and for a way to infinity along which f has stopped changing."""
    x, size, survey = model.point.x, model.size, Survey(model, noisy=found.noise > 0)
    stopped = tol.MARGIN * survey.unchanged + 2 * model.promise * found.near
    heading = np.zeros(x.size)
    if max(survey.fall, model.promise) <= stopped:
        heading -= sum(up / size.length(up) for up in survey.one_sided if survey.is_tail(up))
        # A curved way to infinity shows only in the iterates.
        unsure = (
            (found.stall and not found.close) or (found.noise and model.soft) or not model.dense
        )
        if unsure and survey.fall <= survey.slight and stopped < size.gain / tol.MARGIN:
            heading += _drift(model, mark, stopped if found.near and not found.noise else np.inf)
    found.running_off = _heading(heading / size.x) if survey.fall <= stopped else ""
    if survey.fall > survey.slight or (survey.one_sided and survey.fall > stopped):
        found.lower, found.lost = survey.lowest, False
        found.saddle = bool(
            survey.fall > tol.CLEAR * abs(model.g @ (survey.lowest.x - x)) + survey.slight
        )
    # A few idle variables are taken to be unused. If most are idle, x is on a plateau.
    mostly_idle = (
        bool(survey.level) and 2 * np.sum(size.effect <= tol.F_TOL * size.effect.max()) > x.size
    )
    at_zero = abs(model.point.f) <= survey.slight < size.gain
    found.flat = bool(mostly_idle and not (survey.fall or at_zero))
    if idle := [f"x[{np.flatnonzero(v)[0]}]" for v in survey.level if np.count_nonzero(v) == 1]:
        found.idle = f" But f doesn't depend on {' or '.join(idle)} here."


def _drift(model: Model, mark: Point, allowed: float) -> Vector:
    """The variables that went on growing once f had all but stopped, unless f turns up ahead."""
    point, x = model.point, model.point.x
    growth = np.abs(x) - np.maximum(np.abs(mark.x), np.abs(point.objective.start.x))
    v = np.where(growth > model.size.x / tol.CLEAR, x - mark.x, 0.0)
    share = 0.5 / max(model.size.length(v), 1.0)  # a parabola would rise by its square
    allowed = min(allowed, share**2 * (mark.f - point.f) / 2)
    return v * (v.any() and point.moved(share * v).f - point.f < allowed)


def _ran_away(point: Point, stuck: bool) -> str:
    start = point.objective.start
    far = norm(point.x) > tol.RAN_AWAY * max(norm(start.x), 1.0)
    gone = point.f < start.f and (far or (stuck and point.objective.met_minus_infinity))
    return _heading((point.x - start.x) / np.maximum(np.abs(start.x), 1.0)) if gone else ""


def _way_out(found: Findings, model: Model, watch: Watch) -> Point | None:
    """Help for a method that is stuck, or that would be slow to finish with the end in sight."""
    point, lower, closer = model.point, found.lower, watch.closer(model)
    slow = watch.level or not model.dense or model.zero or model.excess > tol.MARGIN
    finishing = slow and closer and watch.arriving and model.distance <= tol.IN_SIGHT
    stuck = found.stall or found.saddle or (lower and model.soft and not found.near)
    if not (stuck or finishing) or (found.near and not lower and watch.gtol is None):
        return None
    step = model.step / max(1.0, model.size.length(model.step))
    offers = [point.moved(step), model.zero, lower, lower and lower.moved(step)]
    best = min((offer for offer in offers if offer), key=lambda offer: offer.f)
    doubt = model.noise if closer else -model.noise  # the gradient may see what f no longer can
    if best.f < point.f + doubt and (best.x != point.x).any() and best.gnorm < np.inf:
        return best
    # It may do better from the same point, with its memory cleared.
    return point if found.stall and watch.fell(model) and not found.close else None


def _heading(v: Vector) -> str:
    """Such as "x[2] → −∞", for the larger entries of v."""
    chosen = np.flatnonzero(np.abs(v) > np.abs(v).max() / tol.CLEAR)
    names = [f"x[{i}] → {'+' if v[i] > 0 else '−'}∞" for i in chosen[:10]]
    return ", ".join(names + ["..."] * (chosen.size > 10))
