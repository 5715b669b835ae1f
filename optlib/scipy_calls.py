"""Translating a call written for `scipy.optimize.minimize` into optlib's own terms."""

import math
import sys
import warnings
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np

from optlib import checks
from optlib.methods import METHODS

# SciPy's names for methods that are here, where they differ by more than letter case.
SAME_METHOD = {"l-bfgs-b": "lbfgs"} | dict.fromkeys(
    ["trust-exact", "trust-ncg", "trust-krylov", "dogleg"], "trust-region"
)
NEAREST_METHOD = {"tnc": "newton-cg", "trust-constr": "trust-region"} | dict.fromkeys(
    ["nelder-mead", "powell", "cobyla", "cobyqa", "slsqp"], "bfgs"
)

SAME_OPTION = {"maxfun": "maxfev", "maxcor": "memory", "initial_trust_radius": "radius"}
TOLERANCES = ("tol", "ftol", "xtol", "xrtol")
REPORTS = ("disp", "return_all")
IGNORED = {
    "eps": "each difference chooses its own step",
    "finite_diff_rel_step": "each difference chooses its own step",
    "workers": "differences are taken one at a time",
    "maxls": "the line search has its own limit",
    "hess_inv0": "the first matrix is chosen to suit the units of f and x",
    "max_trust_radius": "the radius has no upper limit",
    "eta": "a trust region accepts any step that lowers f",
    "subproblem_maxiter": "subproblems are solved to a fixed accuracy",
    "inexact": "subproblems are solved to a fixed accuracy",
    "iprint": "use progress=True or disp=True",
}


def method_name(method: Any) -> str:
    """The key in `METHODS` for one of optlib's names, one of SciPy's, or None."""
    if method is None:
        return "bfgs"
    word = checks.spelling(method) if isinstance(method, str) else ""
    if word in NEAREST_METHOD:
        raise ValueError(
            f"optlib has no method {method!r}. For a smooth f without constraints, the nearest is "
            f"{NEAREST_METHOD[word]!r}, which works with or without jac."
        )
    return SAME_METHOD.get(word) or checks.choice(method, "method", METHODS)


def derivative(given: Any, name: str) -> Any:
    """``jac`` or ``hess`` as `Objective` takes it: None, if SciPy would have estimated it."""
    if isinstance(given, str):
        if given not in ("2-point", "3-point", "cs"):
            raise TypeError(f"{name} must be a function, '2-point' or '3-point', not {given!r}.")
        if given == "cs":
            _ignore(f"{name}='cs'", "real differences are used in place of complex steps")
        return None
    if name == "hess" and hasattr(given, "get_matrix") and not callable(given):
        _ignore(f"hess={type(given).__name__}()", "for a secant update, use method='sr1' or 'bfgs'")
        return None
    return given


def translate(given: dict[str, Any], method: Any, known: Iterable[str], n: int) -> dict[str, Any]:
    """The options ``given``, as ``known`` ones, `TOLERANCES` and `REPORTS`."""
    options = {name: value for name, value in given.items() if not _asks_nothing(name, value)}
    known = [*known, *TOLERANCES, *REPORTS]
    for name, reason in IGNORED.items():
        if options.pop(name, None) is not None:
            _ignore(name, reason)
    checks.known_options(options, [*known, *SAME_OPTION, "norm"])
    for theirs, ours in SAME_OPTION.items():
        if theirs not in options:
            continue
        if options.get(ours) is not None:
            raise TypeError(f"{ours} is given twice: SciPy's name for it is {theirs}.")
        value = options.pop(theirs)
        if ours in known:
            options[ours] = value
        else:
            _ignore(theirs, f"method={method_name(method)!r} has no {ours}")
    for budget in ("maxiter", "maxfev"):
        if isinstance(options.get(budget), float) and options[budget] == math.inf:
            options[budget] = sys.maxsize
    if "norm" in options:
        _allow_for_norm(options, checks.real_number(options.pop("norm"), "norm"), n)
    if options.get("gtol") is not None and checks.spelling(method or "") == "l-bfgs-b":
        options.setdefault("tol", options["gtol"])  # SciPy's succeeds if gtol is out of reach
    return options


def _asks_nothing(name: str, value: Any) -> bool:
    if value is None:
        return name in (*SAME_OPTION, *TOLERANCES, *IGNORED, "norm", "bounds", "constraints")
    if name == "bounds":
        return _unbounded(value)
    if name == "constraints":
        return isinstance(value, Sized) and len(value) == 0
    return name == "iprint" and checks.real_number(value, name) < 0


def _unbounded(bounds: Any) -> bool:
    """Whether a `Bounds` object, or a sequence of pairs, leaves every variable free."""
    if hasattr(bounds, "lb"):
        return bool(np.all(bounds.lb == -math.inf) and np.all(bounds.ub == math.inf))
    try:
        return all(low in (None, -math.inf) and high in (None, math.inf) for low, high in bounds)
    except (TypeError, ValueError):
        raise TypeError(f"bounds must be pairs (low, high), not {bounds!r:.60}.") from None


def _allow_for_norm(options: dict[str, Any], order: float, n: int) -> None:
    """The test is on max|g_i|, and ‖g‖_p is at most n^(1/p) times that."""
    name = "tol" if options.get("gtol") is None else "gtol"
    if order >= 1 and name in options:
        options[name] = checks.tolerance(options[name], name) / n ** (1 / order)
    elif order != math.inf:
        _ignore("norm", "it must be 1 or more, and come with gtol or tol")


def _ignore(what: str, reason: str) -> None:
    """Warn, pointing at the line that called optlib or SciPy."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") in ("optlib", "scipy.optimize"):
        frame, level = frame.f_back, level + 1
    warnings.warn(f"optlib ignores {what}: {reason}.", stacklevel=level)
