"""A run on a sum of squares: how it finishes, and what it hands back."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from optlib.drivers.run import Finished, Method, Options, Run
from optlib.fit_result import FitResult
from optlib.linalg import norm
from optlib.linearization import Linearization
from optlib.objective import BudgetSpent, Point
from optlib.residuals import SumOfSquares
from optlib.result import Result, Status
from optlib.termination import endings
from optlib.termination.model import Model
from optlib.termination.tolerances import MARGIN
from optlib.trustregion.marquardt import Gram, GramModel

MOST_UNSOLVED = 10  # steps that LSMR may cut short: each has cost thousands of products
WRONG_JACOBIAN = (
    "The Jacobian disagrees with finite differences of the residuals. Compare jac(x0) with "
    "optlib.differences.jacobian(residual, x0)."
)


class FitRun(Run):
    """If ``finishing``, it ends with the step that passed the test, at the cost of one call."""

    objective: SumOfSquares

    def __init__(self, objective: SumOfSquares, options: Options, finishing: bool) -> None:
        super().__init__(objective, options)
        self.finishing, self.model = finishing, GramModel(recorded=self.recorder.kept == 2)
        self.unsolved = 0

    def _review(self) -> Point | None:
        was_forward = self.objective.forward
        try:
            restart = super()._review()
        except Finished as finished:
            if finished.args[0].status is Status.CONVERGED and self.last_review:
                found, model = self.last_review
                if model.curvature.unsolved and model.promise > MARGIN * model.noise:
                    raise Finished(endings.UNSOLVED) from None
                if self.finishing and found.near and self.watch.nit < self.maxiter:
                    with suppress(BudgetSpent):
                        self._finish(model)
            raise
        self.objective.noise = self.last_review[0].noise if self.last_review else 0.0
        if was_forward:  # the gradient is stale, now that the differences are central
            restart = restart or self.point
            return Point(self.objective, restart.x, restart.scale)
        return restart

    def _is_suspect(self, new: Point, notes: dict[str, Any]) -> bool:
        """A fall that the model foretold is no accident of noise."""
        return abs(notes["ratio"] - 1) > 0.25 and super()._is_suspect(new, notes)

    def _advance(self, new: Point, notes: dict[str, Any]) -> None:
        if new is not self.point and self.model.B and self.model.B.here.unsolved:
            self.unsolved += 1
        super()._advance(new, notes)
        if self.unsolved > MOST_UNSOLVED:
            raise Finished(endings.UNSOLVED)
        if self.finishing and notes.get("mu"):  # the radius made this step short, not the answer
            self.watch.next_step = math.inf

    def _finish(self, model: Model) -> None:
        objective, point = self.objective, self.point
        p = model.step if point.scale is None else model.step / point.scale
        with objective.forgiving():
            self.model.B = Gram(point)  # afresh: the method's may be by forward differences
            here, new = self.model.B.here, point.moved(p)
            if np.array_equal(new.x, point.x) or not new.f <= point.f + model.noise:
                return
            if not objective.exact_gradient:  # x moves by less than the steps that gave J
                objective.latest = here.moved(new.caller_x, objective.residual(new.caller_x))
            if not new.gnorm < math.inf:
                return
        ratio = (point.f - new.f) / model.promise if model.promise > model.noise else 1.0
        notes = {"p": p, "predicted": model.promise, "ratio": ratio, "accepted": True}
        self._advance(new, notes | {"radius": math.inf, "mu": 0.0} | self.model.details())

    def fit(self, method: Method, absolute_sigma: bool) -> FitResult:
        """Run ``method``, and add the residuals and the Jacobian to its result."""
        result, objective = self.complete(method), self.objective
        here = self._linearization(result)
        r = objective.known_residual(result.x)
        result.nfev, result.njev = objective.nfev, objective.njev
        fit = FitResult(
            **vars(result),
            residuals=np.full(objective.m, math.nan) if r is None else r.copy(),
            jacobian=here and here.J,
            absolute_sigma=absolute_sigma,
            _here=here,
        )
        if result.status is Status.WRONG_GRADIENT:
            fit.message = WRONG_JACOBIAN
        fit.message += fit.caveat if result.success or result.status is Status.NO_MINIMIZER else ""
        return fit

    def _linearization(self, result: Result) -> Linearization | None:
        """At the answer, unless the budget is spent or the caller's code fails there."""
        if result.jac is None or not np.isfinite(result.jac).all():
            return None
        with np.errstate(all="ignore"), suppress(Exception):
            here = self.objective.linearize(result.x.copy())
            here = here.moved(here.x, here.r)  # without what the run has cached
            if self.last_review and 0 < (noise := self.last_review[0].noise) < result.fun / MARGIN:
                here.rounding = here.rounding + noise / norm(here.r)
            return here
        return None
