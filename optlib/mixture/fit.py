"""Fitting a mixture to data, with no start given."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optlib import checks
from optlib.arrays import Matrix
from optlib.mixture.algorithm import conclude, means_of, run_em
from optlib.mixture.families import Family
from optlib.mixture.floors import Floored, checked_floor
from optlib.mixture.inputs import checked_model
from optlib.mixture.measure import allowance, collapsed_weight, survey
from optlib.mixture.result import MixtureResult
from optlib.mixture.starts import partitions
from optlib.mixture.steps import collapsed_components, m_step
from optlib.mixture.tolerances import MAXITER, TOL, TRIAL_ITERATIONS, TRIAL_POINTS
from optlib.mixture.units import Units
from optlib.mixture.verdicts import decide_fit
from optlib.result import Status
from optlib.trace import Trace

__all__ = ["fit_mixture"]


def fit_mixture(
    data: ArrayLike,
    k: int,
    *,
    family: str | Family = "gaussian",
    covariance_floor: ArrayLike = 0.0,
    seed: int | None = 0,
    tol: float = TOL,
    maxiter: int = MAXITER,
) -> MixtureResult:
    """Fit a mixture of ``k`` components by maximum likelihood, with EM (Chapter 13).

    Several starts get a short run each, and the most promising is run to the end. Promise is the
    log-likelihood less an allowance for fitting noise, which is large for a Gaussian on a handful
    of points. Success means a local maximizer; no method can promise the best one. The
    likelihood describes the density, so it may spend a Gaussian on the long tail of a column
    rather than on a cluster. If a start collapses on a cluster's worth of repeated values, and the
    others do no better than one component, the collapse is what is returned.

    Rescaling a column doesn't change the clusters, nor, for Gaussians, does shifting it. Columns
    that are constant, or linear functions of earlier ones, are left out of a Gaussian likelihood;
    the message names them, and the means and covariances still cover them.

    A column that is constant within one cluster makes that component collapse, unless there is a
    ``covariance_floor``. The fit then maximizes the likelihood among mixtures that respect the
    floor. No column is left out, and rescaling one changes nothing if its floor is rescaled too.
    With more components than distinct points, one is left empty, and that is still a collapse.

    Args:
        data: A list of numbers, or a table with one row a point.
        k: The number of components, at most the number of points.
        family: ``"gaussian"`` (full covariance), ``"exponential"`` or a `Family` of your own.
        covariance_floor: The least variance of a component, in the squared units of the data:
            a number, or one for each column. Each covariance Σ keeps Σ − diag(floor) positive
            semidefinite, and one that does so anyway is not altered. An exponential's mean stays
            at or above √floor. For data rounded to multiples of h, a natural floor is h²/12. One
            below about 10⁻⁹ of a column's variance may be lost in rounding.
        seed: Fixes the random choices among starts. None draws fresh ones.
        tol: The distance allowed from the maximizer, estimated from the last change and EM's
            measured rate. It is a Euclidean distance between square roots of responsibilities,
            so it has no units.
        maxiter: The most iterations in the final run.

    Returns:
        The fit, with its components in increasing order of their means' first coordinates. If
        they collapse, or EM stalls, ``success`` is False and ``message`` says why.

    >>> lengths = [0.9, 1.0, 1.1, 4.7, 4.8, 4.9, 5.1, 5.2, 5.3]
    >>> fit = fit_mixture(lengths, 2)
    >>> fit.weights.round(3), fit.means.ravel().round(3)
    (array([0.333, 0.667]), array([1., 5.]))
    >>> fit_mixture([2] * 10 + [7] * 10, 2).status.name
    'COLLAPSED'
    >>> fit_mixture([2] * 10 + [7] * 10, 2, covariance_floor=0.01).covariances.ravel()
    array([0.01, 0.01])
    """
    table, family = checked_model(data, family)
    k, maxiter = checks.count(k, "k", least=1), checks.count(maxiter, "maxiter")
    tol = checks.tolerance(tol, "tol")
    rng = np.random.default_rng(None if seed is None else checks.count(seed, "seed"))
    if k > len(table):
        raise ValueError(
            f"k must be at most the number of points, but k = {k} and data has {len(table)} "
            f"(its shape is {table.shape}, with one row a point)."
        )
    floor = checked_floor(covariance_floor, family, table.shape[1])
    units = family._units(table, floor)
    floored = Floored(family, floor[units.columns] / units.scales / units.scales)
    fit = floored.finish(best_run(units.points, floored, k, rng, tol, maxiter))
    if left_out := [c for c in range(table.shape[1]) if c not in units.columns]:
        fit.message += f" Columns {left_out} are constant or follow from others, and were left out."
    return in_original_units(fit, units)


def best_run(
    data: Matrix, family: Family, k: int, rng: np.random.Generator, tol: float, maxiter: int
) -> MixtureResult:
    """Try every start briefly, then finish them in order of promise until there is a verdict."""
    sample = rng.choice(data, TRIAL_POINTS, replace=False) if len(data) > TRIAL_POINTS else data
    runs = trial_runs(sample, family, k, rng)
    if sample is not data and any(run.status is Status.COLLAPSED for run in runs):
        runs = trial_runs(data, family, k, rng)  # The sample may be to blame.
    runs.sort(key=promise, reverse=True)
    single = run_from(data, family, np.ones((len(data), 1)), 0)

    for i, fit in enumerate(runs):
        if fit.status is not Status.COLLAPSED:
            start = fit.trace[0]["weights"], fit.trace[0]["parameters"]
            fit = runs[i] = run_em(data, family, *start, tol, maxiter)
        if status := decide_fit(survey(fit, runs, single)):
            break

    collapses = [run for run in runs if run.status is Status.COLLAPSED]
    if status is Status.COLLAPSED:
        return max(collapses, key=collapsed_weight)
    if collapses:
        fit.message += f" Of {len(runs)} starts, {len(collapses)} degenerated and were set aside."
    return fit


def trial_runs(
    data: Matrix, family: Family, k: int, rng: np.random.Generator
) -> list[MixtureResult]:
    """Make a short run from each partition."""
    starts = partitions(family._features(data), k, rng)
    return [run_from(data, family, start, TRIAL_ITERATIONS) for start in starts]


def run_from(data: Matrix, family: Family, responsibilities: Matrix, nit: int) -> MixtureResult:
    """Make ``nit`` iterations from a partition, unless it collapses first."""
    start = m_step(data, family, responsibilities)
    if collapsed_components(family, *start):
        return conclude(Status.COLLAPSED, family, *start, responsibilities, Trace(), np.nan)
    return run_em(data, family, *start, 0, nit)


def promise(run: MixtureResult) -> float:
    """Return the log-likelihood less the allowance for noise, or -inf if the run degenerated."""
    failed = run.status in (Status.COLLAPSED, Status.NOT_FINITE)
    return -np.inf if failed else run.log_likelihood - allowance(run)


def in_original_units(fit: MixtureResult, units: Units) -> MixtureResult:
    """Convert a fit and its trace to the caller's units, and sort the components."""
    family, order = fit.family, np.lexsort(fit.means.T[::-1])
    shift = len(units.points) * units.log_volume

    def restore(parameters: list[Any]) -> list[Any]:
        return [family._restore(parameters[j], units) for j in order]

    for row in fit.trace:
        row.update(f=row["f"] + shift, log_likelihood=row["log_likelihood"] - shift)
        row.update(weights=row["weights"][order], parameters=restore(row["parameters"]))
        row.update(means=means_of(family, row["parameters"]))
    parameters = restore(fit.parameters)
    return replace(
        fit,
        x=means_of(family, parameters),
        fun=fit.fun + shift,
        weights=fit.weights[order],
        parameters=parameters,
        responsibilities=fit.responsibilities[:, order],
    )
