"""One run in one variable: it calls the caller's functions, counts, records and reports."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from optlib import checks
from optlib.result import Result, Status
from optlib.scalar.roots import Function
from optlib.trace import Trace

Answer: TypeAlias = tuple[float, str]  # x, and why it passed
Verdict: TypeAlias = tuple[Status, str]


class Failure(Exception):
    """Ends a run. The result holds ``x`` if that is given, or else the best point seen."""

    def __init__(self, status: Status, message: str, x: float | None = None) -> None:
        super().__init__(message)
        self.status, self.x = status, x


class Counted:
    """One of the caller's functions, called at most once at any point and only within limits.

    Where it is NaN, or raises an error that the run forgives, its value is ``undefined``.
    """

    def __init__(self, run: "Run", fun: Any, name: str, undefined: float = math.nan) -> None:
        checks.function(fun, name)
        self.run, self.fun, self.name, self.undefined = run, fun, name, undefined
        self.seen: dict[float, float] = {}
        self.errors: list[Exception] = []

    def __call__(self, x: float) -> float:
        run = self.run
        if not (math.isfinite(x) and run.limits[0] <= x <= run.limits[1]):
            return self.undefined
        if x not in self.seen:
            try:
                with np.errstate(all="ignore"):  # a NumPy float makes (-1) ** 0.5 NaN, not complex
                    value = self.fun(np.float64(x), *run.args)
                self.seen[x] = checks.real_number(value, f"The value of {self.name}")
            except Exception as error:
                if not (run.in_test or (x != run.x0 and checks.left_domain(error))):
                    raise
                self.errors.append(error)
                self.seen[x] = math.nan
        return self.undefined if math.isnan(self.seen[x]) else self.seen[x]


class Run:
    """The function and derivatives of one run, its history and its budget."""

    def __init__(
        self, fun: Any, fprime: Any, fprime2: Any, args: Any, maxiter: int, undefined: float
    ) -> None:
        self.f = Counted(self, fun, "fun", undefined)
        self.fprime = None if fprime is None else Counted(self, fprime, "fprime")
        self.fprime2 = None if fprime2 is None else Counted(self, fprime2, "fprime2")
        self.args = args if isinstance(args, tuple) else (args,)
        self.maxiter = checks.count(maxiter, "maxiter")
        self.limits = (-math.inf, math.inf)
        self.x0: float | None = None  # the caller's start, where no error is forgiven
        self.in_test = False
        self.trace = Trace()

    @contextmanager
    def testing(self) -> Iterator[None]:
        """Forgive every error for a while: a test chooses these points, and not the method."""
        before, self.in_test = self.in_test, True
        try:
            yield
        finally:
            self.in_test = before

    def record(self, x: float, **more: Any) -> None:
        """Add an iterate to the trace, if the budget allows another."""
        if len(self.trace) > self.maxiter:
            raise Failure(
                Status.MAX_ITERATIONS,
                f"No answer after {self.maxiter} iterations. Raise maxiter or start closer; if "
                "trace.x drifts steadily one way, there may be no answer to find.",
            )
        self.trace.record(x=x, f=self.f(x), nfev=len(self.f.seen), **more)

    def solve(self, search: Callable[[], Answer], badness: Function) -> Result:
        """Return the result of ``search``, or after a failure the least bad point seen."""
        f = self.f
        try:
            x, message = search()
            status = Status.CONVERGED
        except Failure as failure:
            if len(f.errors) == len(f.seen):  # f never gave a value: show the caller why
                raise f.errors[0] from None
            status, message = failure.status, str(failure)
            finite = [x for x, value in f.seen.items() if math.isfinite(value)]
            best = min(finite, key=lambda x: badness(f(x)), default=next(iter(f.seen)))
            x = best if failure.x is None else failure.x
        if not len(self.trace):
            self.record(x)
        f(x)
        return Result(
            x,
            f.seen[x],
            status,
            message,
            jac=self.fprime.seen.get(x) if self.fprime else None,
            nit=len(self.trace) - 1,
            nfev=len(f.seen),
            njev=len(self.fprime.seen) if self.fprime else 0,
            nhev=len(self.fprime2.seen) if self.fprime2 else 0,
            trace=self.trace,
        )
