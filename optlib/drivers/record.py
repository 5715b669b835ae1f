"""Telling others about a run: the trace, the callback and the progress line."""

import inspect
import sys
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import Vector
from optlib.linalg import Operator
from optlib.objective import Point
from optlib.result import Keyed
from optlib.trace import Trace, kept_dimensions


class Iterate(Keyed, SimpleNamespace):
    """What a callback gets as ``intermediate_result``."""


def wants_result(callback: Callable[..., Any]) -> bool:
    """Whether a callback takes ``intermediate_result``, and not x."""
    checks.function(callback, "callback")
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:  # some built-in functions have no signature
        return False


class Recorder:
    """Keeps the trace, in the caller's units, and reports each iterate to whoever asked."""

    def __init__(
        self, n: int, trace: str, callback: Callable[..., Any] | None, progress: bool
    ) -> None:
        self.trace, self.kept = Trace(), kept_dimensions(trace, n)
        self.callback, self.progress = callback, progress
        self.wants_result = callback is not None and wants_result(callback)
        self.last_report = -np.inf
        self.iterates: list[Vector] | None = None  # make it a list to collect every x

    def iterate(self, point: Point) -> None:
        """Start the row of a new iterate."""
        point = point.rescaled(None)
        f, gnorm, nfev = point.f, point.gnorm, point.objective.nfev
        if self.kept:
            self.trace.record(x=point.x, g=point.g, f=f, gnorm=gnorm, nfev=nfev)
        else:
            self.trace.record(f=f, gnorm=gnorm, nfev=nfev)
        if self.iterates is not None:
            self.iterates.append(point.x.copy())
        if self.progress and time.monotonic() - self.last_report > 0.5:
            self.report(end="")

    def step(self, point: Point, notes: dict[str, Any]) -> None:
        """Add the step taken from ``point`` to its row."""
        scale = point.scale
        for name in ("p", "B", "H"):
            value = notes.pop(name, None)
            if value is None or isinstance(value, Operator) or value.ndim > self.kept:
                continue
            if scale is None:
                notes[name] = value.copy()
            elif name == "p":
                notes[name] = scale * value
            else:
                notes[name] = value * np.outer(scale, scale) ** (1 if name == "H" else -1)
        self.trace[-1].update(notes)

    def report(self, end: str) -> None:
        """Rewrite the progress line."""
        self.last_report, row = time.monotonic(), self.trace[-1]
        line = (
            f"iteration {len(self.trace) - 1:<7} f = {row['f']:<17.10g} |g| = {row['gnorm']:<9.2e}"
        )
        print(f"\r{line} evaluations {row['nfev']}", end=end, file=sys.stderr, flush=True)

    def callback_stops(self, point: Point) -> bool:
        """Call the callback, in either of SciPy's two forms."""
        if self.callback is None:
            return False
        point = point.rescaled(None)
        try:
            if self.wants_result:
                state = Iterate(
                    x=point.x.copy(), fun=point.f, jac=point.g.copy(), nit=len(self.trace) - 1
                )
                answer = self.callback(intermediate_result=state)
            else:
                answer = self.callback(point.x.copy())
        except StopIteration:
            return True
        return answer is True or answer is np.True_
