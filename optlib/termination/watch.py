"""When a review is worth its cost. Nothing here can end a run."""

import numpy as np

from optlib.linalg import norm
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.model import Model
from optlib.termination.probes import noise_at
from optlib.termination.sizes import zero_nearby


class Watch:
    """Follows the iterates, and speaks up when the run may be finished or stuck."""

    def __init__(self, start: Point, gtol: float | None) -> None:
        self.gtol, self.first_value, self.nit = gtol, start.f, 0
        self.previous = self.mark = start  # the last iterate but one; where f last fell by much
        self.model: Model | None = None  # from the last review
        self.stall, self.level, self.overdue, self.creeping = "", False, False, False
        with start.objective.forgiving():  # what stands in for ‖x‖ if x tends to zero
            self.floor = 1.0 if zero_nearby(start.rescaled(None)) else min(norm(start.x), 1.0)
        # Three measures, each with the limit that raises the alarm.
        self.next_step, self.short = np.inf, tol.X_TOL if gtol is None else -1.0
        self.level_steps, self.patience = 0, tol.PATIENCE
        self.due = tol.OVERDUE * (start.x.size + 10)

    def gtol_met(self, point: Point, error: float = 0.0) -> bool:
        """Whether the caller gave ``gtol``, and a gradient with this error clearly meets it."""
        point = point.rescaled(None)
        if self.gtol is None or point.gnorm > self.gtol * point.x.size:  # with no pass over g
            return False
        return max(float(np.abs(point.g).max()), error / tol.CLEAR) <= self.gtol

    @property
    def arriving(self) -> bool:
        """Whether the default test is on, and the steps or their gains have become small."""
        return self.next_step <= self.short or (self.level and self.gtol is None)

    def review_is_due(self, point: Point) -> bool:
        if point.gnorm == 0:
            self.stall = "the gradient is zero"
        alarm = self.next_step <= self.short or self.level or self.overdue or self.stall != ""
        return alarm or (self.gtol is not None and self.gtol_met(point))

    def fell(self, model: Model) -> bool:
        """Whether f is lower than at the last review."""
        return self.model is None or model.point.f < self.model.point.f - model.noise

    def closer(self, model: Model) -> bool:
        """Whether the Newton step promises much less than it did then."""
        return self.model is None or model.promise < self.model.promise / 2

    def why_stalled(self, model: Model) -> str:
        idle = self.level and not (self.fell(model) or self.closer(model))
        return self.stall or "f has stopped falling" * (idle or self.gtol_met(model.point))

    def leaps_into_noise(self, old: Point, new: Point) -> bool:
        """Whether x leaps from where f is creeping and noisy. Noise can pass for a fall."""
        if norm(new.caller_x - old.caller_x) <= tol.LEAP:
            return False
        x, floor = np.abs(old.caller_x), old.objective.floor
        if (np.abs(new.caller_x) - x <= np.maximum(x / tol.LEAP, tol.LEAP)).all():
            return False
        rounding = tol.ROUNDING * max(abs(old.f), min(self.first_value - old.f, 1.0))
        with old.objective.forgiving():
            return noise_at(old.rescaled(None), np.maximum(x, floor)) > tol.MARGIN * rounding

    def step(self, old: Point, new: Point) -> None:
        """Take note of an iteration."""
        self.nit += 1
        self.overdue = self.nit >= self.due
        if new is old:
            return
        f, fall, gain = abs(new.f), abs(old.f - new.f), abs(self.first_value - new.f)
        slight = tol.F_TOL * min(max(f, 1.0), gain) if self.gtol is None else 0.0
        self.level_steps = self.level_steps + 1 if fall <= slight + tol.ROUNDING * f else 0
        self.level = self.level_steps >= self.patience
        self.creeping = fall <= tol.CREEPING * max(f, min(gain, 1.0))
        self.mark = self.mark if self.creeping else new
        # Guess the next step and its fall from this one, and from how fast the gradient shrinks.
        rate = min(new.gnorm / old.gnorm, 1.0) if old.gnorm else 1.0
        self.next_step, self.previous = np.inf, new
        if fall * rate**2 <= tol.F_TOL * max(f, 1.0):
            step = norm(new.x - old.x)
            size = max(norm(new.x), self.floor, min(step * (f / fall) ** 0.5, 1.0) if fall else 1.0)
            self.next_step, self.previous = rate * step / (size or 1.0), old

    def reviewed(self, model: Model) -> None:
        """The run goes on: wait longer before raising the same alarm."""
        if self.next_step <= self.short:
            self.short = self.next_step / min(max(model.excess, 2.0), tol.MARGIN)
        self.patience *= 2 if self.level else 1
        self.due *= 2 if self.overdue else 1
        self.stall, self.level, self.overdue, self.level_steps = "", False, False, 0
        self.next_step, self.model = np.inf, model
