"""What `optlib.least_squares` returns: the fit, and how well the data determine it."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optlib.arrays import Matrix, Vector
from optlib.linalg import norm
from optlib.linearization import Linearization
from optlib.residuals import require_room
from optlib.result import Result
from optlib.termination.tolerances import CLEAR

FOUR_DIGITS: Any = {"float": "{:.4g}".format}


def inverse_gram(here: Linearization) -> tuple[Matrix, Vector, float]:
    """(JᵀJ)⁻¹ by the SVD, which parameters it holds for, and the scatter s (inf if unknown).

    A parameter can't be identified if it takes part in a change that leaves the residuals as they
    are, as far as J can tell. The others have their variances all the same.

    >>> J = np.array([[2.0, 0, 0], [0, 1, 1], [0, 3, 3]])  # only x[1] + x[2] matters
    >>> inverse, identified, s = inverse_gram(Linearization(np.ones(3), np.array([0, 3, -1]), J))
    >>> float(inverse[0, 0].round(6)), identified, round(s**2, 6)
    (0.25, array([ True, False, False]), 10.0)
    """
    lengths = np.where(here.norms > 0, here.norms, 1.0)[:, None]
    here = copy(here)  # a formula may round, or bend, more than most
    here.truncation = max(here.truncation, 1e-15 if here.steps is None else 1e-9)
    U, s, V, error = here.svd(1 / lengths[:, 0])
    seen = s > CLEAR * error
    root, share = V[:, seen] / s[seen], np.linalg.norm(lengths * V[:, ~seen], axis=1)
    # The error in J tilts the idle directions by about this much towards each parameter.
    tilt = CLEAR * np.linalg.norm(lengths * root * error[seen], axis=1)
    # In a nearly exact fit, what is left of the last step could outweigh the scatter. Take it out.
    left, spare = here.r - U @ (seen * (here.r @ U)), here.r.size - int(seen.sum())
    scatter = norm(left) / spare**0.5 if spare else np.inf
    return root @ root.T, share <= np.minimum(tilt, 0.1), scatter


@dataclass(repr=False, eq=False, kw_only=True)
class FitResult(Result):
    """A `Result` in which ``fun`` is ½‖r‖² and ``jac`` is its gradient Jᵀr, with error bars.

    The covariance is worked out on first use, and needs dense matrices even if J is sparse.

    Attributes:
        residuals: The vector r at ``x``.
        jacobian: J at ``x``, in the form that ``jac`` gave. None if the run ended without it.
        absolute_sigma: Whether the residuals were taken to have variance 1.
    """

    residuals: Vector
    jacobian: Any
    absolute_sigma: bool
    _here: Linearization | None

    @cached_property
    def _inverse(self) -> tuple[Matrix, Vector, float]:
        m, n = self.residuals.size, self.x.size
        require_room(m, n, "The covariance", "Solve with result.jacobian for the columns you need.")
        if self._here is None:
            return np.full((n, n), np.nan), np.zeros(n, bool), np.inf
        with np.errstate(all="ignore"):
            return inverse_gram(self._here)

    @property
    def identified(self) -> Vector:
        """For each parameter, whether the data determine it."""
        return self._inverse[1]

    @property
    def covariance(self) -> Matrix:
        """s² (JᵀJ)⁻¹, where s² = ‖r‖²/(m − rank J) estimates the variance of one observation.

        With ``absolute_sigma``, s = 1. The row and column of a parameter that isn't `identified`
        are infinite. So is everything if no observation is left over to estimate s.
        """
        inverse, identified, scatter = self._inverse
        s = 1.0 if self.absolute_sigma else scatter
        known = np.logical_and(np.outer(identified, identified), s < np.inf)
        with np.errstate(all="ignore"):
            return np.where(known, s * inverse * s, np.inf)

    @property
    def standard_errors(self) -> Vector:
        """The square roots of the diagonal of the `covariance`."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def _is_small(self) -> bool:
        """Whether the error bars are cheap enough to work out unasked."""
        here = self._here
        return here is not None and (here.dense or max(here.J.shape) * self.x.size <= 10**6)

    @property
    def caveat(self) -> str:
        """A sentence for the message, if some error bars are infinite."""
        if not self._is_small:
            return ""
        if lost := [f"x[{i}]" for i in np.flatnonzero(self.identified == 0)]:
            names = ", ".join(lost[:10] + ["..."] * (len(lost) > 10))
            return f" The data can't identify {names}: other values fit as well, to first order."
        if np.isinf(self.standard_errors).all():
            return " There are no error bars, as there are no more residuals than parameters."
        return ""

    def _summary(self) -> dict[str, str]:
        rows = list(super()._summary().items())
        if self.success and self._is_small:
            errors = np.array2string(self.standard_errors, threshold=12, formatter=FOUR_DIGITS)
            rows.insert([name for name, _ in rows].index("x") + 1, ("std err", errors))
        return dict(rows)
