"""How a run and a fit end. Each decision is a table, in which the first true row wins."""

from math import isnan

from optlib.mixture import tolerances
from optlib.mixture.measure import Findings, Survey
from optlib.result import Status


def decide(found: Findings, tol: float, maxiter: int) -> Status | None:
    """Return why a run ends here, or None to go on.

    Only ρ is consulted, so a maximizer with no curvature in some direction is never a success.
    """
    gap = 1 - found.rate
    contracts = found.measured and gap > tolerances.RATE_ACCURACY
    stuck = found.measured and not contracts and found.change <= tolerances.AT_REST
    table = [
        (found.collapsed, Status.COLLAPSED),
        (isnan(found.change), Status.NOT_FINITE),
        (contracts and found.change <= tol * gap, Status.CONVERGED),
        (stuck and gap < -tolerances.RATE_ACCURACY, Status.SADDLE),
        (stuck, Status.FLAT),
        (found.nit >= maxiter, Status.MAX_ITERATIONS),
        (True, None),
    ]
    return next(outcome for holds, outcome in table if holds)


def decide_fit(found: Survey) -> Status | None:
    """Return how a fit ends, or None to recover by running the next start.

    If repeated values are the only clusters, then a start that survives has fitted noise.
    """
    repeats = found.share > tolerances.CLUSTER_SHARE and found.surplus > tolerances.CLUSTER_SURPLUS
    table = [
        (found.status is Status.COLLAPSED and found.survivors > 0, None),
        (repeats and found.gain < tolerances.CAUTION * found.allowance, Status.COLLAPSED),
        (True, found.status),
    ]
    return next(outcome for holds, outcome in table if holds)


MESSAGES = {
    Status.CONVERGED: "EM reached a local maximizer of the likelihood, at the rate {rate:.4f}.",
    Status.MAX_ITERATIONS: (
        "EM had not converged after {nit} iterations. It is slow when components overlap: "
        "raise maxiter, or try fewer components."
    ),
    Status.SADDLE: (
        "EM came to rest at a saddle of the likelihood, not a maximizer. Start from components "
        "that differ more."
    ),
    Status.FLAT: (
        "EM came to rest where the likelihood is flat in some direction, as when two components "
        "coincide. The data don't determine this many components: try fewer."
    ),
    Status.COLLAPSED: (
        "A component collapsed: it was left with no points, or with so few distinct ones that it "
        "has no width in some direction and the likelihood has no maximum. Try fewer components, "
        "and look for repeated values, outliers and columns that take only a few values. If "
        "they belong in the data, set or raise covariance_floor, the least variance allowed."
    ),
    Status.NOT_FINITE: (
        "The log-likelihood is not finite: some point has density zero under every component, or "
        "g is NaN or -inf there. Start from wider components, and check the family."
    ),
}
