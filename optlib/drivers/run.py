"""A run: it draws steps from a driver until something ends it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from optlib import checks
from optlib.derivative_check import gradient_is_wrong
from optlib.drivers.record import Recorder
from optlib.objective import BudgetSpent, Objective, Point, Stalled
from optlib.result import Result
from optlib.termination import endings
from optlib.termination.decide import Action, Findings, decide
from optlib.termination.endings import Ending
from optlib.termination.measure import measure
from optlib.termination.model import Model
from optlib.termination.probes import leaps_into_noise
from optlib.termination.recover import first_scale, recover
from optlib.termination.tolerances import MOST_RESTARTS, OVERDUE
from optlib.termination.watch import Watch

Steps: TypeAlias = Iterator[tuple[Point, dict[str, Any]]]
Method: TypeAlias = Callable[[Point], Steps]

DERIVATIVES = ("args", "jac", "hess", "hessp")


@dataclass
class Options:
    """The options that every method takes. `optlib.minimize` documents them."""

    gtol: float | None = None
    maxiter: int | None = None
    maxfev: int | None = None
    stop: Any = ()
    callback: Callable[..., Any] | None = None
    trace: str = "auto"
    progress: bool = False
    recover: bool = False

    def __post_init__(self) -> None:
        self.gtol = None if self.gtol is None else checks.tolerance(self.gtol, "gtol")
        self.maxiter = None if self.maxiter is None else checks.count(self.maxiter, "maxiter")
        self.maxfev = None if self.maxfev is None else checks.count(self.maxfev, "maxfev", least=1)
        rules = () if self.stop is None else self.stop
        self.stop = tuple(rules) if isinstance(rules, list | tuple) else (rules,)
        for rule in self.stop:
            checks.piece(rule, "stop")


OPTION_NAMES = tuple(field.name for field in fields(Options))


def solve(method: Method, fun: Callable[..., Any], x0: Any, **options: Any) -> Result:
    """Check a call, and run ``method`` on it."""
    checks.known_options(options, DERIVATIVES + OPTION_NAMES)
    derivatives = {name: options.pop(name) for name in DERIVATIVES if name in options}
    return Run(Objective(fun, x0, **derivatives), Options(**options)).complete(method)


class Finished(Exception):
    """The run is over. The argument is its `Ending`."""


class Run:
    """One run of a method on an objective."""

    def __init__(self, objective: Objective, options: Options) -> None:
        self.objective, self.options = objective, options
        self.recorder = Recorder(objective.n, options.trace, options.callback, options.progress)
        usual = max(10_000, 200 * objective.n)
        self.maxiter = usual if options.maxiter is None else options.maxiter
        objective.maxfev = options.maxfev or math.inf
        self.point, self.watch = objective.start, Watch(objective.start, options.gtol)
        self.restarts_left = MOST_RESTARTS if options.recover else 0
        self.last_review: tuple[Findings, Model] | None = None

    def complete(self, method: Method) -> Result:
        """Run ``method``, starting it again whenever a review finds a better place or scale."""
        with np.errstate(all="ignore"):  # trial points may overflow or leave the domain
            try:
                self._begin()
                while True:
                    self._restart_at(self._follow(method(self.point)))
            except Finished as finished:
                return self._result(*finished.args)
            except BudgetSpent:
                return self._result(endings.MAX_EVALUATIONS.about(self.options.maxfev))
            except Exception as error:
                if (best := self.objective.best) is not None:
                    error.add_note(f"The best point so far: f = {best.f!r} at {best.caller_x!r}.")
                raise

    def _begin(self) -> None:
        start = self.point
        if start.f == math.inf:
            raise Finished(endings.NOT_FINITE.about("The function's value at x0"))
        if not (self.objective.exact_gradient or np.isfinite(start.g).all()):
            self.objective.find_tiny_units()
        if not np.isfinite(start.g).all():
            raise Finished(endings.NOT_FINITE.about("The gradient at x0"))
        self.recorder.iterate(start)
        if self.options.recover:
            self.point = start.rescaled(first_scale(start))

    def _follow(self, steps: Steps) -> Point:
        """Take steps until the run is finished, or return the point to restart from."""
        watch = self.watch
        while True:
            if watch.review_is_due(self.point) and (restart := self._review()):
                return restart
            self._require_budget()
            try:
                new, notes = next(steps)
            except Stalled as error:
                watch.stall = str(error)
                continue
            except (np.linalg.LinAlgError, ArithmeticError) as error:
                watch.stall = f"the step could not be computed ({error})"
                continue
            if not (new.f < math.inf and new.gnorm < math.inf):
                raise Finished(endings.OVERFLOWED)
            if self.restarts_left and watch.creeping and self._is_suspect(new, notes):
                watch.stall, self.objective.best = "noise in f misleads it", self.point
            else:
                self._advance(new, notes)

    def _is_suspect(self, new: Point, notes: dict[str, Any]) -> bool:
        return leaps_into_noise(self.point, new)

    def _review(self) -> Point | None:
        """Measure, decide and perhaps recover. No error that f raises here can lose the fit."""
        with self.objective.forgiving():
            try:
                self.last_review = found, model = measure(self.point, self.watch)
            except Stalled:
                raise Finished(endings.NOT_FINITE.about("The Hessian")) from None
            decision = decide(found, self.options.gtol, may_recover=self.restarts_left > 0)
            if isinstance(decision, Ending):
                more = {"gtol": self.options.gtol, "trouble": self.objective.trouble}
                raise Finished(decision.about(**vars(found), **more))
            self.watch.reviewed(model)
            if decision is Action.GO_ON:
                return None
            self.restarts_left -= found.way_out is not None
            return recover(self.point, found.way_out, model)

    def _require_budget(self) -> None:
        if self.watch.nit >= self.maxiter:
            # A short run is a look at the first steps, and no sign of a wrong gradient.
            with self.objective.forgiving():
                if self.watch.nit >= OVERDUE and gradient_is_wrong(self.objective.start):
                    raise Finished(endings.WRONG_GRADIENT)
            raise Finished(endings.MAX_ITERATIONS.about(self.watch.nit))

    def _advance(self, new: Point, notes: dict[str, Any]) -> None:
        old, self.point = self.point, new
        self.watch.nit += 1
        if new is not old:
            self.watch.step(old, new)
        self.recorder.step(old, notes)
        self.recorder.iterate(new)
        if self.recorder.callback_stops(new):
            raise Finished(endings.CALLBACK)
        for rule in self.options.stop if new is not old else ():
            if rule(old.rescaled(None), new.rescaled(None)):
                raise Finished(endings.STOPPING_RULE.about(getattr(rule, "__name__", rule)))

    def _restart_at(self, target: Point) -> None:
        self.point = self.point.rescaled(target.scale)
        if np.array_equal(target.x, self.point.x):
            self.point = target
        else:
            self._require_budget()
            self._advance(target, {"p": target.x - self.point.x, "recovery": True})

    def _result(self, end: Ending) -> Result:
        objective, trace = self.objective, self.recorder.trace
        answer = (objective.best if end.at_lowest and objective.best else self.point).rescaled(None)
        try:
            with objective.forgiving():
                jac = answer.g.copy() if answer.f < math.inf else None
        except BudgetSpent:
            jac = None
        fun = answer.f if answer.f < math.inf else objective.last_not_finite
        if not len(trace):
            trace.record(f=fun, nfev=objective.nfev)
        elif self.options.progress:
            self.recorder.report(end="\n")
        counts = self.watch.nit, objective.nfev, objective.njev, objective.nhev
        return Result(answer.x.copy(), fun, end.status, end.message, jac, *counts, trace)
