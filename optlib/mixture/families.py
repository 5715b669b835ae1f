"""Kinds of component: densities exp(−g(x; θ)) that can be fitted to weighted points."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import Matrix, Vector
from optlib.mixture.tolerances import LEAST_SPARE, NO_WIDTH
from optlib.mixture.units import Units, floored_units, selected_units, standard_units

__all__ = ["Exponential", "Family", "Gaussian"]

TINY = np.finfo(float).tiny  # Smaller numbers underflow.


class Family(ABC):
    """A kind of component, with density exp(−g(x; θ)).

    A subclass supplies `g`, `fit` and `mean`. The other methods have neutral defaults. In all of
    them ``data`` has one row a point, even in one dimension.

    >>> from scipy.special import gammaln, xlogy
    >>> from optlib.mixture import fit_mixture
    >>> class Poisson(Family):
    ...     def g(self, data, theta):
    ...         return (theta - xlogy(data, theta) + gammaln(data + 1)).sum(axis=1)
    ...
    ...     def fit(self, data, shares):
    ...         return shares @ data
    ...
    ...     def mean(self, theta):
    ...         return theta
    >>> fit_mixture([1, 2, 3, 38, 40, 42], 2, family=Poisson()).means.ravel().round(3)
    array([ 2., 40.])
    """

    @abstractmethod
    def g(self, data: Matrix, theta: Any) -> Vector:
        """Return minus the log density of each point, normalizing constant included."""

    @abstractmethod
    def fit(self, data: Matrix, shares: Vector) -> Any:
        """Return the θ that minimizes ``shares @ g(data, θ)``. The shares sum to 1."""

    @abstractmethod
    def mean(self, theta: Any) -> Vector:
        """Return the mean of the component."""

    def collapsed(self, theta: Any) -> bool:
        """Whether the component has shrunk so far that its density is in effect infinite."""
        return False

    def _check_data(self, data: Matrix) -> None:
        """Refuse points that no component of this kind can produce."""
        return

    def _check_theta(self, theta: Any, d: int) -> Any:
        """Return a caller's starting θ in the form that `g` takes."""
        return theta

    def _lift(self, theta: Any, floor: Vector) -> Any:
        """Turn a best fit into the best one whose covariance is at least diag(floor)."""
        raise NotImplementedError

    def _units(self, data: Matrix, floor: Vector) -> Units:
        """Choose the units in which to run EM. With a floor, they keep every column."""
        return selected_units(data, list(range(data.shape[1])))

    def _restore(self, theta: Any, units: Units) -> Any:
        """Convert θ from those units to the caller's."""
        return theta

    def _features(self, data: Matrix) -> Matrix:
        """Return coordinates in which the components look like round clusters."""
        return data

    def _optimism(self, sizes: Vector, d: int) -> float:
        """Estimate how much components of these sizes gain in log-likelihood by fitting noise."""
        return float(d * len(sizes))


class Gaussian(Family):
    """The normal density with a full covariance matrix. θ is the pair (mean, covariance).

    >>> Gaussian().fit(np.array([[1.0], [5.0]]), np.array([0.5, 0.5]))
    (array([3.]), array([[4.]]))
    """

    def g(self, data: Matrix, theta: tuple[Vector, Matrix]) -> Vector:
        """Return ½ (x − m)ᵀ Σ⁻¹ (x − m) + ½ log det(2πΣ) for each point x."""
        mean, covariance = theta
        factor = np.linalg.cholesky(covariance)
        z = np.linalg.inv(factor) @ (data - mean).T
        return 0.5 * (z**2).sum(axis=0) + np.log(np.sqrt(2 * np.pi) * factor.diagonal()).sum()

    def fit(self, data: Matrix, shares: Vector) -> tuple[Vector, Matrix]:
        """Return the weighted mean and the weighted covariance."""
        mean = shares @ data
        deviations = data - mean
        return mean, (shares * deviations.T) @ deviations

    def mean(self, theta: tuple[Vector, Matrix]) -> Vector:
        """Return the first of the pair."""
        return theta[0]

    def collapsed(self, theta: tuple[Vector, Matrix]) -> bool:
        """Whether the covariance is singular to working precision, whatever the units."""
        mean, covariance = theta
        spread = np.sqrt(covariance.diagonal())
        if ((spread <= NO_WIDTH * np.abs(mean)) | (NO_WIDTH * spread**2 < TINY)).any():
            return True
        correlation = covariance / np.outer(spread, spread)
        return len(mean) > 1 and bool(np.linalg.eigvalsh(correlation)[0] < NO_WIDTH * len(mean))

    def _check_theta(self, theta: Any, d: int) -> tuple[Vector, Matrix]:
        if not isinstance(theta, tuple | list | np.ndarray) or len(theta) != 2:
            raise ValueError("parameters must hold a pair (mean, covariance) for each Gaussian.")
        mean = checks.finite_vector(theta[0], "A mean in parameters")
        covariance = np.atleast_2d(checks.real_array(theta[1], "A covariance in parameters"))
        if mean.shape != (d,) or covariance.shape != (d, d):
            raise ValueError(
                f"parameters must hold means of length {d} and {d}×{d} covariances to match data, "
                f"but has shapes {mean.shape} and {covariance.shape}."
            )
        if not (
            np.isfinite(covariance).all()
            and (covariance.diagonal() > 0).all()
            and np.allclose(covariance, covariance.T, atol=1e-12 * covariance.max())
            and not self.collapsed((mean, covariance))
        ):
            raise ValueError("Each covariance in parameters must be symmetric positive definite.")
        return mean, covariance

    def _lift(self, theta: tuple[Vector, Matrix], floor: Vector) -> tuple[Vector, Matrix]:
        # In coordinates where covariance + floor is I and both are diagonal, they are 1 − μ and
        # μ. Take the larger. Unlike the eigenvalues of the covariance, μ is accurate in any units.
        mean, covariance = theta
        total = covariance + np.diag(floor)
        if self.collapsed((mean, total)):  # The floor is lost in rounding.
            return theta
        factor = np.linalg.cholesky(total)
        inverse = np.linalg.inv(factor)
        mu, vectors = np.linalg.eigh((inverse * floor) @ inverse.T)
        shortfall = factor @ vectors * np.sqrt(np.maximum(2 * mu - 1, 0))
        return mean, covariance + shortfall @ shortfall.T

    def _units(self, data: Matrix, floor: Vector) -> Units:
        return floored_units(data, floor) if floor.any() else standard_units(data)

    def _restore(self, theta: tuple[Vector, Matrix], units: Units) -> tuple[Vector, Matrix]:
        mean, covariance = theta
        with np.errstate(over="ignore", invalid="ignore"):  # Variances of data beyond 1e154.
            return units.origin + mean @ units.axes, units.axes.T @ covariance @ units.axes

    def _optimism(self, sizes: Vector, d: int) -> float:
        # Akaike's count of parameters, raised as a component nears the d + 1 points that any
        # covariance needs: such a sliver can be fitted through almost any data.
        scarcity = np.maximum(1, (d + 1) / np.maximum(sizes - d - 1, LEAST_SPARE))
        return float(d * (d + 3) / 2 * scarcity.sum())


class Exponential(Family):
    """The density exp(−x/θ)/θ on x ≥ 0, so θ is the mean. Columns are independent.

    >>> Exponential().g(np.array([[0.0], [3.0]]), np.array([1.0]))
    array([0., 3.])
    """

    def g(self, data: Matrix, theta: Vector) -> Vector:
        """Return x/θ + log θ for each point x, summed over its columns."""
        return (data / theta + np.log(theta)).sum(axis=1)

    def fit(self, data: Matrix, shares: Vector) -> Vector:
        """Return the weighted mean."""
        return shares @ data

    def mean(self, theta: Vector) -> Vector:
        """Return θ itself."""
        return theta

    def collapsed(self, theta: Vector) -> bool:
        """Whether a mean has reached zero, as it can when the data hold zeros."""
        return bool((theta < TINY).any())

    def _check_data(self, data: Matrix) -> None:
        if (data < 0).any():
            raise ValueError(
                f"data must not be negative for the exponential family, but holds {data.min():g}."
            )

    def _check_theta(self, theta: Any, d: int) -> Vector:
        mean = checks.finite_vector(theta, "A mean in parameters")
        if mean.shape != (d,) or (mean <= 0).any():
            raise ValueError(f"parameters must hold positive means of length {d}, not {theta!r}.")
        return mean

    def _lift(self, theta: Vector, floor: Vector) -> Vector:
        return np.maximum(theta, np.sqrt(floor))  # The variance is θ².

    def _units(self, data: Matrix, floor: Vector) -> Units:
        return selected_units(data, np.flatnonzero(data.any(axis=0) | floor.any()).tolist() or [0])

    def _restore(self, theta: Vector, units: Units) -> Vector:
        return theta @ units.axes

    def _features(self, data: Matrix) -> Matrix:
        smallest = np.min(data, axis=0, where=data > 0, initial=np.finfo(float).max)
        return np.log(np.maximum(data, smallest))
