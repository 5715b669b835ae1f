"""A floor under the covariances, which bounds the likelihood and so prevents collapse."""

from dataclasses import replace
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import Matrix, Vector
from optlib.mixture.families import Exponential, Family, Gaussian
from optlib.mixture.result import MixtureResult


class Floored(Family):
    """A family restricted to components whose covariance is at least diag(floor).

    `fit` is the exact minimizer under that constraint, so EM still never lowers the likelihood.
    """

    def __init__(self, family: Family, floor: Vector) -> None:
        self.family, self.floor = family, floor

    def fit(self, data: Matrix, shares: Vector) -> Any:
        return self.lift(self.family.fit(data, shares))

    def lift(self, theta: Any) -> Any:
        """Widen the component wherever it is narrower than the floor."""
        return self.family._lift(theta, self.floor) if self.floor.any() else theta

    def finish(self, fit: MixtureResult) -> MixtureResult:
        """Hand back a fit in terms of the plain family, and say what its success means."""
        note = " That is among mixtures that respect covariance_floor."
        message = fit.message + note * bool(fit.success and self.floor.any())
        return replace(fit, family=self.family, message=message)

    def g(self, data: Matrix, theta: Any) -> Vector:
        return self.family.g(data, theta)

    def mean(self, theta: Any) -> Vector:
        return self.family.mean(theta)

    def collapsed(self, theta: Any) -> bool:
        return self.family.collapsed(theta)

    def _features(self, data: Matrix) -> Matrix:
        return self.family._features(data)

    def _optimism(self, sizes: Vector, d: int) -> float:
        return self.family._optimism(sizes, d)


def checked_floor(value: Any, family: Family, d: int) -> Vector:
    """Return the caller's floor as one variance for each of the ``d`` columns."""
    floor = checks.finite_vector(value, "covariance_floor")
    if floor.size not in (1, d):
        raise ValueError(
            f"covariance_floor must be one variance, or one for each column, but has {floor.size} "
            f"where data has {d}."
        )
    if (floor < 0).any():
        raise ValueError(f"covariance_floor must not be negative, but holds {floor.min():g}.")
    if floor.any() and not isinstance(family, Gaussian | Exponential):
        raise ValueError(
            "covariance_floor needs the Gaussian or the exponential family. Give "
            f"{type(family).__name__} its floor in its own fit method."
        )
    return floor * np.ones(d)
