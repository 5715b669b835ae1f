"""When a review is worth its cost. Nothing here calls f, or can end a run."""

import numpy as np

from optlib.linalg import norm
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.model import Model


class Watch:
    """Follows the iterates, and speaks up when the run may be finished or stuck."""

    def __init__(self, start: Point, gtol: float | None) -> None:
        self.gtol, self.nit = gtol, 0
        self.previous = start  # the last iterate but one
        self.mark = start  # where f last fell by much
        self.model: Model | None = None  # from the last review
        self.floor = 1.0  # stands in for a small ‖x‖, until a review has measured the sizes
        self.stall, self.creeping = "", False
        # Three measures, each with the limit that raises the alarm.
        self.next_step, self.short = np.inf, tol.X_TOL if gtol is None else -1.0
        self.level_steps, self.patience = 0, tol.PATIENCE
        self.due = tol.OVERDUE * (start.x.size + 10)

    def step(self, old: Point, new: Point) -> None:
        """Take note of an iteration that moved x."""
        f, gnorm = new.f, old.gnorm
        size, fall, gain = abs(f), abs(old.f - f), abs(new.objective.start.f - f)
        self.creeping = fall <= tol.CREEPING * max(size, min(gain, 1.0))
        if self.creeping:
            slight = tol.F_TOL * min(max(size, 1.0), gain)
            if self.gtol is not None:  # any fall will do, unless differences may be misleading it
                slight = 0.0 if new.objective.exact_gradient else min(slight, tol.CREEPING * size)
            self.level_steps = self.level_steps + 1 if fall <= slight + tol.ROUNDING * size else 0
        else:
            self.mark, self.level_steps = new, 0
        # Guess the next step and its fall from this one, and from how fast the gradient shrinks.
        rate = min(new.gnorm / gnorm, 1.0) if gnorm else 1.0
        self.next_step, self.previous = np.inf, new
        if fall * rate**2 <= tol.F_TOL * max(size, 1.0):
            step = norm(new.x - old.x) / (max(norm(new.x), self.floor) or 1.0)
            self.next_step, self.previous = rate * step, old

    def review_is_due(self, point: Point) -> bool:
        if point.gnorm == 0:
            self.stall = "the gradient is zero"
        alarm = self.next_step <= self.short or self.level or self.overdue or self.stall != ""
        return alarm or (self.gtol is not None and self.gtol_met(point))

    def reviewed(self, model: Model) -> None:
        """The run goes on: wait longer before raising the same alarm."""
        if self.next_step <= self.short:
            self.short = self.next_step / 2
        self.patience *= 2 if self.level else 1
        self.due *= 2 if self.overdue else 1
        self.stall, self.level_steps, self.next_step = "", 0, np.inf
        self.model, self.floor = model, min(norm(model.size.x), 1.0)

    @property
    def level(self) -> bool:
        return self.level_steps >= self.patience

    @property
    def overdue(self) -> bool:
        return self.nit >= self.due

    def gtol_met(self, point: Point, error: float = 0.0) -> bool:
        """Whether the caller gave ``gtol``, and a gradient with this error clearly meets it."""
        point = point.rescaled(None)
        if self.gtol is None or point.gnorm > self.gtol * point.x.size:  # with no pass over g
            return False
        return max(float(np.abs(point.g).max()), error / tol.CLEAR) <= self.gtol

    def fell(self, model: Model) -> bool:
        """Whether f is lower than at the last review."""
        return self.model is None or model.point.f < self.model.point.f - model.noise

    def why_stalled(self, model: Model) -> str:
        """Why the method can go no further, if it can't. Where f is level, g may show progress."""
        closer = self.model is not None and model.promise < self.model.promise / 2
        idle = (self.level and not (self.fell(model) or closer)) or self.gtol_met(model.point)
        blind = self.gtol is not None and norm(model.g - model.point.g) > model.point.gnorm / 2
        return self.stall or "f has stopped falling" * (idle or (self.level and blind))
