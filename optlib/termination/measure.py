"""Measure: the facts about a point."""

import numpy as np

from optlib.derivative_check import gradient_is_wrong
from optlib.differences import CENTRAL_STEP
from optlib.objective import Point
from optlib.residuals import SumOfSquares
from optlib.termination import tolerances as tol
from optlib.termination.curvature import measure_curvature
from optlib.termination.decide import Findings
from optlib.termination.infinity import ran_away, running_off
from optlib.termination.model import Model
from optlib.termination.probes import has_kink, noise_at, surprising
from optlib.termination.recover import better_scale
from optlib.termination.sizes import zero_nearby
from optlib.termination.squares import curvature_of_fit
from optlib.termination.survey import Survey
from optlib.termination.watch import Watch


def measure(scaled: Point, watch: Watch) -> tuple[Findings, Model]:
    """Review a point, which comes in the units that the method is using."""
    point, model = scaled.rescaled(None), _fit(scaled, watch)
    found = Findings(rose=point.f > point.objective.start.f)
    if _needs_examining(model, watch):
        _examine(found, model, _final(model, watch))
    if found.noise:
        model = _fit(scaled, watch, found.noise)
    found.stall = watch.why_stalled(model)
    _compare(found, model, watch)
    if _in_doubt(model, watch):
        _look_around(found, model, watch.mark.rescaled(None))
    found.ran_away = ran_away(point, stuck=bool(found.stall) and not found.close)
    found.way_out = _way_out(found, model, watch)
    if (watch.level or watch.overdue) and not found.stall:
        found.lopsided = better_scale(model, scaled.scale) is not scaled.scale
    return found, model


def _final(model: Model, watch: Watch) -> bool:
    """Whether the run may well end here."""
    return model.excess <= 1 or watch.why_stalled(model) != ""


def _in_doubt(model: Model, watch: Watch) -> bool:
    """Whether it may end, or is slow, or has levelled off with no minimizer in sight."""
    adrift = model.distance > tol.IN_SIGHT or abs(model.point.f) < model.size.nothing
    return _final(model, watch) or watch.overdue or (watch.level and adrift)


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
    budget, curvature = max(earned, tol.DENSE), None
    if isinstance(point.objective, SumOfSquares) and not (noise or _misled(point, watch)):
        curvature = curvature_of_fit(point.objective, point, budget, zero)
    curvature = curvature or measure_curvature(scaled, budget, noise, zero)
    return Model(point, curvature, noise, zero, earned)


def _misled(point: Point, watch: Watch) -> bool:
    """Whether the fall that a dense J promised at the last review never came. Then ask f itself."""
    last, stuck = watch.model, watch.stall != "" or watch.level
    if last is None or not (stuck and last.dense):
        return False
    return max(last.point.f - point.f, last.noise) <= last.promise / tol.MARGIN


def _needs_examining(model: Model, watch: Watch) -> bool:
    """Differences always do. A point that passes is let off if f and the gradient agree there."""
    point, exact = model.point, model.point.objective.exact_gradient
    smooth = model.curvature.smooth
    if smooth:  # only a method that stalls short of a visible fall hints at something amiss
        visible = model.promise > tol.MARGIN * model.noise
        return visible and model.excess > 1 and _final(model, watch)
    if exact and smooth is None and (model.excess <= 1 or watch.gtol_met(point)):
        return surprising(point, watch.previous.rescaled(None), model.size.span, model.noise)
    return not exact or _in_doubt(model, watch)


def _examine(found: Findings, model: Model, final: bool) -> None:
    """Look for noise, a kink or a wrong gradient."""
    point, span = model.point, model.size.span
    noise = noise_at(point, span)
    found.kink = final and has_kink(point, span, noise)
    if noise > tol.CLEAR * max(model.noise, tol.ROUNDING * model.size.f) and not found.kink:
        found.noise = noise
    found.wrong_gradient = gradient_is_wrong(point.objective.start)
    if final and not (found.noise or found.kink):  # either would mislead the differences
        found.wrong_gradient |= gradient_is_wrong(point, CENTRAL_STEP * span)


def _compare(found: Findings, model: Model, watch: Watch) -> None:
    """Compare the Newton step with the tolerances, unless noise or a soft slope discredits it."""
    size, effect = model.size, float(model.size.effect.max())
    bearable = max(tol.NOISIEST * min(size.f, max(size.gain, effect)), tol.F_TOL * effect)
    drowned = model.noise > (size.f if model.point.objective.exact_gradient else bearable)
    sloping = any(abs(model.g @ v) / size.length(v) > size.f / tol.CLEAR for v in model.soft)
    found.lost = drowned or model.promise <= tol.MARGIN * model.noise + tol.F_TOL * size.f
    found.near = model.excess <= 1 and not (drowned or sloping)
    found.close = found.lost and model.distance <= tol.LOOSE_X_TOL and not (drowned or sloping)
    found.gtol_met = watch.gtol_met(model.point, error=float(model.g_error.max()))


def _look_around(found: Findings, model: Model, mark: Point) -> None:
    """Look for a lower point, a way to infinity, and variables that make no difference."""
    x, effect, survey = model.point.x, model.size.effect, Survey(model, noisy=found.noise > 0)
    found.running_off = running_off(survey, mark)
    if survey.fall > survey.slight:
        found.lower, found.lost = survey.lowest, False
        if survey.fall > tol.CLEAR * abs(model.g @ (survey.lowest.x - x)) + survey.slight:
            found.saddle = np.array2string(x, precision=6, threshold=6, suppress_small=True)
    elif survey.level:  # a few idle variables are taken to be unused; most, a plateau unless f → 0
        mostly = 2 * int(np.sum(effect <= tol.F_TOL * effect.max())) > x.size
        found.flat = mostly and not abs(model.point.f) <= survey.slight < model.size.gain
        axes = {int(np.argmax(v != 0)) for v in survey.level if np.count_nonzero(v) == 1}
        if idle := [f"x[{i}]" for i in sorted(axes)]:
            found.idle = f" But f doesn't depend on {' or '.join(idle)} here."


def _way_out(found: Findings, model: Model, watch: Watch) -> Point | None:
    """A lower point, for a method that is stuck or that has the end in sight."""
    if found.near and not found.lower and watch.gtol is None:
        return None
    in_sight = model.distance <= tol.IN_SIGHT and watch.gtol is None
    only_slow = watch.overdue and not model.soft  # then the method is left to be itself
    if not found.stall and (only_slow or not (found.lower or in_sight)):
        return None
    point, step = model.point, model.step / max(1.0, model.size.length(model.step))
    offers = [point.moved(step), model.zero, found.lower, found.lower and found.lower.moved(step)]
    best = min(filter(None, offers), key=lambda offer: offer.f)
    doubt = model.noise * (best.gnorm < point.gnorm / 2)  # g may see what f no longer can
    if best.f < point.f + doubt and best.gnorm < np.inf:
        return best
    # It may do better from the same point, with its memory cleared.
    return point if found.stall and watch.fell(model) and not found.close else None
