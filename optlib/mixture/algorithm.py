"""The EM iteration."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optlib import checks
from optlib.arrays import Matrix, Vector
from optlib.mixture.families import Family
from optlib.mixture.floors import Floored, checked_floor
from optlib.mixture.inputs import checked_model, checked_start
from optlib.mixture.measure import Watch
from optlib.mixture.result import MixtureResult
from optlib.mixture.steps import collapsed_components, e_step, m_step
from optlib.mixture.tolerances import MAXITER, TOL
from optlib.mixture.verdicts import MESSAGES, decide
from optlib.result import Status
from optlib.trace import Trace

__all__ = ["em"]


def em(
    data: ArrayLike,
    weights: ArrayLike,
    parameters: Any,
    *,
    family: str | Family = "gaussian",
    covariance_floor: ArrayLike = 0.0,
    tol: float = TOL,
    maxiter: int = MAXITER,
) -> MixtureResult:
    """Run the EM algorithm from a given mixture (Chapter 13).

    Args:
        data: A list of numbers, or a table with one row a point.
        weights: The starting weights, positive and summing to 1.
        parameters: The starting θ of each component: a pair (mean, covariance) for a Gaussian,
            the mean for an exponential.
        family: ``"gaussian"``, ``"exponential"`` or a `Family` of your own.
        covariance_floor: As in `fit_mixture`. A start that is below it is raised to it.
        tol: As in `fit_mixture`. With 0 the run makes ``maxiter`` iterations.
        maxiter: The most iterations to make.

    Returns:
        The mixture reached, with its components in the order given.

    >>> run = em([0.9, 1.0, 1.1, 4.8, 5.0, 5.2], [0.5, 0.5], [(0, 1), (3, 1)])
    >>> run.success, run.means.ravel().round(3)
    (True, array([1., 5.]))
    """
    points, family = checked_model(data, family)
    weights, start = checked_start(weights, parameters, family, points.shape[1])
    tol, maxiter = checks.tolerance(tol, "tol"), checks.count(maxiter, "maxiter")
    floored = Floored(family, checked_floor(covariance_floor, family, points.shape[1]))
    run = run_em(points, floored, weights, list(map(floored.lift, start)), tol, maxiter)
    return floored.finish(run)


def run_em(
    data: Matrix, family: Family, weights: Vector, parameters: list[Any], tol: float, maxiter: int
) -> MixtureResult:
    """Alternate E and M steps until `decide` finds a reason to stop."""
    watch, trace, status = Watch(data, family, tol), Trace(), None
    while status is None:
        responsibilities, log_likelihood = e_step(data, family, weights, parameters)
        found = watch.see(responsibilities)
        record(trace, family, weights, parameters, log_likelihood, found.change)
        if status := decide(found, tol, maxiter):
            break
        weights, parameters = m_step(data, family, responsibilities)
        found.collapsed = bool(collapsed_components(family, weights, parameters))
        status = decide(found, tol, maxiter)
    return conclude(status, family, weights, parameters, responsibilities, trace, found.rate)


def record(
    trace: Trace,
    family: Family,
    weights: Vector,
    parameters: list[Any],
    log_likelihood: float,
    change: float,
) -> None:
    """Add an iterate to the trace, and the size of the step that led to it."""
    if len(trace):
        trace.annotate(change=change)
    trace.record(
        f=-log_likelihood,
        log_likelihood=log_likelihood,
        weights=weights,
        means=means_of(family, parameters),
        parameters=parameters,
    )


def means_of(family: Family, parameters: list[Any]) -> Matrix:
    """Stack the means of the components as rows."""
    return np.array([np.atleast_1d(family.mean(theta)) for theta in parameters])


def conclude(
    status: Status,
    family: Family,
    weights: Vector,
    parameters: list[Any],
    responsibilities: Matrix,
    trace: Trace,
    rate: float,
) -> MixtureResult:
    """Put a finished run into words."""
    nit = max(len(trace) - 1, 0)
    unbounded = any(family.collapsed(theta) for theta in parameters)
    return MixtureResult(
        x=means_of(family, parameters),
        fun=-np.inf if unbounded or not len(trace) else trace[-1]["f"],
        status=status,
        message=MESSAGES[status].format(nit=nit, rate=rate),
        nit=nit,
        nfev=len(trace),
        trace=trace,
        family=family,
        weights=weights,
        parameters=parameters,
        responsibilities=responsibilities,
        rate=rate,
    )
