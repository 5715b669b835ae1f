"""Using an optlib method from `scipy.optimize.minimize`."""

from collections.abc import Callable
from typing import Any

from optlib.drivers.record import wants_result
from optlib.front import minimize
from optlib.result import Status
from optlib.scipy_calls import method_name
from optlib.scipy_tolerances import UNMET
from optlib.termination.endings import GTOL_OUT_OF_REACH, SETTLED


def scipy_method(method: str | None = "bfgs", **defaults: Any) -> Callable[..., Any]:
    """Wrap a method so that it can be passed as ``method=`` to `scipy.optimize.minimize`.

    SciPy's ``tol`` becomes ``gtol``, except that a minimizer where rounding puts it out of reach is
    still a success. Its ``disp`` becomes ``progress``; ``options`` and ``defaults`` may hold any
    other option of `optlib.minimize`. The result is SciPy's own type. Its ``status`` is the number
    of a `Status`, and it also has ``optlib_status`` and ``trace``.

    The method pickles, and serves in the ``minimizer_kwargs`` of ``basinhopping``,
    ``dual_annealing`` and ``shgo``. Like SciPy's BFGS, it doesn't keep to their bounds.

    >>> from scipy import optimize
    >>> optimize.minimize(optimize.rosen, [-1.2, 1], method=scipy_method("lbfgs")).x.round(4)
    array([1., 1.])
    """
    method_name(method)  # a wrong name is refused now
    return _Solver(method, defaults)


class _Solver:
    def __init__(self, method: str | None, defaults: dict[str, Any]) -> None:
        self.method, self.defaults = method, defaults
        self.__name__ = f"scipy_method({method!r})"

    def __call__(self, fun: Callable[..., Any], x0: Any, **given: Any) -> Any:
        from scipy.optimize import OptimizeResult

        options = {name: value for name, value in given.items() if value is not None}
        if from_tol := "tol" in options and "gtol" not in options:
            options["gtol"] = options["tol"]
        options.pop("tol", None)
        if "disp" in options:
            options.setdefault("progress", options.pop("disp"))
        options = self.defaults | options
        if (callback := options.get("callback")) is not None and wants_result(callback):
            options["callback"] = lambda intermediate_result: callback(
                intermediate_result=OptimizeResult(intermediate_result.items())
            )
        result = minimize(fun, x0, method=self.method, **options)
        if from_tol and result.message == GTOL_OUT_OF_REACH.message:
            result.status, result.message = Status.CONVERGED, SETTLED.about(idle="").message + UNMET
        return OptimizeResult(
            result.items(), status=int(result.status), optlib_status=result.status
        )

    def lower(self) -> str:
        """``shgo`` picks arguments by a method's name. This one gets derivatives, and no bounds."""
        return "newton-cg"
