"""What every solver returns."""

import html
import numbers
import textwrap
from contextlib import suppress
from dataclasses import dataclass, field, fields
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from optlib.plotting import plot_trace
from optlib.trace import Trace

__all__ = ["Result", "Status"]

_CODES = {
    "CONVERGED": 0,
    "STOPPING_RULE": 0,
    "MAX_ITERATIONS": 1,
    "MAX_EVALUATIONS": 1,
    "NOT_FINITE": 3,
    "CALLBACK": 99,
}


class Status(Enum):
    """Why a run ended. Only the first two count as success.

    A status also equals a number, as in `scipy.optimize.minimize`: 0 for success, 1 for a spent
    budget, 3 for NaN, 99 for the callback and 2 for any other failure.

    >>> Status.CONVERGED == 0, int(Status.SADDLE), Status.CONVERGED == Status.STOPPING_RULE
    (True, 2, False)
    """

    CONVERGED = "the optimality test was passed"
    STOPPING_RULE = "a stopping rule chosen by the caller was met"
    MAX_ITERATIONS = "the iteration budget ran out"
    MAX_EVALUATIONS = "the evaluation budget ran out"
    CALLBACK = "the callback stopped the run"
    NOT_FINITE = "a value or derivative is NaN or infinite"
    NO_MINIMIZER = "f falls for ever, or levels off without turning up again"
    NO_ROOT = "no root was found"
    SADDLE = "the point is stationary but is not a minimizer"
    FLAT = "f looks constant, so nothing can be concluded"
    ROUNDING = "rounding error hides any further progress"
    WRONG_GRADIENT = "the derivative disagrees with the function"
    NOT_SMOOTH = "f has a kink or a jump here"
    NO_PROGRESS = "the method found no acceptable step"
    DIVERGED = "the iterates run away or cycle"
    COLLAPSED = "a mixture component collapsed"

    @property
    def success(self) -> bool:
        """Whether a run that ends this way has succeeded."""
        return self in (Status.CONVERGED, Status.STOPPING_RULE)

    def __int__(self) -> int:
        return _CODES.get(self.name, 2)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Status):
            return self is other
        return int(self) == other if isinstance(other, numbers.Number) else NotImplemented

    def __hash__(self) -> int:
        return int(self)


class Keyed:
    """Lets ``record["x"]`` stand for ``record.x``, as SciPy's results do.

    It has no length and can't be iterated over, so NumPy and pandas take it for one object.
    """

    __iter__ = None

    def keys(self) -> list[str]:
        """The names of the fields."""
        return [name for name in vars(self) if not name.startswith("_")]

    def values(self) -> list[Any]:
        return [self[name] for name in self.keys()]

    def items(self) -> list[tuple[str, Any]]:
        return [(name, self[name]) for name in self.keys()]

    def get(self, name: str, default: Any = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default

    def __contains__(self, name: object) -> bool:
        return name in self.keys()

    def __getitem__(self, name: str) -> Any:
        """A field, or a property: those are left out of `keys`, as they may be costly."""
        in_class = getattr(type(self), str(name), None)
        if name in self or isinstance(in_class, property | cached_property):
            with suppress(AttributeError):
                return getattr(self, name)
        raise KeyError(name)


@dataclass(repr=False, eq=False)
class Result(Keyed):
    """The outcome of a run. A run that fails returns one too, holding the best point it saw.

    It can also be read like a dict: ``result["x"]``, ``in``, ``get``, ``keys``, ``values``,
    ``items`` and ``dict(result)``.

    Attributes:
        x: The answer: a vector, or a float from the solvers in one variable.
        fun: The function's value at ``x``.
        status: Why the run ended.
        message: The cause in words and, after a failure, what to try.
        jac: The gradient at ``x``, if the method uses one.
        nit: Iterations made.
        nfev: Calls of the function, those for finite differences included.
        njev: Gradients obtained from the caller's code.
        nhev: Calls of ``hess`` or ``hessp``.
        trace: The history of the run.
    """

    x: Any
    fun: float
    status: Status
    message: str
    jac: Any = None
    nit: int = 0
    nfev: int = 0
    njev: int = 0
    nhev: int = 0
    trace: Trace = field(default_factory=Trace)

    @property
    def success(self) -> bool:
        """True if ``x`` passed the optimality test, or a stopping rule that the caller chose."""
        return self.status.success

    def keys(self) -> list[str]:
        """The names of the fields, and ``success``."""
        return [*(f.name for f in fields(self) if not f.name.startswith("_")), "success"]

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Plot this run's convergence and return the axes. Needs matplotlib."""
        return plot_trace(self.trace, ax, **style)

    def _summary(self) -> dict[str, str]:
        def show(value: Any) -> str:
            return np.array2string(np.asarray(value), precision=8, threshold=12)

        rows = {
            "success": str(self.success),
            "status": self.status.name,
            "message": self.message,
            "x": show(self.x),
            "fun": f"{self.fun:.10g}",
        }
        if self.jac is not None:
            rows["jac"] = show(self.jac)
        rows["cost"] = f"nit={self.nit}, nfev={self.nfev}, njev={self.njev}, nhev={self.nhev}"
        return rows

    def __repr__(self) -> str:
        return "\n".join(
            textwrap.fill(text, 88, initial_indent=f"{name:>8}: ", subsequent_indent=" " * 10)
            for name, text in self._summary().items()
        )

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left;vertical-align:top"'
        rows = "".join(
            f"<tr><th {cell}>{name}</th><td {cell}>{html.escape(text)}</td></tr>"
            for name, text in self._summary().items()
        )
        return f'<table class="optlib-result">{rows}</table>'
