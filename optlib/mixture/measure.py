"""The findings from which `verdicts` decides how a run and a fit end.

An iteration maps the square roots q of the responsibilities to new ones. They have no units,
and at a fixed point the Jacobian of the map is symmetric and positive semidefinite. Its largest
eigenvalue ρ is EM's linear rate: below 1 at a strict maximizer, above 1 at a saddle. To first
order, a point that moves by δ in one iteration is within δ/(1 − ρ) of the fixed point.
"""

from dataclasses import dataclass

import numpy as np

from optlib.arrays import Matrix, Vector
from optlib.mixture.families import Family
from optlib.mixture.result import MixtureResult
from optlib.mixture.steps import collapsed_components, e_step, m_step
from optlib.mixture.tolerances import BACKOFF, LANCZOS_STEPS, MARGIN, PROBE, RATE_ACCURACY
from optlib.result import Status


@dataclass
class Findings:
    """What is known about the latest iterate of a run."""

    nit: int = -1  # The start is iterate 0.
    change: float = np.inf  # δ
    rate: float = np.nan  # ρ as last measured
    measured: bool = False  # Whether that was at this iterate.
    collapsed: bool = False


class Watch:
    """Keeps a run's findings up to date, and measures ρ only when δ is small enough to matter."""

    def __init__(self, data: Matrix, family: Family, tol: float) -> None:
        self.data, self.family, self.tol = data, family, tol
        self.found, self.threshold = Findings(), tol
        self.previous: Matrix | float = np.inf

    def see(self, responsibilities: Matrix) -> Findings:
        """Return the findings at the next iterate."""
        found, q = self.found, np.sqrt(responsibilities)
        found.nit += 1
        found.change, self.previous = float(np.linalg.norm(q - self.previous)), q
        found.measured = found.change < self.threshold
        if found.measured:
            found.rate = local_rate(self.data, self.family, responsibilities)
            gap = 1 - found.rate
            contracts = gap > RATE_ACCURACY
            self.threshold = MARGIN * self.tol * gap if contracts else found.change / BACKOFF
        return found


def local_rate(data: Matrix, family: Family, responsibilities: Matrix) -> float:
    """Estimate ρ by the Lanczos method, with central differences for Jacobian products.

    It makes at most 2 * LANCZOS_STEPS iterations, each from within PROBE of q, and gives NaN if
    one of them collapses.
    """

    def iterate(q: Vector) -> Vector:
        r = q.reshape(responsibilities.shape) ** 2
        mixture = m_step(data, family, r / r.sum(axis=1, keepdims=True))
        if collapsed_components(family, *mixture):
            return np.full(q.shape, np.nan)
        return np.sqrt(e_step(data, family, *mixture)[0]).ravel()

    q = np.sqrt(responsibilities).ravel()
    v = q * np.random.default_rng(0).standard_normal(q.size)
    basis = np.empty((LANCZOS_STEPS, q.size))
    projected = np.zeros((LANCZOS_STEPS, LANCZOS_STEPS))
    for i in range(LANCZOS_STEPS):
        basis[i] = v / np.linalg.norm(v)
        v = (iterate(q + PROBE * basis[i]) - iterate(q - PROBE * basis[i])) / (2 * PROBE)
        if not np.isfinite(v).all():
            return np.nan
        projected[i, : i + 1] = basis[: i + 1] @ v
        for _ in range(2):  # The second pass removes what rounding left of the first.
            v -= (basis[: i + 1] @ v) @ basis[: i + 1]
        if np.linalg.norm(v) < RATE_ACCURACY:
            break
    return max(0.0, float(np.linalg.eigvalsh(projected)[-1]))


@dataclass
class Survey:
    """What is known about a finished run and the other starts."""

    status: Status
    survivors: int  # Starts that haven't collapsed.
    share: float  # The points in the largest collapse, over those of an average component,
    surplus: float  # and over the d + 1 that a covariance needs.
    gain: float  # The run's log-likelihood, less that of a single component,
    allowance: float  # and how much of that may come from fitting noise.


def survey(fit: MixtureResult, runs: list[MixtureResult], single: MixtureResult) -> Survey:
    """Compare a run with the runs from all the starts, and with the fit of one component."""
    n, (k, d) = len(single.responsibilities), fit.means.shape
    weight = max(map(collapsed_weight, runs))
    return Survey(
        status=fit.status,
        survivors=sum(run.status is not Status.COLLAPSED for run in runs),
        share=weight * k,
        surplus=weight * n / (d + 1),
        gain=fit.log_likelihood - single.log_likelihood,
        allowance=allowance(fit) - allowance(single),
    )


def allowance(run: MixtureResult) -> float:
    """Estimate the log-likelihood that a run has gained by fitting noise."""
    return run.family._optimism(run.responsibilities.sum(axis=0), run.means.shape[1])


def collapsed_weight(run: MixtureResult) -> float:
    """Return the share of the data in components that have no width."""
    return float(run.weights[collapsed_components(run.family, run.weights, run.parameters)].sum())
