"""`minimize`: every method in n variables behind one call."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from optlib import scipy_calls
from optlib.drivers.run import OPTION_NAMES, Options, Run
from optlib.inverse_hessian import MinimizeResult, inversion
from optlib.methods import METHODS
from optlib.objective import Objective
from optlib.scipy_calls import TOLERANCES
from optlib.scipy_tolerances import TolerantRun


@cache
def _own_options(method: str) -> tuple[str, ...]:
    return tuple(inspect.signature(METHODS[method].build).parameters)[1:]


def _merged(named: dict[str, Any], options: Mapping[str, Any] | None) -> dict[str, Any]:
    if options is not None and not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, not {type(options).__name__}.")
    given = {name: value for name, value in named.items() if value is not None}
    for name, value in (options or {}).items():
        if given.setdefault(name, value) is not value:
            raise TypeError(f"{name} is given twice: as a keyword and in options.")
    return given


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    method: str | None = "bfgs",
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    gtol: float | None = None,
    maxiter: int | None = None,
    **more: Any,
) -> MinimizeResult:
    """Find a local minimizer of a smooth function of one or more variables.

    By default the run succeeds when x is within about 10⁻⁶ of its own size from a minimizer,
    judged by a Newton step measured at the end. That test doesn't depend on the units of f,
    and it refuses saddle points. If f levels off as a variable runs to infinity, the result holds
    the point where f stopped changing, and its message names the variable.

    Args:
        fun: ``fun(x, *args)`` returns a number. Outside its domain it may return NaN or inf,
            or raise ArithmeticError, LinAlgError or a math domain error.
        x0: The start: a number or a sequence of numbers. It is never changed.
        args: Further arguments for ``fun``, ``jac``, ``hess`` and ``hessp``.
        method: In any letter case: ``steepest-descent``, ``coordinate-descent``,
            ``barzilai-borwein``, ``cg``, ``newton``, ``newton-cg``, ``trust-region``,
            ``damped-newton``, ``broyden``, ``sr1``, ``dfp``, ``bfgs`` or ``lbfgs``. SciPy's
            names for these serve too, and None means ``bfgs``.
        jac: The gradient function; or True if ``fun`` returns the value and the gradient; or
            None, ``"2-point"`` or ``"3-point"`` for finite differences.
        hess: The Hessian function. A method that needs it and lacks it differences the gradient.
            Beyond n = 100, a sparse matrix or a ``LinearOperator`` is never made dense.
        hessp: ``hessp(x, v, *args)`` returns the Hessian times v.
        bounds: Accepted only if they bound nothing.
        constraints: Accepted only if there are none.
        tol: Once x has passed the default test, go on until max|g_i| ≤ tol, if the method can.
            To stop sooner than that test would, use ``gtol``.
        gtol: Replaces the default test by max|g_i| ≤ gtol, in units of f per unit of x. A saddle
            point is still refused.
        maxiter: The iteration budget. By default 10,000 or 200 n, whichever is more; at least
            100,000 for the three simplest gradient methods.
        callback: Called after each iteration as ``callback(x)``, or as
            ``callback(intermediate_result)`` with ``x``, ``fun``, ``jac`` and ``nit`` if its
            parameter has that name. It stops the run by returning True or raising StopIteration.
        options: Any of the keyword options as a dict, and SciPy's own. One that can't be honoured
            gets a warning.
        **more: ``maxfev``, the budget of calls of ``fun``. ``stop``, a rule from
            `optlib.stopping` or a list of them; add ``gtol=0`` to leave the decision to them.
            ``progress=True`` shows a running line.
            ``trace`` is ``"auto"`` (vectors up to n = 100, matrices up to n = 20), ``"full"``
            or ``"scalars"``. ``recover=False`` turns off the rescaling of variables and the
            escapes from saddles and stalls. Methods also have their own: ``c1`` and ``c2``
            (line searches), ``memory`` (``lbfgs``, ``barzilai-borwein``), ``radius``
            (``trust-region``, ``sr1``) and ``mu`` (``damped-newton``).

    Returns:
        A `Result`. If the run failed, it holds the best point seen and says why. It also has
        ``hess_inv``, the inverse Hessian at x. After a success this comes from the Hessian that
        the test measured, if n ≤ 30, or n ≤ 120 without ``jac``. Otherwise ``bfgs`` and ``lbfgs``
        give their own estimate, which is too rough for error bars, and other methods give None.
        For ``lbfgs`` it is a ``LinearOperator`` with ``todense``.

    Raises:
        ValueError, TypeError: If the call itself is wrong.

    >>> result = minimize(lambda x: (1 - x[0]) ** 2 + 100 * (x[1] - x[0] ** 2) ** 2, [-1.2, 1])
    >>> result.success, result.x.round(5)
    (True, array([1., 1.]))
    """
    name = scipy_calls.method_name(method)
    recipe, own = METHODS[name], _own_options(name)
    jac, hess = scipy_calls.derivative(jac, "jac"), scipy_calls.derivative(hess, "hess")
    objective = Objective(fun, x0, args, jac, hess, hessp)
    more |= {"bounds": bounds, "constraints": constraints, "callback": callback}
    given = _merged(more | {"tol": tol, "gtol": gtol, "maxiter": maxiter}, options)
    given = scipy_calls.translate(given, method, OPTION_NAMES + own, objective.n)

    def chosen(names: Iterable[str]) -> dict[str, Any]:
        return {option: given[option] for option in names if option in given}

    recipe.require_memory(objective, name)
    steps = recipe.build(objective, **chosen(own))
    budget = recipe.maxiter and max(recipe.maxiter, 200 * objective.n)
    defaults: dict[str, Any] = {"recover": True, "maxiter": budget}
    settings, tolerances = Options(**defaults | chosen(OPTION_NAMES)), chosen(TOLERANCES)
    run = TolerantRun(objective, settings, **tolerances) if tolerances else Run(objective, settings)
    run.recorder.iterates = [] if given.get("return_all") else None
    found = run.complete(steps)
    invert = inversion(run, steps, found)
    result = MinimizeResult(**vars(found), allvecs=run.recorder.iterates, _invert=invert)
    if given.get("disp"):
        print(result)
    return result
