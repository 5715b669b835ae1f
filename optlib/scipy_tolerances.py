"""SciPy's ``tol``, ``ftol``, ``xtol`` and ``xrtol``, none of which shows that x is a minimizer."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optlib import checks
from optlib.drivers.run import Finished, Options, Run, Steps
from optlib.objective import BudgetSpent, Objective, Point, Stalled
from optlib.result import Status
from optlib.termination.recover import suit_differences
from optlib.termination.tolerances import CLEAR, OVERDUE

UNMET = " The method could not go on to the tighter tolerance that was asked for."


class TolerantRun(Run):
    """The usual run, which after its success goes on until every tolerance is met, if it can.

    So a tighter tolerance only adds steps, and none can bring about a success or a failure.
    Beside them, ``gtol`` is one more tolerance, and as always it also ends the run once it is met.
    """

    def __init__(self, objective: Objective, options: Options, **tolerances: Any) -> None:
        super().__init__(objective, replace(options, gtol=None))
        given = {name: checks.tolerance(value, name) for name, value in tolerances.items()}
        self.gtol = options.gtol
        self.tol = given.get("tol", math.inf) if self.gtol is None else self.gtol
        self.ftol = given.get("ftol", math.inf)
        self.xtol = min(given.get("xtol", math.inf), given.get("xrtol") or math.inf)

    def _begin(self) -> None:
        super()._begin()
        self._heed_gtol()

    def _advance(self, new: Point, notes: dict[str, Any]) -> None:
        super()._advance(new, notes)
        self._heed_gtol()

    def _heed_gtol(self) -> None:
        """A run that knows of ``gtol`` makes no other test, so it is told only once that is met."""
        met = self.gtol is not None and _largest_slope(self.point) <= self.gtol
        self.options.gtol = self.watch.gtol = self.gtol if met else None

    def _review(self) -> Point | None:
        try:
            return super()._review()
        except Finished as finished:
            if self.options.gtol is None or finished.args[0].status.success:
                raise
        self.gtol = None  # it seemed to be met, but the gradient is too inexact to tell
        self._heed_gtol()
        return super()._review()

    def _follow(self, steps: Steps) -> Point:
        try:
            return super()._follow(steps)
        except Finished as finished:
            ending = finished.args[0]
            if ending.status is not Status.CONVERGED or self.options.gtol is not None:
                raise
        raise Finished(ending._replace(message=ending.message + UNMET * (not self._polish(steps))))

    def _polish(self, steps: Steps) -> bool:
        """Take steps while the gradient keeps halving. Return whether the tolerances were met."""
        assert self.last_review is not None
        model, best = self.last_review[1], self.point
        met = self._met(best, model.promise, model.distance)
        suit_differences(model)
        objective, nit = self.objective, max(self.watch.nit, 1)
        mark, since = best.gnorm, objective.nfev
        patience = since * (OVERDUE / nit + 1 / 2)  # the calls of half the run, and some steps more
        while not met and objective.nfev - since < patience and self.watch.nit < self.maxiter:
            if (step := _next_step(steps)) is None:
                break
            self._advance(*step)
            new = self.point
            mark, since = (new.gnorm, objective.nfev) if new.gnorm < mark / 2 else (mark, since)
            if new is not best and new.f <= best.f + CLEAR * model.noise:
                length = model.size.length(new.caller_x - best.caller_x)
                met, best = self._met(new, best.f - new.f, length), new
        self.point = best
        return met

    def _met(self, point: Point, fall: float, step: float) -> bool:
        slope, settled = _largest_slope(point), fall <= self.ftol * max(abs(point.f), 1.0)
        return slope == 0 or (slope <= self.tol and settled and step <= self.xtol)


def _next_step(steps: Steps) -> tuple[Point, dict[str, Any]] | None:
    """The method's next step, or None if it can take no more."""
    with suppress(Stalled, StopIteration, BudgetSpent, ArithmeticError, np.linalg.LinAlgError):
        new, notes = next(steps)
        if new.f < math.inf and new.gnorm < math.inf:
            return new, notes
    return None


def _largest_slope(point: Point) -> float:
    return float(np.abs(point.rescaled(None).g).max())
