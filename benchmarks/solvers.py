"""Each default method and its counterpart in SciPy, as solvers for `optlib.comparison`."""

from typing import Any

import numpy as np
from scipy import optimize

import optlib
from optlib.comparison import Solver
from optlib.problems import Problem

PAIRS = {"bfgs": "BFGS", "lbfgs": "L-BFGS-B", "cg": "CG", "trust-region": "trust-exact"}
FOR_EVER = 10**6


def hessian_for(method: str, problem: Problem) -> dict[str, Any]:
    """Only the trust-region pair is given the Hessian."""
    return {"hess": problem.hess} if method.startswith("trust") else {}


def run_scipy(method: str, fun: Any, problem: Problem, jac: bool = True, **options: Any) -> Any:
    """SciPy's result, or None where it raises an error over a value that is not finite."""
    try:
        more = hessian_for(method, problem)
        return optimize.minimize(
            fun, problem.x0.copy(), jac=jac, method=method, options=options, **more
        )
    except (ValueError, np.linalg.LinAlgError, OverflowError, UnboundLocalError):
        return None


def run_optlib(
    method: str, fun: Any, problem: Problem, jac: bool = True, **options: Any
) -> optlib.Result:
    """optlib's result."""
    more = hessian_for(method, problem)
    return optlib.minimize(fun, problem.x0, jac=jac, method=method, **more, **options)


def ours(method: str, **options: Any) -> Solver:
    """An optlib method with its stopping rules out of the way."""
    return lambda fun, problem: run_optlib(
        method, fun, problem, gtol=0, maxiter=FOR_EVER, **options
    )


def theirs(method: str, **options: Any) -> Solver:
    """A SciPy method with its stopping rules out of the way."""
    options |= {"gtol": 0, "maxiter": FOR_EVER}
    if method == "L-BFGS-B":
        options |= {"ftol": 0, "maxfun": FOR_EVER}
    if method == "trust-exact":
        options["maxiter"] = 20_000  # it can loop without evaluating f
    return lambda fun, problem: run_scipy(method, fun, problem, **options)
